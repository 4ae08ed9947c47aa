"""Statements and payouts. They show every party's business, so no TSO sees them."""

from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from grid.models import User
from grid.queries import pending_bank_changes
from invoicing.models import Account, BankLine, Document, Entry, EntryKind, Payout, Transfer
from invoicing.queries.documents import credit_eur, open_on, owed_to_parties, with_balances
from invoicing.rules.matching import numbers_in


def bank_lines() -> QuerySet[BankLine]:
    balance: dict[str, Any] = {
        "unassigned_eur": credit_eur(account=Account.UNASSIGNED, entry__bank_line=OuterRef("pk"))
    }
    return (
        BankLine.objects.annotate(**balance)
        .select_related("document", "party")
        .defer("document__content_json")
    )


def unassigned(lines: QuerySet[BankLine]) -> QuerySet[BankLine]:
    return lines.filter(pk__in=open_on(Account.UNASSIGNED))


def transfers() -> QuerySet[Transfer]:
    orders = Entry.objects.filter(transfer=OuterRef("pk"), kind=EntryKind.PAYOUT)
    states: dict[str, Any] = {
        "in_transit_eur": credit_eur(account=Account.IN_TRANSIT, entry__transfer=OuterRef("pk")),
        "is_withdrawn": Exists(orders.exclude(reversal=None)),
    }
    return (
        Transfer.objects.annotate(**states)
        .select_related("payout", "document__party")
        .defer("document__content_json")
    )


def in_transit() -> QuerySet[Transfer]:
    return transfers().filter(pk__in=open_on(Account.IN_TRANSIT))


def visible_bank_lines(user: User) -> QuerySet[BankLine]:
    return bank_lines() if user.sees_everything else bank_lines().none()


def visible_payouts(user: User) -> QuerySet[Payout]:
    return Payout.objects.all() if user.sees_everything else Payout.objects.none()


def visible_transfers(user: User) -> QuerySet[Transfer]:
    return transfers().filter(payout__in=visible_payouts(user))


def named_in(reference: str) -> list[Document]:
    """With their balances. Whoever quotes a cancelled document also means its replacement."""
    documents = with_balances(Document.objects.defer("content_json"))
    found: dict[int, Document] = {}
    latest = list(documents.filter(number__in=numbers_in(reference)))
    while latest:
        found |= {each.pk: each for each in latest}
        latest = list(documents.filter(replaces__in=[e.pk for e in latest if e.is_cancelled]))
    return list(found.values())


def in_question() -> set[int]:
    """The documents that an unassigned payment names: what is open on them may be wrong."""
    lines = unassigned(bank_lines()).exclude(document=None)
    return {document.pk for line in lines for document in named_in(line.reference)}


def payable() -> dict[Document, str]:
    """All that is owed to parties, each with the reason why it must wait, if it must."""
    changing = set(pending_bank_changes().values_list("party_id", flat=True))
    questioned = in_question()

    def hold(document: Document) -> str:
        if changing & {document.party_id, None}:
            return "A change of bank details is not yet confirmed."
        return "A payment that names it is not yet assigned." if document.pk in questioned else ""

    return {each: hold(each) for each in owed_to_parties(Document.objects.all())}
