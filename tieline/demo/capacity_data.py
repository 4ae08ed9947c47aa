"""Made-up inputs of the Baltic capacity market, at its real sizes."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import product

import numpy as np

from capacity.rules.model import DIRECTIONS, PRODUCTS
from formats.output import rows_csv
from formats.reading import Source
from market.fixed import to_decimal
from market.time import day_periods, local, midnight, start_of

Row = dict[str, object]

CAPACITY_MW = {
    ("EE", "LV"): 897, ("LV", "EE"): 846, ("LV", "LT"): 750, ("LT", "LV"): 1134,
    ("EE", "FI"): 1016, ("FI", "EE"): 1016, ("LT", "SE4"): 700, ("SE4", "LT"): 700,
    ("LT", "PL"): 150, ("PL", "LT"): 150,
}  # fmt: skip
_AFRR_MW = {"EE": 38, "LV": 30, "LT": 52}
# The loss of a link, or of a load: the zones share reserves, as only one is expected at a time.
_MFRR_MW = {
    "up": {"EE": ("EstLink 2", 600), "LV": ("Riga CHP", 420), "LT": ("NordBalt", 700)},
    "down": {"EE": ("EstLink 2", 480), "LV": ("Riga CHP", 180), "LT": ("NordBalt", 620)},
}
# What each zone offers in an hour, and about its lowest price in EUR/MW/h.
_OFFERS = {
    ("afrr", "up"): {"EE": (75, 24), "LV": (90, 17), "LT": (90, 29)},
    ("afrr", "down"): {"EE": (75, 15), "LV": (60, 22), "LT": (90, 12)},
    ("mfrr", "up"): {"EE": (330, 11), "LV": (450, 5), "LT": (540, 8)},
    ("mfrr", "down"): {"EE": (300, 4), "LV": (240, 7), "LT": (600, 3)},
}
_UNITS = {"EE": ("narva", "kiisa", "battery"), "LV": ("daugava", "riga", "battery"),
          "LT": ("kruonis", "elektrenai", "battery")}  # fmt: skip
SCARCE_HOURS = range(17, 19)  # Estonia is short of upward mFRR, so a limit has to be raised


def source(name: str, rows: Sequence[Row]) -> Source:
    header = list(dict.fromkeys(column for row in rows for column in row))
    return Source(f"{name}.csv", rows_csv(header, ([row.get(c) for c in header] for row in rows)))


def _whole(day: date) -> Row:
    return {"start": midnight(day), "end": midnight(day + timedelta(days=1))}


def _hours(day: date) -> Iterator[tuple[int, dict[str, datetime]]]:
    for first in day_periods(day)[::4]:
        yield local(first).hour, {"start": start_of(first), "end": start_of(first + 4)}


def prices(day: date) -> Iterator[Row]:
    """Power flows south and east from the Nordic zones, and borders fill up in the daytime."""
    random = np.random.default_rng(day.toordinal())
    level, tight = random.uniform(45, 95), random.uniform(0.2, 1.2) * (1 - day.weekday() // 5 * 0.6)
    for hour, when in _hours(day):
        busy = float(np.exp(-(((hour - 8.5) / 2.5) ** 2)) + np.exp(-(((hour - 18) / 2.5) ** 2)))
        steps = np.maximum(random.normal(busy * tight - 0.25, 0.2, 3), 0) * (35, 16, 3)
        fi = level * (0.6 + 0.5 * busy)
        ee, lv, lt = fi + np.cumsum(steps)
        by_zone = {"FI": fi, "EE": ee, "LV": lv, "LT": lt, "SE4": 0.8 * lt, "PL": 85 + 45 * busy}
        for zone, eur in by_zone.items():
            yield {**when, "bidding_zone": zone, "eur_per_mwh": to_decimal(int(100 * eur), 2)}


def capacities(day: date) -> list[Row]:
    return [
        {**_whole(day), "zone": a, "neighbour": b, "mw": mw} for (a, b), mw in CAPACITY_MW.items()
    ]


def demands(day: date, zone: str) -> Iterator[Row]:
    for kind, direction in product(PRODUCTS, DIRECTIONS):
        case, mw = ("", _AFRR_MW[zone]) if kind == "afrr" else _MFRR_MW[direction][zone]
        reserve = {"zone": zone, "product": kind, "direction": direction}
        yield {**_whole(day), **reserve, "mw": mw, "case": case}


def bids(day: date, zone: str) -> Iterator[Row]:
    """Three units bid each hour for each reserve; a few bids are blocks, or belong together."""
    random, hours = np.random.default_rng([day.toordinal(), *zone.encode()]), dict(_hours(day))

    def bid(
        name: str, first: int, last: int, reserve: str, mw: int, eur: float, **more: object
    ) -> Row:
        kind, direction = reserve.split()
        return {
            **{"bid": name, "zone": zone, "product": kind, "direction": direction},
            **{"start": hours[first]["start"], "end": hours[last]["end"], "mw": mw, "min_mw": 1},
            **{"eur_per_mw_h": Decimal(f"{eur:.2f}"), **more},
        }

    for n, (hour, when) in enumerate(_hours(day)):
        for (kind, direction), offers in _OFFERS.items():
            mw, eur = offers[zone]
            if (zone, kind, direction) == ("EE", "mfrr", "up") and hour in SCARCE_HOURS:
                mw = 135
            swing = 1 + 0.35 * np.sin((hour - 9) / 24 * 2 * np.pi) * (
                1 if direction == "up" else -1
            )
            for rung, unit in enumerate(_UNITS[zone]):
                price = eur * swing * (1 + 0.7 * rung) * random.uniform(0.9, 1.1)
                name, reserve = f"{unit}-{kind}-{direction}-{n + 1:02}", f"{kind} {direction}"
                yield bid(name, 0, 0, reserve, mw // 3, price) | when
    first, second, _ = _UNITS[zone]
    yield bid(f"{second}-morning", 6, 9, "mfrr up", 60, 9, min_mw=60)
    yield bid(f"{first}-noon-small", 11, 13, "mfrr up", 40, 7, min_mw=40, exclusive_group="noon")
    yield bid(f"{first}-noon-large", 11, 13, "mfrr up", 90, 9, min_mw=90, exclusive_group="noon")
    for direction in DIRECTIONS:
        terms = {"min_mw": 10, "linked_group": "symmetric"}
        yield bid(f"battery-both-{direction}", 21, 22, f"afrr {direction}", 10, 16, **terms)
    for hour in (14, 15, 16):
        terms = {"resource": "demand-response", "max_duration_min": 60, "resting_time_min": 60}
        yield bid(f"demand-response-{hour}", hour, hour, "mfrr up", 25, 4, **terms)
    yield bid(f"{second}-emergency", 17, 18, "mfrr up", 100, 250, backup=True)
