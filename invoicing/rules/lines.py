"""A document as flat rows, one for each line, for an accounting system."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from invoicing.rules.content import Content
from market.fixed import apportion, to_decimal, to_scaled

_PERCENT_DECIMALS = 6


class InvoiceLine(NamedTuple):
    """The fields are the export's columns. A positive amount is paid to the party."""

    number: str
    line: int
    type: str
    type_code: str
    issued_on: date
    due_on: date
    supplied_from: date
    supplied_until: date
    scheme: str
    month: str
    party: str
    component: str
    description: str
    quantity_mwh: Decimal | None
    amount_eur: Decimal
    vat_eur: Decimal
    gross_eur: Decimal
    vat_treatment: str
    vat_percent: Decimal
    seller: str
    seller_vat_number: str
    buyer: str
    buyer_vat_number: str
    buyer_reference: str
    refers_to: str
    invoice: int


def vat_by_line_eur(content: Content) -> list[Decimal]:
    """Share a document's VAT among its lines, by largest remainder.

    The amounts are rounded with the signs that the document prints. A cancellation prints the
    same ones as its original, and so mirrors each line to the cent.
    """
    face, rate = content.kind.face, to_scaled(content.vat.percent, _PERCENT_DECIMALS)
    exact = {
        f"{n:06}": to_scaled(face(line.amount_eur), 2) * rate
        for n, line in enumerate(content.figures.lines)
    }
    target_cents = to_scaled(face(content.vat_eur), 2)
    cents = apportion(exact, target=target_cents, unit=100 * 10**_PERCENT_DECIMALS)
    return [face(to_decimal(each, 2)) for each in cents.values()]


def lines_of(content: Content, *, scheme_code: str, document_id: int) -> list[InvoiceLine]:
    first_day, last_day = content.period
    with_vat = zip(content.figures.lines, vat_by_line_eur(content), strict=True)
    return [
        InvoiceLine(
            number=content.number,
            line=n,
            type=content.kind.label,
            type_code=content.kind.value,
            issued_on=content.issued_on,
            due_on=content.due_on,
            supplied_from=first_day,
            supplied_until=last_day,
            scheme=scheme_code,
            month=str(content.basis.month),
            party=content.party.code,
            component="interest" if content.interest else line.code,
            description=line.description,
            quantity_mwh=line.quantity_mwh,
            amount_eur=line.amount_eur,
            vat_eur=vat_eur,
            gross_eur=line.amount_eur + vat_eur,
            vat_treatment=content.vat.treatment,
            vat_percent=round(content.vat.percent, 2),
            seller=content.seller.legal_name,
            seller_vat_number=content.seller.vat_number,
            buyer=content.buyer.legal_name,
            buyer_vat_number=content.buyer.vat_number,
            buyer_reference=content.buyer.buyer_reference,
            refers_to="; ".join(each.number for each in content.references),
            invoice=document_id,
        )
        for n, (line, vat_eur) in enumerate(with_vat, start=1)
    ]
