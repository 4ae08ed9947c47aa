"""Delivery days, their published results, and what became of the allocations."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from django.db.models import QuerySet
from django.urls import reverse

from capacity.declaration import DECLARATION
from capacity.models import (
    Clearing,
    ClearingState,
    Curtailment,
    CurtailmentCost,
    Fallback,
    Kind,
    MarketBorder,
    MarketZone,
)
from capacity.queries.series import as_series, latest
from capacity.queries.terms import Market
from capacity.rules import curtailment
from grid.mistakes import not_taken_back, taken_back_ids
from grid.models import Parameter
from grid.timelines import Change, Published
from market.time import Month, midnight


def published() -> QuerySet[Clearing]:
    """At most one for a day, and firm. The earliest first."""
    return Clearing.objects.filter(state=ClearingState.PUBLISHED).order_by("day")


def listed_days(market: Market, last: date, most: int | None = None) -> list[date]:
    """List the market's days, the latest first. A published one stays, whatever the set-up says."""
    cleared = published().filter(day__lte=last).order_by("-day").values_list("day", flat=True)
    return sorted({*market.days_until(last)[:most], *cleared[:most]}, reverse=True)[:most]


def auctions_reached(changes: Sequence[Change]) -> Iterator[Published]:
    """Yield, month by month, the published auctions that changes to the set-up reach."""
    own = [
        change
        for change in changes
        if change.model in (MarketZone, MarketBorder)
        or (change.model is Parameter and DECLARATION.has_parameter(change.subject["name"]))
    ]
    days = published().values_list("day", flat=True) if own else []
    reached = [day for day in days if any(e.reaches_moment(midnight(day)) for e in own)]
    for month, group in groupby(reached, Month.of):
        first, *others = group
        title = f"Capacity auction of {first.day} {month.name}"
        if others:
            title = (
                f"{1 + len(others)} capacity auctions, {first.day} to {others[-1].day} {month.name}"
            )
        yield Published(title, reverse("capacity-day", args=[first]))


def given_up() -> QuerySet[Fallback]:
    """Those after which the TSOs procured outside the auction: no allocation, and no money."""
    return not_taken_back(Fallback.objects.filter(ending=Fallback.Ending.OUTSIDE))


class MonthDays(NamedTuple):
    cleared: list[Clearing]
    given_up: list[date]
    outstanding: list[date]  # the market runs on them, and they are neither of the above


def days_of(month: Month) -> MonthDays:
    market, days = Market(), month.days
    cleared = list(published().filter(day__in=days))
    outside = sorted(given_up().filter(day__in=days).values_list("day", flat=True))
    done = {*outside, *(each.day for each in cleared)}
    return MonthDays(cleared, outside, [d for d in days if market.on(d).members and d not in done])


def curtailment_costs(clearings: Iterable[Clearing]) -> QuerySet[CurtailmentCost]:
    """Those that count. `curtailment.requested_by` owes each to its `tso`."""
    return (
        CurtailmentCost.objects.filter(curtailment__clearing__in=list(clearings))
        .exclude(curtailment__in=taken_back_ids(Curtailment))
        .select_related("tso", "curtailment__requested_by")
        .order_by("curtailment_id", "tso_id", "-id")
        .distinct("curtailment_id", "tso_id")
    )


def usage_of(clearing: Clearing) -> list[curtailment.Usage]:
    """Each allocation, with what was curtailed, released and used (Art 12(3))."""
    used_kw = {
        (period, key[0], key[1], key[2]): kw
        for key, series in as_series(latest([clearing.day], Kind.USE)).items()
        for period, kw in zip(series.periods.tolist(), series.values[0].tolist(), strict=True)
    }
    cuts = list(not_taken_back(clearing.curtailments.order_by("at", "id")))
    return curtailment.usage(
        clearing.auction,
        clearing.outcome.result.decision.allocations,
        [each.cut for each in cuts],
        [
            e.given._replace(cuts=sum(cut.at <= e.at for cut in cuts))
            for e in not_taken_back(clearing.releases.all())
        ],
        used_kw,
    )


def losses(clearing: Clearing) -> Iterator[tuple[Curtailment, Counter[str]]]:
    """Each curtailment, with the kWh that energy and each product lose beyond earlier ones."""
    parts_kw = curtailment.division(clearing.auction, clearing.outcome.result.decision.allocations)
    cuts: list[curtailment.Cut] = []
    before_kw: Counter[str] = Counter()
    for each in not_taken_back(clearing.curtailments.select_related("requested_by")):
        cuts.append(each.cut)
        after_kw: Counter[str] = Counter()
        for lost_kw in curtailment.curtailed(parts_kw, cuts).values():
            after_kw.update(lost_kw)
        yield (
            each,
            Counter({part: (kw - before_kw[part] + 2) // 4 for part, kw in after_kw.items()}),
        )
        before_kw = after_kw
