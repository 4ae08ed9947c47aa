"""Uncongested areas, which free borders join, and their prices."""

from typing import Any

import numpy as np

from afrr.rules.kernels import kernel, part
from market.fixed import Bools, Ints

_NONE = 2**40
# An area in one direction. A cost is a price, with the sign that makes the dearest the highest.
SIDE = np.dtype([(name, np.int64) for name in ("rung", "dearest_taken", "cheapest")])


@kernel
def label(ends: Ints, is_free: Bools, regions: Ints) -> None:
    """Fills `regions` with the first area of each area's uncongested area, cycle by cycle."""
    for cycle in range(len(regions)):
        for n in range(regions.shape[1]):
            regions[cycle, n] = n
        for border in range(len(ends)):
            if is_free[cycle, border]:
                one, other = ends[border, 0], ends[border, 1]
                while regions[cycle, one] != one:
                    one = regions[cycle, one]
                while regions[cycle, other] != other:
                    other = regions[cycle, other]
                regions[cycle, max(one, other)] = min(one, other)
        for n in range(regions.shape[1]):
            regions[cycle, n] = regions[cycle, regions[cycle, n]]


@part
def _survey(ladder: Any, sign: int, selected_kw: Ints, regions: Ints, sides: Any) -> None:
    """Gathers one direction's marginal and best bids at the first area of each region."""
    starts, before_kw, prices_cents = ladder
    for n in range(len(regions)):
        side, first, kw = sides[n], starts[n], sign * selected_kw[n]
        side.dearest_taken, side.cheapest = -_NONE, _NONE
        region = sides[regions[n]]
        if first < starts[n + 1]:
            region.cheapest = min(region.cheapest, sign * prices_cents[first])
        if kw > 0:
            rung, reach_kw = max(side.rung, first), before_kw[first] + kw
            while before_kw[rung + 1] < reach_kw:
                rung += 1
            while before_kw[rung] >= reach_kw:
                rung -= 1
            side.rung = rung
            region.dearest_taken = max(region.dearest_taken, sign * prices_cents[rung])


@part
def _price_cents(up: Any, down: Any) -> Any:
    if up.dearest_taken > -_NONE:
        return up.dearest_taken
    if down.dearest_taken > -_NONE:
        return -down.dearest_taken
    if up.cheapest < _NONE and down.cheapest < _NONE:
        twice = up.cheapest - down.cheapest
        return (twice + (twice > 0)) // 2  # half away from zero
    return up.cheapest * (up.cheapest < _NONE) - down.cheapest * (down.cheapest < _NONE)


@kernel
def price(
    up: Any, down: Any, selected_kw: Ints, regions: Ints, sides: Any, prices_cents: Ints
) -> None:
    """Fills the last. A ladder is its starts, volumes and prices; `sides` starts as zeros."""
    for cycle in range(len(regions)):
        _survey(up, 1, selected_kw[cycle], regions[cycle], sides[0])
        _survey(down, -1, selected_kw[cycle], regions[cycle], sides[1])
        for n in range(regions.shape[1]):
            region = regions[cycle, n]
            prices_cents[cycle, n] = _price_cents(sides[0, region], sides[1, region])
