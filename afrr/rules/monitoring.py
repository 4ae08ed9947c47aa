"""What the yearly report needs of a quarter-hour (Art 13)."""

from collections.abc import Mapping

import numpy as np

from afrr.rules.merit import Ladders, both_ladders
from afrr.rules.model import BID, DOWN, NETTING_ONLY, UP, Outcome, Problem, by_arc
from afrr.rules.network import Activator
from afrr.rules.prices import binding_arcs
from market.fixed import MISSING, Ints


def surplus_forgone(
    problem: Problem, outcome: Outcome, ladders: Mapping[int, Ladders] | None = None
) -> int:
    """Art 13(1)(d): how much less the same demand would cost if bids could counter each other.

    In kW × cents/MWh over all cycles. With every downward bid taken as activated, undoing one is
    an upward step at its price; the volume is then the same whatever is chosen, and drops out.
    """
    grid, areas = problem.grid, len(problem.grid.members)
    ladders = ladders or both_ladders(problem.bids, areas)
    cost = sum(
        sign * ladder.cost(np.maximum(sign * outcome.selected_kw, 0))
        for sign, ladder in ladders.items()
    )
    all_down_kw = np.broadcast_to(ladders[DOWN].offered_kw, outcome.selected_kw.shape)
    upward = np.frombuffer(bytearray(problem.bids.tobytes()), BID)  # `copy` goes field by field
    upward["sign"] = UP
    merged = both_ladders(upward, areas)
    wanted_kw = outcome.selected_kw + grid.imports_kw(outcome.flows_kw) + all_down_kw
    activator = Activator(grid, merged, (None,) * len(grid.borders))  # the routes do not matter
    selected_kw, _ = activator.run(wanted_kw, _room_kw(problem, outcome))
    all_down_cost = len(all_down_kw) * ladders[DOWN].cost(all_down_kw[:1])
    return cost - merged[UP].cost(selected_kw) + all_down_cost


def _room_kw(problem: Problem, outcome: Outcome) -> Ints:
    """What netting left. A border in a set keeps the part of it that it had."""
    grid, had_kw = problem.grid, np.maximum(by_arc(outcome.flows_kw), 0)
    room_kw = np.maximum(problem.limits_kw - by_arc(outcome.netted_kw), had_kw)
    room_kw = np.where(problem.sets.any(axis=0), had_kw, room_kw)
    return np.asarray(room_kw * grid.between(~grid.having(NETTING_ONLY)))


def indicators(
    problem: Problem,
    outcome: Outcome,
    activated_kw: Ints,
    ladders: Mapping[int, Ladders] | None = None,
) -> dict[str, Ints]:
    """Sums over the cycles: by area, or by arc. `activated_kw` is MISSING where not reported."""
    bids, areas = problem.bids, len(problem.grid.members)
    ladders, demands_kw = ladders or both_ladders(bids, areas), problem.demands_kw
    is_reported = activated_kw != MISSING
    deviation_kw = abs(
        np.where(is_reported, activated_kw, outcome.selected_kw) - outcome.selected_kw
    )
    offered_kw = np.where(demands_kw > 0, ladders[UP].offered_kw, ladders[DOWN].offered_kw)
    by_cycle = {
        "requested_kw": abs(demands_kw),
        "unmet_kw": abs(demands_kw - outcome.satisfied_kw),
        "beyond_offer_kw": np.maximum(abs(demands_kw) - offered_kw, 0),  # Art 3(9)
        "selected_size_kw": abs(outcome.selected_kw),
        "reported_cycles": is_reported,
        "reported_selected_kw": abs(outcome.selected_kw) * is_reported,
        "deviating_cycles": deviation_kw > 0,
        "deviation_kw": deviation_kw,  # Art 13(3)(a)
        "limit_kw": problem.limits_kw,
        "closed_cycles": problem.limits_kw == 0,
        "binding_cycles": binding_arcs(problem, outcome.flows_kw + outcome.netted_kw),
    }
    sums = {name: values.sum(axis=0) for name, values in by_cycle.items()}
    for name, each in (("", bids), ("unavailable_", bids.compress(~bids["available"]))):
        sums[f"{name}bids"] = np.bincount(each["area"], minlength=areas)
        sums[f"{name}bid_mw"] = np.zeros(areas, dtype=np.int64)
        np.add.at(sums[f"{name}bid_mw"], each["area"], each["mw"].astype(np.int64))
    return sums
