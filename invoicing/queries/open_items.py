"""What was open at the end of any day, by the ledger."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db import connection
from django.db.models import QuerySet

from invoicing.models import Account, Document
from invoicing.rules.differences import ZERO_EUR

# Today's balances, less what was booked later. So a recent day needs little of the ledger.
_OPEN = f"""
    WITH moved AS (
        SELECT account, item_id, debit_eur FROM invoicing_balance
        UNION ALL
        SELECT account, coalesce(p.document_id, e.transfer_id), -debit_eur
        FROM invoicing_entry e JOIN invoicing_posting p ON p.entry_id = e.id WHERE e.booked_on > %s
    ), open AS (
        SELECT account = '{Account.IN_TRANSIT}' AS is_transfer, item_id, -sum(debit_eur) AS eur
        FROM moved WHERE account IN ('{Account.PARTIES}', '{Account.IN_TRANSIT}')
        GROUP BY 1, 2 HAVING sum(debit_eur) <> 0
    )
    SELECT is_transfer, d.id, d.number, d.type_code, party.code, r.scheme_code, r.first_day,
        d.issued_at, d.due_on, d.net_eur + d.vat_eur, eur
    FROM open
    LEFT JOIN invoicing_transfer t ON is_transfer AND t.id = item_id
    JOIN invoicing_document d ON d.id = CASE WHEN is_transfer THEN t.document_id ELSE item_id END
    JOIN grid_party party ON party.id = d.party_id
    JOIN settlement_run r ON r.id = d.run_id
    WHERE d.id IN ({{ids}}) ORDER BY party.code, d.due_on, d.id
"""


class OpenItem(NamedTuple):
    """A positive amount is owed to the party. Amounts include VAT."""

    document_id: int
    number: str
    type_code: str
    party: str
    scheme_code: str
    first_day: date  # of the month that it settles
    issued_at: datetime
    due_on: date
    gross_eur: Decimal
    open_eur: Decimal


@dataclass(frozen=True)
class OpenItems:
    items: list[OpenItem]  # by party, and the oldest first
    in_transit_eur: Decimal  # in payouts that were ordered, and on no bank statement yet

    @property
    def balance_eur(self) -> Decimal:
        return sum((each.open_eur for each in self.items), ZERO_EUR)


def open_at_end_of(day: date, documents: QuerySet[Document]) -> OpenItems:
    """Find what was open on these documents. Over all, it is the ledger's account Parties."""
    if documents.query.is_empty():
        return OpenItems([], ZERO_EUR)
    ids, parameters = documents.order_by().values("pk").query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(_OPEN.format(ids=ids), [day, *parameters])
        rows = cursor.fetchall()
    items = [OpenItem(*row) for is_transfer, *row in rows if not is_transfer]
    return OpenItems(items, sum((row[-1] for row in rows if row[0]), ZERO_EUR))
