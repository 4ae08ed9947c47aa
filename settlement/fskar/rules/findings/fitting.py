"""Fit the shape of a fault to its witnesses: where does it start and end, and how large is it?"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from market.fixed import Ints
from settlement.fskar.rules.findings.statistics import (
    Floats,
    Span,
    best_span,
    credence,
    previous,
    surprise,
)
from settlement.fskar.rules.findings.witnesses import Witnesses

NOTHING = Span(-np.inf, 0, 0)
_SHORTEST_PERIODS = 4
_DIP = 40.0
# The rough search is cheap. A window that falls short by more than this is not looked at closely.
_ROUGH_SHORTFALL = 7.0


def fit_error(witnesses: Witnesses, error_mw: Floats) -> Span:
    """Find the span in which taking away a known error helps most."""
    error_mw = error_mw.astype(np.float32)
    now, later = witnesses.now * error_mw, witnesses.later * previous(error_mw)
    noise, weights = witnesses.noise, witnesses.weights
    as_sent = weights @ surprise(noise)
    inside, first, after = (
        as_sent - weights @ surprise(noise - change) for change in (now + later, now, later)
    )
    return best_span(inside, first, after, _SHORTEST_PERIODS, dip=_DIP)


def fit_multiple(
    witnesses: Witnesses, shape_mw: Floats, hurdle: Callable[[int], float]
) -> tuple[Span, float]:
    """Find the span and the multiple of a shape that help most. `hurdle` goes by the length."""
    shape_mw = shape_mw.astype(np.float32)
    span, multiple = _rough_window(witnesses, shape_mw, hurdle), 0.0
    if span.gain < -_ROUGH_SHORTFALL:
        return NOTHING, multiple
    for _ in range(4):
        start, stop = span.start, span.stop
        multiple = _best_multiple(witnesses, shape_mw, start, stop)
        reach = max(2 * (stop - start), 96)
        window = slice(max(start - reach, 0), stop + reach)
        found = fit_error(witnesses.during(window), multiple * shape_mw[window])
        span = Span(found.gain, found.start + window.start, found.stop + window.start)
        if abs(span.start - start) + abs(span.stop - stop) <= (stop - start) // 20:
            break
    return span, _best_multiple(witnesses, shape_mw, span.start, span.stop)


def _rough_window(witnesses: Witnesses, shape_mw: Floats, hurdle: Callable[[int], float]) -> Span:
    """Try many windows at once, by least squares on clipped noise."""
    response = witnesses.response(shape_mw)
    products = witnesses.weights @ (np.clip(witnesses.noise, -2.5, 2.5) * response)
    squares = witnesses.weights @ (response * response)
    sums = np.zeros((2, len(products) + 1))
    np.cumsum([products, squares], axis=1, dtype=np.float64, out=sums[:, 1:])
    starts, stops, hurdles = _windows(len(products), hurdle)
    products, squares = sums.take(stops, axis=1) - sums.take(starts, axis=1)
    gains = products * products / (2 * squares + 1e-12) - hurdles
    best = int(gains.argmax())
    return Span(float(gains[best]), int(starts[best]), int(stops[best]))


@lru_cache(maxsize=16)
def _windows(count: int, hurdle: Callable[[int], float]) -> tuple[Ints, Ints, Floats]:
    """Return the starts, stops and hurdles of windows of growing lengths, up to the whole."""
    lengths = [min(_SHORTEST_PERIODS, count)]
    while lengths[-1] < count:
        lengths.append(min(lengths[-1] * 8 // 5, count))
    starts = [
        np.append(np.arange(0, count - length, max(length // 6, 3)), count - length)
        for length in lengths
    ]
    counts, first = [len(each) for each in starts], np.concatenate(starts)
    hurdles = np.repeat([hurdle(length) for length in lengths], counts)
    return first, first + np.repeat(lengths, counts), hurdles


def _best_multiple(witnesses: Witnesses, shape_mw: Floats, start: int, stop: int) -> float:
    part = witnesses.during(slice(start, stop + 1))
    boxed = shape_mw[start : stop + 1].copy()
    boxed[stop - start :] = 0
    response = part.response(boxed)
    weighted = response * part.weights[:, None]
    weights, multiple = weighted, 0.0
    for _ in range(4):
        multiple = float(np.vdot(weights, part.noise) / (np.vdot(weights, response) + 1e-20))
        weights = weighted * credence(part.noise - multiple * response)
    return multiple
