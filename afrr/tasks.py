from contextlib import suppress
from datetime import timedelta

from celery import shared_task

from afrr.models import Day, DayState
from afrr.operations import days
from grid.acts import Act
from market.errors import RefusedError
from market.time import market_date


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
