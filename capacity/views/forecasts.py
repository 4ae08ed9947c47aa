"""The forecast value of each direction, against what the day-ahead market then did (Art 6(7))."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
from django.db.models import Max
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from capacity.models import Kind, SeriesDay
from capacity.queries.forecasts import Compared, compared, holidays_of
from capacity.queries.terms import Market
from capacity.rules.forecast import Values
from capacity.rules.holidays import kind_of_day
from capacity.rules.terms import Arc, Terms, arc_name
from capacity.views.common import columns, price, viewer
from market.fixed import MISSING, Ints, divide
from market.time import Month, day_periods, market_date, start_of
from web.charts import Chart, Curve, Spot, line_chart
from web.tables import Link, Table, page
from web.templatetags import figures

_UNIT = "EUR/MWh"
_MEANS = (f"Forecast|{_UNIT}", f"Outcome|{_UNIT}", f"Absolute error|{_UNIT}", f"Too low by|{_UNIT}")


def _mean(total_cents: int, count: int) -> Decimal | None:
    return price(int(divide(np.array([total_cents]), count)[0])) if count else None


def _means(days: Sequence[Values]) -> list[Decimal | None]:
    """Over the periods whose outcome is known."""
    if not days:
        return [None] * len(_MEANS)
    initial = np.concatenate([each.initial_cents for each in days])
    actual = np.concatenate([each.actual_cents for each in days])
    initial, actual = initial[actual != MISSING], actual[actual != MISSING]
    parts = (initial, actual, abs(actual - initial), np.maximum(actual - initial, 0))
    return [_mean(int(part.sum()), len(part)) for part in parts]


def _url(when: Month | date, arc: Arc) -> str:
    name = "capacity-forecast-month" if isinstance(when, Month) else "capacity-forecast-day"
    return f"{reverse(name, args=[when])}?{urlencode({'direction': arc_name(arc)})}"


def _chosen(request: HttpRequest, found: dict[Arc, list[Compared]], terms: Terms) -> Arc:
    """The one asked for; or else, of those between members, the one worth most."""

    def weight(arc: Arc) -> tuple[bool, int]:
        worth_cents = sum(int(each.values.initial_cents.sum()) for each in found[arc])
        return set(arc) <= set(terms.members), worth_cents

    by_name = {arc_name(arc): arc for arc in found}
    return by_name.get(request.GET.get("direction", "")) or max(found, key=weight)


def _charts(periods: range, days: Sequence[Values], spots: Sequence[Spot]) -> list[Chart]:
    def curve(name: str, of: Callable[[Values], Ints | int]) -> Curve:
        cents: Ints = np.full(len(periods), MISSING)
        for each in days:
            own = day_periods(each.day)
            cents[own.start - periods.start : own.stop - periods.start] = of(each)
        return Curve(name, cents, 2)

    def error_cents(each: Values) -> int:
        return each.error.total_cents // each.error.periods if each.error.periods else MISSING

    values = [
        curve("Forecast", lambda e: e.initial_cents),
        curve("Outcome", lambda e: e.actual_cents),
    ]
    markups = [curve("Mark-up", lambda each: each.markup_cents)]
    if spots:  # a month of quarter-hours would hide the daily steps
        markups = [
            curve("Mark-up on a positive value", lambda each: each.day_markup_cents),
            curve("Too low by, in the 30 days before", error_cents),
        ]
    title = f"Value of {arc_name((days[0].zone, days[0].neighbour))} to the day-ahead market"
    return [
        line_chart(title, _UNIT, periods, values, spots=spots),
        line_chart("Mark-up", _UNIT, periods, markups, spots=spots),
    ]


def _context(found: dict[Arc, list[Compared]], when: Month | date, arc: Arc) -> dict[str, Any]:
    rows = [
        [Link(arc_name(each), _url(when, each)), *_means([c.values for c in own])]
        for each, own in found.items()
    ]
    table = Table("directions", columns("Direction", *_MEANS), rows, "Means of all directions")
    links = [(arc_name(each), _url(when, each), each == arc) for each in found]
    return {"directions": links, "tables": [table]}


def _usual_month() -> Month:
    """This one, or the last with any prices."""
    last = SeriesDay.objects.filter(kind=Kind.PRICES).aggregate(last=Max("day"))["last"]
    return Month.of(min(market_date(timezone.now()), last or date.max))


def month_page(request: HttpRequest, month: Month | None = None) -> HttpResponse:
    viewer(request)
    month = month or _usual_month()
    context: dict[str, Any] = {"month": month}
    if not (found := compared(terms := Market().near(month.last_day), month.days)):
        return page(request, "capacity/forecast.html", context)
    arc = _chosen(request, found, terms)
    context |= {"previous": _url(month + -1, arc), "next": _url(month + 1, arc)}
    if any(found.values()):
        context |= _context(found, month, arc)
    if days := [each.values for each in found[arc]]:
        spots = [
            Spot(own.start - month.periods.start, len(own), figures.day(e.day), _url(e.day, arc))
            for e in days
            for own in [day_periods(e.day)]
        ]
        rows = [
            [
                *(Link(e.day, _url(e.day, arc)), e.reference_day, *_means([e])),
                *(_mean(*e.error), price(e.day_markup_cents), is_kept),
            ]
            for e, is_kept in found[arc]
        ]
        more = (f"Too low, 30 days before|{_UNIT}", f"Mark-up|{_UNIT}", "For an auction")
        heads = columns("Day", "Reference day", *_MEANS, *more)
        context["tables"].append(Table("days", heads, rows, f"{arc_name(arc)} by day"))
        context["charts"] = _charts(month.periods, days, spots)
    return page(request, "capacity/forecast.html", context)


def day_page(request: HttpRequest, day: date) -> HttpResponse:
    viewer(request)
    terms = Market().near(day)
    if not (found := {arc: own for arc, own in compared(terms, [day]).items() if own}):
        raise Http404
    arc, periods = _chosen(request, found, terms), day_periods(day)
    values, context = found[arc][0].values, _context(found, day, arc)
    cells = zip(
        periods, values.initial_cents, values.markup_cents, values.actual_cents, strict=True
    )
    rows = [
        [start_of(period), price(a), price(b), price(a + b), None if c == MISSING else price(c)]
        for period, a, b, c in cells
    ]
    titles = ("Forecast", "Mark-up", "With the mark-up", "Outcome")
    heads = columns("From", *(f"{title}|{_UNIT}" for title in titles))
    context["tables"].append(Table("periods", heads, rows, f"{arc_name(arc)} by quarter-hour"))
    context |= {
        "values": values,
        "is_kept": found[arc][0].is_kept,
        "kind": kind_of_day(day, holidays_of(terms)),
        "markup": price(values.day_markup_cents),
        "error": _mean(*values.error),
        "charts": _charts(periods, [values], ()),
        "month_url": _url(Month.of(day), arc),
    }
    return page(request, "capacity/forecast_day.html", context)
