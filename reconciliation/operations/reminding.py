"""Reminders of the calendar's deadlines. Each has a key, so running twice sends nothing twice."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime

from django.db import transaction
from django.urls import reverse

from grid import queries as grid
from grid.operations.mail import addresses, queue_mail
from market.time import Month, market_date
from market.workdays import is_working_day
from reconciliation.published import open_months
from reconciliation.queries.completeness import Completeness
from reconciliation.rules.completeness import CONTESTED, MISSING_VALUES, OPERATOR, Shortfall
from reconciliation.rules.deadlines import day_deadline, month_deadlines, reminder_stage
from reconciliation.rules.wording import when
from reconciliation.signals import values_missing
from web.templatetags.figures import day as day_text

_TASKS = {MISSING_VALUES: "Values are missing", CONTESTED: "Cases are open"}


@transaction.atomic
def send_reminders(now: datetime) -> None:
    if is_working_day(market_date(now)):
        for month in open_months(now):
            _remind_of(Completeness(month), now)


def _remind_of(completeness: Completeness, now: datetime) -> None:
    month, today, parameters = completeness.month, market_date(now), grid.parameters()
    deadlines = month_deadlines(month, parameters)
    due_today = [day for day in month.days if day_deadline(day, parameters) == today]
    for state, deadline in ((MISSING_VALUES, deadlines.data), (CONTESTED, deadlines.matching)):
        stage = reminder_stage(today, deadline) if month.end <= now else ""
        owing = [each for each in completeness.shortfalls if each.state == state]
        senders = sorted({each.sender for each in owing})
        for sender in senders:
            own = [each for each in owing if each.sender == sender]
            if stage:
                _remind(sender, state, own, month.days, month, stage, deadline, now)
            elif state == MISSING_VALUES:
                _remind(sender, state, own, due_today, month, "day", today, now)
        if stage == "overdue" and senders:
            queue_mail(
                addresses(grid.operators()),
                subject=f"{_TASKS[state]} for {month.name}, past the deadline",
                body=f"The deadline was {day_text(deadline)}. Waiting for: {', '.join(senders)}.",
                path=reverse("data-month", args=[month]),
                key=f"late {month} {state}",
                now=now,
            )


def _lines(shortfalls: Iterable[Shortfall], month: Month, days: Sequence[date]) -> list[str]:
    return [
        f"- {each.duty}: {when(periods)}"
        for each in shortfalls
        if len(periods := each.on(days, month))
    ]


def _remind(
    sender: str,
    state: str,
    shortfalls: Sequence[Shortfall],
    days: Sequence[date],
    month: Month,
    stage: str,
    deadline: date,
    now: datetime,
) -> None:
    if not (lines := _lines(shortfalls, month, days)):
        return
    if state == MISSING_VALUES and sender != OPERATOR:
        lacking = sorted({day for each in shortfalls for day in each.days(month)} & {*days})
        values_missing.send(
            None, tso=sender, month=month, days=lacking, stage=stage, deadline=deadline, now=now
        )
    due = f"{'was' if stage == 'overdue' else 'is'} {day_text(deadline)}, 24:00 market time"
    queue_mail(
        addresses(grid.operators() if sender == OPERATOR else grid.analysts_of([sender])),
        subject=f"{_TASKS[state]} for {month.name}: the deadline {due}",
        body="\n".join([f"{_TASKS[state]}, and the deadline {due}.", "", *lines]),
        path=reverse("data-sender", args=[month, sender]),
        key=f"reminder {sender} {month} {state} {stage} {deadline}",
        now=now,
    )
