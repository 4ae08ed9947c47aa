"""A long group of periods: windows of it are solved anew, and its bound is raised in between."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import chain
from typing import NamedTuple

import numpy as np

from capacity.rules.bounding import Parts, find_cuts
from capacity.rules.programme import QUICK, Floats
from capacity.rules.rounding import Relaxation
from capacity.rules.search import Search
from capacity.rules.work import Deadline, Work, as_work


class Reach(NamedTuple):
    periods: int
    reserves: int  # how many of them may change their switches at once
    switches: float  # the share that may change: those nearest to the margin
    nodes: int


class _Proof(NamedTuple):
    periods: int  # of a part, at most
    nodes: int


_FIRST_REACHES = (Reach(16, 1, 0.5, 30), Reach(24, 1, 0.6, 60))
# Each stage takes longer than the one before it.
_STAGES = (Reach(24, 2, 0.3, 100), _Proof(24, 500), _Proof(48, 1200), Reach(48, 2, 0.25, 200))
# Columns that are no switch may change if they are this near to the margin, in EUR/MW/h.
_NEAR_EUR = 4
# A sweep that closes less of the gap than this gives way to a wider one.
_WORTHWHILE = 0.02


def improve(search: Search, gap: float, deadline: Deadline, pool: Executor) -> None:
    """Go on until the gap is reached, the work is spent, or no stage is left."""
    work = as_work(deadline)
    if not (search.relaxation.is_feasible and search.model.switches and work.left):
        return
    windows = _Windows(search)
    error = search.best.cost - windows.cost
    for _ in _steps(windows, gap - error, work, pool):
        if windows.cost + error - search.bound <= gap:
            search.fill_in(windows.values, work.share())
            if search.gap <= gap:
                return
            error = search.best.cost - windows.cost
        if not work.left:
            break
    search.fill_in(windows.values, work.share())


def _steps(windows: "_Windows", gap: float, work: Work, pool: Executor) -> Iterator[None]:
    """Lower the windows' cost and raise the search's bound, with a pause after each step."""
    search, start, start_cost = windows.search, windows.values.copy(), windows.cost
    # These two do not hear of each other, or the result would depend on which is quicker.
    for_cuts, for_windows = work.share(work.left), work.share(work.left / 2)
    cutting = pool.submit(
        find_cuts, search.model, start, lambda bound: start_cost - bound <= gap, for_cuts
    )
    with ThreadPoolExecutor(1) as one_thread:
        for _ in chain(*(windows.sweeps(r, for_windows, one_thread) for r in _FIRST_REACHES)):
            if windows.cost - search.bound <= gap:
                break
    bound, cuts = cutting.result()
    work.spent += max(for_cuts.spent, 2 * for_windows.spent)  # these had one core, not two
    search.bound = max(search.bound, bound)
    yield
    if not (relaxation := Relaxation(search.model, cuts)).is_feasible:
        return
    windows.aim(parts := Parts(search.model, cuts, relaxation))
    for stage in _STAGES:
        if isinstance(stage, Reach):
            yield from windows.sweeps(stage, work, pool)
        else:
            count = -(-len(search.periods) // stage.periods)
            bound = parts.bound(count, stage.nodes, windows.values, work, pool)
            # The cuts say nothing of decisions that cost more than the start.
            search.bound = max(search.bound, min(bound, start_cost))
            yield


class _Windows:
    """Volumes need not be whole here: `Search.fill_in` makes them so, at next to no cost."""

    def __init__(self, search: Search) -> None:
        self.search, self.model, self.values = search, search.model, search.values()
        model, auction = self.model, search.auction
        self.first, self.stop = np.array(model.spans).T
        self.is_switch = np.array(model.with_whole_switches().whole)
        self.reserve = np.zeros(len(self.values), int)
        for n, switch in model.switches.items():
            self.reserve[switch] = auction.reserves.index(auction.bids[n][2:4])
        self.aim(Parts(model, [], Relaxation(model)))

    def aim(self, parts: Parts) -> None:
        """Find what is near the margin: a switch is, if its turning would cost little."""
        model, relaxation = self.model, parts.relaxation
        self.relaxed = relaxation.values
        self.is_near = abs(relaxation.reduced_costs) < _NEAR_EUR * (self.stop - self.first)
        # The rows before the first supply only tie bids to their switches and to each other.
        is_priced = np.arange(len(relaxation.duals)) >= min(model.supply_rows.values())
        margins = model.costs - parts.priced(is_priced.astype(float))
        regrets = np.where(self.is_switch, margins, 0)
        for n, switch in model.switches.items():
            if (column := model.volumes[n][0]) != switch:
                regrets[switch] += model.auction.bids[n].mw * margins[column]
                self.is_near[column] = True
        self.regrets = abs(regrets)

    @property
    def cost(self) -> float:
        return float(np.dot(self.model.costs, self.values))

    def sweeps(self, reach: Reach, work: Work, pool: Executor) -> Iterator[None]:
        """Pass over the group while that pays, with a pause after each set of reserves."""
        reserves = np.arange(len(self.search.auction.reserves))
        gain, turn = np.inf, 0
        while turn < 2 or gain > _WORTHWHILE * (self.cost - self.search.bound) > 0:
            before, turn = self.cost, turn + 1
            shift = round(turn * 0.618 * reach.periods) % reach.periods
            for n in range(0, len(reserves), reach.reserves):
                if not work.left:
                    return
                self._sweep(reach, shift, reserves[n : n + reach.reserves], work, pool)
                yield
            gain = before - self.cost

    def _sweep(
        self, reach: Reach, shift: int, reserves: np.ndarray, work: Work, pool: Executor
    ) -> None:
        start, periods = self.values.copy(), self.search.periods
        most = np.quantile(self.regrets[self.is_switch], reach.switches)
        may_move = np.where(self.is_switch, self.regrets <= most, self.is_near)
        may_move |= abs(start - self.relaxed) > 1e-6
        may_move &= ~self.is_switch | np.isin(self.reserve, reserves)

        def solved(first: int, own: Work) -> tuple[list[int], Floats | None]:
            is_free = may_move & (self.first >= first) & (self.stop <= first + reach.periods)
            if not (is_free & self.is_switch).any():
                return [], None
            part = self.model.part(free := np.flatnonzero(is_free).tolist(), start)
            part.whole = self.is_switch[free].tolist()
            gap = (self.cost - self.search.bound) / len(periods) * reach.periods / 40
            found = part.solve(own, start[free], gap=gap, mip_max_nodes=reach.nodes, **QUICK)
            return free, found.values

        firsts = range(periods[0] - shift, periods[-1] + 1, reach.periods)
        for free, values in work.side_by_side(solved, firsts, pool):
            if values is not None:
                self.values[free] = values
                # Two windows may each have used up what a group or a remedy allows to both.
                if not self.model.holds(free, self.values):
                    self.values[free] = start[free]
