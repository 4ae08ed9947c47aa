"""A mixed-integer programme, built row by row, and HiGHS to solve it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from capacity.rules.work import Deadline, as_work

Floats = NDArray[np.float64]
Terms = Mapping[int, float]
Row = tuple[Terms, float, float]  # with its least and its greatest sum
_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt)
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
# Given a good start, these cost more time than they save.
QUICK: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_pscost_minreliable": 2,
}


class SolverError(Exception):
    """The auction has no result, and the fallback starts (Art 7(7))."""


class Answer(NamedTuple):
    values: Floats | None  # None if no solution was found
    bound: float
    is_finished: bool


@dataclass
class Programme:
    costs: list[float] = field(default_factory=list)
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    whole: list[bool] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def column(self, cost: float, most: float, *, least: float = 0, whole: bool = False) -> int:
        self.costs.append(cost)
        self.lower.append(least)
        self.upper.append(most)
        self.whole.append(whole)
        return len(self.costs) - 1

    def row(self, terms: Terms, least: float = -math.inf, most: float = math.inf) -> int:
        self.rows.append((terms, least, most))
        return len(self.rows) - 1

    def minimising(self, terms: Terms) -> Programme:
        """A copy with another objective."""
        costs = [terms.get(n, 0.0) for n in range(len(self.costs))]
        return Programme(costs, [*self.lower], [*self.upper], self.whole, [*self.rows])

    @cached_property
    def _rows_of(self) -> list[list[int]]:
        rows: list[list[int]] = [[] for _ in self.costs]
        for n, (terms, _, _) in enumerate(self.rows):
            for column in terms:
                rows[column].append(n)
        return rows

    def part(self, free: Sequence[int], values: Floats) -> Programme:
        """The programme in these columns, with all others held at their values."""
        places, held = {column: n for n, column in enumerate(free)}, values.tolist()
        part = Programme(
            [self.costs[n] for n in free],
            [self.lower[n] for n in free],
            [self.upper[n] for n in free],
            [self.whole[n] for n in free],
        )
        for row in sorted({row for column in free for row in self._rows_of[column]}):
            terms, least, most = self.rows[row]
            rest = sum(by * held[n] for n, by in terms.items() if n not in places)
            own = {places[n]: by for n, by in terms.items() if n in places}
            part.row(own, least - rest, most - rest)
        return part

    def holds(self, columns: Sequence[int], values: Floats) -> bool:
        """Whether the rows of these columns are met."""
        held = values.tolist()
        for row in {row for column in columns for row in self._rows_of[column]}:
            terms, least, most = self.rows[row]
            if not least - 1e-5 <= sum(by * held[n] for n, by in terms.items()) <= most + 1e-5:
                return False
        return True

    def substituted(self, rows: Mapping[int, int]) -> Programme:
        """Without the sums that these rows, by column, define: their terms stand in instead."""
        sums = {column: self.rows[row][0] for column, row in rows.items()}
        result, defining = self.minimising(dict(enumerate(self.costs))), set(rows.values())
        result.rows = []
        for terms, least, most in (row for n, row in enumerate(self.rows) if n not in defining):
            own = {n: by for n, by in terms.items() if n not in sums}
            for column in terms.keys() & sums.keys():
                for n, by in sums[column].items():
                    if n != column:
                        own[n] = own.get(n, 0) + by * terms[column]
            result.row(own, least, most)
        return result

    def load(self, **options: object) -> Any:
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in {"output_flag": False, "parallel": "off", **options}.items():
            highs.setOptionValue(name, value)
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self.costs), len(self.rows)
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = self.costs, self.lower, self.upper
        lp.row_lower_ = [least for _, least, _ in self.rows]
        lp.row_upper_ = [most for _, _, most in self.rows]
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = np.cumsum([0, *(len(terms) for terms, _, _ in self.rows)]).tolist()
        lp.a_matrix_.index_ = [n for terms, _, _ in self.rows for n in terms]
        lp.a_matrix_.value_ = [by for terms, _, _ in self.rows for by in terms.values()]
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        lp.integrality_ = [kinds[each] for each in self.whole]
        if highs.passModel(lp) == highspy.HighsStatus.kError:
            raise SolverError("HiGHS did not accept the model.")
        return highs

    def solve(
        self,
        deadline: Deadline,
        start: Floats | None = None,
        *,
        gap: float = 1e-5,
        is_enough: Callable[[float], bool] | None = None,
        on_cuts: Callable[[Any], None] | None = None,
        **options: object,
    ) -> Answer:
        """Solve until the absolute gap is reached, a bound is enough, or the work is spent."""
        if not (work := as_work(deadline)).left:
            return Answer(start, -math.inf, is_finished=False)
        options = {"parallel": "off" if work.is_serial else "choose", **options}
        highs = self.load(mip_rel_gap=0, mip_abs_gap=gap, **options)
        terms = highs.getNumNz()

        def step(event: Any) -> None:
            work.count_step(terms, event.data_out.mip_node_count)
            is_done = is_enough is not None and is_enough(event.data_out.mip_dual_bound)
            event.interrupt(is_done or not work.left)

        highs.cbMipInterrupt.subscribe(step)
        if on_cuts:
            highs.cbMipGetCutPool.subscribe(on_cuts)
        if start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = start.tolist()
            highs.setSolution(solution)
        is_finished, info = run(highs), highs.getInfo()
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Answer(None, -math.inf, is_finished=False)
        values = np.array(highs.getSolution().col_value)
        bound = info.mip_dual_bound if any(self.whole) else info.objective_function_value
        return Answer(np.where(self.whole, values.round(), values), bound, is_finished)


def run(highs: Any) -> bool:
    """Whether HiGHS reached its goal, rather than a limit or the proof that it cannot be."""
    highs.run()
    if (status := highs.getModelStatus()) not in (_Status.kOptimal, *_STOPPED, *_INFEASIBLE):
        raise SolverError(f"HiGHS ended with “{highs.modelStatusToString(status)}”.")
    return bool(status == _Status.kOptimal)


def total(columns: Iterable[int], by: float = 1) -> dict[int, float]:
    return dict.fromkeys(columns, by)
