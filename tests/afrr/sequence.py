"""The whole of Art 11 as plain programmes in HiGHS, written from the manual, and seeded cases."""

from dataclasses import replace
from hashlib import sha256

import numpy as np

from afrr.rules.model import AFRR_ONLY, BOTH, NETTING_ONLY, NO_LIMIT_KW
from tests.afrr.plain import Programme, random_problem


def with_priorities(problem, seed):
    random, shape = np.random.default_rng([seed, 1]), problem.demands_kw.shape
    up_kw, down_kw = random.choice([0, 0, 3000, 12_345, 50_000], (2, *shape))
    held_kw = random.choice([0, 0, 2000, 7500], problem.limits_kw.shape)
    return replace(
        problem,
        procured_up_kw=up_kw,
        procured_down_kw=down_kw,
        allocated_kw=np.minimum(held_kw, problem.limits_kw),
    )


def with_sets(problem, seed):
    """They overlap, and a route can cross one twice: so the best flows are often not whole."""
    random = np.random.default_rng([seed, 2])
    count = int(random.integers(1, 5))
    sets = random.random((count, len(problem.grid.arcs))) < random.uniform(0.3, 0.8)
    limits_kw = random.integers(0, 25_000, (len(problem.demands_kw), count))
    return replace(problem, sets=sets, set_limits_kw=limits_kw * (limits_kw > 2000))


def with_area_sets(problem, seed):
    """All or some of an area's exports or imports: so they are equal, nested, apart or crossing."""
    random, grid = np.random.default_rng([seed, 3]), problem.grid
    sets = [
        ((grid.tails, grid.heads)[random.integers(2)] == random.integers(len(grid.members)))
        & (random.random(len(grid.arcs)) < random.choice([1, 1, 0.6]))
        for _ in range(random.integers(1, 9))
    ]
    limits_kw = random.integers(0, 25_000, (len(problem.demands_kw), len(sets)))
    limits_kw[random.random(limits_kw.shape) < 0.1] = NO_LIMIT_KW
    return replace(problem, sets=np.array(sets), set_limits_kw=limits_kw * (limits_kw > 2000))


def case(seed, *, cycles=1, roles=(BOTH,), sets=False):
    problem = with_priorities(random_problem(seed, cycles=cycles, roles=roles), seed)
    return with_sets(problem, seed) if sets else problem


def _round(problem, limits_kw, had, claims, total=None):
    """One cycle's claims: the most of them in all, and then in proportion."""
    claims = np.maximum(had, claims)
    if (claims - had).max() < 1e-3:
        return had
    model = Programme(replace(problem, limits_kw=np.array([limits_kw])), 0)
    if total is not None:
        model.highs.addConstr(model.total(model.satisfied) >= total - 1e-5)
    parts = [model.highs.addVariable(0, claim) for claim in claims]
    for part, satisfied, own in zip(parts, model.satisfied, had, strict=True):
        model.highs.addConstr(part <= satisfied)
        model.highs.addConstr(part >= own - 1e-4)
    model.least(-1 * model.total(parts))
    model.satisfied, model.demands = parts, claims
    return np.array(list(model.shared(dict(enumerate(had - 1e-4))).values())).clip(0)


def shares_kw(problem):
    """The unrounded size that each area gets in a problem of one cycle."""
    grid, demands, limits = problem.grid, problem.demands_kw[0], problem.limits_kw[0]
    arcs, sizes = list(zip(grid.tails, grid.heads, strict=True)), abs(demands) * 1.0
    owed = [0 * sizes]
    for level in ("area", "control_area", "block"):
        names = [getattr(member, level) for member in grid.members]
        inner = np.array([names[a] == names[b] for a, b in arcs], dtype=bool)
        owed.append(_round(problem, limits * inner, owed[-1], sizes))
    own, held = owed[-1], problem.allocated_kw[0]
    procured = np.where(demands > 0, problem.procured_up_kw[0], problem.procured_down_kw[0])
    allocated = [
        sum(kw for arc, kw in zip(arcs, held, strict=True) if arc[int(demand > 0)] == n)
        for n, demand in enumerate(demands)
    ]
    others = np.where(inner, limits, (limits - held).clip(0))
    for open_kw, extra in ((others, procured), (limits, allocated), (limits, procured)):
        owed.append(_round(problem, open_kw, owed[-1], np.minimum(sizes, own + extra)))
    if not len(problem.sets):
        return _round(problem, limits, owed[-1], sizes)
    got, total = 0 * sizes, Programme(problem, 0).most_satisfied()
    for claims in (*owed, sizes):
        got = _round(problem, limits, got, claims, total)
    return got


def _optimum(problem):
    """The selected volumes and flows of one cycle, with the manual's rules for ties."""
    model, grid = Programme(problem, 0), problem.grid
    for variable, size in zip(model.satisfied, shares_kw(problem), strict=True):
        model.highs.addConstr(variable >= size - 1e-3)
    model.most_satisfied(), model.least_volume(), model.least_cost(), model.least_exchange()
    model.least(model.total(model.selected, model.places))
    digests = [sha256(" ".join(sorted(arc)).encode()).digest() for arc in grid.arcs]
    model.least(model.total(model.flows, [int.from_bytes(each[:7]) % 2**20 for each in digests]))
    selected = np.zeros(len(grid.members))
    for bid, variable in zip(model.bids, model.selected, strict=True):
        selected[bid["area"]] += bid["sign"] * model.highs.val(variable)
    flows = np.array([model.highs.val(each) for each in model.flows])
    return selected, flows[::2] - flows[1::2]


def _after(problem, flows, roles, *, has_bids=True):
    grid = problem.grid
    among = np.array([member.role in roles for member in grid.members])
    imports, used = np.zeros(len(among)), np.zeros(len(grid.arcs))
    for border, ((one, other), flow) in enumerate(zip(grid.ends, flows, strict=True)):
        imports[[one, other]] += -flow, flow
        used[[2 * border, 2 * border + 1]] = flow, -flow
    blocks = [member.block for member in grid.members]
    of_block = np.array([imports[[b == own for b in blocks]].sum() for own in blocks])
    up, down = (np.minimum(sign * imports, sign * of_block).clip(0) for sign in (1, -1))
    is_open = among[grid.tails] & among[grid.heads]
    return replace(
        problem,
        bids=problem.bids[among[problem.bids["area"]] & has_bids],
        demands_kw=np.rint((problem.demands_kw - imports) * among).astype(int),
        limits_kw=np.rint((problem.limits_kw - used) * is_open).astype(int),
        allocated_kw=(problem.allocated_kw - used.clip(0)).clip(0) * is_open * has_bids,
        procured_up_kw=(problem.procured_up_kw - up).clip(0) * has_bids,
        procured_down_kw=(problem.procured_down_kw - down).clip(0) * has_bids,
    )


def three_steps(problem):
    """The selected volumes, aFRR flows and netted flows of one cycle."""
    _, first = _optimum(_after(problem, np.zeros(len(problem.grid.borders)), {BOTH}))
    _, netted = _optimum(_after(problem, first, {BOTH, NETTING_ONLY}, has_bids=False))
    selected, last = _optimum(_after(problem, first + netted, {BOTH, AFRR_ONLY}))
    return selected, first + last, netted


def whole_optima(problem, sizes_kw):
    """By integer programmes: the most demand; and for these sizes, volume, cost and exchange."""
    total = Programme(problem, 0, whole=True).most_satisfied()
    model = Programme(problem, 0, whole=True)
    for variable, size_kw in zip(model.satisfied, sizes_kw.tolist(), strict=True):
        model.highs.addConstr(variable == size_kw)
    found = (total, model.least_volume(), model.least_cost(), model.least_exchange())
    return [round(each) for each in found]
