"""A document as a Cross Industry Invoice, in Factur-X's profile EN 16931."""

from datetime import date
from decimal import Decimal

from formats.markup import Node, optional, serialise
from invoicing.rendering import identifiers, wording
from invoicing.rules.content import Content, Trader
from invoicing.rules.vat import OUT_OF_SCOPE
from settlement.rules.statements import LineDraft

_UNECE = "urn:un:unece:uncefact:data:standard"
NAMESPACES = {
    "rsm": f"{_UNECE}:CrossIndustryInvoice:100",
    "ram": f"{_UNECE}:ReusableAggregateBusinessInformationEntity:100",
    "qdt": f"{_UNECE}:QualifiedDataType:100",
    "udt": f"{_UNECE}:UnqualifiedDataType:100",
}
_CREDIT_TRANSFER = "30"  # UNTDID 4461. Not 58, as some parties are outside SEPA.


def write(content: Content) -> bytes:
    lines = content.figures.lines
    return serialise(
        "rsm:CrossIndustryInvoice",
        NAMESPACES,
        (
            "rsm:ExchangedDocumentContext/GuidelineSpecifiedDocumentContextParameter/ID",
            "urn:cen.eu:en16931:2017",
        ),
        _heading(content),
        (
            "rsm:SupplyChainTradeTransaction",
            *(_line(content, n, line) for n, line in enumerate(lines, 1)),
            (
                "ApplicableHeaderTradeAgreement",
                optional("BuyerReference", content.buyer.buyer_reference),
                _trader("SellerTradeParty", content.seller, content),
                _trader("BuyerTradeParty", content.buyer, content),
            ),
            (
                "ApplicableHeaderTradeDelivery/ActualDeliverySupplyChainEvent",
                _date("OccurrenceDateTime", content.period[1]),
            ),
            _settlement(content),
        ),
        prefix="ram",
    )


def _date(path: str, day: date, prefix: str = "udt") -> Node:
    return (f"{path}/{prefix}:DateTimeString", f"{day:%Y%m%d}", {"format": "102"})


def _amount(content: Content, amount_eur: Decimal) -> str:
    return f"{content.kind.face(amount_eur):.2f}"


def _heading(content: Content) -> Node:
    return (
        "rsm:ExchangedDocument",
        ("ID", content.number),
        ("TypeCode", content.kind.value),
        _date("IssueDateTime", content.issued_on),
        *(("IncludedNote/Content", note) for note in wording.notes(content)),
    )


def _rate(content: Content) -> Node:
    """BR-O-05: what is out of scope has no rate, not even zero."""
    is_rated = content.vat.treatment != OUT_OF_SCOPE
    return ("RateApplicablePercent", f"{content.vat.percent:.2f}") if is_rated else None


def _line(content: Content, position: int, line: LineDraft) -> Node:
    """A line sums thousands of prices, so it is one lump. BR-27 puts its sign on the quantity."""
    face_eur = content.kind.face(line.amount_eur)
    energy = line.quantity_mwh is not None and (
        "ApplicableProductCharacteristic",
        ("Description", "Net export in MWh"),
        ("Value", f"{line.quantity_mwh:f}"),
    )
    return (
        "IncludedSupplyChainTradeLineItem",
        ("AssociatedDocumentLineDocument/LineID", str(position)),
        (
            "SpecifiedTradeProduct",
            ("SellerAssignedID", line.code),
            ("Name", line.description),
            optional("Description", "; ".join(content.costs)),
            energy or None,
        ),
        (
            "SpecifiedLineTradeAgreement/NetPriceProductTradePrice/ChargeAmount",
            f"{abs(face_eur):.2f}",
        ),
        (
            "SpecifiedLineTradeDelivery/BilledQuantity",
            "-1" if face_eur < 0 else "1",
            {"unitCode": "C62"},
        ),
        (
            "SpecifiedLineTradeSettlement",
            (
                "ApplicableTradeTax",
                ("TypeCode", "VAT"),
                ("CategoryCode", content.vat.category),
                _rate(content),
            ),
            ("SpecifiedTradeSettlementLineMonetarySummation/LineTotalAmount", f"{face_eur:.2f}"),
        ),
    )


def _trader(role: str, trader: Trader, content: Content) -> Node:
    country = identifiers.country_code(trader)
    vat_number = identifiers.vat_identifier(trader, content)
    if content.edition == 1:  # both as they were typed, but for Kosovo's country code
        country = "1A" if trader.country == "XK" else trader.country
        vat_number = vat_number and trader.vat_number
    tax_number = identifiers.NOT_PROVIDED if identifiers.lacks_tax_number(trader, content) else ""
    return (
        role,
        ("ID", trader.code),
        ("Name", trader.legal_name),
        (
            "PostalTradeAddress",
            optional("PostcodeCode", trader.postcode),
            optional("LineOne", trader.street),
            optional("CityName", trader.city),
            ("CountryID", country),
        ),
        optional("URIUniversalCommunication/URIID", trader.email, {"schemeID": "EM"}),
        optional("SpecifiedTaxRegistration/ID", vat_number, {"schemeID": "VA"}),
        optional("SpecifiedTaxRegistration/ID", tax_number, {"schemeID": "FC"}),
    )


def _settlement(content: Content) -> Node:
    first_day, last_day = content.period
    return (
        "ApplicableHeaderTradeSettlement",
        ("PaymentReference", content.number),
        ("InvoiceCurrencyCode", "EUR"),
        (
            "SpecifiedTradeSettlementPaymentMeans",
            ("TypeCode", _CREDIT_TRANSFER),
            (
                "PayeePartyCreditorFinancialAccount",
                ("IBANID", content.payee.iban),
                optional("AccountName", content.payee.account_holder),
            ),
            optional("PayeeSpecifiedCreditorFinancialInstitution/BICID", content.payee.bic),
        ),
        _tax(content),
        (
            "BillingSpecifiedPeriod",
            _date("StartDateTime", first_day),
            _date("EndDateTime", last_day),
        ),
        (
            "SpecifiedTradePaymentTerms",
            ("Description", wording.payment_terms(content)),
            _date("DueDateDateTime", content.due_on),
        ),
        _totals(content),
        *(
            (
                "InvoiceReferencedDocument",
                ("IssuerAssignedID", each.number),
                _date("FormattedIssueDateTime", each.issued_on, "qdt"),
            )
            for each in content.references
        ),
    )


def _tax(content: Content) -> Node:
    return (
        "ApplicableTradeTax",
        ("CalculatedAmount", _amount(content, content.vat_eur)),
        ("TypeCode", "VAT"),
        optional("ExemptionReason", content.vat.exemption),
        ("BasisAmount", _amount(content, content.net_eur)),
        ("CategoryCode", content.vat.category),
        optional("ExemptionReasonCode", content.vat.exemption_code),
        _rate(content),
    )


def _totals(content: Content) -> Node:
    return (
        "SpecifiedTradeSettlementHeaderMonetarySummation",
        ("LineTotalAmount", _amount(content, content.net_eur)),
        ("TaxBasisTotalAmount", _amount(content, content.net_eur)),
        ("TaxTotalAmount", _amount(content, content.vat_eur), {"currencyID": "EUR"}),
        ("GrandTotalAmount", _amount(content, content.gross_eur)),
        ("TotalPrepaidAmount", _amount(content, content.gross_eur - content.payable_eur)),
        ("DuePayableAmount", _amount(content, content.payable_eur)),
    )
