"""The ledger, and each party's account in it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import Exists, OuterRef, QuerySet, Sum, Window

from grid.models import Party, User
from invoicing.models import Account, Balance, Document, Posting
from invoicing.queries.documents import open_items, visible_documents
from invoicing.rules.differences import ZERO_EUR


def visible_postings(user: User) -> QuerySet[Posting]:
    """An analyst sees what is booked on its own documents."""
    postings = Posting.objects.select_related("entry", "document__party")
    postings = postings.defer("document__content_json")
    if user.sees_everything:
        return postings
    return postings.filter(document__in=visible_documents(user))


def with_running_sum(postings: QuerySet[Posting]) -> QuerySet[Posting]:
    """In the order of booking, each with the debit balance after it."""
    order = ("entry__booked_on", "pk")
    sums: dict[str, Any] = {"running_debit_eur": Window(Sum("debit_eur"), order_by=order)}
    shown = postings.select_related(None).select_related("entry", "document").defer(None)
    shown = shown.only(
        "debit_eur", "entry__booked_on", "entry__kind", "entry__text", "document__number"
    )
    return shown.annotate(**sums).order_by(*order)


def closing_balances(until: date | None) -> dict[Account, Decimal]:
    """Return each account's debit balance at the end of a day, or after all that is booked."""
    if until:
        return trial_balance(Posting.objects.filter(entry__booked_on__lte=until))
    return trial_balance(Balance.objects.all())


def trial_balance(postings: QuerySet[Posting] | QuerySet[Balance]) -> dict[Account, Decimal]:
    """Each account's debit balance. Over whole entries, they add up to zero."""
    sums = dict(postings.order_by().values_list("account").annotate(Sum("debit_eur")))
    return {account: sums.get(account, ZERO_EUR) for account in Account}


class OpenAmount(NamedTuple):
    debit_eur: Decimal
    due_on: date  # a document's; `date.max` for any other item


_OPEN_AMOUNTS = f"""
    SELECT account, debit_eur, (
        SELECT due_on FROM invoicing_document WHERE id = item_id AND account = '{Account.PARTIES}'
    ) FROM invoicing_balance WHERE item_id <> 0
"""


def open_amounts() -> dict[str, list[OpenAmount]]:
    """Return what is open on each account, in one light query for the first page."""
    found = defaultdict(list)
    with connection.cursor() as cursor:
        cursor.execute(_OPEN_AMOUNTS)
        for account, debit_eur, due_on in cursor.fetchall():
            found[account].append(OpenAmount(debit_eur, due_on or date.max))
    return found


def _open_eur(documents: Iterable[Document]) -> Decimal:
    return sum((each.open_eur for each in documents), ZERO_EUR)


@dataclass(frozen=True)
class PartyAccount:
    """A positive amount is owed to the party."""

    party: Party
    today: date
    open_items: list[Document] = field(default_factory=list)

    @property
    def balance_eur(self) -> Decimal:
        return _open_eur(self.open_items)

    @property
    def overdue_by_party_eur(self) -> Decimal:
        return -_open_eur(e for e in self.open_items if e.due_on < self.today and e.open_eur < 0)

    @property
    def overdue_to_party_eur(self) -> Decimal:
        return _open_eur(e for e in self.open_items if e.due_on < self.today and e.open_eur > 0)

    @property
    def first_due_on(self) -> date | None:
        return min((each.due_on for each in self.open_items), default=None)


def visible_accounts(user: User, today: date, only: str | None = None) -> dict[str, PartyAccount]:
    """By party, or `only` that of one. They hold only the documents that the user may see."""
    documents, parties = visible_documents(user), Party.objects.all()
    if only is not None:
        documents, parties = documents.filter(party__code=only), parties.filter(code=only)
    parties = parties.filter(Exists(documents.filter(party=OuterRef("pk"))))
    accounts = {party.code: PartyAccount(party, today) for party in parties}
    for each in open_items(documents).defer("content_json"):
        accounts.setdefault(each.party.code, PartyAccount(each.party, today)).open_items.append(
            each
        )
    return accounts
