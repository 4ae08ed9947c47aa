"""Keeping the calendar."""

from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction

from governance.models import Action, Duty, Platform
from governance.operations.common import lock_governance, mail_delegates, required
from governance.queries.duties import may_keep
from governance.rules import duties
from grid import queries as grid
from grid.acts import Act
from grid.mistakes import not_taken_back, take_back_of
from grid.models import Tso
from grid.operations.mail import addresses, queue_mail
from market.errors import RefusedError
from market.horizon import require_near
from market.time import market_date
from web.templatetags.figures import day


def _schedule(kind: str, due_on: date, owner: Tso | None, act: Act, note: str = "") -> Duty:
    duty = Duty.objects.create(kind=kind, due_on=due_on, owner=owner, note=note)
    act.record("scheduled duty", duty, due_on=due_on, owner=owner, note=note)
    return duty


def start_calendar(platform: Platform, earlier: Platform | None, *, act: Act) -> None:
    """Each duty's first time. One that is still open follows a corrected date of the platform."""
    was = duties.first_due(earlier.approved_on, earlier.operational_on) if earlier else {}
    for kind, due_on in duties.first_due(platform.approved_on, platform.operational_on).items():
        if not (first := Duty.objects.filter(kind=kind).order_by("id").first()):
            _schedule(kind, due_on, None, act)
        elif not first.done_on and was.get(kind) != due_on:
            _change(first, act, due_on=due_on)


def schedule_action(action: Action, *, act: Act) -> None:
    """Put an action of the minutes in the calendar, and tell its owner."""
    duty = Duty.objects.create(
        kind=duties.ACTION, action=action, owner=action.owner, due_on=action.due_on
    )
    act.record("scheduled duty", duty, due_on=duty.due_on, owner=duty.owner, meeting=action.meeting)
    mail_delegates(
        [action.owner.code] if action.owner else [],
        subject=f"Action for {action.owner}: {action}",
        body=f"This is due on {day(duty.due_on)} ({duty.source}).",
        path=duty.get_absolute_url(),
        act=act,
    )


def _change(duty: Duty, act: Act, **values: object) -> None:
    before = {name: getattr(duty, name) for name in values}
    for name, value in values.items():
        setattr(duty, name, value)
    duty.save()
    act.record("changed duty", duty, before=before, after=values)


def _take_up(duty: Duty, act: Act) -> None:
    lock_governance()
    duty.refresh_from_db()
    if not (act.is_operator or may_keep(duty, act.person)):
        raise PermissionDenied("Only the secretariat or the duty's owner can do this.")
    if take_back_of(duty):
        raise RefusedError("This milestone was taken back. Plan it again.")
    if duty.done_on:
        raise RefusedError(f"This was done on {day(duty.done_on)} already.")


@transaction.atomic
def plan_milestone(*, tso: Tso, kind: str, due_on: date, note: str = "", act: Act) -> Duty:
    """Put a TSO's milestone or derogation on the roadmap, or move it (Art 5(4)(b), (5))."""
    if not (act.is_operator or (act.person.is_delegate and act.person.tso == tso)):
        raise PermissionDenied("Only the secretariat or the TSO's delegate can do this.")
    if kind == duties.DEROGATION:
        required(note, "Say which authority granted the derogation, and why.")
    require_near(due_on, act.at)
    lock_governance()
    planned = not_taken_back(Duty.objects.filter(kind=kind, owner=tso, done_on=None))
    if not (duty := planned.first()):
        return _schedule(kind, due_on, tso, act, note)
    _change(duty, act, due_on=due_on, note=note)
    return duty


@transaction.atomic
def hand_over(duty: Duty, *, owner: Tso | None, act: Act) -> None:
    act.require_operator()
    _take_up(duty, act)
    if duty.is_milestone:
        raise RefusedError("A milestone stays with its TSO.")
    _change(duty, act, owner=owner)


@transaction.atomic
def complete(
    duty: Duty, *, done_on: date, started_on: date | None = None, note: str = "", act: Act
) -> None:
    """What follows from it enters the calendar, with the same owner."""
    _take_up(duty, act)
    duties.check_done(duty.kind, started_on=started_on, done_on=done_on, today=market_date(act.at))
    later = Duty.objects.filter(kind=duty.kind, done_on__gt=done_on).last()
    if later and duty.kind in duties.RECURRING:
        raise RefusedError(f"It was last done on {day(later.done_on)}. Give a later day.")
    notes = "\n".join(filter(None, [duty.note, note]))
    _change(duty, act, done_on=done_on, started_on=started_on, note=notes)
    for kind, due_on in duties.following(duty.kind, done_on).items():
        if not Duty.objects.filter(kind=kind, done_on=None).exists():
            _schedule(kind, due_on, duty.owner, act)


@transaction.atomic
def send_reminders(*, act: Act) -> None:
    """To the owner; the secretariat hears of its own duties, and of all that are overdue."""
    for duty in not_taken_back(Duty.objects.filter(done_on=None)).select_related("owner"):
        if not (stage := duties.reminder_stage(duty.due_on, market_date(act.at))):
            continue
        verb = "was" if stage == "overdue" else "is"
        message = {
            "subject": f"{'Overdue' if stage == 'overdue' else 'Reminder'}: {duty}",
            "body": f"This {verb} due on {day(duty.due_on)} ({duty.source}).",
            "path": duty.get_absolute_url(),
            "key": f"duty {duty.pk} {duty.due_on} {stage}",
        }
        if duty.owner:
            mail_delegates([duty.owner.code], attachments=None, **message, act=act)
        if stage == "overdue" or not duty.owner:
            queue_mail(addresses(grid.operators()), attachments=None, **message, now=act.at)
