"""Importing bank statements, and assigning what is on them."""

import hashlib
from dataclasses import dataclass, field
from decimal import Decimal

from django.db import transaction

from formats.banking import camt053
from formats.reading import ReadError
from grid.acts import Act
from grid.models import BillingDetails, StoredFile
from invoicing.models import Account, BankLine, BankStatement, Document, Entry, EntryKind
from invoicing.operations.ledger import book, lock_books, reverse
from invoicing.queries.bank import bank_lines, named_in, transfers
from invoicing.rules.matching import Expected, Outcome, judge
from market.errors import RefusedError
from web.templatetags.figures import unsigned


@dataclass
class Imported:
    lines: list[BankLine] = field(default_factory=list)
    known: int = 0  # payments that an earlier statement had

    @property
    def matched(self) -> int:
        return sum(line.outcome == Outcome.MATCHED for line in self.lines)

    @property
    def unmatched(self) -> int:
        return len(self.lines) - self.matched


@transaction.atomic
def import_statement(name: str, content: bytes, *, act: Act) -> Imported:
    """A booking counts once, in however many files it comes."""
    act.require_operator()
    try:
        bookings = camt053.read(name, content)
    except ReadError as error:
        raise RefusedError(str(error)) from None
    lock_books()
    imported, statement = Imported(), None
    holders = dict(BillingDetails.objects.current().order_by("valid").values_list("iban", "party"))
    own = set(BillingDetails.objects.current().filter(party=None).values_list("iban", flat=True))
    for booking in bookings:
        if BankLine.objects.filter(fingerprint=fingerprint(booking, 0)).exists():
            imported.known += len(booking.payments)
            continue
        statement = statement or BankStatement.objects.create(
            file=StoredFile.keep(content), name=name[:255], imported_at=act.at, imported_by=act.user
        )
        for part, payment in enumerate(booking.payments):
            line = BankLine(
                statement=statement,
                fingerprint=fingerprint(booking, part),
                account=booking.account,
                booked_on=booking.booked_on,
                party_id=holders.get(payment.iban),
                **vars(payment),
            )
            doubt = Outcome.REVERSAL if booking.is_reversal else None
            _take_in(line, doubt if booking.account in own else Outcome.OTHER_ACCOUNT, act)
            imported.lines.append(line)
    if statement:
        act.record(
            "imported bank statement",
            statement,
            sha256=statement.file_id,
            matched=imported.matched,
            unmatched=imported.unmatched,
        )
    return imported


def fingerprint(booking: camt053.Booking, part: int) -> str:
    return hashlib.sha256(f"{booking.key} {part}".encode()).hexdigest()


def _expected_eur(document: Document, line: BankLine) -> Decimal:
    """A debit may be a transfer that we ordered. A credit has nothing to do with those."""
    if line.amount_eur < 0 and document.in_transit_eur:
        return -document.in_transit_eur
    return -document.open_eur


def _take_in(line: BankLine, doubt: Outcome | None, act: Act) -> None:
    named = {each: _expected_eur(each, line) for each in named_in(line.reference)}
    expected = [Expected(each.party.code, eur) for each, eur in named.items()]
    line.outcome = doubt or judge(line.amount_eur, expected, is_known_account=bool(line.party_id))
    if named:
        line.document = next((each for each in named if named[each]), next(iter(named)))
        line.party = line.document.party
    line.save()
    legs = [(Account.BANK, line.amount_eur), (Account.UNASSIGNED, -line.amount_eur)]
    text = ": ".join(filter(None, [line.name, line.reference])) or "No name or reference"
    book(EntryKind.BANK, text, legs, on=line.booked_on, act=act, bank_line=line)
    if line.outcome == Outcome.MATCHED:
        for document, amount_eur in named.items():
            _apply(line, document, amount_eur, act)


def _apply(line: BankLine, document: Document, amount_eur: Decimal, act: Act) -> None:
    """A debit first clears the document's transfers: those were booked on it when ordered."""

    def pay(where: Account | Document, eur: Decimal, **links: object) -> None:
        text = f"Payment {'received for' if eur > 0 else 'made for'} {document}"
        legs = [(Account.UNASSIGNED, eur), (where, -eur)]
        book(EntryKind.PAYMENT, text, legs, on=line.booked_on, act=act, bank_line=line, **links)

    if amount_eur < 0 and line.amount_eur < 0:
        ordered = transfers().filter(document=document).order_by("pk")
        for transfer in sorted(ordered, key=lambda each: each.in_transit_eur != -amount_eur):
            if cleared_eur := max(amount_eur, -transfer.in_transit_eur):
                pay(Account.IN_TRANSIT, cleared_eur, transfer=transfer)
                amount_eur -= cleared_eur
    if amount_eur:
        pay(document, amount_eur)


def _share(line: BankLine, amount_eur: Decimal | None, act: Act) -> Decimal:
    """So much of what is left of a line, or all of it, with the line's sign."""
    act.require_operator()
    lock_books()
    if not (left_eur := bank_lines().get(pk=line.pk).unassigned_eur):
        raise RefusedError("All of this payment has already been assigned.")
    if amount_eur is None:
        return left_eur
    if not 0 < amount_eur <= abs(left_eur) or amount_eur != round(amount_eur, 2):
        raise RefusedError(f"Give an amount in whole cents from 0.01 to {unsigned(left_eur)} EUR.")
    return amount_eur.copy_sign(left_eur)


@transaction.atomic
def assign(
    line: BankLine, document: Document, *, amount_eur: Decimal | None = None, act: Act
) -> None:
    """What is paid beyond the open amount is owed back, and goes into the next payout."""
    share_eur = _share(line, amount_eur, act)
    _apply(line, document, share_eur, act)
    act.record("assigned payment", line, document=document, amount_eur=share_eur)


@transaction.atomic
def set_aside(line: BankLine, *, reason: str, act: Act) -> None:
    """What is left of it is no settlement's: a bank's charges, or money that is sent back."""
    share_eur = _share(line, None, act)
    legs = [(Account.UNASSIGNED, share_eur), (Account.OTHER, -share_eur)]
    book(EntryKind.OTHER, reason, legs, on=line.booked_on, act=act, bank_line=line)
    act.record("set payment aside", line, amount_eur=share_eur, reason=reason)


@transaction.atomic
def unassign(line: BankLine, *, act: Act) -> None:
    """Reverse all that was done with a line, which puts it back on the list."""
    act.require_operator()
    lock_books()
    kinds = (EntryKind.PAYMENT, EntryKind.OTHER)
    if not (entries := list(Entry.objects.filter(bank_line=line, kind__in=kinds, reversal=None))):
        raise RefusedError("Nothing of this payment is assigned.")
    for entry in entries:
        reverse(entry, f"Undone: {entry.text}", act=act)
    act.record("undid assignment", line)
