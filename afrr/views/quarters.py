"""A quarter-hour of a computed day."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import urlencode

from afrr.models import Day
from afrr.queries.days import adjusted_kw
from afrr.queries.visible import days_with_visible_amounts, sees_bids_of
from afrr.rules.amounts import WHOLE_SHARE, Amounts, exact_in_eur, kwh
from afrr.rules.model import NETTING_ONLY, Outcome, Problem
from afrr.rules.showing import cycle_result
from afrr.views.common import (
    chosen_area,
    computed_day,
    is_own,
    merit_charts,
    mw,
    price,
    viewer,
    with_ticks,
)
from afrr.views.days import export_curves, flow_title, quarter_url
from grid.models import User
from market.fixed import MISSING, to_decimal
from market.time import MARKET_TZ, PERIOD_SECONDS, day_periods, start_of
from web.charts import Chart, Curve, Spot, line_chart
from web.tables import Column, Link, Money, Table, page


def second(moment: datetime) -> str:
    return f"{moment.astimezone(MARKET_TZ):%H:%M:%S}"


@dataclass(frozen=True)
class Shown:
    """One quarter-hour of a computed day, seen from one area."""

    day: Day
    period: int
    area: str
    problem: Problem
    outcome: Outcome

    @classmethod
    def of(cls, user: User, pk: int | str, period: int, asked: str = "") -> "Shown":
        day = computed_day(user, pk)
        if period not in day_periods(day.day):
            raise Http404
        outcome = get_object_or_404(day.quarters, period=period).outcome
        area = chosen_area(day, user, asked)
        return cls(day, period, area, day.snapshot.inputs.problem(period), outcome)

    @property
    def n(self) -> int:
        return self.day.grid.areas.index(self.area)

    @property
    def row(self) -> int:
        return self.period - day_periods(self.day.day).start

    @property
    def cycle_s(self) -> int:
        return PERIOD_SECONDS // len(self.outcome.regions)

    @property
    def url(self) -> str:
        return quarter_url(self.day, self.period, self.area)

    def start(self, cycle: int = 0) -> datetime:
        return start_of(self.period) + timedelta(seconds=cycle * self.cycle_s)

    def cycle_url(self, cycle: int) -> str:
        """Also for one just before or after the quarter-hour; none outside the day."""
        quarters, cycle = divmod(cycle, len(self.outcome.regions))
        if self.period + quarters not in day_periods(self.day.day):
            return ""
        path = reverse("afrr-cycle", args=[self.day.pk, self.period + quarters, cycle])
        return f"{path}?{urlencode({'area': self.area})}"

    def amounts(self, cycle: int) -> Amounts:
        grid, prices_cents = self.day.grid, self.outcome.prices_cents[cycle]
        at_ends = np.where(prices_cents == MISSING, 0, prices_cents)[grid.ends.T]
        values = at_ends * self.outcome.flows_kw[cycle] * self.cycle_s
        return Amounts.of(grid, values, self.day.figures["shares"][self.row])

    def result(self, cycle: int) -> dict[str, Any]:
        ramped_kw = adjusted_kw(self.day, self.period, self.outcome.flows_kw)
        return cycle_result(self.problem, self.outcome, cycle, ramped_kw[cycle])


def _charts(shown: Shown) -> list[Chart]:
    n, area, outcome = shown.n, shown.area, shown.outcome
    cycles = range(len(outcome.regions))
    spots = [Spot(c, 1, second(shown.start(c)), shown.cycle_url(c)) for c in cycles]
    ticks = [
        (m * 60 / shown.cycle_s, second(shown.start() + timedelta(minutes=m))[:5])
        for m in range(15)
    ]
    powers = [
        Curve("demand", shown.problem.demands_kw[:, n], 3),
        Curve("selected", outcome.selected_kw[:, n], 3),
    ]
    charts = [(f"Price of {area}", "EUR/MWh", [Curve("", outcome.prices_cents[:, n], 2)])]
    charts *= shown.day.grid.members[n].role != NETTING_ONLY
    charts += [(f"Demand and selected bids of {area}", "MW", powers)]
    flows = export_curves(shown.day, n, outcome.flows_kw + outcome.netted_kw)
    charts += [(flow_title(area, curves), "MW", curves) for curves in flows]
    return [
        with_ticks(line_chart(title, unit, range(0), curves, spots=spots), ticks)
        for title, unit, curves in charts
    ]


def _borders_table(shown: Shown, own: bool) -> Table:
    grid, figures, rows = shown.day.grid, shown.day.figures, []
    for arc in np.flatnonzero(grid.tails == shown.n).tolist():
        border, side = divmod(arc, 2)
        values, share = (
            figures["values"][shown.row, :, border].tolist(),
            figures["shares"][shown.row],
        )
        own_share = int(WHOLE_SHARE - share[border] if side else share[border])
        energy, income = (-1) ** side * values[side] * WHOLE_SHARE, values[1] - values[0]
        export_kws = (-1) ** side * shown.outcome.flows_kw[:, border].sum() * shown.cycle_s
        rows.append(
            [
                *(grid.arcs[arc][1], mw(kwh(export_kws)), Money(exact_in_eur(energy), own)),
                *(exact_in_eur(income * WHOLE_SHARE), to_decimal(own_share, 2)),
                Money(exact_in_eur(energy + income * own_share), own),
            ]
        )
    columns = [Column("Neighbour"), Column("Net export", "MWh"), Column("Energy", "EUR")]
    columns += [
        Column("Border's congestion income", "EUR"),
        Column("Share", "%"),
        Column("Amount", "EUR"),
    ]
    total = [
        "All",
        "",
        "",
        "",
        "",
        Money(exact_in_eur(figures.amounts.total[shown.row, shown.n]), own),
    ]
    return Table("borders", columns, rows, f"Amount of {shown.area}, by border", total=total)


def _cycles_table(shown: Shown, own: bool) -> Table:
    outcome, n = shown.outcome, shown.n
    powers_kw = (shown.problem.demands_kw, outcome.satisfied_kw, outcome.selected_kw)
    imports_kw = shown.day.grid.imports_kw(outcome.flows_kw)
    rows = [
        [
            Link(shown.start(c), shown.cycle_url(c), second(shown.start(c))),
            *(mw(each[c, n]) for each in (*powers_kw, imports_kw)),
            price(outcome.prices_cents[c, n]),
            Money(exact_in_eur(shown.amounts(c).total[n], 5), own),
        ]
        for c in range(len(imports_kw))
    ]
    columns = [Column(title, "MW") for title in ("Demand", "Satisfied", "Selected", "aFRR import")]
    columns = [Column("Cycle"), *columns, Column("Price", "EUR/MWh"), Column("Amount", "EUR")]
    return Table("cycles", columns, rows, f"Cycles of {shown.area}")


def quarter_page(request: HttpRequest, pk: int, period: int) -> HttpResponse:
    user = viewer(request)
    shown = Shown.of(user, pk, period, request.GET.get("area", ""))
    own = is_own(shown.day, shown.area, user)
    has_amounts = bool(days_with_visible_amounts(user, [shown.day.pk]))
    tables = [_borders_table(shown, own), _cycles_table(shown, own)]
    sees_bids = sees_bids_of(shown.day, user, period)
    context = {
        "has_amounts": has_amounts,
        "shown": shown,
        "day": shown.day,
        "area": shown.area,
        "charts": _charts(shown),
        "merit_charts": merit_charts(shown.problem.bids) if sees_bids else [],
        "neighbours": [
            (name, quarter_url(shown.day, other, shown.area))
            for name, other in (("Previous", period - 1), ("Next", period + 1))
            if other in day_periods(shown.day.day)
        ],
        "tables": tables if has_amounts else [tables[1].without_unit("EUR")],
    }
    return page(request, "afrr/quarter.html", context)
