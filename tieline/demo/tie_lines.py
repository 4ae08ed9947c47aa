"""The demonstration's tie-lines, and an Italy of several zones. EICs and weights are made up."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np
from stdnum.eu import eic

from formats import kinds
from formats.records import TieLineRecord, ZoneWeightRecord
from market.series import Key, Series
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.metering import lines_by_border

_LINES = {
    ("BE", "DE-AMP"): ["ALEGrO"],
    ("BE", "FR"): ["Achêne-Lonny", "Avelgem-Avelin", "Avelgem-Mastaing"],
    ("CH", "FR"): ["Bassecourt-Mambelin", "Bassecourt-Sierentz", "Romanel-Bois Tollot"],
    ("CH", "IT"): ["Lavorgo-Musignano", "Robbia-San Fiorano", "Soazza-Bulciago"],
    ("DK1", "NL"): ["COBRAcable"],
    ("ES", "FR"): ["Hernani-Argia", "Santa Llogaia-Baixas", "Vic-Baixas"],
    ("FR", "IT"): ["Albertville-Rondissone", "Savoie-Piémont", "Villarodin-Venaus"],
}
_HVDC = ("ALEGrO", "COBRAcable", "Santa Llogaia-Baixas", "Savoie-Piémont")
# Each zone's weight, and its usual price in percent of the north's.
_ITALY = {
    "IT-North": (56, 100),
    "IT-Centre-North": (9, 101),
    "IT-Centre-South": (19, 99),
    "IT-South": (7, 96),
    "IT-Calabria": (2, 95),
    "IT-Sicily": (7, 104),
}


def _check_digit(stem: str) -> str:
    return str(eic.calc_check_digit(stem))


def made_up_eic(number: int) -> str:
    """Return a valid EIC that says that it is made up. Each number gets its own."""
    stems = (f"10T-DEMO-{number:04}{letter}0" for letter in "AB")
    return next(stem + digit for stem in stems if (digit := _check_digit(stem)) != "-")


def records() -> list[TieLineRecord]:
    keys = [(*border, name) for border, names in _LINES.items() for name in names]
    return [
        TieLineRecord(area, neighbour, name, made_up_eic(n), "HVDC" if name in _HVDC else "AC")
        for n, (area, neighbour, name) in enumerate(keys, start=1)
    ]


def by_line(totals: Mapping[Key, Series], lines: Sequence[TieLineRecord]) -> dict[Key, Series]:
    """Share each border's flow out among its lines, so that they add up to it exactly."""
    shared = dict(totals)
    for border, keys in lines_by_border(sorted({line.key for line in lines})).items():
        if total := shared.pop(border, None):
            shares = np.arange(len(keys)) + 3
            parts = total.values * shares[:, np.newaxis] // shares.sum()
            parts[0] += total.values[0] - parts.sum(axis=0)
            shared |= {key: Series.of(total.periods, parts[n]) for n, key in enumerate(keys)}
    return shared


def with_italian_zones(prices: Mapping[Key, Series]) -> dict[Key, Series]:
    north = prices[("IT-North",)]
    return dict(prices) | {
        (zone,): Series(north.periods, north.values * percent // 100)
        for zone, (_, percent) in _ITALY.items()
    }


def with_lines_and_zones(inputs: Inputs, lines: Sequence[TieLineRecord] | None = None) -> Inputs:
    """Return made-up inputs with borders metered line by line, and with Italy's zones."""
    lines = records() if lines is None else lines
    weights = [
        ZoneWeightRecord("IT", zone, Decimal(weight)) for zone, (weight, _) in _ITALY.items()
    ]
    series = {
        kinds.METERS.name: by_line(inputs.of(kinds.METERS), lines),
        kinds.DAY_AHEAD_PRICES.name: with_italian_zones(inputs.of(kinds.DAY_AHEAD_PRICES)),
    }
    registry = replace(inputs.registry, tie_lines=list(lines), zone_weights=weights)
    return Inputs(registry, inputs.series | series)
