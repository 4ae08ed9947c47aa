"""A made-up day of the Baltic capacity market, of the size of a real one."""

import math
import random
from datetime import date

from capacity.rules.energy import day_ahead
from capacity.rules.model import DIRECTIONS, Auction, Bid, Capacity, Demand, Forecast
from market.time import day_periods

BALTIC = ("EE", "LV", "LT")
_CAPACITY_MW = {
    ("EE", "LV"): (897, 846),
    ("LV", "LT"): (750, 1134),
    ("EE", "FI"): (1016, 1016),
    ("LT", "SE4"): (700, 700),
    ("LT", "PL"): (150, 150),
}
_LEVEL_EUR = {"EE": 85, "LV": 95, "LT": 97, "FI": 45, "SE4": 65, "PL": 105}
_ALPHA = {"EE": 0.04, "LV": 0.06, "LT": 0.04, "FI": 0.01, "SE4": 0.015, "PL": 0.005}
_DEMAND_MW = {"afrr": 120, "mfrr": 650}
_ASK_EUR = {"EE": 1.25, "LV": 0.8, "LT": 1.0, "FI": 0.7, "SE4": 0.7, "PL": 1.1}


def make_day(*, bids: int = 5000, overlapping: bool = False, seed: int = 7) -> Auction:
    """Blocks keep within a clock hour unless `overlapping`, when they last up to four."""
    draw, periods = random.Random(seed), day_periods(date(2025, 11, 12))
    forecasts, capacities = _day_ahead(periods, draw)
    return Auction(
        tuple(forecasts),
        tuple(capacities),
        tuple(_demands(periods, draw)),
        tuple(_bids(periods, bids, overlapping, draw)),
    )


def _day_ahead(periods: range, draw: random.Random) -> tuple[list[Forecast], list[Capacity]]:
    forecasts, capacities = [], []
    for n, period in enumerate(periods):
        shape = 1 + 0.35 * math.sin((n - 30) / 15)
        cents = {z: round(100 * (eur * shape + draw.gauss(0, 8))) for z, eur in _LEVEL_EUR.items()}
        own = []
        for ends, both_mw in _CAPACITY_MW.items():
            limits_bp = (5000, 7000) if set(ends) <= set(BALTIC) else (1000, 2000)
            for (a, b), mw in zip((ends, ends[::-1]), both_mw, strict=True):
                markup_cents = 100 if cents[b] > cents[a] else 10
                own.append(Capacity(period, a, b, mw * 1000, *limits_bp, markup_cents))
        # Net positions that agree with the prices: every border is full towards its dearer side.
        flat = Auction(
            tuple(Forecast(period, z, cents[z], 0, 0) for z in cents), tuple(own), (), ()
        )
        _, shifts, _ = day_ahead(flat.slots[period], {})
        forecasts += [
            Forecast(period, z, cents[z], kw, round(_ALPHA[z] * 10**6)) for _, z, kw, _ in shifts
        ]
        capacities += own
    return forecasts, capacities


def _demands(periods: range, draw: random.Random) -> list[Demand]:
    """Three cases share the reserves. In each, one country has the incident."""
    return [
        Demand(period, zone, product, direction, 1000 * round(mw * share), case)
        for period in periods
        for product, whole_mw in _DEMAND_MW.items()
        for direction in DIRECTIONS
        for case in BALTIC
        for mw in [whole_mw * draw.uniform(0.92, 1.08)]
        for zone in BALTIC
        for share in [0.6 if zone == case else 0.2]
    ]


def _bids(periods: range, count: int, overlapping: bool, draw: random.Random) -> list[Bid]:
    """A third are indivisible, a sixth have a least volume, and a tenth are in groups."""
    bids: list[Bid] = []
    while len(bids) < count:
        zone = draw.choices(list(_ASK_EUR), [10, 10, 10, 1, 1, 1])[0]
        product, direction = draw.choice(list(_DEMAND_MW)), draw.choice(DIRECTIONS)
        length = draw.choice([1, 1, 2, 4, 8, 16] if overlapping else [1, 1, 4, 4])
        first = draw.randrange(1 - length, len(periods)) if overlapping else 0
        first = first if overlapping else draw.randrange(0, len(periods), length)
        span = periods[max(first, 0) : first + length]
        kind, group = draw.choices(["", "exclusive", "linked"], [36, 1, 1])[0], f"g{len(bids)}"
        for _ in range(min(2 if kind else 1, count - len(bids))):
            size = _DEMAND_MW[product] / (16 if overlapping else 9)
            mw = max(1, round(size * draw.uniform(0.2, 1.8)))
            min_mw = draw.choice([1, 1, 1, max(1, mw // 2), mw, mw])
            eur = (30 if product == "afrr" else 14) * _ASK_EUR[zone] * draw.lognormvariate(0, 0.5)
            bid = Bid(
                f"b{len(bids)}", zone, product, direction, span.start, span.stop, mw, min_mw, 0
            )
            groups = {f"{kind}_group": group} if kind else {}
            bids.append(bid._replace(price_cents=round(100 * eur), **groups))  # type: ignore[arg-type]
            if kind == "linked":
                direction = DIRECTIONS[direction == DIRECTIONS[0]]
    return bids
