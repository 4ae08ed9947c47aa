"""What cross-zonal capacity is worth to the day-ahead market (Art 6).

Prices are a quarter-hourly series of cents for each zone. A direction is (zone, neighbour): energy
flows to the neighbour, so its spread is the neighbour's price less the zone's.
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

import numpy as np

from capacity.rules import markup
from capacity.rules.holidays import DAY, reference_day
from market.errors import RefusedError
from market.fixed import MISSING, Ints
from market.series import Series
from market.time import as_array, day_of, day_periods, local

Direction = tuple[str, str]
# No reference day lies further back, unless holidays fill a whole week.
_DAYS_AHEAD = 14


class MissingPricesError(RefusedError):
    """A reference day's prices are not all there."""


@dataclass(frozen=True, eq=False)
class Values:
    """One direction on one delivery day. Arrays have an entry for each of its quarter-hours."""

    day: date
    zone: str
    neighbour: str
    reference_day: date
    initial_cents: Ints
    actual_cents: Ints  # MISSING where the day's own prices are not known
    day_markup_cents: int  # where the initial value is positive
    error: markup.MeanError  # on which that mark-up rests

    @property
    def markup_cents(self) -> Ints:
        return np.where(self.initial_cents > 0, self.day_markup_cents, markup.FLAT_CENTS)

    @property
    def positive_errors_cents(self) -> Ints:
        """How far the initial value fell short, wherever the outcome is known (Art 2(2)(d))."""
        known = self.actual_cents != MISSING
        errors: Ints = self.actual_cents[known] - self.initial_cents[known]
        return errors.clip(0)


@lru_cache(maxsize=1024)
def _clock(day: date) -> tuple[int, ...]:
    """Each period's time on the market's clock, in minutes."""
    return tuple(each.hour * 60 + each.minute for each in map(local, day_periods(day)))


def matching_places(day: date, reference: date) -> Ints:
    """For each period of the day, the place in the reference day with the same clock time.

    An hour that the reference day lacks takes the hour before; of a repeated one, the first counts.
    """
    places = {minute: n for n, minute in reversed(list(enumerate(_clock(reference))))}
    return np.array([places[m if m in places else m - 60] for m in _clock(day)], dtype=np.int64)


def _prices_on(prices: Mapping[str, Series], zone: str, day: date) -> Ints:
    periods = as_array(day_periods(day))
    if zone not in prices:
        return np.full(len(periods), MISSING, dtype=np.int64)
    cents: Ints = prices[zone].at(periods)[0]
    return cents


def forecast_prices_cents(
    prices: Mapping[str, Series], zone: str, day: date, holidays: Container[date]
) -> Ints:
    """The zone's forecast price in each period of the day: MCP₀ of Art 6(2)."""
    reference = reference_day(day, holidays)
    cents = _prices_on(prices, zone, reference)
    if missing := int((cents == MISSING).sum()):
        raise MissingPricesError(
            f"{zone} has no day-ahead price in {missing} of the {len(cents)} quarter-hours of "
            f"{reference}, which is the reference day of {day}. Send those prices."
        )
    return cents[matching_places(day, reference)]


def _value_cents(zone_cents: Ints, neighbour_cents: Ints) -> Ints:
    """The spread, or 0 where it is negative (Art 6(1))."""
    known = (zone_cents != MISSING) & (neighbour_cents != MISSING)
    spread = np.where(known, neighbour_cents, 0) - np.where(known, zone_cents, 0)
    return np.where(known, np.maximum(spread, 0), MISSING)


def actual_cents(prices: Mapping[str, Series], direction: Direction, day: date) -> Ints:
    return _value_cents(*(_prices_on(prices, zone, day) for zone in direction))


def direction_values(
    prices: Mapping[str, Series],
    direction: Direction,
    holidays: Container[date],
    first: date,
    last: date,
) -> Iterator[Values]:
    """Each day from `first` to `last` whose reference day is whole. The mark-up starts at 1."""
    errors_cents: dict[date, Ints] = {}
    markup_cents = markup.LEAST_CENTS
    for day in (first + n * DAY for n in range((last - first).days + 1)):
        error = markup.mean_error(errors_cents, day)
        markup_cents = markup.next_markup_cents(markup_cents, error)
        reference = reference_day(day, holidays)
        known_cents = actual_cents(prices, direction, reference)
        if (known_cents == MISSING).any():
            continue
        initial = known_cents[matching_places(day, reference)]
        actual = actual_cents(prices, direction, day)
        values = Values(day, *direction, reference, initial, actual, markup_cents, error)
        errors_cents[day] = values.positive_errors_cents
        yield values


def forecast(
    prices: Mapping[str, Series], directions: Iterable[Direction], holidays: Container[date]
) -> list[Values]:
    """Each day whose reference day is in the prices, by day and then by direction."""
    known = [series.periods for series in prices.values() if len(series)]
    if not known:
        return []
    first = day_of(min(periods[0] for periods in known))
    last = day_of(max(periods[-1] for periods in known)) + _DAYS_AHEAD * DAY
    found = (
        values
        for direction in sorted(set(directions))
        for values in direction_values(prices, direction, holidays, first, last)
    )
    return sorted(found, key=lambda values: values.day)


def forecast_day(
    prices: Mapping[str, Series],
    direction: Direction,
    day: date,
    holidays: Container[date],
    yesterday_markup_cents: int | None = None,
) -> Values:
    """One day, from the prices of at least the 45 days before it. Raises MissingPricesError.

    Without the mark-up that was applied the day before, that follows from all the prices given.
    """
    for zone in direction:
        forecast_prices_cents(prices, zone, day, holidays)
    first = day_of(max(prices[zone].periods[0] for zone in direction))
    if yesterday_markup_cents is not None:
        first = max(first, day - markup.WINDOW_DAYS * DAY)
    *_, values = direction_values(prices, direction, holidays, first, day)
    if yesterday_markup_cents is None:
        return values
    applied = markup.next_markup_cents(yesterday_markup_cents, values.error)
    return replace(values, day_markup_cents=applied)
