"""The cycles of one quarter-hour (Art 11), from a cold start: so any split of the work agrees."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from afrr.rules.kernels.regions import label
from afrr.rules.merit import Ladders, both_ladders
from afrr.rules.model import (
    AFRR_ONLY,
    BID,
    BOTH,
    DOWN,
    NETTING_ONLY,
    NO_LIMIT_KW,
    UP,
    Grid,
    Member,
    Outcome,
    Problem,
    by_arc,
)
from afrr.rules.prices import free_borders, region_prices_cents
from afrr.rules.set_shares import satisfied_within_sets_kw
from afrr.rules.sets import best_flows_kw
from afrr.rules.splitting import Network
from market.fixed import Bools, Ints


def optimise(problem: Problem, ladders: Mapping[int, Ladders] | None = None) -> Outcome:
    grid, problem = problem.grid, problem.without_idle_sets()
    ladders = ladders or both_ladders(problem.bids, len(grid.members))
    if grid.having(NETTING_ONLY).any():
        selected_kw, flows_kw, netted_kw = _three_steps(problem)
    else:
        selected_kw, flows_kw = _solve(problem, ladders)
        netted_kw = np.zeros_like(flows_kw)
    exchange_kw = flows_kw + netted_kw
    satisfied_kw = selected_kw + grid.imports_kw(exchange_kw)
    assert (by_arc(exchange_kw) <= problem.limits_kw).all()
    assert not problem.breaks_a_set(exchange_kw).any()
    assert (np.sign(satisfied_kw) * np.sign(problem.demands_kw - satisfied_kw) >= 0).all()
    regions = np.empty(selected_kw.shape, dtype=np.int64)
    label(grid.ends, free_borders(problem, exchange_kw), regions)
    prices_cents = region_prices_cents(problem, ladders, selected_kw, regions)
    return Outcome(satisfied_kw, selected_kw, flows_kw, netted_kw, prices_cents, regions)


def _solve(problem: Problem, ladders: Mapping[int, Ladders]) -> tuple[Ints, Ints]:
    """Find the selected volumes and the flows. A set counts only in the cycles that it limits."""
    if not len(problem.sets) or problem.edition == 1:  # which left every set to the slow path
        return _solve_together(problem, ladders, split=False)
    is_limited = problem.set_limits_kw < NO_LIMIT_KW
    changes = np.flatnonzero((is_limited[1:] != is_limited[:-1]).any(axis=1)) + 1
    parts = []
    for first, stop in pairwise([0, *changes.tolist(), len(is_limited)]):
        part = problem.cycles(slice(first, stop)).without_idle_sets()
        parts.append(_solve_together(part, ladders, split=True))
    selected_kw, flows_kw = map(np.concatenate, zip(*parts, strict=True))
    return selected_kw, flows_kw


def _solve_together(
    problem: Problem, ladders: Mapping[int, Ladders], *, split: bool
) -> tuple[Ints, Ints]:
    """Take the slow path only where a set that is no part of the network can matter."""
    grid, network = problem.grid, Network(problem, ladders, split=split)
    satisfied_kw = network.satisfy()
    selected_kw, flows_kw = network.activate(satisfied_kw)
    if not network.unheld.any():
        return selected_kw, flows_kw
    # In a shortage, a set that holds may still have lowered what a group could satisfy alone.
    is_short = (satisfied_kw != problem.demands_kw).any(axis=1)
    is_limited = (problem.set_limits_kw < NO_LIMIT_KW).any(axis=1)
    for cycle in np.flatnonzero(problem.breaks_a_set(flows_kw) | (is_short & is_limited)).tolist():
        satisfied_kw[cycle] = satisfied_within_sets_kw(problem, cycle, ladders)
    selected_kw, flows_kw = network.activate(satisfied_kw)
    shift_kw = np.zeros_like(selected_kw[0])  # a set moves one cycle much as it moved the last
    for cycle in np.flatnonzero(problem.breaks_a_set(flows_kw)).tolist():
        near_kw = selected_kw[cycle] + shift_kw
        flows_kw[cycle] = best_flows_kw(problem, cycle, ladders, satisfied_kw[cycle], near_kw)
        imports_kw = grid.imports_kw(flows_kw[cycle : cycle + 1])[0]
        shift_kw = satisfied_kw[cycle] - imports_kw - selected_kw[cycle]
    return satisfied_kw - grid.imports_kw(flows_kw), flows_kw


def _three_steps(problem: Problem) -> tuple[Ints, Ints, Ints]:
    """Art 11(8). Returns the selected volumes, the aFRR flows and the netted flows."""
    having = problem.grid.having
    _, first_kw = _step(problem, having(BOTH), np.zeros_like(problem.limits_kw[:, ::2]))
    nothing = np.zeros_like(problem.demands_kw)
    netting = replace(
        problem,
        bids=problem.bids[:0],
        allocated_kw=np.zeros_like(problem.allocated_kw),
        procured_up_kw=nothing,
        procured_down_kw=nothing,
    )
    _, netted_kw = _step(netting, having(BOTH, NETTING_ONLY), first_kw)
    selected_kw, last_kw = _step(problem, having(BOTH, AFRR_ONLY), first_kw + netted_kw)
    return selected_kw, first_kw + last_kw, netted_kw


def _step(problem: Problem, among: Bools, earlier_kw: Ints) -> tuple[Ints, Ints]:
    """Optimises the demand, the capacity and the priorities that the earlier exchange has left."""
    grid, imports_kw = problem.grid, problem.grid.imports_kw(earlier_kw)
    blocks = grid.priority_blocks
    block_kw, is_open = imports_kw @ (blocks[:, None] == blocks), grid.between(among)

    def left_kw(procured_kw: Ints, sign: int) -> Ints:
        from_abroad_kw = np.maximum(np.minimum(sign * imports_kw, sign * block_kw), 0)
        return np.asarray(np.maximum(procured_kw - from_abroad_kw, 0))

    used_kw = by_arc(earlier_kw)
    rest = replace(
        problem,
        bids=problem.bids[among[problem.bids["area"]]],
        demands_kw=(problem.demands_kw - imports_kw) * among,
        limits_kw=(problem.limits_kw - used_kw) * is_open,
        allocated_kw=np.maximum(problem.allocated_kw - np.maximum(used_kw, 0), 0) * is_open,
        procured_up_kw=left_kw(problem.procured_up_kw, UP),
        procured_down_kw=left_kw(problem.procured_down_kw, DOWN),
        earlier_kw=earlier_kw,
    )
    return _solve(rest, both_ladders(rest.bids, len(grid.members)))


def warm_up() -> None:
    """Compiles every kernel, or loads it from the cache: a shortage under a set needs them all."""
    grid = Grid.of([Member(code, code, code) for code in "AB"], [("A", "B")])
    ones = np.ones((1, 2), dtype=np.int64)
    problem = Problem.plain(grid, np.zeros(0, BID), ones, ones)
    optimise(replace(problem, sets=ones > 0, set_limits_kw=ones[:, :1]))
