"""How long rows with no end last, by their spacing."""

import numpy as np

from formats.batches import HOUR_US, PERIOD_US, run_starts
from formats.tables import clock
from market.fixed import Bools, Ints

SHORTEST_DAY_HOURS = 23


def implied_lengths_us(
    start_us: Ints, known: Bools, series: Ints | None = None, *, are_ends: bool = False
) -> Ints:
    """For a download that gives one time a row: hours or half-hours where the rows show that."""
    lengths_us = _lengths_us(start_us, known, are_ends=are_ends, fewest=1)
    if series is not None and series.any():  # one zone may have hours, and another quarter-hours
        order = np.argsort(series, kind="stable")
        for own in np.split(order, run_starts(series[order])[1:]):
            found_us = _lengths_us(
                start_us[own], known[own], are_ends=are_ends, fewest=SHORTEST_DAY_HOURS - 1
            )
            lengths_us[own] = np.maximum(lengths_us[own], found_us)
    return lengths_us


def _lengths_us(moments_us: Ints, known: Bools, *, are_ends: bool, fewest: int) -> Ints:
    lengths_us = np.full(len(moments_us), PERIOD_US)
    known_us = moments_us[known]
    distinct = np.unique(known_us[run_starts(known_us)])
    for step_us in (HOUR_US, HOUR_US // 2):
        finer = distinct[distinct % step_us != 0]
        # Markets moved from hours to quarter-hours, so a file may start with whole days of hours.
        until_us = finer[0] // step_us * step_us + are_ends if len(finer) else clock.LATEST_US
        in_a_row = np.count_nonzero(np.diff(distinct[distinct < until_us]) == step_us)
        if in_a_row >= (SHORTEST_DAY_HOURS - 1 if len(finer) else fewest):
            lengths_us[moments_us < until_us] = step_us
            break
    return lengths_us
