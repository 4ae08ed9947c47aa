"""A day's forecast: as the stored prices give it, and as it was kept."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet

from capacity.models import DayForecast
from capacity.queries.series import day_ahead_prices
from capacity.rules import forecast, markup
from capacity.rules.holidays import PublicHolidays, reference_day
from capacity.rules.terms import Arc, Terms

_PRICE_DAYS = 45  # the mark-up's thirty, and their reference days


def holidays_of(terms: Terms) -> PublicHolidays:
    return PublicHolidays(terms.countries)


def reference_day_of(terms: Terms) -> date:
    return reference_day(terms.day, holidays_of(terms))


def kept() -> QuerySet[DayForecast]:
    """The one that counts for each day, the latest day first."""
    return DayForecast.objects.order_by("-day", "-id").distinct("day")


def arcs_of(stored: DayForecast) -> dict[Arc, dict[str, Any]]:
    return {(each["zone"], each["neighbour"]): each for each in stored.arcs}


def worked_out(terms: Terms, now: datetime) -> DayForecast:
    """Not saved. Raises MissingPricesError."""
    day, holidays = terms.day, holidays_of(terms)
    prices = day_ahead_prices(day - timedelta(days=n) for n in range(1, _PRICE_DAYS + 1))
    prices_cents = {
        zone: forecast.forecast_prices_cents(prices, zone, day, holidays).tolist()
        for zone in terms.zones
    }
    last = DayForecast.objects.filter(day__lt=day).order_by("-day", "-id").first()
    applied = {arc: each["level_cents"] for arc, each in arcs_of(last).items()} if last else {}
    arcs = []
    for arc in terms.arcs:
        values = forecast.forecast_day(
            prices, arc, day, holidays, applied.get(arc, markup.LEAST_CENTS)
        )
        if arc not in applied:  # a direction's first day has the default (Art 6(3)(b))
            values = replace(values, day_markup_cents=markup.LEAST_CENTS)
        arcs.append(
            {
                "zone": arc[0],
                "neighbour": arc[1],
                "initial_cents": values.initial_cents.tolist(),
                "markup_cents": values.markup_cents.tolist(),
                "level_cents": values.day_markup_cents,
                "previous_level_cents": applied.get(arc),
                "error_total_cents": values.error.total_cents,
                "error_periods": values.error.periods,
            }
        )
    reference = reference_day(day, holidays)
    return DayForecast(
        day=day, reference_day=reference, prices_cents=prices_cents, arcs=arcs, made_at=now
    )


class Compared(NamedTuple):
    """One direction on one day."""

    values: forecast.Values
    is_kept: bool  # else worked out now from the stored prices, as no auction needed it


def compared(terms: Terms, days: Sequence[date]) -> dict[Arc, list[Compared]]:
    """Forecast and outcome, for each of some consecutive days that has a forecast."""
    first = days[0] - timedelta(days=_PRICE_DAYS)
    prices = day_ahead_prices(first + timedelta(days=n) for n in range(_PRICE_DAYS + len(days)))
    holidays, stored = holidays_of(terms), list(kept().filter(day__in=days))
    found = {}
    for arc in terms.arcs:
        fresh = forecast.direction_values(prices, arc, holidays, first, days[-1])
        by_day = {each.day: Compared(each, False) for each in fresh if each.day >= days[0]}
        for each in stored:
            if own := arcs_of(each).get(arc):
                values = forecast.Values(
                    *(each.day, *arc, each.reference_day, np.array(own["initial_cents"])),
                    *(forecast.actual_cents(prices, arc, each.day), own["level_cents"]),
                    markup.MeanError(own["error_total_cents"], own["error_periods"]),
                )
                by_day[each.day] = Compared(values, True)
        found[arc] = [by_day[day] for day in sorted(by_day)]
    return found
