"""A run: its progress, or its prices, borders and cost."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from capacity.models import Clearing
from capacity.operations.fallbacks import shortage_lines
from capacity.operations.limits import raise_lines
from capacity.queries.downloads import run_file
from capacity.queries.inputs import reserve_name
from capacity.queries.results import Division, divisions
from capacity.queries.visible import visible_clearings
from capacity.rules.terms import Arc, arc_name
from capacity.views.common import columns, day_charts, percent, period_link, price, spots_of, viewer
from market.fixed import to_decimal
from market.money import eur
from web.charts import Chart, Spot
from web.downloads import download
from web.tables import Table, page

_STEPS = ("Solving the day", "Solving it again with no exchange", "Publishing")


def _prices(clearing: Clearing) -> dict[tuple[str, str], dict[str, dict[int, int]]]:
    """By reserve, zone and period."""
    members, reserves = clearing.terms.members, clearing.auction.reserves
    found: dict[Any, dict[str, dict[int, int]]] = {r: {z: {} for z in members} for r in reserves}
    for each in clearing.outcome.result.prices:
        if each.zone in members:
            found[each.product, each.direction][each.zone][each.period] = each.cents
    return found


def _border_charts(
    clearing: Clearing, by_arc: dict[Arc, list[Division]], spots: list[Spot]
) -> Iterator[Chart]:
    members = set(clearing.terms.members)
    for arc, own in by_arc.items():
        if set(arc) <= members:
            series = {
                "Energy": {e.capacity.period: e.energy_kw for e in own},
                "Balancing": {e.capacity.period: 1000 * e.balancing_mw for e in own},
                "of it aFRR": {e.capacity.period: 1000 * e.afrr_mw for e in own},
                "Limit": {e.capacity.period: 1000 * e.capacity.limit_mw for e in own},
            }
            yield from day_charts(arc_name(arc), "MW", clearing.day, series, 3, spots)


def _borders_table(clearing: Clearing, by_arc: dict[Arc, list[Division]]) -> Table:
    def mean_mw(kws: list[int]) -> object:
        return to_decimal((sum(kws) + 50 * len(kws)) // (100 * len(kws)), 1)

    rows = [
        [
            arc_name(arc),
            mean_mw([each.capacity.kw for each in own]),
            mean_mw([each.energy_kw for each in own]),
            mean_mw([1000 * each.afrr_mw for each in own]),
            mean_mw([1000 * each.mfrr_mw for each in own]),
            max(each.balancing_mw for each in own),
            percent(own[0].capacity.limit_bp),
            sum(each.is_raised for each in own),
        ]
        for arc, own in by_arc.items()
    ]
    heads = columns(
        *("Direction", "Capacity|MW", "Energy|MW", "aFRR|MW", "mFRR|MW", "Most for balancing|MW"),
        *("Default limit|%", "Periods raised|"),
    )
    if clearing.auction.rules.prices_are_cross_zonal:
        congested = Counter(key[1:] for key in {e[:3] for e in clearing.outcome.result.congestions})
        heads += columns("Periods congested|")
        rows = [[*row, congested[arc]] for row, arc in zip(rows, by_arc, strict=True)]
    return Table("borders", heads, rows, "Means of the day")


def _periods_table(clearing: Clearing) -> Table:
    """The highest of the zones' prices; a period's page has each."""
    prices, result = _prices(clearing), clearing.outcome.result
    marks = defaultdict(list)
    for name, found in (("raised", result.raises), ("short", result.shortages)):
        for period in {each.period for each in found}:
            marks[period].append(name)
    rows = [
        [
            period_link(clearing, cost.period),
            *(price(max(z[cost.period] for z in zones.values())) for zones in prices.values()),
            *map(eur, cost[1:]),
            ", ".join(marks[cost.period]),
        ]
        for cost in result.costs
    ]
    heads = columns(
        "From",
        *(f"{reserve_name(*reserve)}|EUR/MW/h" for reserve in prices),
        *("Bids|EUR", "Day-ahead|EUR", "Mark-ups|EUR", "Note"),
    )
    return Table("periods", heads, rows, "Each period's highest prices, and its cost")


def _result(clearing: Clearing) -> dict[str, Any]:
    outcome, spots = clearing.outcome, spots_of(clearing)
    by_arc: dict[Arc, list[Division]] = defaultdict(list)
    for each in divisions(clearing):
        by_arc[each.capacity[1:3]].append(each)
    parts = [sum(each[n] for each in outcome.result.costs) for n in (1, 2, 3)]
    return {
        "cost": eur(outcome.result.cost_millicents),
        "parts": [eur(part) for part in parts],
        "bound": eur(outcome.bound_millicents),
        "alone": eur(clearing.alone.result.cost_millicents),
        "alone_is_short": bool(clearing.alone.result.shortages),
        "selected": sum(map(bool, outcome.result.decision.selected_mw)),
        "raises": list(raise_lines(clearing)),
        "shortages": shortage_lines(outcome.result.shortages),
        "price_charts": [
            chart
            for reserve, zones in _prices(clearing).items()
            for chart in day_charts(
                reserve_name(*reserve), "EUR/MW/h", clearing.day, zones, 2, spots
            )
        ],
        "border_charts": list(_border_charts(clearing, by_arc, spots)),
        "tables": [_borders_table(clearing, by_arc), _periods_table(clearing)],
    }


def clearing_page(request: HttpRequest, pk: int) -> HttpResponse:
    clearing = get_object_or_404(visible_clearings(viewer(request)), pk=pk)
    if clearing.has_result:
        return page(request, "capacity/result.html", {"clearing": clearing, **_result(clearing)})
    done = bool(clearing.outcome_file_id) + bool(clearing.alone_file_id)
    step = _STEPS[done] if clearing.tries else "Waiting for a worker"
    return page(
        request, "capacity/running.html", {"clearing": clearing, "done": done, "step": step}
    )


def clearing_download(request: HttpRequest, pk: int, form: str) -> HttpResponse:
    user = viewer(request)
    if not (file := run_file(get_object_or_404(visible_clearings(user), pk=pk), form, user)):
        raise Http404
    return download(*file)
