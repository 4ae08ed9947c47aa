"""Statement lines and transfers. They show every party's business, so no TSO sees their lists."""

from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db.models import BooleanField, Exists, Field, Func, OuterRef, QuerySet, TextField
from django.utils import timezone

from formats.banking import pain001
from grid import parties
from grid.accounts import unsafe_accounts
from grid.models import BankChange, BillingDetails, User
from grid.queries import pending_bank_changes
from invoicing.models import (
    Account,
    AccountStop,
    BankLine,
    Document,
    Entry,
    EntryKind,
    Payout,
    Posting,
    Transfer,
)
from invoicing.queries.documents import (
    open_on,
    owed_by_parties,
    owed_to_parties,
    visible_documents,
    with_balances,
)
from invoicing.rules.matching import numbers_in
from settlement.models.statements import money_field


def _of_row(sql: str, kind: Field[Any, Any]) -> Func:
    """Make an annotation of a subquery, in which ID stands for the row's id."""
    return Func("pk", template=f"({sql.replace('ID', '%(expressions)s')})", output_field=kind)


def _credit_eur(account: Account) -> Func:
    sql = "SELECT coalesce(-sum(b.debit_eur), 0.00) FROM invoicing_balance b"
    return _of_row(f"{sql} WHERE b.account = '{account}' AND b.item_id = ID", money_field())


def _entries(kind: EntryKind, *, reversed_: bool) -> str:
    return (
        f"FROM invoicing_entry e WHERE e.transfer_id = ID AND e.kind = '{kind}' AND {reversed_}"
        " = (SELECT count(*) > 0 FROM invoicing_entry r WHERE r.reverses_id = e.id)"
    )


def _has_entry(kind: EntryKind, *, reversed_: bool = False) -> Func:
    return _of_row(f"SELECT count(*) > 0 {_entries(kind, reversed_=reversed_)}", BooleanField())


# In SQL, as the ORM takes longer to build these subqueries than PostgreSQL to run them.
_LINE_BALANCE: dict[str, Any] = {"unassigned_eur": _credit_eur(Account.UNASSIGNED)}
_TRANSFER_STATES: dict[str, Any] = {
    "in_transit_eur": _credit_eur(Account.IN_TRANSIT),
    "is_withdrawn": _has_entry(EntryKind.PAYOUT, reversed_=True),
    "is_debited": _has_entry(EntryKind.PAYMENT),
    "is_returned": _has_entry(EntryKind.RETURN),
    "awaits_approval": _of_row(
        "SELECT p.needs_approval AND NOT EXISTS"
        " (SELECT FROM invoicing_payoutapproval a WHERE a.payout_id = p.id)"
        " FROM invoicing_transfer t JOIN invoicing_payout p ON p.id = t.payout_id WHERE t.id = ID",
        BooleanField(),
    ),
    # Both texts are "<what happened>: <reason>".
    "reason": _of_row(
        "SELECT coalesce(substring(coalesce("
        f"(SELECT max(e.text) {_entries(EntryKind.RETURN, reversed_=False)}),"
        " (SELECT max(e.text) FROM invoicing_entry e WHERE e.transfer_id = ID"
        f" AND e.kind = '{EntryKind.REVERSAL}' AND e.bank_line_id IS NULL)"
        ") FROM ': (.*)'), '')",
        TextField(),
    ),
    "share_rows": _of_row(
        "SELECT array_agg(ARRAY[d.id::text, d.number::text, p.debit_eur::text] ORDER BY d.id)"
        " FROM invoicing_entry e JOIN invoicing_posting p ON p.entry_id = e.id"
        " JOIN invoicing_document d ON d.id = p.document_id"
        f" WHERE e.transfer_id = ID AND e.kind = '{EntryKind.PAYOUT}'",
        ArrayField(ArrayField(TextField())),
    ),
}


def bank_lines() -> QuerySet[BankLine]:
    return (
        BankLine.objects.annotate(**_LINE_BALANCE)
        .select_related("document", "party")
        .defer("document__content_json")
    )


def for_a_table(lines: QuerySet[BankLine]) -> QuerySet[BankLine]:
    """Leave out the party of each line, and all of its document but the number."""
    own = [field.name for field in BankLine._meta.fields]
    lines = lines.select_related(None).select_related("document").defer(None)
    return lines.only(*own, "document__number")


def unassigned(lines: QuerySet[BankLine]) -> QuerySet[BankLine]:
    return lines.filter(pk__in=open_on(Account.UNASSIGNED))


def transfers() -> QuerySet[Transfer]:
    return (
        Transfer.objects.annotate(**_TRANSFER_STATES)
        .select_related("payout", "document__party")
        .defer("document__content_json")
    )


def in_transit() -> QuerySet[Transfer]:
    return transfers().filter(pk__in=open_on(Account.IN_TRANSIT))


def awaiting_approval() -> QuerySet[Payout]:
    ordered = Transfer.objects.filter(pk__in=open_on(Account.IN_TRANSIT)).values("payout")
    return Payout.objects.filter(pk__in=ordered, needs_approval=True, approval=None)


def transfers_for(document_ids: Collection[int]) -> QuerySet[Transfer]:
    """Select the transfers that pay any of these documents, oldest first."""
    shares = Posting.objects.filter(document__in=document_ids, entry__kind=EntryKind.PAYOUT)
    return transfers().filter(pk__in=shares.values("entry__transfer")).order_by("pk")


def blocks_of(payout: Payout) -> dict[str, str]:
    """Return the id of each transfer's block in the payout's file, by end-to-end id."""
    return pain001.block_ids(payout.file.read())


def visible_bank_lines(user: User) -> QuerySet[BankLine]:
    return bank_lines() if user.sees_everything else bank_lines().none()


def visible_payouts(user: User) -> QuerySet[Payout]:
    return Payout.objects.all() if user.sees_everything else Payout.objects.none()


def visible_transfers(user: User) -> QuerySet[Transfer]:
    return transfers() if user.sees_everything else transfers().none()


def visible_advices(user: User) -> QuerySet[Transfer]:
    """Select the transfers whose advice a user may read: an analyst must see all it lists."""
    if user.sees_everything:
        return transfers()
    hidden = Posting.objects.filter(entry__transfer=OuterRef("pk"), account=Account.PARTIES)
    conditions: dict[str, Any] = {"awaits_approval": False}
    return transfers().filter(
        ~Exists(hidden.exclude(document__in=visible_documents(user))), **conditions
    )


def _with_replacements(documents: QuerySet[Document]) -> list[Document]:
    found: dict[int, Document] = {}
    latest = list(with_balances(documents.defer("content_json")))
    while latest:
        found |= {each.pk: each for each in latest}
        cancelled = [each.pk for each in latest if each.is_cancelled]
        replacements = Document.objects.filter(replaces__in=cancelled).defer("content_json")
        latest = list(with_balances(replacements)) if cancelled else []
    return list(found.values())


def named_in(reference: str) -> list[Document]:
    """With their balances. Whoever quotes a cancelled document also means its replacement."""
    numbers = numbers_in(reference)
    return _with_replacements(Document.objects.filter(number__in=numbers)) if numbers else []


def editions_of(document_id: int) -> list[Document]:
    """Return a document with those that it replaces or is replaced by. The last one stands."""
    replaced = Document.objects.values_list("replaces", flat=True)
    while earlier_id := replaced.get(pk=document_id):
        document_id = earlier_id
    return _with_replacements(Document.objects.filter(pk=document_id))


def _questioned(lines: Iterable[BankLine]) -> list[Document]:
    numbers = {number for line in lines for number in numbers_in(line.reference)}
    if transfer_ids := {pk for line in lines for pk in line.transfer_ids}:
        named = transfers().filter(pk__in=transfer_ids)
        numbers |= {share.number for transfer in named for share in transfer.shares}
    return _with_replacements(Document.objects.filter(number__in=numbers)) if numbers else []


def _unassigned_lines() -> list[BankLine]:
    return list(unassigned(BankLine.objects.only("reference", "transfer_ids", "party_id")))


def in_question() -> set[int]:
    """The documents that an unassigned payment names: what is open on them may be wrong."""
    return {document.pk for document in _questioned(_unassigned_lines())}


def stopped_accounts(now: datetime) -> QuerySet[AccountStop]:
    """Select the stops that hold. A confirmed change of bank details also ends one."""
    account = {"party": OuterRef("party"), "iban": OuterRef("iban")}
    changes = BankChange.objects.filter(
        state=BankChange.State.CONFIRMED, decided_at__gt=OuterRef("stopped_at"), **account
    )
    in_use = BillingDetails.objects.at(now).filter(**account)
    stops = AccountStop.objects.filter(Exists(in_use), ~Exists(changes), confirmed_at=None)
    return stops.select_related("party", "transfer")


def visible_stops(user: User, now: datetime) -> QuerySet[AccountStop]:
    """An analyst sees those of the party that its TSO is now part of."""
    stops = AccountStop.objects.select_related("party", "transfer", "confirmed_by")
    if user.sees_everything:
        return stops
    return stops.filter(parties.is_behind(user.tso, at=now)) if user.is_analyst else stops.none()


def holds(now: datetime) -> dict[int | None, str]:
    """Say by party id why nothing may be paid to it. The key None holds every party."""
    lines = _unassigned_lines()
    concerned = ({e.party_id for e in lines} | {e.party_id for e in _questioned(lines)}) - {None}
    found = dict.fromkeys(concerned, "A payment that concerns it is not yet assigned.")
    for stop in stopped_accounts(now):
        found[stop.party_id] = f"Its account must be confirmed again. {stop.reason}."
    for party_id in pending_bank_changes().values_list("party_id", flat=True):
        found[party_id] = "A change of bank details is not yet confirmed."
    return found | unsafe_accounts(now)


def payable() -> dict[Document, str]:
    """All that is owed to parties, each with the reason why it must wait, if it must."""
    held = holds(timezone.now())
    owed = owed_to_parties(Document.objects.all())
    return {each: held.get(each.party_id) or held.get(None, "") for each in owed}


def double_payments() -> dict[int, Transfer]:
    """Find the transfers that pay what a withdrawn transfer has paid after all.

    Gives that withdrawn transfer by their ids, for as long as the party has too much.
    """
    withdrawals = Entry.objects.filter(reverses__isnull=False, bank_line=None)
    states: dict[str, Any] = {"is_debited": True, "is_returned": False}
    executed = transfers().filter(
        pk__in=withdrawals.values("transfer"),
        document__party__in=owed_by_parties(Document.objects.all()).values("party"),
        **states,
    )
    found: dict[int, Transfer] = {}
    for first in executed:
        for share in first.shares:
            editions = editions_of(share.document_id)
            if editions[-1].open_eur < 0:
                later = transfers_for([each.pk for each in editions]).filter(pk__gt=first.pk)
                found |= {e.pk: first for e in later if e.state not in ("withdrawn", "returned")}
    return found
