"""Objectives 2 to 4 under limits on sets of borders (Art 2(1)(b)), which are no flow network."""

from collections.abc import Mapping

import numpy as np

from afrr.rules.merit import Ladders
from afrr.rules.model import Problem, by_arc
from afrr.rules.programme import Programme
from market.fixed import Ints

_MARGIN_BIDS = 6


class Exchange:
    """One cycle's flows as a programme, within the limits of the borders and of their sets.

    An arc has two columns: what it takes back of an earlier step's flow the other way, which
    frees that flow's sets, and the rest.
    """

    def __init__(self, problem: Problem, cycle: int) -> None:
        grid, earlier_kw = problem.grid, problem.earlier_of(cycle)
        self.programme = programme = Programme()
        self._undoable_kw = np.maximum(-by_arc(earlier_kw)[0], 0).tolist()
        self.arcs = [(programme.column(), programme.column()) for _ in grid.arcs]
        self.open(problem.limits_kw[cycle])
        self.imports: list[dict[int, int]] = [{} for _ in grid.members]
        for columns, tail, head in zip(self.arcs, grid.tails, grid.heads, strict=True):
            self.imports[tail] |= dict.fromkeys(columns, -1)
            self.imports[head] |= dict.fromkeys(columns, 1)
        used_kw = problem.set_use_kw(earlier_kw)[0].tolist()
        limits_kw = problem.set_limits_kw[cycle].tolist()
        for marks, limit_kw, own_kw in zip(problem.sets, limits_kw, used_kw, strict=True):
            arcs = np.flatnonzero(marks).tolist()
            terms = {self.arcs[a][1]: 1 for a in arcs} | {self.arcs[a ^ 1][0]: -1 for a in arcs}
            programme.row(terms, -own_kw, limit_kw - own_kw)

    def open(self, limits_kw: Ints) -> None:
        rows = zip(self.arcs, limits_kw.tolist(), self._undoable_kw, strict=True)
        for (undoing, rest), limit_kw, undoable_kw in rows:
            self.programme.bounds[undoing] = (0, min(limit_kw, undoable_kw))
            self.programme.bounds[rest] = (0, max(limit_kw - undoable_kw, 0))

    def flows_kw(self, values: list[int]) -> Ints:
        arcs_kw = np.array([values[one] + values[other] for one, other in self.arcs], np.int64)
        return np.asarray(arcs_kw[::2] - arcs_kw[1::2])


def best_flows_kw(
    problem: Problem, cycle: int, ladders: Mapping[int, Ladders], satisfied_kw: Ints, near_kw: Ints
) -> Ints:
    """The flows of the least volume, cost and exchange. `near_kw` is a guess at the selection.

    Only the bids around the guess get a column each. Those beyond are priced as the nearest of
    them, which flatters any move there: so a result that stays among them is the optimum.
    """
    windows = {sign: _around(ladder, sign * near_kw) for sign, ladder in ladders.items()}
    while True:
        flows_kw = _solve(Exchange(problem, cycle), ladders, windows, satisfied_kw)
        selected_kw = satisfied_kw - problem.grid.imports_kw(flows_kw[None])[0]
        is_inside = True
        for sign, ladder in ladders.items():
            (first, stop), own_kw = windows[sign], np.maximum(sign * selected_kw, 0)
            reach_kw = ladder.before_kw[ladder.starts[:-1]] + own_kw
            is_inside &= (ladder.before_kw[first] <= reach_kw).all()
            is_inside &= (reach_kw <= ladder.before_kw[stop]).all()
            wider = _around(ladder, own_kw)
            windows[sign] = (np.minimum(first, wider[0]), np.maximum(stop, wider[1]))
        if is_inside:
            return flows_kw


def _around(ladder: Ladders, volumes_kw: Ints) -> tuple[Ints, Ints]:
    """For each area, the first rung and the one after the last."""
    first, stop = ladder.starts[:-1], ladder.starts[1:]
    rungs = np.maximum(ladder.marginal(np.clip(volumes_kw, 0, ladder.offered_kw)), first)
    margin = np.where(volumes_kw > 0, _MARGIN_BIDS, _MARGIN_BIDS // 2)
    return np.maximum(rungs - margin, first), np.minimum(rungs + margin, stop)


def _solve(
    exchange: Exchange,
    ladders: Mapping[int, Ladders],
    windows: Mapping[int, tuple[Ints, Ints]],
    satisfied_kw: Ints,
) -> Ints:
    programme, costs, places = exchange.programme, {}, {}
    for area, kw in enumerate(satisfied_kw.tolist()):
        balance = dict(exchange.imports[area])
        for sign, ladder in ladders.items():
            first, stop = (int(edge[area]) for edge in windows[sign])
            edges = [ladder.starts[area], *range(first + 1, stop), ladder.starts[area + 1]]
            sizes_kw = np.diff(ladder.before_kw[edges]).tolist()
            for rung, size_kw in zip(range(first, stop), sizes_kw, strict=False):
                balance[bid := programme.column(0, size_kw)] = sign
                costs[bid] = sign * int(ladder.prices_cents[rung])
                places[bid] = int(ladder.places[rung])
        programme.row(balance, kw, kw)
    flows = {column: 1 for columns in exchange.arcs for column in columns}
    return exchange.flows_kw(programme.minimise(dict.fromkeys(costs, 1), costs, flows, places))
