"""One quarter-hour, optimised and settled."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from afrr.rules.amounts import KWS_PER_MWH, border_values
from afrr.rules.inputs import Inputs, cycle_seconds
from afrr.rules.merit import Ladders, both_ladders
from afrr.rules.model import NETTING_ONLY, Outcome, Problem
from afrr.rules.monitoring import indicators, surplus_forgone
from afrr.rules.optimiser import optimise
from market.fixed import Ints


@dataclass(frozen=True)
class Quarter:
    period: int
    cycle_s: int
    times_s: Ints
    problem: Problem
    outcome: Outcome
    values: Ints  # see `border_values`
    shares: Ints
    ladders: Mapping[int, Ladders] | None = None

    @classmethod
    def of(cls, inputs: Inputs, period: int) -> "Quarter":
        problem, cycle_s = inputs.problem(period), cycle_seconds(inputs.parameters, period)
        ladders = both_ladders(problem.bids, len(inputs.grid.members))
        outcome, times_s = optimise(problem, ladders), inputs.times_s[inputs.cycles_of(period)]
        values, shares = border_values(inputs.grid, outcome, cycle_s), inputs.shares_of(period)
        return cls(period, cycle_s, times_s, problem, outcome, values, shares, ladders)

    def money_figures(self) -> dict[str, Ints]:
        """What settlement needs. Energies are by area, in kW × seconds."""
        outcome = self.outcome
        imports_kw = self.problem.grid.imports_kw(outcome.flows_kw)
        netted_kw = outcome.satisfied_kw - outcome.selected_kw - imports_kw
        return {
            "period": np.array(self.period),
            "values": self.values,
            "shares": self.shares,
            "import_kws": np.maximum(imports_kw, 0).sum(axis=0) * self.cycle_s,
            "export_kws": np.maximum(-imports_kw, 0).sum(axis=0) * self.cycle_s,
            "netted_import_kws": netted_kw.sum(axis=0) * self.cycle_s,
        }

    def all_figures(self, activated_kw: Ints) -> dict[str, Ints]:
        """Also what the pages and the report need."""
        problem, outcome = self.problem, self.outcome
        is_priced = ~problem.grid.having(NETTING_ONLY)
        prices_cents = outcome.prices_cents * is_priced
        forgone = surplus_forgone(problem, outcome, self.ladders) * self.cycle_s
        return {
            **self.money_figures(),
            **indicators(problem, outcome, activated_kw, self.ladders),
            "cycles": np.array(len(self.times_s)),
            "cycle_s": np.array(self.cycle_s),
            "demand_kw": problem.demands_kw.sum(axis=0),
            "selected_kw": outcome.selected_kw.sum(axis=0),
            "flow_kw": (outcome.flows_kw + outcome.netted_kw).sum(axis=0),
            "price_cents": prices_cents.sum(axis=0),
            "lowest_cents": prices_cents.min(axis=0),
            "highest_cents": prices_cents.max(axis=0),
            "one_price_cycles": (np.diff(prices_cents[:, is_priced]) == 0).all(axis=1).sum(),
            "forgone_millicents": np.array(forgone * 1000 // KWS_PER_MWH),
        }
