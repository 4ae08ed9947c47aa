"""Reconciling a restored database with what the parties and the bank have seen."""

import re
from contextlib import suppress

from django.db import transaction

from grid.acts import Act
from invoicing.models import LostNumbers, Restore
from invoicing.operations.issuing import issue_backlog
from invoicing.operations.ledger import lock_books
from invoicing.operations.payments import match_again
from invoicing.queries import bank, restores
from market.errors import RefusedError

NUMBERED = "gave last number before restore"
NUMBERS_LOST = "recorded lost numbers"
RECONCILED = "reconciled restore"


def _take_up(restore: Restore, act: Act) -> None:
    act.require_operator()
    lock_books()
    restore.refresh_from_db()
    if restore.reconciled_at:
        raise RefusedError("This restore is already reconciled.")
    if (latest := Restore.objects.first()) != restore:
        raise RefusedError(f"The database was restored again since. Reconcile {latest}.")


def _checked_serial(number: str, restore: Restore, used: int) -> int:
    if not (found := re.fullmatch(r"(?:TL-[0-9]{4}-)?([0-9]{1,6})", number.strip().upper())):
        raise RefusedError("Write the number as on the document, such as TL-2025-000123.")
    if (serial := int(found[1])) < used:
        raise RefusedError(f"Number {used:06} is known to be used, so the last cannot be lower.")
    if serial < (paid := restores.highest_serial_paid_out(restore)):
        raise RefusedError(f"The bank has paid out on number {paid:06}, so the last is no lower.")
    if serial > used + restores.MOST_LOST_NUMBERS:
        raise RefusedError(
            f"That would lose {serial - used:,} numbers, and at most "
            f"{restores.MOST_LOST_NUMBERS:,} are taken at once. Check the number."
        )
    return serial


@transaction.atomic
def record_last_number(restore: Restore, *, last_number: str, act: Act) -> LostNumbers | None:
    """Record the numbers up to this one as lost, and issue what waited. It can be raised later."""
    _take_up(restore, act)
    used, lost = restores.last_used_serial(), None
    if (serial := _checked_serial(last_number, restore, used)) > used:
        lost = restore.lost_numbers.create(first_serial=used + 1, last_serial=serial)
        act.record(NUMBERS_LOST, restore, first_serial=used + 1, last_serial=serial)
    for each in restores.unnumbered():  # a backup may itself hold an unfinished restore
        act.record(NUMBERED, each, last_serial=serial)
    restores.unnumbered().update(numbered_at=act.at)
    issue_backlog(act=act)
    restore.refresh_from_db()
    return lost


@transaction.atomic
def match_payments(restore: Restore, *, act: Act) -> int:
    """Match all unassigned payments again, as lost documents have come back. Return how many."""
    _take_up(restore, act)
    count = 0
    for line in bank.unassigned(bank.bank_lines()).order_by("booked_on", "pk"):
        with suppress(RefusedError):
            match_again(line, act=act)
            count += 1
    return count


@transaction.atomic
def finish(
    restore: Restore,
    *,
    no_orders_pending: bool,
    without_statements_because: str = "",
    version: str | None = None,
    act: Act,
) -> None:
    """Let payouts and reminders go on, if the books hold all that the bank has done."""
    _take_up(restore, act)
    progress = restores.progress_of(restore, act.at)
    reason = " ".join(without_statements_because.split())
    if steps := [e for e in progress.steps if not (reason and e == progress.statements_step)]:
        raise RefusedError("\n".join(["The restore is not reconciled yet.", *steps]))
    if not no_orders_pending:
        raise RefusedError(
            "An order from the lost time may wait at the bank for its day, and is on no statement "
            "until then. Cancel such orders or wait for them, and confirm that none is pending."
        )
    progress.version.require_seen(version)
    for each in restores.unreconciled():
        act.record(
            RECONCILED,
            each,
            statements_reach=progress.statements_reach,
            without_statements_because=reason if progress.lacks_statements else "",
            warnings=progress.warnings,
        )
    restores.unreconciled().update(reconciled_at=act.at)
    restore.refresh_from_db()
