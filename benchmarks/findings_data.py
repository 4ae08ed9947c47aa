"""Made-up months on which the rules for findings are measured. A seed fixes each of them.

The grid obeys Kirchhoff's laws, so trades and imbalances take every path. Areas are out of balance
with heavy tails, and now and then by a lot. The frequency follows from the sum of the imbalances.
"""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from formats import kinds
from formats.records import AreaRecord, KFactorRecord
from market.fixed import Ints
from market.series import Key, Series, border_key
from market.time import Month, as_array, day_periods
from reconciliation.rules.inputs import Inputs, Registry
from settlement.fskar.rules.findings.statistics import Floats
from tieline.demo.data import inputs_for

DAY = 96
Random = np.random.Generator


@dataclass(frozen=True)
class Network:
    k_mw_per_hz: dict[str, float]
    borders: list[Key]


def europe() -> Network:
    """Return the 29 areas of the demonstration."""
    registry = inputs_for(Month(2025, 1)).registry
    return Network(
        {row.area: float(row.k_mw_per_hz) for row in registry.k_factors},
        sorted(border_key(link.area, link.neighbour) for link in registry.borders),
    )


def random_network(seed: int, areas: int, loops: int) -> Network:
    """Return a tree of areas, with `loops` more borders. With none, it is radial."""
    random = np.random.default_rng(seed)
    names = [f"A{n:02}" for n in range(areas)]
    borders = {(names[random.integers(max(n - 3, 0), n)], names[n]) for n in range(1, areas)}
    spare = [(a, b) for n, a in enumerate(names) for b in names[n + 1 : n + 5]]
    spare = [pair for pair in spare if pair not in borders]
    borders |= {spare[n] for n in random.permutation(len(spare))[:loops]}
    k_factors = {name: round(float(np.exp(random.uniform(5, 8)))) for name in names}
    return Network({**k_factors}, [*sorted(borders)])


def _wandering(random: Random, rows: int, count: int, carry: float | Floats) -> Floats:
    """Return heavy-tailed series with a spread of about 1, each value close to the one before."""
    values = random.standard_t(5, (count + 200, rows)) * np.sqrt(0.6 * (1 - np.square(carry)))
    for n in range(1, len(values)):
        values[n] += carry * values[n - 1]
    return np.asarray(values[200:].T)


def _daily(random: Random, rows: int, periods: Ints) -> Floats:
    turns = 2 * np.pi * periods / DAY
    first, second = random.uniform(0, 2 * np.pi, (2, rows, 1))
    return np.asarray(np.sin(turns + first) + 0.4 * np.sin(2 * turns + second))


def _scaled(keys: list[Key], periods: Ints, rows: Floats, decimals: int) -> dict[Key, Series]:
    values = np.rint(rows * 10**decimals).astype(np.int64)
    return {key: Series.of(periods, row) for key, row in zip(keys, values, strict=True)}


def true_month(
    seed: int,
    network: Network,
    month: Month,
    days: int = 31,
    *,
    hourly_trade: bool = False,
    rough: bool = False,
) -> Inputs:
    """Make the first `days` of a month in which nothing is wrong."""
    random = np.random.default_rng(seed)
    periods = as_array(range(month.periods.start, day_periods(month.days[:days][-1]).stop))
    wider = np.arange(periods[0] - 4, periods[-1] + 5)
    areas, borders = list(network.k_mw_per_hz), network.borders
    k = np.array([[network.k_mw_per_hz[area]] for area in areas])
    ends = np.array([[(a == area) - (b == area) for a, b in borders] for area in areas])
    size_mw = np.array(
        [[12 * min(map(network.k_mw_per_hz.__getitem__, b)) ** 0.5] for b in borders]
    )

    def by_border(carry: float) -> Floats:
        return _wandering(random, len(borders), len(wider), carry)

    trade = 0.7 * random.normal(size=size_mw.shape) + 0.9 * _daily(random, len(borders), wider)
    schedule_mw = (size_mw * (trade + 0.7 * by_border(0.985))).round(1)
    if hourly_trade:
        schedule_mw = schedule_mw[:, np.arange(len(wider)) // 4 * 4]
    before, after = np.roll(schedule_mw, 1, axis=1), np.roll(schedule_mw, -1, axis=1)
    planned_mw = schedule_mw + (before - 2 * schedule_mw + after) / 12
    imbalance_mw = _imbalances_mw(random, k, wider)
    if rough:
        imbalance_mw = _roughened(random, imbalance_mw, ends @ (after - before))
    deviation_hz = imbalance_mw.sum(axis=0) / k.sum()
    exports_mw = ends @ planned_mw + imbalance_mw - k * deviation_hz
    admittance = size_mw * random.uniform(0.5, 2, size_mw.shape)
    paths = admittance * ends.T @ np.linalg.pinv(ends @ (admittance * ends.T))
    circling_mw = 0.4 * size_mw * by_border(0.98)
    meter_mw = paths @ (exports_mw - ends @ circling_mw) + circling_mw

    zones: list[Key] = [(area,) for area in areas]
    series = {
        kinds.METERS.name: _scaled(borders, periods, meter_mw[:, 4:-4] / 4, 3),
        kinds.SCHEDULES.name: _scaled(borders, wider[3:-3], schedule_mw[:, 3:-3], 6),
        kinds.FREQUENCY.name: _scaled([()], periods, deviation_hz[None, 4:-4], 6),
        kinds.DAY_AHEAD_PRICES.name: _scaled(zones, periods, _prices(random, ends, periods), 2),
    }
    registry = Registry(
        areas=[AreaRecord(area, area, area, area) for area in areas],
        k_factors=[
            KFactorRecord(area, month.start, Decimal(round(value)))
            for area, value in network.k_mw_per_hz.items()
        ],
    )
    return Inputs(registry.with_borders(borders), series)


def _imbalances_mw(random: Random, k_mw_per_hz: Floats, periods: Ints) -> Floats:
    areas, count = len(k_mw_per_hz), len(periods)
    imbalance = _wandering(random, areas, count, random.uniform(0.4, 0.7, areas))
    for _ in range(random.poisson(areas * count / (15 * DAY))):  # a plant trips, a forecast fails
        start, length = random.integers(count), random.integers(1, 13)
        size = random.choice([-1, 1]) * random.uniform(3, 10)
        imbalance[random.integers(areas), start : start + length] += size
    # Plants step on the hour while demand moves smoothly, which makes a saw-tooth.
    saw_tooth = (periods % 4 - 1.5) * _daily(random, 1, periods // 4 * 4)
    usual_mw = 2 * np.sqrt(k_mw_per_hz) * random.uniform(0.7, 1.4, (areas, 1))
    shared_mw = saw_tooth * np.linalg.norm(usual_mw) * k_mw_per_hz / k_mw_per_hz.sum()
    return np.asarray(usual_mw * imbalance + shared_mw)


def _roughened(random: Random, imbalance_mw: Floats, steps_mw: Floats) -> Floats:
    """Add what the rules do not model: wild days, drift, bias, late ramps and long trouble."""
    areas, count = imbalance_mw.shape
    usual_mw = 1.5 * np.median(np.abs(imbalance_mw), axis=1, keepdims=True)
    added = 0.5 * _wandering(random, areas, count, 0.98) + 0.2 * random.normal(size=(areas, 1))
    added -= 0.4 * steps_mw / steps_mw.std(axis=1, keepdims=True)
    for _ in range(random.poisson(areas * count / (150 * DAY))):
        start, length = random.integers(count), random.integers(16, DAY)
        size = random.choice([-1, 1]) * random.uniform(2, 6)
        added[random.integers(areas), start : start + length] += size
    wildness = np.exp(0.25 * _wandering(random, areas, count, 0.99))
    return np.asarray(imbalance_mw * wildness + usual_mw * added)


def _prices(random: Random, ends: Ints, periods: Ints) -> Floats:
    """Return hourly prices. A zone takes a neighbour's price, unless their border is congested."""
    zones, hours = len(ends), periods[::4] // 4
    clock = (hours + 1) % 24
    peaks = 25 * np.exp(-((clock - 7) ** 2) / 4) + 45 * np.exp(-((clock - 19) ** 2) / 5)
    sun = 55 * np.exp(-((clock - 12) ** 2) / 10)

    def wandering(rows: int, carry: float) -> Floats:
        return _wandering(random, rows, len(hours), carry)

    weather = 25 * wandering(1, 0.97) - sun * 0.5 * wandering(1, 0.98)
    prices = 85 + peaks - sun + weather + 10 * wandering(zones, 0.9)
    prices = prices * random.uniform(0.8, 1.2, (zones, 1))
    for border, coupling in zip(ends.T, wandering(ends.shape[1], 0.85), strict=True):
        here, there = np.flatnonzero(border)
        prices[there] = np.where(coupling > 0.3, prices[here], prices[there])
    return np.repeat(prices, 4, axis=1)
