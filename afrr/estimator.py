"""aFRR's estimates, from the days that are computed. A missing demand is never guessed."""

from datetime import date, timedelta
from typing import Any

from django.db.models import QuerySet

from afrr.declaration import DECLARATION
from afrr.models import (
    BidChange,
    BidList,
    CapacityPart,
    CongestionShare,
    Day,
    DayState,
    DemandStretch,
    Fallback,
    Participation,
    SetLimit,
    Upload,
)
from afrr.queries.days import changed_inputs, operating_days
from afrr.queries.inputs import standing_demands
from afrr.rules.statement import positions
from grid.compiled import compiled_counts, dated_writes
from grid.db import queue_on_commit
from grid.mistakes import all_take_backs
from grid.models import BorderTerm, Membership, Parameter
from market.time import Month, day_periods
from settlement.rules.estimates import AccrualDraft, EstimateDraft, Substitute, days_in_words
from settlement.schemes import Estimator


@compiled_counts
def _stamp(first_day: Any, stop_day: Any, first: Any, stop: Any) -> list[QuerySet[Any]]:
    """Count what is computed, and the inputs of the days that have ended."""
    days = Day.objects.filter(day__gte=first_day, day__lte=stop_day, patches=[])
    return [
        days.exclude(state=DayState.WAITING),
        DemandStretch.objects.filter(day__gte=first_day, day__lt=stop_day),
        BidList.objects.filter(period__gte=first, period__lt=stop),
        BidChange.objects.filter(bid_list__period__gte=first, bid_list__period__lt=stop),
        CapacityPart.objects.filter(stop_period__gt=first, first_period__lt=stop),
        Fallback.objects.all(),
        Fallback.objects.exclude(end=None),
        all_take_backs(Upload),
        all_take_backs(Fallback),
        *dated_writes(Participation, CongestionShare, SetLimit, Membership, BorderTerm, Parameter),
    ]


def _latest(days: QuerySet[Day]) -> dict[date, Day]:
    """Return each day's last calculation. One with a review's changes is a draft's, so skip it."""
    return {e.day: e for e in days.filter(patches=[]).order_by("day", "-number").distinct("day")}


def _is_current(day: Day) -> bool:
    return day.edition == DECLARATION.newest_edition and not changed_inputs(day)


def _with_demands(days: list[date]) -> list[date]:
    demands = standing_demands().filter(day__in=days)
    return list(demands.order_by("day").values_list("day", flat=True).distinct())


def days_to_compute(month: Month, today: date) -> list[date]:
    """List the past days whose present inputs no calculation has had, and none is at work on."""
    past = _with_demands([day for day in operating_days(month) if day < today])
    last = _latest(Day.objects.filter(day__in=past).defer("figures_npz"))
    return [
        day
        for day in past
        if day not in last or not (last[day].state == DayState.WAITING or _is_current(last[day]))
    ]


class AfrrEstimator(Estimator):
    def stamp(self, month: Month, today: date) -> str:
        stop_day = min(today, month.last_day + timedelta(days=1))
        return _stamp(month.first_day, stop_day, month.periods.start, day_periods(stop_day).start)

    def estimate(self, month: Month, today: date) -> EstimateDraft | None:
        days = operating_days(month)
        computed = _latest(Day.objects.filter(day__in=days, state=DayState.DONE))
        sent = _with_demands(days)
        if not (computed or sent):
            return None
        outdated = [day for day, each in computed.items() if not _is_current(each)]
        left_out = [day for day in days if day not in computed]
        if any(day < today and day in sent for day in [*outdated, *left_out]):
            queue_on_commit("afrr.tasks.compute_month", str(month))

        substitutes, remarks = [], []
        if outdated:
            count = sum(len(day_periods(day)) for day in outdated)
            used = "The last calculation, from before they changed"
            substitutes.append(Substitute("Inputs of a day", used, count, days_in_words(outdated)))
        if left_out:
            remarks.append(
                f"It leaves out {days_in_words(left_out)}. A day counts once it has ended, "
                "all its demands have arrived, and a worker has computed it."
            )
        labels = set(map(str, outdated))
        accruals = [
            AccrualDraft(
                each,
                {row.label: row.amount_eur for row in each.annex if row.label in labels},
                substitutes,
            )
            for each in positions([day.settled for day in computed.values()])
        ]
        is_complete = not (outdated or left_out)
        return EstimateDraft(
            accruals, list(computed), days_in_words(computed), remarks, is_complete
        )
