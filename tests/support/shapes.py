"""The grid of `world`, with tie-lines, zone weights and a border with no line."""

from dataclasses import replace
from decimal import Decimal
from functools import cache

import numpy as np

from formats.records import LinkRecord, TieLineRecord, ZoneWeightRecord
from market.series import Series
from market.time import as_array, day_periods, iso_period
from reconciliation.queries.basis import cut_to
from reconciliation.rules.inputs import Inputs
from tests.support import world
from tieline.demo.tie_lines import by_line, made_up_eic

BORDER, NO_LINE = ("BE", "FR"), ("BE", "CH")
EAST, WEST = (*BORDER, "East"), (*BORDER, "West/2")
LINES = [TieLineRecord(*key, made_up_eic(n), "AC") for n, key in enumerate((EAST, WEST))]
START = day_periods(world.MARCH.days[9]).start


@cache
def inputs(days=31):
    """CH takes three parts of its own price and one of a zone that only it has."""
    whole, periods = world.inputs(), world.MARCH.periods
    wider = as_array(range(periods.start - 1, periods.stop + 1))
    series = {kind: dict(by_key) for kind, by_key in whole.series.items()}
    series["meters"] = by_line(series["meters"], LINES)
    series["schedules"][NO_LINE] = Series.of(wider, np.full(len(wider), 8_000_000))
    series["day_ahead_prices"][("Alps",)] = series["day_ahead_prices"][("FR",)]
    registry = replace(
        whole.registry,
        borders=[*whole.registry.borders, LinkRecord(*NO_LINE, metered="no")],
        tie_lines=LINES,
        zone_weights=[ZoneWeightRecord("CH", z, Decimal(w)) for z, w in (("CH", 3), ("Alps", 1))],
    )
    stop = day_periods(world.MARCH.days[days - 1]).stop
    return Inputs(registry, cut_to(range(periods.start, stop), series))


def files(days=31):
    return inputs(days).files() | {"billing.csv": world.billing_csv()}


def meters(values_by_line, border=BORDER, start=START):
    """Write a file of one value a period for each line. The line "" is the border's total."""
    rows = [
        f"{iso_period(start + n)},{border[0]},{border[1]},{line},{value}\n"
        for line, values in values_by_line.items()
        for n, value in enumerate(values)
    ]
    return f"start,area,neighbour,tie_line,mwh\n{''.join(rows)}".encode()
