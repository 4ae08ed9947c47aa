"""The mark-up on the forecast value, and its daily adjustment (Art 6(3), (4))."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from market.fixed import Ints

FLAT_CENTS = 10  # where the reference day's spread is zero or negative
LEAST_CENTS, MOST_CENTS, STEP_CENTS = 100, 500, 100
WINDOW_DAYS = 30
LEFT_OUT_PERCENT = 5
PERIODS_PER_HOUR = 4


class MeanError(NamedTuple):
    """A fraction, so that nothing is rounded before it is compared."""

    total_cents: int = 0
    periods: int = 0


def mean_error(errors_cents: Mapping[date, Ints], day: date) -> MeanError:
    """Of the 30 days before `day`, from each day's positive errors by quarter-hour."""
    days = (day - timedelta(days=n) for n in range(1, WINDOW_DAYS + 1))
    found = [errors_cents[each] for each in days if each in errors_cents]
    if not found:
        return MeanError()
    errors = np.sort(np.concatenate(found))
    left_out_hours = len(errors) // PERIODS_PER_HOUR * LEFT_OUT_PERCENT // 100
    kept = errors[: len(errors) - left_out_hours * PERIODS_PER_HOUR]
    return MeanError(sum(kept.tolist()), len(kept))


def next_markup_cents(yesterday_cents: int, error: MeanError) -> int:
    """The mark-up for a positive spread. With no error to go by, it stays."""
    if error.periods and error.total_cents >= (yesterday_cents + STEP_CENTS) * error.periods:
        return min(yesterday_cents + STEP_CENTS, MOST_CENTS)
    if error.periods and error.total_cents <= (yesterday_cents - STEP_CENTS) * error.periods:
        return max(yesterday_cents - STEP_CENTS, LEAST_CENTS)
    return yesterday_cents
