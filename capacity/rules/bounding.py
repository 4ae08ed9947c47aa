"""A bound below the cost of a long group: by cuts, and then by branching in its parts.

Branching in the whole group gains next to nothing, as its tree is the product of all its hours'
trees. So the prices of the relaxation divide the cost among parts, whose gains add up.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from capacity.rules.formulation import Formulation
from capacity.rules.programme import QUICK, Floats, Programme, Row
from capacity.rules.rounding import Relaxation
from capacity.rules.work import Work


def find_cuts(
    model: Formulation, start: Floats, is_enough: Callable[[float], bool], work: Work
) -> tuple[float, list[Row]]:
    """Return a bound, and rows that every decision meets which is cheaper than `start`."""
    cuts: list[Row] = []

    def keep(event: Any) -> None:
        pool = event.data_out
        ends, columns, by = map(list, (pool.cutpool_start, pool.cutpool_index, pool.cutpool_value))
        sides = zip(pool.cutpool_lower, pool.cutpool_upper, strict=True)
        for n, (least, most) in enumerate(sides):
            own = slice(ends[n], ends[n + 1])
            cuts.append((dict(zip(map(int, columns[own]), by[own], strict=True)), least, most))

    loose = model.with_whole_switches()
    if model.has_transfers:  # HiGHS then finds its strongest cuts where rows name the bids
        loose = loose.substituted({model.supplies[key]: n for key, n in model.supply_rows.items()})
    # Without presolving, the cuts are in the model's own columns.
    options: dict[str, Any] = QUICK | {"mip_max_nodes": 1, "presolve": "off"}
    answer = loose.solve(work, start, is_enough=is_enough, on_cuts=keep, **options)
    return answer.bound, cuts


class Parts:
    """Lagrangian decomposition by time and product.

    Any decision costs the relaxation's bound plus penalties, none of them negative: a dual price
    times a row's slack, or a reduced cost times a column's distance from its bound. Each penalty is
    divided among the parts that hold it, so the least penalties of the parts add up to a bound.
    """

    def __init__(self, model: Formulation, cuts: list[Row], relaxation: Relaxation) -> None:
        self.model, self.tight = model, model.with_whole_switches()
        self.tight.rows += cuts
        self.relaxation = relaxation  # of the model with these cuts
        rows = self.tight.rows
        self.row_of = np.repeat(np.arange(len(rows)), [len(terms) for terms, _, _ in rows])
        self.column_of = np.array([n for terms, _, _ in rows for n in terms])
        self.by = np.array([by for terms, _, _ in rows for by in terms.values()])

    def priced(self, shares: Floats) -> Floats:
        """Give each column's worth at these shares of the rows' dual prices."""
        worth = self.by * (self.relaxation.duals * shares)[self.row_of]
        return np.bincount(self.column_of, worth, len(self.model.costs)).astype(float)

    def bound(self, count: int, nodes: int, start: Floats, work: Work, pool: Executor) -> float:
        """Branch in so many stretches of time for each product, and add up what they prove."""
        first, stop = np.array(self.model.spans).T
        ends = np.linspace(first.min(), stop.max(), count + 1).round()
        columns = np.array(
            [
                (np.minimum(stop, b) - np.maximum(first, a)).clip(0) * own
                for own in self.model.product_columns()
                for a, b in pairwise(ends)
            ]
        )
        # A row belongs to the parts that have all its columns.
        rows = np.zeros((len(columns), len(self.tight.rows)))
        rows[:, self.row_of] = np.inf
        for own_rows, own_columns in zip(rows, columns, strict=True):
            np.minimum.at(own_rows, self.row_of, own_columns[self.column_of])
        shares = zip(*(each / each.sum(axis=0).clip(1) for each in (columns, rows)), strict=True)

        def gain(share: tuple[Floats, Floats], own: Work) -> float:
            part, held = self._part(*share)
            if not any(part.whole):
                return 0
            found = part.solve(own, start[held], gap=1, mip_max_nodes=nodes, **QUICK)
            return max(found.bound - float(np.dot(part.costs, self.relaxation.values[held])), 0)

        return self.relaxation.bound + sum(work.side_by_side(gain, list(shares), pool))

    def _part(self, columns: Floats, rows: Floats) -> tuple[Programme, NDArray[np.intp]]:
        held, tight = np.flatnonzero(columns), self.tight
        costs = self.relaxation.reduced_costs * columns + self.priced(rows)
        part, places = Programme(), {}
        for n in held.tolist():
            least, most = tight.lower[n], tight.upper[n]
            places[n] = part.column(float(costs[n]), most, least=least, whole=tight.whole[n])
        for row in np.flatnonzero(rows):
            if row < len(self.model.rows) or self.relaxation.duals[row]:
                terms, least, most = tight.rows[row]
                part.row({places[n]: by for n, by in terms.items()}, least, most)
        return part, held
