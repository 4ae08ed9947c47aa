"""What `tieline compute forecast` writes."""

from datetime import date
from functools import partial

import numpy as np

from capacity.files.forecast import Inputs
from capacity.rules import forecast
from capacity.rules.forecast import Values
from capacity.rules.markup import PERIODS_PER_HOUR
from formats.output import columns_csv, number_column, rows_csv, text_column, time_column
from market.fixed import Ints, to_decimal
from market.time import day_periods

# A day, its reference day, the codes of a series, and its columns of cents.
_Block = tuple[date, date, tuple[str, ...], list[Ints]]
_MARKUP_COLUMNS = (
    "day",
    "zone",
    "neighbour",
    "mean_error_eur_per_mwh",
    "quarter_hours",
    "markup_eur_per_mwh",
)


def _row_starts(day: date, reference: date, cuts: Ints) -> Ints:
    """Places in the day: hours, or quarter-hours if either day's prices come that way."""
    is_quartered = any(
        np.diff(np.searchsorted(cuts, [each.start, each.stop]))[0]
        for each in map(day_periods, (day, reference))
    )
    return np.arange(0, len(day_periods(day)), 1 if is_quartered else PERIODS_PER_HOUR)


def _table(
    blocks: list[_Block],
    names: tuple[str, ...],
    numbers: tuple[str, ...],
    cuts: Ints,
) -> bytes:
    places = [_row_starts(day, reference, cuts) for day, reference, _, _ in blocks]
    pairs = list(zip(blocks, places, strict=True))
    starts = np.concatenate([day_periods(block[0]).start + at for block, at in pairs])
    order = np.argsort(starts, kind="stable")
    owner = np.repeat(np.arange(len(blocks)), [len(at) for at in places])[order]
    steps = np.array([at[1] for at in places])[owner]
    columns = {"start": time_column(starts[order]), "end": time_column(starts[order] + steps)}
    for n, name in enumerate(names):
        columns[name] = text_column([block[2][n] for block in blocks], owner)
    columns["reference_day"] = text_column([str(block[1]) for block in blocks], owner)
    for n, name in enumerate(numbers):
        cents = np.concatenate([block[3][n][at] for block, at in pairs])
        columns[name] = number_column(cents[order], 2)
    return columns_csv(columns)


def forecast_files(inputs: Inputs, found: list[Values]) -> dict[str, bytes]:
    values: list[_Block] = [
        (
            each.day,
            each.reference_day,
            (each.zone, each.neighbour),
            [each.initial_cents, each.markup_cents, each.actual_cents],
        )
        for each in found
    ]
    zone_days = {(v.day, v.reference_day, zone) for v in found for zone in (v.zone, v.neighbour)}
    of_zone = partial(forecast.forecast_prices_cents, inputs.prices, holidays=inputs.holidays)
    prices: list[_Block] = [
        (day, reference, (zone,), [of_zone(zone, day)])
        for day, reference, zone in sorted(zone_days)
    ]
    numbers = ("initial_eur_per_mwh", "markup_eur_per_mwh", "actual_eur_per_mwh")
    return {
        "values.csv": _table(values, ("zone", "neighbour"), numbers, inputs.cuts),
        "prices.csv": _table(prices, ("zone",), ("eur_per_mwh",), inputs.cuts),
        "markups.csv": rows_csv(_MARKUP_COLUMNS, map(_markup_row, found)),
    }


def _markup_row(values: Values) -> tuple[object, ...]:
    total_cents, periods = values.error
    mean = to_decimal(total_cents * 100 // periods, 4) if periods else None
    markup = to_decimal(values.day_markup_cents, 2)
    return (values.day, values.zone, values.neighbour, mean, periods, markup)
