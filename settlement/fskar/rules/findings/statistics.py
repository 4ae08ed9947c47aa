"""Statistics that the faults themselves do not mislead, and the search for a fault's span.

A *gain* is the logarithm of a likelihood ratio: how much more probable the data becomes once a
supposed fault is corrected. Gains of independent evidence add up.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from formats.kinds import Kind
from market.fixed import MISSING, Bools, Ints
from market.series import Key
from market.time import day_of, day_periods, spans
from reconciliation.rules.inputs import Inputs

Floats = NDArray[np.floating[Any]]

# Student's t with five degrees of freedom: one wild value proves little.
_DEGREES = 5
_WIDTH = 0.8 * _DEGREES  # for noise whose `spread` is 1


class Span(NamedTuple):
    gain: float
    start: int
    stop: int


def values_of(inputs: Inputs, kind: Kind, keys: list[Key], periods: Ints) -> Floats:
    """Return scaled values by key and period, with NaN where there is none."""
    table = inputs.table(kind, keys, periods)[0]
    return np.where(table == MISSING, np.nan, table)


def previous(values: Floats) -> Floats:
    """Return each period's predecessor along the last axis, and 0 for the first."""
    moved = np.zeros_like(values)
    moved[..., 1:] = values[..., :-1]
    return moved


def moved(values: Floats, later: int) -> Floats:
    """Move values along the last axis, with NaN where none arrives."""
    if not later:
        return values
    result = np.full_like(values, np.nan)
    if later > 0:
        result[..., later:] = values[..., :-later]
    else:
        result[..., :later] = values[..., -later:]
    return result


def median(values: Floats) -> float:
    """Return the upper median. Unlike NumPy's, it needs no further import and few checks."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2]) if len(values) else 0.0


def spread(values: Floats) -> float:
    """Estimate the standard deviation around zero, with little regard for outliers."""
    sizes = np.abs(values)
    if not (typical := median(sizes)):
        return 0.0
    clipped = np.minimum(sizes, 3.7 * typical)
    return float(np.sqrt(clipped @ clipped / len(sizes)))


def surprise(noise: Floats) -> Floats:
    """Return the negative log-likelihood of values whose usual spread is 1."""
    return np.asarray((_DEGREES + 1) / 2 * np.log1p(noise * noise / _WIDTH))


def credence(noise: Floats) -> Floats:
    """Return the weights with which least squares minimises `surprise`."""
    return np.asarray((_DEGREES + 1) / (_WIDTH + noise * noise))


def regress(target: Floats, features: Floats, ridge: float = 1e-6) -> Floats:
    """Fit `target` as a weighted sum of the rows of `features`, discounting outliers."""
    weights: Floats = np.ones(len(target))
    if size := spread(target):
        weights = credence(target / (2 * size))
    for _ in range(2):
        weighted = features * weights
        products = weighted @ features.T
        products += np.diag(ridge * products.diagonal() + 1e-9)
        coefficients = np.linalg.solve(products, weighted @ target)
        residuals = target - coefficients @ features
        if size := spread(residuals):
            weights = credence(residuals / size)
    return np.asarray(coefficients)


def best_span(inside: Floats, first: Floats, after: Floats, shortest: int, *, dip: float) -> Span:
    """Find the span with the largest gain, among all spans, in linear time.

    A period adds its value of `first` if it opens the span, of `inside` if it is a later part of
    it, and of `after` if it is the first period after it. A stretch inside that loses more than
    `dip` is true data between two faults, and only the clearer of them is returned.
    """
    span = _largest_gain(inside, first, after, shortest)
    if span.gain < dip:
        return span
    running = np.cumsum(inside[span.start + 1 : span.stop], dtype=np.float64)
    lost = np.maximum.accumulate(running) - running
    if lost.max() < dip:
        return span
    trough = int(lost.argmax())
    middle = span.start + 1 + (int(running[: trough + 1].argmax()) + trough + 1) // 2
    parts = []
    for start, stop in ((span.start, middle), (middle, span.stop + 1)):
        part = best_span(
            inside[start:stop], first[start:stop], after[start:stop], shortest, dip=dip
        )
        parts.append(Span(part.gain, start + part.start, start + part.stop))
    return max(parts)


def _largest_gain(inside: Floats, first: Floats, after: Floats, shortest: int) -> Span:
    count = len(inside)
    if count < shortest:
        return Span(-np.inf, 0, 0)
    running = np.cumsum(inside, dtype=np.float64)
    opening = (first - running)[: count - shortest + 1]
    running[:-1] += after[1:]
    totals = running[shortest - 1 :] + np.maximum.accumulate(opening)
    best = int(totals.argmax())
    return Span(float(totals[best]), int(opening[: best + 1].argmax()), best + shortest)


def constant_runs(values: Floats, follows: Bools, shortest: int) -> list[slice]:
    """Find the stretches in which one value repeats. `follows` is false after a break in time."""
    repeats = np.flatnonzero((values[1:] == values[:-1]) & follows[1:])
    return [slice(run.start, run.stop + 1) for run in spans(repeats) if len(run) + 1 >= shortest]


def follows_previous(periods: Ints) -> Bools:
    """Tell for each period whether the one just before it is in the list too."""
    return np.asarray(np.diff(periods, prepend=periods[0]) == 1)


def days_and_quarters(periods: Ints) -> tuple[Ints, Ints]:
    """Return each period's day, counted from 0, and its quarter-hour on the market's clock."""
    days, quarters = np.zeros_like(periods), np.zeros_like(periods)
    start = count = 0
    while start < len(periods):
        day = day_periods(day_of(periods[start]))
        stop = int(np.searchsorted(periods, day.stop))
        # Clocks change at night, so counting back from midnight is right for most of the day.
        days[start:stop], quarters[start:stop] = count, (periods[start:stop] - day.stop) % 96
        start, count = stop, count + 1
    return days, quarters
