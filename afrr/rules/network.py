"""One optimisation (Art 11(1) to (4)), laid out for the kernels."""

from collections.abc import Mapping
from functools import lru_cache
from hashlib import sha256
from typing import Any

import numpy as np

from afrr.rules.kernels import activation, sharing
from afrr.rules.merit import Ladders
from afrr.rules.model import DOWN, TECHNICAL_PRICE_CENTS, UP, Grid, Problem, Rows
from market.fixed import Ints, TooLargeError

# Dearer than any price, so that less volume (objective 2) beats less cost (objective 3).
_VOLUME_CENTS = TECHNICAL_PRICE_CENTS + 100
_MOST_COST = 2**58
_ROUTE_WEIGHTS = 2**20

Crossed = tuple[tuple[str, str] | None, ...]  # for each link of a network, the border it crosses


@lru_cache(maxsize=16)
def _graph(grid: Grid, node: np.dtype[Any], arc: np.dtype[Any]) -> tuple[Rows, Rows]:
    columns = np.argsort(grid.tails, kind="stable")
    nodes, arcs = np.zeros(len(grid.members), node), np.zeros(len(columns), arc)
    bounds = np.searchsorted(grid.tails[columns], np.arange(len(nodes) + 1))
    nodes["first_arc"], nodes["end_arc"] = bounds[:-1], bounds[1:]
    arcs["column"], arcs["head"] = columns, grid.heads[columns]
    arcs["twin"] = np.argsort(columns)[columns ^ 1]
    return nodes, arcs


@lru_cache(maxsize=16)
def _groups(grid: Grid) -> Ints:
    groups = np.zeros((sharing.ROUNDS, len(grid.members)), dtype=np.int64)
    names = [member.control_area for member in grid.members]
    groups[sharing.CONTROL_AREA] = [names.index(each) for each in names]
    groups[sharing.BLOCK] = grid.priority_blocks
    return groups


@lru_cache(maxsize=16)
def _scattered(crossed: Crossed) -> Ints:
    """A number for each border, such that two routes hardly ever add up alike; -1 for no border."""
    digests = (border and sha256(" ".join(border).encode()).digest() for border in crossed)
    return np.array([int.from_bytes(each[:7]) if each else -1 for each in digests], dtype=np.int64)


def _dense(values: Ints) -> Ints:
    """The one layout that the kernels are compiled for."""
    return np.require(values, np.int64, ["C_CONTIGUOUS", "WRITEABLE"])


def satisfy(problem: Problem, ladders: Mapping[int, Ladders]) -> Ints:
    """The demand that each area gets, after all rounds of priority."""
    sizes_kw = abs(problem.demands_kw)
    if int(sizes_kw.max()) * int(sizes_kw.sum(axis=1).max()) >= 2**63:
        raise TooLargeError("The demands are too large to share. Check their unit.")
    satisfied_kw = np.zeros_like(problem.demands_kw)
    for sign, procured_kw in ((UP, problem.procured_up_kw), (DOWN, problem.procured_down_kw)):
        if (sign * problem.demands_kw <= ladders[sign].offered_kw).all():
            satisfied_kw += np.where(sign * problem.demands_kw > 0, problem.demands_kw, 0)
            continue
        nodes, arcs = (each.copy() for each in _graph(problem.grid, sharing.NODE, sharing.ARC))
        arcs["column"] ^= sign == DOWN
        got_kw = np.empty(satisfied_kw.shape, dtype=np.int64)
        sharing.share(
            nodes,
            arcs,
            _groups(problem.grid),
            ladders[sign].offered_kw,
            _dense(sign * problem.demands_kw),
            _dense(problem.limits_kw),
            _dense(problem.allocated_kw),
            _dense(procured_kw),
            got_kw,
        )
        satisfied_kw += sign * got_kw
    return satisfied_kw


class Activator:
    """Starts cold, and then from each cycle's result.

    One integer holds the objectives in strict order: volume, price, exchange, and then the ties:
    the bid submitted first, and a fixed weight on each border to choose among equal routes.
    """

    def __init__(self, grid: Grid, ladders: Mapping[int, Ladders], crossed: Crossed = ()) -> None:
        self._nodes, self._arcs = (
            each.copy() for each in _graph(grid, activation.NODE, activation.ARC)
        )
        longest = len(grid.members) + 1
        places = 2 * max(int(each.places.max(initial=0)) for each in ladders.values()) + 2
        room = _MOST_COST // (2 * _VOLUME_CENTS * longest * places * longest)
        if not room:
            raise TooLargeError("A quarter-hour has too many bids to optimise.")
        weights = min(room, _ROUTE_WEIGHTS)
        per_place = weights * longest
        per_border = per_place * places
        scattered = _scattered(crossed or grid.borders)[self._arcs["column"] // 2]
        self._arcs["toll"] = (per_border + scattered % weights) * (scattered >= 0)
        self._steps = self._lay_steps(ladders, per_border * longest, per_place)

    def _lay_steps(self, ladders: Mapping[int, Ladders], per_cent: int, per_place: int) -> Rows:
        """For each area: an end, the downward bids from the last, the upward bids, and an end."""
        up, down = ladders[UP], ladders[DOWN]
        bounds = up.starts + down.starts + 2 * np.arange(len(up.starts))
        zero = self._nodes["step"] = bounds[:-1] + 1 + np.diff(down.starts)
        steps = np.zeros(bounds[-1] + 1, activation.STEP)
        steps["cost"][bounds[:-1]], steps["cost"][bounds[1:] - 1] = (
            -activation.NEVER,
            activation.NEVER,
        )
        steps["from_kw"][bounds[1:] - 1] = up.offered_kw
        for sign, ladder in ladders.items():
            area = np.repeat(np.arange(len(zero)), np.diff(ladder.starts))
            rung, first, lower = np.arange(len(area)), ladder.starts[area], int(sign == DOWN)
            where = zero[area] + sign * (rung - first) - lower
            cents = _VOLUME_CENTS + sign * ladder.prices_cents
            steps["cost"][where] = sign * (cents * per_cent + ladder.places * per_place)
            from_kw = ladder.before_kw[rung + lower] - ladder.before_kw[first]
            steps["from_kw"][where] = sign * from_kw
        return steps

    def run(self, satisfied_kw: Ints, limits_kw: Ints) -> tuple[Ints, Ints]:
        """The selected volumes and the flows."""
        selected_kw = np.empty(satisfied_kw.shape, dtype=np.int64)
        flows_kw = np.empty((len(satisfied_kw), len(self._arcs) // 2), dtype=np.int64)
        state = (self._nodes, self._arcs, self._steps)
        inputs = (_dense(satisfied_kw), _dense(limits_kw))
        if not activation.activate(*state, *inputs, selected_kw, flows_kw):
            raise AssertionError("What was satisfied could not be balanced.")
        return selected_kw, flows_kw
