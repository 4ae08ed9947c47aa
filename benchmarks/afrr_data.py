"""A made-up platform of continental size: 29 areas, 61 borders, 10,000 bids a quarter-hour."""

import numpy as np

from afrr.rules.inputs import SPAN, Inputs, pair_key
from afrr.rules.model import BID, DOWN, KW_PER_MW, UP, Grid, Member, Rows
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
