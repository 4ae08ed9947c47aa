"""A first solution, by rounding the relaxation a few bids at a time."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from capacity.rules.formulation import Formulation
from capacity.rules.programme import Floats, Programme, Row, run

_WHOLE = 1e-6
# The share of the undecided bids that is rounded before the relaxation is solved again.
_BATCH = 1 / 8


class Relaxation:
    def __init__(self, model: Formulation, cuts: Sequence[Row] = ()) -> None:
        cut = Programme(model.costs, model.lower, model.upper, model.whole, [*model.rows, *cuts])
        self.model, self._highs = model, cut.load(solve_relaxation=True)
        self.is_feasible = run(self._highs)
        self.bound: float = self._highs.getObjectiveValue()
        solution = self._highs.getSolution()
        self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.reduced_costs = np.array(solution.col_dual)

    def rounded(self) -> Floats | None:
        """Values in which every switch is whole, or None if rounding led nowhere."""
        sizes: Counter[int] = Counter()
        for n, column in self.model.switches.items():
            sizes[column] += self.model.auction.bids[n].mw * len(self.model.auction.bids[n].periods)
        columns, weights = np.array([*sizes], dtype=np.int32), np.array([*sizes.values()])
        values = self.values
        while (open_ := (off := abs(values[columns] - values[columns].round())) > _WHOLE).any():
            # Large bids first: small ones can then make up for how those were rounded.
            queue = columns[open_][np.argsort((off / weights)[open_], kind="stable")]
            batch, one = queue[: max(1, int(len(queue) * _BATCH))], queue[:1]
            tries = [(batch, values[batch].round()), (one, np.ones(1)), (one, np.zeros(1))]
            if not any(self._hold(*each) for each in tries):
                return None
            values = np.array(self._highs.getSolution().col_value)
        values = values.copy()
        values[columns] = values[columns].round()
        return values

    def _hold(self, columns: np.ndarray, at: Floats) -> bool:
        self._highs.changeColsBounds(len(columns), columns, at, at)
        if not (holds := run(self._highs)):
            self._highs.changeColsBounds(len(columns), columns, at * 0, at * 0 + 1)
        return holds
