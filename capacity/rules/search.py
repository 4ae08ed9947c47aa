"""The search for the best decision in one group of periods."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from capacity.rules.energy import day_ahead
from capacity.rules.formulation import REMEDIES, SHORTAGE, Formulation
from capacity.rules.model import KW_PER_MW, Auction
from capacity.rules.programme import QUICK, Floats, SolverError, total
from capacity.rules.results import MILLICENTS_PER_MW_CENT, Decision
from capacity.rules.rounding import Relaxation
from capacity.rules.tangents import Place, Tangents
from capacity.rules.work import Deadline

MILLICENTS_PER_UNIT = 100 * MILLICENTS_PER_MW_CENT  # of the objective
# Costs closer than this, in EUR per hour and period, are equal: each is rounded to a millicent.
_TIE = 1.5 / MILLICENTS_PER_UNIT
# A gap of a tenth of a cent is within the tolerances of HiGHS.
_NOISE = 100 / MILLICENTS_PER_UNIT
# Per MW: too small to outweigh a cent on any route, and large enough for HiGHS to see.
_NUDGE = 2e-4
# Likewise for a MW selected, and smaller: the least allocation comes first (Art 8(7)).
_VOLUME_NUDGE = 2e-5
_TRIM_NODES = 200


@dataclass(frozen=True)
class Candidate:
    decision: Decision
    cost: float  # the true one, with the α term exact
    shifts_mw: dict[Place, float]


class Search:
    """Holds the best decision so far, and a bound below the cost of any."""

    best: Candidate

    def __init__(self, auction: Auction, span: range) -> None:
        self.auction = auction
        self.periods = [period for period in span if period in auction.slots]
        self.bids = sorted({n for period in self.periods for n in auction.slots[period].bids})
        self.tangents = Tangents(auction, self.periods)
        self.allowed = dict.fromkeys(REMEDIES, 0.0)
        self.are_remedies_least = True
        self.bound = -math.inf

    @property
    def gap(self) -> float:
        gap = self.best.cost - self.bound
        return gap if gap > _NOISE else 0

    def start(self, deadline: Deadline) -> None:
        """Finds a valid decision. Only if rounding finds none is a remedy considered."""
        if not self._round(deadline):
            self._choose_remedies(deadline)
            self._round(deadline)

    def _formulate(self) -> None:
        by_sets = self.auction.rules.is_repeatable and not self.allowed[SHORTAGE]
        self.model = Formulation(self.auction, self.periods, self.tangents, by_sets=by_sets)
        self.model.allow(self.allowed)

    def _round(self, deadline: Deadline) -> bool:
        self._formulate()
        self.relaxation = Relaxation(self.model)
        if self.relaxation.is_feasible and any(self.tangents.values()):
            values, shifts = self.relaxation.values, self.model.shifts
            self.tangents.centre({place: float(values[n].sum()) for place, n in shifts.items()})
            self._formulate()
            self.relaxation = Relaxation(self.model)
        if not self.relaxation.is_feasible:
            return False
        self.bound = self.relaxation.bound
        rounded = self.relaxation.rounded()
        return rounded is not None and self.fill_in(rounded, deadline)

    def fill_in(self, values: Floats, deadline: Deadline) -> bool:
        """The best volumes and allocations for these switches. A tie goes to energy."""
        model, held = self.model, set(self.model.switches.values())
        free = [n for n in range(len(values)) if n not in held]
        part = model.part(free, values)
        nudges = total(model.allocations.values(), _NUDGE)
        if self.auction.rules.trims_volume:
            nudges |= total(model.supplies.values(), _VOLUME_NUDGE)
        part.costs = [model.costs[n] + nudges.get(n, 0) for n in free]
        if (found := part.solve(deadline, mip_max_nodes=50, **QUICK).values) is None:
            return False
        values = values.copy()
        values[free] = found
        self.offer(values)
        return True

    def _choose_remedies(self, deadline: Deadline) -> None:
        """The least shortage; for that, the least back-up; for that, the least raise."""
        model, values = Formulation(self.auction, self.periods, self.tangents), None
        for name in REMEDIES:
            terms = model.remedies[name]
            values, _, is_least = model.minimising(terms).solve(deadline, values)
            if values is None:
                raise SolverError("No valid result was found in time.")
            self.are_remedies_least &= is_least
            self.allowed[name] = round(float(sum(values[n] * by for n, by in terms.items())), 3)
            model.allow({name: self.allowed[name]})
        assert values is not None
        self.model = model
        self.offer(values)

    def judge(self, values: Floats) -> Candidate:
        decision, auction = self.model.decision(values), self.auction
        allocated: dict[int, Counter[tuple[str, str]]] = {p: Counter() for p in self.periods}
        for each in decision.allocations:
            allocated[each.period][each.zone, each.neighbour] += each.mw
        cents = sum(
            auction.bids[n].price_cents * decision.selected_mw[n] * len(auction.bids[n].periods)
            for n in self.bids
        )
        millicents, shifts_mw = 0, dict[Place, float]()
        for period, allocated_mw in allocated.items():
            slot = auction.slots[period]
            cents += sum(slot.capacities[arc].markup_cents * mw for arc, mw in allocated_mw.items())
            _, shifts, energy_millicents = day_ahead(slot, allocated_mw)
            millicents += energy_millicents
            shifts_mw |= {each[:2]: each.kw / KW_PER_MW for each in shifts}
        return Candidate(decision, cents / 100 + millicents / MILLICENTS_PER_UNIT, shifts_mw)

    def offer(self, values: Floats) -> Candidate:
        """Keeps these values if they are no worse than the best."""
        found = self.judge(values)
        if not hasattr(self, "best") or found.cost <= self.best.cost + _TIE * len(self.periods):
            self.best = found
        return found

    def values(self) -> Floats:
        """The best decision in the columns of the present model."""
        relaxed = self.model.minimising(dict(enumerate(self.model.costs)))
        for column, value in self.model.columns_of(self.best.decision).items():
            relaxed.lower[column] = relaxed.upper[column] = value
        if (values := relaxed.solve(math.inf).values) is None:
            raise SolverError("A decision that was valid no longer is.")
        return values

    def refine(self, *found: Candidate) -> bool:
        """False if the model is already exact where it found these."""
        if is_new := sum(self.tangents.touch(each.shifts_mw) for each in found) > 0:
            self._formulate()
        return is_new

    def close(self, gap: float, deadline: Deadline, **options: Any) -> None:
        """Branch and bound, with further tangents for as long as they are what is missing."""
        while self.gap > gap:
            start = self.values()
            # The model's cost is below the true one, so its gap must be smaller by as much.
            error = self.best.cost - float(np.dot(self.model.costs, start))
            own_gap = max(gap - 1.5 * error, gap / 2, 1e-5)
            values, bound, is_finished = self.model.solve(deadline, start, gap=own_gap, **options)
            self.bound = max(self.bound, bound)
            if values is None:
                return
            found = self.offer(values)
            if self.gap <= gap or not is_finished or not self.refine(found, self.best):
                return

    def break_ties(self, deadline: Deadline, **options: Any) -> None:
        """Of the cheapest decisions, the one with the least allocation (Art 8(7)) and volume."""
        while True:
            model = self.model
            weight = 1 + sum(model.upper[n] for n in model.supplies.values())
            terms = total(model.supplies.values()) | total(model.allocations.values(), weight)
            tied = model.minimising(terms | total(model.substitutions.values(), 1 / weight))
            most = self.best.cost + _TIE * len(self.periods)
            tied.row({n: cost for n, cost in enumerate(model.costs) if cost}, most=most)
            if (values := tied.solve(deadline, self.values(), **options).values) is None:
                return
            if (found := self.offer(values)) is self.best or not self.refine(found):
                return

    def polish(self, deadline: Deadline) -> None:
        """Where the best is not known to be the cheapest, it is at least so for its switches."""
        self.fill_in(self.values(), deadline)

    def trim(self, deadline: Deadline) -> None:
        """Give up every MW that no case needs, and take the least of the bids at a price of 0."""
        model, values = self.model, self.values()
        most = values.copy()
        for n, (column, _) in model.volumes.items():
            if not model.costs[column]:
                for own in (column, model.switches.get(n, column)):
                    most[own] = model.upper[own]
        decided = [*(column for column, _ in model.volumes.values()), *model.switches.values()]
        terms = {column: model.costs[column] for column in decided}
        trimmed = model.minimising(terms | total(model.supplies.values(), _NUDGE))
        for column in decided:
            trimmed.upper[column] = most[column]
        for column in model.allocations.values():
            trimmed.lower[column] = trimmed.upper[column] = values[column]
        found = trimmed.solve(deadline, values, mip_max_nodes=_TRIM_NODES, **QUICK).values
        if found is not None:
            self.offer(found)
