"""Closing a document on which a small rest is open, such as what banks kept of a payment."""

from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from grid import queries as grid
from grid.acts import Act
from invoicing.models import Account, Document, Entry, EntryKind
from invoicing.operations.ledger import Leg, book, carry_over, lock_books, reverse
from invoicing.queries.bank import in_question
from invoicing.queries.documents import with_balances
from market.errors import RefusedError
from web.templatetags.figures import in_words, unsigned
from web.versions import Version


def limit_eur(now: datetime) -> Decimal:
    return round(Decimal(grid.parameters().at("write_off_limit_eur", now)), 2)


def version_of(document: Document) -> Version:
    """Describe the rest of a document that has its balances."""
    return Version({f"Open on {document}": f"{document.party} {in_words(document.open_eur)} EUR"})


def write_offs_of(document: Document) -> QuerySet[Entry]:
    return Entry.objects.filter(
        kind=EntryKind.WRITE_OFF, postings__document=document, reversal=None
    )


@transaction.atomic
def write_off(document: Document, *, reason: str, version: str | None = None, act: Act) -> None:
    """Close what is open on a document, whichever side owes it, at the entity's cost or gain."""
    act.require_operator()
    lock_books()
    document = with_balances(Document.objects.defer("content_json")).get(pk=document.pk)
    version_of(document).require_seen(version)
    if not (open_eur := document.open_eur):
        raise RefusedError(f"Nothing is open on {document}.")
    if abs(open_eur) > (most_eur := limit_eur(act.at)):
        raise RefusedError(
            f"{unsigned(open_eur)} EUR is open on {document}. Only a rest of up to "
            f"{unsigned(most_eur)} EUR can be written off."
        )
    if document.pk in in_question():
        raise RefusedError(f"A payment that names {document} is not yet assigned.")
    legs: list[Leg] = [(document, open_eur), (Account.WRITTEN_OFF, -open_eur)]
    book(EntryKind.WRITE_OFF, f"Rest of {document} written off: {reason}", legs, act=act)
    act.record("wrote off", document, amount_eur=open_eur, reason=reason)


@transaction.atomic
def undo_write_off(document: Document, *, act: Act) -> None:
    """Open again what was written off, as when the party pays it after all."""
    act.require_operator()
    lock_books()
    if not (entries := list(write_offs_of(document))):
        raise RefusedError(f"Nothing of {document} is written off.")
    for entry in entries:
        reverse(entry, f"Undone: {entry.text}", act=act)
    carry_over(act=act)
    act.record("undid write-off", document)
