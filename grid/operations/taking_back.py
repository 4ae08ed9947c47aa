"""Taking a mistake back: one operation for every app, behind the page, the API and the command."""

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Model

from grid.acts import Act
from grid.mistakes import Plan, mistake_of, take_back_of
from grid.models import TakeBack
from market.errors import RefusedError
from web.templatetags.figures import moment
from web.validation import is_unstorable

REASON_LENGTH = 2000


def may_take_back(row: Model, act: Act) -> bool:
    return act.is_operator or mistake_of(row).may(row, act.person)


def preview(row: Model, *, act: Act, **details: object) -> Plan:
    """Work out what taking the row back would do. Raises RefusedError if it cannot be done."""
    mistake = mistake_of(row)
    if not may_take_back(row, act):
        raise PermissionDenied("Only an operator, or the TSO that entered it, can take it back.")
    if not mistake.is_repeatable and (earlier := take_back_of(row)):
        raise RefusedError(f"It was taken back already, by {earlier.by} on {moment(earlier.at)}.")
    if objection := mistake.objection(row):
        raise RefusedError(objection)
    return mistake.plan(row, act, **details)


@transaction.atomic
def take_back(
    row: Model, *, reason: str, version: str | None = None, act: Act, **details: object
) -> TakeBack:
    """Record that a row was a mistake, and undo what followed from it.

    `version` names the plan that the user saw, if there was one.
    """
    mistake = mistake_of(row)
    mistake.lock(row)
    row.refresh_from_db()
    plan, reason = preview(row, act=act, **details), reason.strip()
    if not reason or len(reason) > REASON_LENGTH or is_unstorable(reason):
        raise RefusedError(f"Say why it is taken back, in up to {REASON_LENGTH:,} characters.")
    plan.version.require_seen(version)
    entry = TakeBack.objects.create(
        table=row._meta.label_lower,
        row_id=row.pk,
        subject=mistake.name(row),
        reason=reason,
        consequences=plan.consequences,
        at=act.at,
        user=act.user,
    )
    act.record("took back", entry.subject, reason=reason, consequences=plan.consequences)
    plan.carry_out(entry)
    return entry
