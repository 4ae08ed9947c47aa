"""What a VAT return needs to know of documents."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import QuerySet

from invoicing.models import Document
from invoicing.rules.differences import Kind
from invoicing.rules.supplies import supply_of

# `jsonb_to_record` unpacks a document's content once, where each `->` would do so again.
_SUPPLIES = """
    SELECT d.id, d.number, d.type_code, r.scheme_code, c.party ->> 'code', c.issued_on,
        coalesce((c.interest ->> 'last_day')::date, r.first_day + interval '1 month -1 day')::date,
        c.vat ->> 'treatment', round((c.vat ->> 'percent')::numeric, 2),
        c.{other} ->> 'legal_name', c.{other} ->> 'country', c.{other} ->> 'vat_number',
        d.interest_on_id IS NOT NULL, d.net_eur, d.vat_eur
    FROM invoicing_document d JOIN settlement_run r ON r.id = d.run_id,
        jsonb_to_record(d.content_json)
        AS c (issued_on date, party jsonb, entity jsonb, vat jsonb, interest jsonb)
    WHERE d.id IN ({ids}) ORDER BY d.id
"""


class Supply(NamedTuple):
    """One document, as one of its two sides reports it. A credit note's amounts are negative."""

    document_id: int
    number: str
    type: str
    scheme: str
    party: str
    issued_on: date
    supplied_until: date
    is_sale: bool
    code: str  # a key of `rules.supplies.SUPPLIES`
    percent: Decimal
    other_name: str
    other_country: str
    other_vat_number: str
    net_eur: Decimal
    vat_eur: Decimal


def supplies_in(documents: QuerySet[Document], *, of_party: bool = False) -> list[Supply]:
    """List the documents as the settlement entity reports them, or else as their party does."""
    if documents.query.is_empty():
        return []
    ids, parameters = documents.order_by().values("pk").query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(
            _SUPPLIES.format(ids=ids, other="entity" if of_party else "party"), parameters
        )
        return list(_supplies(cursor.fetchall(), of_party))


def _supplies(rows: Iterable[tuple[Any, ...]], of_party: bool) -> Iterator[Supply]:
    for pk, number, type_code, scheme, party, issued_on, supplied_until, *rest in rows:
        treatment, percent, name, country, vat_number, is_interest, net_eur, vat_eur = rest
        kind = Kind(type_code)
        is_sale = kind.is_self_billing == of_party
        if not kind.is_self_billing:  # a stored amount is positive if it is paid to the party
            net_eur, vat_eur = -net_eur, -vat_eur
        code = supply_of(treatment, is_sale=is_sale, other_country=country, is_interest=is_interest)
        yield Supply(
            *(pk, number, kind.label, scheme, party, issued_on, supplied_until, is_sale, code),
            *(percent, name, country, vat_number, net_eur, vat_eur),
        )
