"""Importing what the bank sends, and assigning the payments on its statements."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache

from django.db import transaction

from formats.banking import bank_file, camt053
from formats.reading import ReadError
from formats.report import listed
from grid.acts import Act
from grid.models import StoredFile
from invoicing.models import (
    Account,
    BankLine,
    BankStatement,
    Document,
    Entry,
    EntryKind,
    StatementPage,
    Transfer,
)
from invoicing.operations.ledger import book, carry_over, lock_books, reverse
from invoicing.operations.matching import Assignment, Matcher
from invoicing.operations.payouts import take_in_answer
from invoicing.operations.statements import bring_forward
from invoicing.queries.bank import bank_lines
from invoicing.queries.statements import own_accounts, reconcile
from invoicing.rules.matching import Outcome
from invoicing.rules.statements import describe, line_fingerprint
from market.errors import RefusedError
from market.time import market_date
from market.workdays import add_working_days
from web.templatetags.figures import day, unsigned

# What a payment that belongs to no document may be, by the account that it is booked on.
PURPOSES = {
    Account.OTHER: "A stranger's money, or its return",
    Account.CHARGES: "Bank charges or bank interest",
    Account.VAT_SETTLED: "VAT paid to the tax office, or refunded by it",
    Account.OWN_FUNDS: "The settlement entity's own money, put in or taken out",
}


@dataclass
class Imported:
    lines: list[BankLine] = field(default_factory=list)
    known: int = 0  # payments that an earlier statement had
    pages: list[StatementPage] = field(default_factory=list)
    rejected: list[Transfer] = field(default_factory=list)  # by a pain.002 report
    notes: list[str] = field(default_factory=list)  # what was left out, or needs a look

    @property
    def matched(self) -> int:
        return sum(Outcome(line.outcome).is_booked for line in self.lines)

    @property
    def unmatched(self) -> int:
        return len(self.lines) - self.matched


@transaction.atomic
def import_statement(name: str, content: bytes, *, act: Act) -> Imported:
    """Import camt.053 statements and pain.002 reports. A booking counts once, in however many."""
    act.require_operator()
    try:
        file = bank_file.read(name, content)
    except ReadError as error:
        raise RefusedError(str(error)) from None
    lock_books()
    imported, matcher = Imported(notes=list(file.notes)), Matcher()

    @cache
    def stored() -> BankStatement:
        about = {"name": name[:255], "imported_at": act.at, "imported_by": act.user}
        return BankStatement.objects.get_or_create(file=StoredFile.keep(content), defaults=about)[0]

    for statement in _own_statements(name, file.statements, imported.notes, act):
        _take_in_page(statement, stored, matcher, imported, act)
    if imported.pages:
        act.record(
            "imported bank statement",
            stored(),
            sha256=stored().file_id,
            matched=imported.matched,
            unmatched=imported.unmatched,
        )
    for report in file.status_reports:
        rejected, notes = take_in_answer(report, content, act=act)
        imported.rejected += rejected
        imported.notes += notes
    carry_over(act=act)
    bring_forward(statements := reconcile(), act=act)
    imported.notes += _warnings(imported.lines)
    imported.notes += [f"{each.gap} Payouts wait for it." for each in statements.gaps]
    return imported


def _own_statements(
    name: str, statements: Sequence[camt053.Statement], notes: list[str], act: Act
) -> list[camt053.Statement]:
    """Leave out the statements of other accounts, and refuse a file that is dated in the future."""
    own = own_accounts()
    found = [each for each in statements if each.account in own]
    if others := sorted({each.account for each in statements} - own):
        if not found:
            raise RefusedError(
                f"{name} is a statement of another account, {listed(others)}. Nothing was booked. "
                "If that account is the settlement entity's, put it in its billing details first."
            )
        notes.append(f"Left out {listed(others)}, which is not the settlement entity's account.")
    # A bank dates what it books in the evening for its next working day.
    latest = add_working_days(market_date(act.at), 1)
    for each in found:
        if not each.last_day:
            raise RefusedError(f"{name} has a statement without any date. Nothing was booked.")
        if each.last_day > latest:
            raise RefusedError(
                f"{name} is dated {day(each.last_day)}, which is in the future. Nothing was booked."
            )
    return found


def _take_in_page(
    statement: camt053.Statement,
    stored: Callable[[], BankStatement],
    matcher: Matcher,
    imported: Imported,
    act: Act,
) -> None:
    earlier = defaultdict(list)
    identities = [each.identity for each in statement.bookings]
    for line in BankLine.objects.filter(booking__in=identities):
        earlier[line.booking].append(line.pk)
    line_ids = []
    for booking in statement.bookings:
        if booking.identity in earlier:
            imported.known += len(booking.transactions)
            line_ids += earlier[booking.identity]
            continue
        for part, payment in enumerate(booking.transactions):
            line = BankLine(
                statement=stored(),
                fingerprint=line_fingerprint(booking.identity, part),
                booking=booking.identity,
                account=booking.account,
                booked_on=booking.booked_on,
                amount_eur=payment.amount_eur,
                name=payment.name,
                iban=payment.iban,
                reference=payment.reference,
                charges_eur=payment.charges_eur,
                return_reason=str(payment.returned or ""),
            )
            matcher.take_in(line, booking, payment, act)
            imported.lines.append(line)
            line_ids.append(line.pk)
    fields = describe(statement)
    if not StatementPage.objects.filter(fingerprint=fields["fingerprint"]).exists():
        imported.pages.append(stored().pages.create(line_ids=line_ids, **fields))


def _warnings(lines: list[BankLine]) -> list[str]:
    """Tell of what was booked without a person, but is no good news."""
    return [
        f"{unsigned(line.amount_eur)} EUR, {line.party}: "
        f"{Outcome(line.outcome).explanation} {line.return_reason}".strip()
        for line in lines
        if line.outcome in (Outcome.RETURNED, Outcome.DOUBLE_PAYMENT)
    ]


def fingerprint(booking: camt053.Booking, part: int) -> str:
    """Return the fingerprint that release 0.1.0 gave to a part of a booking."""
    return line_fingerprint(booking.key, part)


def _share(line: BankLine, amount_eur: Decimal | None) -> Decimal:
    """So much of what is left of a line, or all of it, with the line's sign."""
    if not (left_eur := bank_lines().get(pk=line.pk).unassigned_eur):
        raise RefusedError("All of this payment has already been assigned.")
    if amount_eur is None:
        return left_eur
    if not 0 < amount_eur <= abs(left_eur) or amount_eur != round(amount_eur, 2):
        raise RefusedError(f"Give an amount in whole cents from 0.01 to {unsigned(left_eur)} EUR.")
    return amount_eur.copy_sign(left_eur)


def _require_own(line: BankLine) -> None:
    if line.account not in own_accounts():
        raise RefusedError(
            f"This payment is on {line.account}, which is not the settlement entity's account. "
            "Set it aside, which takes it out of Bank."
        )


def preview_assignment(
    line: BankLine, document: Document, *, amount_eur: Decimal | None = None
) -> Assignment:
    """Work out what `assign` would do, and what looks wrong about it."""
    _require_own(line)
    return Assignment.of(line, document, _share(line, amount_eur))


@transaction.atomic
def assign(
    line: BankLine,
    document: Document,
    *,
    amount_eur: Decimal | None = None,
    confirmed: bool = False,
    act: Act,
) -> list[str]:
    """Book a line on a document, and return the warnings. What is overpaid is owed back.

    It takes `confirmed` to raise a creditor's payout with money that did not come from its account.
    """
    act.require_operator()
    lock_books()
    assignment = preview_assignment(line, document, amount_eur=amount_eur)
    if assignment.is_unsafe and not confirmed:
        raise RefusedError(" ".join([*assignment.warnings, "Confirm it if that is right."]))
    assignment.book(act)
    carry_over(act=act)
    act.record(
        "assigned payment",
        line,
        document=assignment.document,
        amount_eur=assignment.amount_eur,
        warnings=assignment.warnings,
    )
    return assignment.warnings


@transaction.atomic
def match_again(line: BankLine, *, act: Act) -> None:
    """Match a line as the import does, for when what it pays has become clear only since."""
    act.require_operator()
    lock_books()
    _require_own(line)
    if _share(line, None) != line.amount_eur:
        raise RefusedError("A part of this payment is assigned. Undo that first.")
    if not (outcome := Matcher().match_again(line, act)).is_booked:
        raise RefusedError(f"It still does not match. {outcome.explanation}")
    carry_over(act=act)
    act.record("matched payment", line, outcome=outcome)


@transaction.atomic
def set_aside(line: BankLine, *, reason: str, purpose: str = Account.OTHER, act: Act) -> None:
    """Book what is left of a line as no settlement's. `purpose` is one of `PURPOSES`.

    A line of someone else's account, which release 0.1.0 took in, leaves Bank again.
    """
    act.require_operator()
    lock_books()
    if purpose not in PURPOSES:
        raise RefusedError(f"The purpose is one of: {', '.join(PURPOSES)}.")
    share_eur = _share(line, None)
    account = Account(purpose) if line.account in own_accounts() else Account.BANK
    legs = [(Account.UNASSIGNED, share_eur), (account, -share_eur)]
    book(EntryKind.OTHER, reason, legs, on=line.booked_on, act=act, bank_line=line)
    act.record("set payment aside", line, amount_eur=share_eur, account=account, reason=reason)


@transaction.atomic
def unassign(line: BankLine, *, act: Act) -> None:
    """Reverse all that was done with a line, which puts it back on the list."""
    act.require_operator()
    lock_books()
    kinds = (EntryKind.PAYMENT, EntryKind.OTHER, EntryKind.RETURN)
    if not (entries := list(Entry.objects.filter(bank_line=line, kind__in=kinds, reversal=None))):
        raise RefusedError("Nothing of this payment is assigned.")
    for entry in reversed(entries):
        reverse(entry, f"Undone: {entry.text}", act=act)
    carry_over(act=act)
    act.record("undid assignment", line)
