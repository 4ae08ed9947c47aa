"""A made-up platform of continental size: 29 areas, 61 borders, 10,000 bids a quarter-hour."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from afrr.rules.inputs import SPAN, Inputs, pair_key
from afrr.rules.model import (
    AFRR_ONLY,
    BID,
    BOTH,
    DOWN,
    KW_PER_MW,
    NETTING_ONLY,
    UP,
    Grid,
    Member,
    Problem,
    Rows,
    by_arc,
)
from afrr.rules.optimiser import optimise
from market.fixed import Ints
from market.parameters import Parameters
from market.time import PERIOD_SECONDS

AREAS, BORDERS, BIDS, CYCLES = 29, 61, 10_000, 225
FIRST_PERIOD = 1_929_888  # 2025-01-15T00:00Z


def continent(random: np.random.Generator) -> Grid:
    """Areas on a plane, joined to their nearest neighbours."""
    codes = [f"A{n:02}" for n in range(AREAS)]
    spots = random.random((AREAS, 2))
    distances = np.linalg.norm(spots[:, None] - spots, axis=2)
    pairs = {(int(distances[n, :n].argmin()), n) for n in range(1, AREAS)}
    for flat in np.argsort(distances, axis=None).tolist():
        if len(pairs) < BORDERS and flat // AREAS < flat % AREAS:
            pairs.add(divmod(flat, AREAS))
    members = [Member(code, code, f"B{n // 2:02}") for n, code in enumerate(codes)]
    return Grid.of(members, [(codes[one], codes[other]) for one, other in pairs])


def _bids(random: np.random.Generator, period: int, sizes: np.ndarray) -> Rows:
    bids = np.zeros(BIDS, BID)
    bids["period"], bids["available"] = period, True
    bids["area"] = random.choice(AREAS, BIDS, p=sizes / sizes.sum())
    bids["sign"] = random.choice([UP, DOWN], BIDS)
    bids["mw"] = random.choice([1, 2, 5, 5, 5, 10], BIDS)
    premium = np.minimum(random.lognormal(9, 1.3, BIDS), 1_400_000).astype(np.int64)
    bids["price_cents"] = 8000 + bids["sign"] * (premium - 1000)
    return bids


def _demands_kw(random: np.random.Generator, cycles: int, sizes: np.ndarray) -> Ints:
    """Each wanders about zero with a memory of a few minutes, as a controller's demand does."""
    walk = np.empty((cycles, AREAS))
    level = random.normal(size=AREAS)
    for cycle, shock in enumerate(random.normal(size=(cycles, AREAS))):
        walk[cycle] = level = 0.99 * level + 0.141 * shock
    return np.asarray((walk * 150 * sizes * KW_PER_MW).astype(np.int64))


def inputs(quarter_hours: int) -> Inputs:
    random = np.random.default_rng(11)
    return inputs_on(continent(random), range(FIRST_PERIOD, FIRST_PERIOD + quarter_hours), random)


def inputs_on(grid: Grid, during: range, random: np.random.Generator) -> Inputs:
    """One direction in five has no capacity left, and the rest up to 300 MW."""
    periods, sizes = np.array(during), random.lognormal(-0.3, 0.7, AREAS)
    limits = np.zeros((len(periods), len(grid.arcs)), SPAN)
    limits["start_s"] = periods[:, None] * PERIOD_SECONDS
    limits["end_s"] = limits["start_s"] + PERIOD_SECONDS
    limits["key"] = pair_key(grid.tails, grid.heads)
    limits["value"] = random.integers(0, 300, limits.shape) * KW_PER_MW
    limits["value"] *= random.random(limits.shape) > 0.2
    times_s = during.start * PERIOD_SECONDS + 4 * np.arange(len(periods) * CYCLES)
    bids = np.concatenate([_bids(random, period, sizes) for period in during])
    demands_kw = _demands_kw(random, len(times_s), sizes)
    return Inputs(grid, Parameters(), times_s, demands_kw, bids, limits.ravel())


def with_area_limits(inputs: Inputs) -> Inputs:
    """Halve the exports of the three areas that export most, and the imports of three others."""
    grid, sample = inputs.grid, inputs.periods[::8]
    flows_kw = np.concatenate([optimise(inputs.problem(period)).flows_kw for period in sample])
    mean_kw = np.maximum(by_arc(flows_kw), 0).mean(axis=0)
    sets, limits, is_free = [], np.zeros(6, SPAN), np.ones(AREAS, dtype=bool)
    for n, ends in enumerate((grid.tails, grid.heads) * 3):
        area = (np.bincount(ends, mean_kw, AREAS) * is_free).argmax()
        sets.append(frozenset(grid.arcs[arc] for arc in np.flatnonzero(ends == area)))
        limits[n] = (inputs.times_s[0], inputs.times_s[-1] + 4, n, mean_kw @ (ends == area) // 2, 0)
        is_free[area] = False
    return replace(inputs, sets=tuple(sets), set_limits=limits)


def hard_cycles(problem: Problem, count: int) -> Iterator[Problem]:
    """Yield single cycles with overlapping sets, netting-only members and 6 to 12 times the demand.

    Each has 6 or 12 sets that hold up to 40 % of all directions, and limits on six areas.
    """
    grid = problem.grid
    for seed in range(count):
        random = np.random.default_rng([seed, 19])
        cycle = problem.cycles(random.integers(CYCLES, size=1))
        roles = random.permutation([NETTING_ONLY] * 4 + [AFRR_ONLY] * 3 + [BOTH] * (AREAS - 7))
        members = (replace(e, role=str(r)) for e, r in zip(grid.members, roles, strict=True))
        set_count, share = ((6, 0.4), (6, 0.4), (12, 0.2), (12, 0.4))[seed % 4]
        of_areas = [ends == random.integers(AREAS) for ends in (grid.tails, grid.heads) * 3]
        sets = np.vstack([random.random((set_count, len(grid.arcs))) < share, *of_areas])
        yield replace(
            cycle,
            grid=replace(grid, members=tuple(members)),
            bids=cycle.bids[roles[cycle.bids["area"]] != NETTING_ONLY],
            demands_kw=cycle.demands_kw * random.integers(6, 13) + random.integers(9, size=AREAS),
            sets=sets,
            set_limits_kw=random.integers(2_000, 20_000, (1, len(sets))) * sets.sum(axis=1),
        )
