"""What a restore holds, which numbers it has lost, and what is left to reconcile."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import QuerySet

from formats.records import ENTITY
from grid.models import User
from invoicing.models import BankLine, Document, Entry, EntryKind, LostNumbers, Restore
from invoicing.queries import bank
from invoicing.queries.statements import reconcile
from invoicing.queries.terms import Registry
from invoicing.rules.matching import Outcome, serials_in
from market.time import Month, market_date
from market.workdays import is_working_day
from web.templatetags.figures import day, unsigned
from web.versions import Version

MOST_LOST_NUMBERS = 10_000  # more is a typing error, which could never be taken back
ISSUING_HELD = (
    "The database was restored, so no document is issued until an operator has given the last "
    "number that went out."
)
PAYOUTS_HELD = (
    "The database was restored, and an operator has not yet reconciled it with the bank. "
    "The first page leads there."
)


def visible_restores(user: User) -> QuerySet[Restore]:
    return Restore.objects.all() if user.sees_everything else Restore.objects.none()


def unreconciled() -> QuerySet[Restore]:
    return Restore.objects.filter(reconciled_at=None)


def unnumbered() -> QuerySet[Restore]:
    return Restore.objects.filter(numbered_at=None)


def is_in_lost_time(deadline: datetime) -> bool:
    """Say whether what was due then may have been done and announced before an open restore."""
    return unreconciled().filter(restored_at__gte=deadline).exists()


def last_stored_serial() -> int:
    return Document.objects.values_list("pk", flat=True).last() or 0


def last_used_serial() -> int:
    """Return the highest number that a document has, or had before it was lost."""
    lost = LostNumbers.objects.values_list("last_serial", flat=True).last()
    return max(last_stored_serial(), lost or 0)


def latest_restore_of(document: Document) -> Restore | None:
    """Find the last restore that brought a document back, and so may have lost its transfers."""
    return Restore.objects.filter(last_stored_serial__gte=document.pk).first()


def cursor_to_go_back_to(cursor: int) -> int | None:
    """Return the last stored document before a feed's cursor, if that cursor's own was lost."""
    stored = Document.objects.filter(pk__lte=cursor).values_list("pk", flat=True)
    if Restore.objects.filter(last_stored_serial__lt=cursor).exists():
        before = stored.last() or 0
        return None if before == cursor else before
    return None


def remark_on_lost_documents(month: Month, earlier: list[Document]) -> str:
    """Warn a party that may hold a lost document of this month. `earlier` are its stored ones."""
    after = LostNumbers.objects.filter(first_serial__gt=earlier[-1].pk if earlier else 0)
    lost = [
        str(each)
        for each in after.select_related("restore")
        if month.first_day < market_date(each.restore.restored_at).replace(day=1)
    ]
    if not lost:
        return ""
    return (
        f"The documents with numbers ending in {' and '.join(lost)} were lost in a restore. If you "
        "hold one for the same settlement and month, this takes its place. What was paid on it "
        "counts, so do not pay twice."
    )


def _lines_since(restore: Restore) -> QuerySet[BankLine]:
    return BankLine.objects.filter(statement__imported_at__gte=restore.restored_at)


def highest_serial_in(lines: QuerySet[BankLine]) -> int:
    """Return the highest number that these payments name, leaving out what cannot be one."""
    limit = last_used_serial() + MOST_LOST_NUMBERS
    references = lines.values_list("reference", flat=True)
    return max((n for each in references for n in serials_in(each) if n <= limit), default=0)


def highest_serial_paid_out(restore: Restore) -> int:
    """Return the highest number that a debit names. We wrote those, so it did go out."""
    return highest_serial_in(_lines_since(restore).filter(amount_eur__lt=0))


@dataclass(frozen=True)
class Progress:
    """How far the reconciliation of a restore has come."""

    restore: Restore
    lost: list[LostNumbers]
    last_used_serial: int
    highest_named_serial: int  # by any payment imported since
    highest_paid_out_serial: int
    statements_reach: date | None
    statements_due: date
    gaps: list[str]
    unassigned: list[BankLine]
    set_aside: list[BankLine]  # debits since, which were booked on no document

    @property
    def lacks_statements(self) -> bool:
        return not self.statements_reach or self.statements_reach < self.statements_due

    @property
    def statements_step(self) -> str:
        if not self.lacks_statements:
            return ""
        reach = f"end on {day(self.statements_reach)}" if self.statements_reach else "are missing"
        return f"Import the bank's statements up to {day(self.statements_due)}. They {reach}."

    @property
    def number_step(self) -> str:
        if self.highest_paid_out_serial > self.last_used_serial:
            return (
                "Give the last number that went out. The bank has paid out on number "
                f"{self.highest_paid_out_serial:06}."
            )
        return "" if self.restore.numbered_at else "Give the last number that went out."

    @property
    def payments_step(self) -> str:
        if not self.unassigned:
            return ""
        return (
            f"Assign the payments that fit no document: {len(self.unassigned)}. "
            "If their month was lost, publish it again first."
        )

    @property
    def steps(self) -> list[str]:
        """List what must still be done before payouts may go on."""
        if self.restore.reconciled_at:
            return []
        steps = [self.statements_step, *self.gaps, self.number_step, self.payments_step]
        return list(filter(None, steps))

    @property
    def warnings(self) -> list[str]:
        return [
            f"A debit of {unsigned(each.amount_eur)} EUR on {day(each.booked_on)} ({each}) was set "
            "aside. If it was a payout, undo that and assign it, or it will be paid again."
            for each in self.set_aside
        ]

    @property
    def version(self) -> Version:
        facts = {
            "Last number": f"{self.last_used_serial:06}",
            "Statements up to": day(self.statements_reach) if self.statements_reach else "",
            "Warnings": " ".join(self.warnings),
        }
        return Version(facts, self.restore.pk)


def _statements_due(restore: Restore, now: datetime) -> date:
    """Return yesterday's working day or a later one, as lost orders go on being executed."""
    due = max(market_date(restore.restored_at), market_date(now) - timedelta(days=1))
    while not is_working_day(due):
        due -= timedelta(days=1)
    return due


def progress_of(restore: Restore, now: datetime) -> Progress:
    statements, payer, lines = reconcile(), Registry(now).trader(ENTITY), _lines_since(restore)
    pages = statements.by_account.get(payer.iban if payer else "", [])
    aside = Entry.objects.filter(kind=EntryKind.OTHER, reversal=None).values("bank_line")
    booked = Entry.objects.filter(kind=EntryKind.PAYMENT, reversal=None, bank_line__isnull=False)
    set_aside = lines.filter(amount_eur__lt=0, pk__in=aside).exclude(
        pk__in=booked.values("bank_line")
    )
    return Progress(
        restore=restore,
        lost=list(restore.lost_numbers.all()),
        last_used_serial=last_used_serial(),
        highest_named_serial=highest_serial_in(lines),
        highest_paid_out_serial=highest_serial_paid_out(restore),
        statements_reach=max((each.page.last_day for each in pages), default=None),
        statements_due=_statements_due(restore, now),
        gaps=[each.gap for each in statements.gaps],
        unassigned=list(bank.unassigned(bank.bank_lines())),
        set_aside=[each for each in set_aside if each.outcome != Outcome.CHARGES],
    )
