from contextlib import suppress
from datetime import timedelta

from celery import shared_task

from capacity.models import Clearing, ClearingState
from capacity.operations import clearing, forecasts, publications
from grid.acts import Act
from grid.attempts import alone, attempt_with_pauses
from market.errors import RefusedError
from market.time import market_date


@shared_task
def clear_day(pk: int) -> None:
    clearing.work(pk)


@shared_task
def tend_auctions() -> None:
    """Takes up runs that were left, and starts those whose gate has closed."""
    for pk in Clearing.objects.filter(state=ClearingState.RUNNING).values_list("id", flat=True):
        clearing.queue(pk)
    act = Act.of_system()
    with attempt_with_pauses("starting capacity auctions", act.at) as this:
        if this.may_start:
            clearing.start_due(act)


@shared_task
def make_forecasts() -> None:
    """So that a forecast can be seen before its gate. A day's page names the prices it lacks."""
    act = Act.of_system()
    for ahead in (1, 2):
        with suppress(RefusedError):
            forecasts.make_forecast(market_date(act.at) + timedelta(days=ahead), act=act)


@shared_task
def publish_due() -> None:
    """It is queued each minute, and a backlog must not take up every worker."""
    with alone(publications.LOCK) as is_alone:
        if is_alone:
            publications.publish_due(act=Act.of_system())


@shared_task
def assess_limits() -> None:
    """Solves days again, so it runs apart from the publications, and on one worker at a time."""
    with alone("capacity limit gains") as is_alone:
        if is_alone:
            publications.keep_limit_gains(act=Act.of_system())
