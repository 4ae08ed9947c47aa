"""Booking. Whatever issues a document or moves money first takes the books' one lock."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q

from grid.acts import Act
from grid.db import lock
from invoicing.models import Account, Document, Entry, EntryKind, Posting
from invoicing.operations.holding import notice_restore
from invoicing.queries.documents import open_items
from invoicing.rules.differences import ZERO_EUR
from market.time import market_date

# An account, or a document on its party's account; and the debit.
Leg = tuple[Account | Document, Decimal]


def lock_books() -> None:
    """Take the lock, and notice a recovery of the database that this process has run through."""
    lock("books")
    notice_restore(act=Act.of_system())


def book(
    kind: EntryKind,
    text: str,
    legs: Iterable[Leg],
    *,
    on: date | None = None,
    act: Act,
    **links: Any,
) -> Entry:
    entry = Entry.objects.create(
        kind=kind,
        text=text,
        booked_on=on or market_date(act.at),
        recorded_at=act.at,
        recorded_by=act.user,
        **links,
    )
    Posting.objects.bulk_create(
        Posting(entry=entry, account=Account.PARTIES, document=where, debit_eur=debit_eur)
        if isinstance(where, Document)
        else Posting(entry=entry, account=where, debit_eur=debit_eur)
        for where, debit_eur in legs
        if debit_eur
    )
    return entry


def reverse(entry: Entry, text: str, *, act: Act) -> Entry:
    """Book an entry's opposite.

    What rests on a bank line is reversed on its own day, as it would be booked again on that day.
    """
    legs = [
        (posting.document or Account(posting.account), -posting.debit_eur)
        for posting in entry.postings.select_related("document")
    ]
    links = {"reverses": entry, "bank_line": entry.bank_line, "transfer": entry.transfer}
    day = entry.booked_on if entry.bank_line_id else None
    return book(EntryKind.REVERSAL, text, legs, on=day, act=act, **links)


def carry_over(*, act: Act) -> None:
    """Move whatever has opened on a cancelled document to the document that replaces it.

    The cancellation's own rest goes along, so that only the replacement has anything open.
    """
    cancelled = Document.objects.filter(cancellation__isnull=False).defer("content_json")
    while old := open_items(cancelled).first():
        pair = Document.objects.filter(Q(pk=old.pk) | Q(cancels=old)).defer("content_json")
        legs: list[Leg] = [(each, each.open_eur) for each in open_items(pair)]
        new = Document.objects.defer("content_json").get(replaces=old)
        legs.append((new, -sum((eur for _, eur in legs), ZERO_EUR)))
        book(EntryKind.CARRY, f"Moved from the cancelled {old} to {new}", legs, act=act)
