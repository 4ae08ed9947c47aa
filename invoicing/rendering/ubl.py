"""A document as UBL 2.1, in Peppol BIS Billing 3.0 or BIS Self-Billing 3.0.

It is not stored, but made from the frozen content at each request. What it writes for an issued
document must therefore never change: put any change under a new `Content.edition`.
"""

from decimal import Decimal

from formats.markup import Node, optional, serialise, with_double_quotes
from invoicing.rendering import identifiers, wording
from invoicing.rendering.identifiers import NOT_PROVIDED
from invoicing.rules.content import Content, Trader
from invoicing.rules.vat import OUT_OF_SCOPE
from settlement.rules.statements import LineDraft

_UBL = "urn:oasis:names:specification:ubl:schema:xsd"
_PEPPOL = "urn:fdc:peppol.eu:2017:poacc"
_VAT = ("cac:TaxScheme/ID", "VAT")
# Where Peppol wants the seller's number in the company register, which is in its VAT number.
_REGISTER_SCHEMES = {"DK": "0184", "IS": "0196"}


def write(content: Content) -> bytes:
    is_credit = content.kind.is_credit
    root = "CreditNote" if is_credit else "Invoice"
    process = "selfbilling" if content.kind.is_self_billing else "billing"
    first_day, last_day = content.period
    namespaces = {
        None: f"{_UBL}:{root}-2",
        "cac": f"{_UBL}:CommonAggregateComponents-2",
        "cbc": f"{_UBL}:CommonBasicComponents-2",
    }
    xml = serialise(
        f":{root}",
        namespaces,
        ("CustomizationID", f"urn:cen.eu:en16931:2017#compliant#{_PEPPOL}:{process}:3.0"),
        ("ProfileID", f"{_PEPPOL}:{process}:01:1.0"),
        ("ID", content.number),
        ("IssueDate", str(content.issued_on)),
        None if is_credit else ("DueDate", str(content.due_on)),
        (f"{root}TypeCode", content.kind.value),
        ("Note", _note(content)),
        ("DocumentCurrencyCode", "EUR"),
        ("BuyerReference", content.buyer.buyer_reference or content.party.code),
        ("cac:InvoicePeriod", ("StartDate", str(first_day)), ("EndDate", str(last_day))),
        *(
            (
                "cac:BillingReference/cac:InvoiceDocumentReference",
                ("ID", each.number),
                ("IssueDate", str(each.issued_on)),
            )
            for each in content.references
        ),
        ("cac:AccountingSupplierParty", _trader(content.seller, content, is_seller=True)),
        ("cac:AccountingCustomerParty", _trader(content.buyer, content, is_seller=False)),
        ("cac:Delivery/ActualDeliveryDate", str(last_day)),
        _payment_means(content),
        ("cac:PaymentTerms/Note", wording.payment_terms(content)),
        _tax(content),
        _totals(content),
        *(_line(content, n, line) for n, line in enumerate(content.figures.lines, 1)),
        prefix="cbc",
    )
    return with_double_quotes(xml)


def _is_within(country: str, content: Content) -> bool:
    """Some countries have rules of their own for invoices between their companies."""
    return content.seller.country == content.buyer.country == country


def _note(content: Content) -> str:
    """Peppol takes one note. BR-CL-08 reads what stands between two # as its subject's code."""
    note = " ".join(wording.notes(content))
    return f"#AAI#{note}" if "#" in note else note


def _amount(name: str, content: Content, amount_eur: Decimal) -> Node:
    return (name, f"{content.kind.face(amount_eur):.2f}", {"currencyID": "EUR"})


def _trader(trader: Trader, content: Content, *, is_seller: bool) -> Node:
    scheme, _, address = identifiers.peppol_address(trader).partition(":")
    vat_identifier = identifiers.vat_identifier(trader, content)
    is_self_billing = content.kind.is_self_billing
    if scheme == "0184" and is_self_billing:  # its PEPPOL-COMMON-R042 wants the country first
        address = f"DK{address}"
    register = _REGISTER_SCHEMES.get(trader.country) if is_seller and not is_self_billing else None
    contact: Node = optional("cac:Contact/ElectronicMail", trader.email)
    if is_seller and _is_within("DE", content):  # DE-R-005 to DE-R-007
        contact = (
            "cac:Contact",
            ("Name", trader.legal_name),
            ("Telephone", NOT_PROVIDED),
            ("ElectronicMail", trader.email or NOT_PROVIDED),
        )
    return (
        "cac:Party",
        ("EndpointID", address, {"schemeID": scheme}),
        # DK-R-013 allows no identifier without a scheme.
        None if _is_within("DK", content) else ("cac:PartyIdentification/ID", trader.code),
        (
            "cac:PostalAddress",
            optional("StreetName", trader.street),
            optional("CityName", trader.city),
            optional("PostalZone", trader.postcode),
            ("cac:Country/IdentificationCode", identifiers.country_code(trader)),
        ),
        ("cac:PartyTaxScheme", ("CompanyID", vat_identifier), _VAT) if vat_identifier else None,
        ("cac:PartyTaxScheme", ("CompanyID", NOT_PROVIDED), ("cac:TaxScheme/ID", "TAX"))
        if identifiers.lacks_tax_number(trader, content)
        else None,
        (
            "cac:PartyLegalEntity",
            ("RegistrationName", trader.legal_name),
            optional("CompanyID", trader.vat_number[2:], {"schemeID": register})
            if register
            else None,
        ),
        contact,
    )


def _payment_means(content: Content) -> Node:
    payee = content.payee
    return (
        "cac:PaymentMeans",
        # A credit transfer. DK-R-005 allows only the code for one in SEPA.
        ("PaymentMeansCode", "58" if _is_within("DK", content) else "30"),
        ("PaymentDueDate", str(content.due_on)) if content.kind.is_credit else None,
        ("PaymentID", content.number),
        (
            "cac:PayeeFinancialAccount",
            ("ID", payee.iban),
            ("Name", payee.holder_name),
            optional("cac:FinancialInstitutionBranch/ID", payee.bic),
        ),
    )


def _rate(content: Content, *, always: bool = False) -> Node:
    """BR-O-05: what is out of scope has no rate, not even zero."""
    is_rated = always or content.vat.treatment != OUT_OF_SCOPE
    return ("Percent", f"{content.vat.percent:.2f}") if is_rated else None


def _tax(content: Content) -> Node:
    return (
        "cac:TaxTotal",
        _amount("TaxAmount", content, content.vat_eur),
        (
            "cac:TaxSubtotal",
            _amount("TaxableAmount", content, content.net_eur),
            _amount("TaxAmount", content, content.vat_eur),
            (
                "cac:TaxCategory",
                ("ID", content.vat.category),
                _rate(content, always=_is_within("DE", content)),  # DE-R-014
                optional("TaxExemptionReasonCode", content.vat.exemption_code),
                optional("TaxExemptionReason", content.vat.exemption),
                _VAT,
            ),
        ),
    )


def _totals(content: Content) -> Node:
    return (
        "cac:LegalMonetaryTotal",
        _amount("LineExtensionAmount", content, content.net_eur),
        _amount("TaxExclusiveAmount", content, content.net_eur),
        _amount("TaxInclusiveAmount", content, content.gross_eur),
        _amount("PrepaidAmount", content, content.gross_eur - content.payable_eur),
        _amount("PayableAmount", content, content.payable_eur),
    )


def _line(content: Content, position: int, line: LineDraft) -> Node:
    """A line sums thousands of prices, so it is one lump. BR-27 puts its sign on the quantity."""
    is_credit, face_eur = content.kind.is_credit, content.kind.face(line.amount_eur)
    energy = line.quantity_mwh is not None and (
        "cac:AdditionalItemProperty",
        ("Name", "Net export in MWh"),
        ("Value", f"{line.quantity_mwh:f}"),
    )
    return (
        "cac:CreditNoteLine" if is_credit else "cac:InvoiceLine",
        ("ID", str(position)),
        (
            "CreditedQuantity" if is_credit else "InvoicedQuantity",
            "-1" if face_eur < 0 else "1",
            {"unitCode": "C62"},
        ),
        _amount("LineExtensionAmount", content, line.amount_eur),
        (
            "cac:Item",
            optional("Description", "; ".join(content.costs_in_annex)),
            ("Name", line.description),
            ("cac:SellersItemIdentification/ID", line.code),
            ("cac:ClassifiedTaxCategory", ("ID", content.vat.category), _rate(content), _VAT),
            energy or None,
        ),
        ("cac:Price/PriceAmount", f"{abs(face_eur):.2f}", {"currencyID": "EUR"}),
    )
