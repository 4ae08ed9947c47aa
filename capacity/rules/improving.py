"""A long group of periods: HiGHS cuts the bound up, while windows of it are solved anew."""

import time
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from capacity.rules.programme import QUICK, Floats
from capacity.rules.search import Search


class Reach(NamedTuple):
    periods: int
    reserves: int  # how many of them may change their switches at once
    switches: float  # the share that may change: those nearest to the margin
    nodes: int


_REACHES = (
    Reach(16, 1, 0.5, 30),
    Reach(24, 1, 0.6, 60),
    Reach(12, 2, 0.6, 100),
    Reach(32, 2, 0.5, 200),
)
# Columns that are no switch may change if they are this near to the margin, in EUR/MW/h.
_NEAR_EUR = 4
# A sweep that closes less of the gap than this gives way to a wider one.
_WORTHWHILE = 0.02


def improve(search: Search, gap: float, deadline: float, pool: Executor) -> None:
    """Until the gap is reached, the time is up, or no window gains any more."""
    if not search.relaxation.is_feasible:
        return
    windows = _Windows(search)
    is_over = False

    def is_enough(bound: float) -> bool:
        search.bound = max(search.bound, bound)
        return is_over or search.gap <= gap

    def prove(start: Floats) -> None:
        # HiGHS finds its strongest cuts where rows name the bids, and only switches are whole.
        model = search.model
        loose = model.substituted({model.supplies[key]: n for key, n in model.supply_rows.items()})
        loose.whole = windows.is_switch.tolist()
        is_enough(loose.solve(deadline, start, is_enough=is_enough, mip_max_nodes=1, **QUICK).bound)

    proof = pool.submit(prove, windows.values.copy())
    try:
        error = search.best.cost - windows.cost
        for _ in windows.sweeps(deadline, pool):
            if windows.cost + error - search.bound <= gap:
                search.fill_in(windows.values, deadline)
                if search.gap <= gap:
                    return
                error = search.best.cost - windows.cost
        # What was gained must not be lost to the time limit.
        search.fill_in(windows.values, float("inf"))
        proof.result()
    finally:
        is_over = True
        proof.result()


class _Windows:
    """Volumes need not be whole here: `Search.fill_in` makes them so, at next to no cost."""

    def __init__(self, search: Search) -> None:
        self.search, self.model, self.values = search, search.model, search.values()
        model, auction, duals = self.model, search.auction, search.relaxation.duals
        self.first, self.stop = np.array(model.spans).T
        self.reserve, self.is_switch = (
            np.zeros(len(self.values), int),
            np.zeros(len(self.values), bool),
        )
        self.is_near = abs(search.relaxation.reduced_costs) < _NEAR_EUR * (self.stop - self.first)
        regrets = np.zeros(len(self.values))
        for n, switch in model.switches.items():
            bid = auction.bids[n]
            worth = sum(duals[model.supply_rows[period, *bid[1:4]]] for period in bid.periods)
            regrets[switch] += bid.mw * (bid.price_cents / 100 * len(bid.periods) - worth)
            self.reserve[switch] = auction.reserves.index(bid[2:4])
            self.is_switch[switch] = self.is_near[model.volumes[n][0]] = True
        # A switch is near the margin if the relaxation would lose little by turning it.
        self.regrets = abs(regrets)

    @property
    def cost(self) -> float:
        return float(np.dot(self.model.costs, self.values))

    def sweeps(self, deadline: float, pool: Executor) -> Iterator[None]:
        """Pauses after each reserve of each pass over the group."""
        count = len(self.search.auction.reserves)
        for reach in _REACHES if self.is_switch.any() else ():
            gain, turn = np.inf, 0
            while turn < 2 or gain > _WORTHWHILE * (self.cost - self.search.bound):
                before, turn = self.cost, turn + 1
                shift = round(turn * 0.618 * reach.periods) % reach.periods
                order = np.roll(np.arange(count), turn)
                for n in range(0, count, reach.reserves):
                    if time.monotonic() >= deadline:
                        return
                    self._sweep(reach, shift, order[n : n + reach.reserves], deadline, pool)
                    yield
                gain = before - self.cost

    def _sweep(
        self, reach: Reach, shift: int, reserves: np.ndarray, deadline: float, pool: Executor
    ) -> None:
        start, periods = self.values.copy(), self.search.periods
        most = np.quantile(self.regrets[self.is_switch], reach.switches)
        may_move = np.where(self.is_switch, self.regrets <= most, self.is_near)
        may_move |= abs(start - self.search.relaxation.values) > 1e-6
        may_move &= ~self.is_switch | np.isin(self.reserve, reserves)

        def solved(first: int) -> tuple[list[int], Floats | None]:
            is_free = may_move & (self.first >= first) & (self.stop <= first + reach.periods)
            if not (is_free & self.is_switch).any():
                return [], None
            part = self.model.part(free := np.flatnonzero(is_free).tolist(), start)
            part.whole = self.is_switch[free].tolist()
            gap = (self.cost - self.search.bound) / len(periods) * reach.periods / 40
            found = part.solve(deadline, start[free], gap=gap, mip_max_nodes=reach.nodes, **QUICK)
            return free, found.values

        firsts = range(periods[0] - shift, periods[-1] + 1, reach.periods)
        for free, values in list(pool.map(solved, firsts)):
            if values is not None:
                self.values[free] = values
                # Two windows may each have used up what a group or a remedy allows to both.
                if not self.model.holds(free, self.values):
                    self.values[free] = start[free]
