"""A party's statement of account, for it to confirm."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max, Sum

from formats.records import ENTITY
from grid.models import Party, User
from invoicing.models import Document, Posting, StatementPage
from invoicing.queries.documents import visible_documents
from invoicing.queries.open_items import OpenItems, open_at_end_of
from invoicing.queries.terms import Registry
from invoicing.rules.content import Trader
from invoicing.rules.differences import ZERO_EUR


class Movement(NamedTuple):
    booked_on: date
    text: str
    amount_eur: Decimal  # positive: in the party's favour


@dataclass(frozen=True)
class AccountStatement:
    entity: Trader
    party: Trader
    since: date
    until: date
    movements: list[Movement]
    open: OpenItems
    is_partial: bool  # the party has documents that the reader may not see
    bank_known_until: date | None  # the last day on an imported bank statement

    @property
    def opening_eur(self) -> Decimal:
        return self.open.balance_eur - sum((e.amount_eur for e in self.movements), ZERO_EUR)


def account_statement(
    user: User, party: Party, *, since: date, until: date, now: datetime
) -> AccountStatement:
    """Draw up the statement of a party that has a document which the user may see."""
    documents = visible_documents(user).filter(party=party)
    postings = Posting.objects.filter(
        document__in=documents, entry__booked_on__range=(since, until)
    )
    # A set-off between two of the party's documents does not move its balance, so it gets no row.
    entries = postings.values_list("entry__booked_on", "entry_id", "entry__text")
    moved = entries.annotate(eur=-Sum("debit_eur")).exclude(eur=0)
    registry, latest = Registry(now), documents.latest("pk").content
    return AccountStatement(
        entity=registry.trader(ENTITY) or latest.entity,
        party=registry.trader(party.code) or latest.party,
        since=since,
        until=until,
        movements=[
            Movement(day, text, eur)
            for day, _, text, eur in moved.order_by("entry__booked_on", "entry_id")
        ],
        open=open_at_end_of(until, documents),
        is_partial=Document.objects.filter(party=party).exclude(pk__in=documents).exists(),
        bank_known_until=StatementPage.objects.aggregate(day=Max("last_day"))["day"],
    )
