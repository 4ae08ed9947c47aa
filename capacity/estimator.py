"""The capacity market's estimates, from the auctions that are published."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import QuerySet

from capacity.declaration import DECLARATION
from capacity.models import (
    Curtailment,
    CurtailmentCost,
    Fallback,
    Kind,
    MarketBorder,
    MarketZone,
    SeriesDay,
)
from capacity.queries import money
from capacity.queries.days import days_of, published
from capacity.rules.money_days import DayTotals, Prices
from capacity.rules.money_month import COMPARISON_ROW, MoneyMonth
from grid.compiled import compiled_counts, dated_writes
from grid.mistakes import all_take_backs
from market.time import Month
from settlement.rules.estimates import AccrualDraft, EstimateDraft, Substitute, days_in_words
from settlement.schemes import Estimator
from web.caching import cached_result


@compiled_counts
def _stamp(first_day: Any, last_day: Any) -> list[QuerySet[Any]]:
    in_month = {"day__gte": first_day, "day__lte": last_day}
    return [
        published().filter(**in_month),
        SeriesDay.objects.filter(kind=Kind.PRICES, **in_month),
        Fallback.objects.filter(**in_month),
        CurtailmentCost.objects.all(),
        all_take_backs(Curtailment),
        all_take_backs(Fallback),
        *dated_writes(MarketZone, MarketBorder),
    ]


def _filled(prices_cents: Prices) -> Prices:
    """Give a zone with no price the mean of those that have one. If none has, they are equal."""
    means = []
    for of_period in zip(*prices_cents.values(), strict=True):
        known = [cents for cents in of_period if cents is not None]
        means.append(sum(known) // max(len(known), 1))
    return {
        zone: [mean if cents is None else cents for cents, mean in zip(own, means, strict=True)]
        for zone, own in prices_cents.items()
    }


def _day(basis: money.Basis) -> tuple[DayTotals, dict[str, list[int]]]:
    """Return a day's totals, and by zone the periods whose price they needed and did not have."""

    def compute() -> tuple[DayTotals, dict[str, list[int]]]:
        found = basis.money()
        totals = replace(found, prices_cents=_filled(basis.prices_cents)).totals
        return totals, found.missing_prices()

    inputs = (basis.clearing.pk, basis.prices_cents, basis.repayments, DECLARATION.newest_edition)
    return cached_result(f"estimated capacity day {inputs}", compute)


class CapacityEstimator(Estimator):
    def stamp(self, month: Month, today: date) -> str:
        return _stamp(month.first_day, month.last_day)

    def estimate(self, month: Month, today: date) -> EstimateDraft | None:
        if not (days := days_of(month)).cleared:
            return None
        totals, unpriced = [], defaultdict[str, dict[date, int]](dict)
        for day, basis in money.latest_bases(days.cleared).items():
            of_day, missing = _day(basis)
            totals.append(of_day)
            for zone, periods in missing.items():
                unpriced[zone][day] = len(periods)
        used = "The mean of the other zones, or one price for all"
        substitutes = [
            Substitute(f"Day-ahead prices, {zone}", used, sum(own.values()), days_in_words(own))
            for zone, own in sorted(unpriced.items())
        ]
        # Day-ahead prices enter only the month's comparison (Art 11(2)).
        labels = [COMPARISON_ROW] if unpriced else []
        accruals = [
            AccrualDraft(
                each,
                {row.label: row.amount_eur for row in each.annex if row.label in labels},
                substitutes,
            )
            for each in MoneyMonth(totals).positions()
        ]
        remarks = []
        if days.outstanding:
            remarks.append(
                f"It leaves out {days_in_words(days.outstanding)}, for which no auction is "
                "published. The comparison with day-ahead is for the whole month, so it may change."
            )
        covered = sorted([*(each.day for each in days.cleared), *days.given_up])
        is_complete = not (unpriced or days.outstanding)
        return EstimateDraft(accruals, covered, days_in_words(covered), remarks, is_complete)
