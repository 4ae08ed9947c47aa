from contextlib import suppress
from datetime import timedelta

from celery import shared_task

from afrr.declaration import DECLARATION
from afrr.estimator import days_to_compute
from afrr.models import Day, DayState
from afrr.operations import days
from grid.acts import Act
from grid.attempts import attempt_with_pauses
from market.errors import RefusedError
from market.time import Month, market_date
from settlement import schemes
from settlement.operations.estimating import current_estimate


@shared_task
def compute_day(pk: int) -> None:
    days.attempt_compute(pk, act=Act.of_system())


@shared_task
def resume_days() -> None:
    for pk in Day.objects.filter(state=DayState.WAITING).values_list("id", flat=True):
        days.queue_day(pk)


@shared_task
def compute_yesterday() -> None:
    """A day that lacks demands waits: the list of days shows it, and a run names the gaps."""
    act = Act.of_system()
    with suppress(RefusedError):
        days.start_day(market_date(act.at) - timedelta(days=1), act=act)


@shared_task
def compute_month(month: str) -> None:
    """Compute the days that a month's estimate lacks, on one worker at a time, and renew it."""
    act, parsed = Act.of_system(), Month.parse(month)
    with attempt_with_pauses(f"computing the aFRR days of {month}", act.at) as this:
        if not this.may_start:
            return
        for day in days_to_compute(parsed, market_date(act.at)):
            with suppress(RefusedError):
                days.compute(days.start_day(day, act=act).pk, act=act, wait=True)
    current_estimate(schemes.get(DECLARATION.code), parsed, Act.of_system().at)
