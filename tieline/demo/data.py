"""Made-up inputs for any month. A period has the same values whichever month asks for it."""

import zlib
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from formats import catalogue, kinds
from formats.output import records_csv
from formats.records import BillingRecord, KFactorRecord, LinkRecord
from market.fixed import Ints
from market.series import Key, Series, border_key
from market.time import Month, as_array, day_periods
from reconciliation.rules.inputs import Inputs, Registry
from reconciliation.rules.patches import Patch, patched
from tieline.demo.billing import billing_records

Floats = NDArray[np.float64]

# Each area's K-factor in MW/Hz, and its usual price in EUR/MWh.
_GRID = {
    "AL": (55, 0),
    "AT": (700, 96),
    "BA": (125, 0),
    "BE": (860, 82),
    "BG": (400, 104),
    "CH": (690, 98),
    "CZ": (740, 94),
    "DE-50HZ": (1450, 88),
    "DE-AMP": (1800, 88),
    "DE-TBW": (640, 88),
    "DE-TTG": (1650, 88),
    "DK1": (230, 80),
    "ES": (2550, 66),
    "FR": (4600, 62),
    "GR": (490, 103),
    "HR": (170, 102),
    "HU": (390, 107),
    "IT": (2750, 115),
    "ME": (35, 105),
    "MK": (65, 106),
    "NL": (1100, 85),
    "PL": (1580, 103),
    "PT": (510, 67),
    "RO": (540, 106),
    "RS": (370, 105),
    "SI": (135, 102),
    "SK": (280, 101),
    "TR": (2950, 0),
    "XK": (55, 0),
}
BORDERS = catalogue.BORDERS
_PERIODS_A_DAY = 96
_WRONG_METER_KWH = 100_000


def _noise(name: str, periods: Ints, stride: int = 1) -> Floats:
    """Of about unit size, and smooth over `stride` periods."""

    def at(knots: Ints) -> Floats:
        # SplitMix64's finaliser: a random-looking number for each knot, with no state.
        bits = (knots + (zlib.crc32(name.encode()) << 24)).astype(np.uint64)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
        quarters = bits.view(np.uint16).reshape(-1, 4) / 65535
        return np.asarray((quarters.sum(axis=1) - 2) * 3**0.5)

    share = periods % stride / stride
    return at(periods // stride) * (1 - share) + at(periods // stride + 1) * share


def _series(periods: Ints, values: Floats, decimals: int, kept: int) -> Series:
    scaled = np.rint(values * 10**decimals).astype(np.int64) * 10 ** (kept - decimals)
    return Series.of(periods, scaled)


def _price(name: str, usual: int, periods: Ints) -> Floats:
    hour = (periods % _PERIODS_A_DAY) / 4 + 1
    peaks = 0.25 * np.exp(-((hour - 8) ** 2) / 4) + 0.5 * np.exp(-((hour - 19) ** 2) / 5)
    sun = 0.45 * np.exp(-((hour - 13) ** 2) / 8) * (1 + 0.7 * _noise("sun", periods, 96))
    weather = 0.22 * _noise("wind", periods, 150) + 0.08 * _noise(name, periods, 12)
    return usual * (1 + peaks - sun + weather)


def _schedule_mw(key: Key, periods: Ints) -> Floats:
    size = 0.7 * min(_GRID[area][0] for area in key)
    hours = periods // 4 * 4
    trade = _noise(f"{key} day", hours, 60) + 0.3 * _noise(f"{key} hour", hours, 8)
    return np.round(size * (trade + 0.03 * _noise(f"{key} quarter", periods)), 1)


def _borders(periods: Ints, deviation_mhz: Floats) -> dict[str, dict[Key, Series]]:
    wider = np.arange(periods[0] - 1, periods[-1] + 2)
    meters, schedules = {}, {}
    for key in (border_key(*pair) for pair in BORDERS):
        mw = _schedule_mw(key, wider)
        k_here, k_there = (_GRID[area][0] for area in key)
        planned = mw[1:-1] / 4 + (mw[:-2] - 2 * mw[1:-1] + mw[2:]) / 48
        error = _noise(f"{key} error", periods, 3) + 0.25 * _noise(f"{key} drift", periods, 700)
        stray = (
            min(k_here, k_there) ** 0.5 * 0.25 * error - (k_here - k_there) * deviation_mhz / 4e4
        )
        meters[key] = _series(periods, planned + stray, 3, 3)
        schedules[key] = _series(wider, mw, 1, 6)
    return {kinds.METERS.name: meters, kinds.SCHEDULES.name: schedules}


def inputs_for(first: Month, last: Month | None = None) -> Inputs:
    periods = as_array(range(first.periods.start, (last or first).periods.stop))
    deviation_mhz = 12 * _noise("f", periods) + 11 * _noise("slow f", periods, 6)
    areas = list(catalogue.AREAS.values())
    usual = {area.bidding_zone: _GRID[area.area][1] for area in areas}
    imbalance = {
        (block,): Series.of(
            periods,
            np.vstack(
                [_series(periods, _price(block, price, periods), 2, 6).values for price in prices]
            ),
        )
        for block, prices in (("AL_XK", (125, 85)), ("TR", (78, 66)))
    }
    series = {
        kinds.FREQUENCY.name: {(): _series(periods, deviation_mhz, 3, 3)},
        kinds.DAY_AHEAD_PRICES.name: {
            (zone,): _series(periods, _price(zone, price, periods), 2, 2)
            for zone, price in usual.items()
            if price
        },
        kinds.IMBALANCE_PRICES.name: imbalance,
        **_borders(periods, deviation_mhz),
    }
    registry = Registry(
        areas=areas,
        k_factors=[KFactorRecord(area, first.start, Decimal(k)) for area, (k, *_) in _GRID.items()],
        hvdc=[LinkRecord(*pair) for pair in catalogue.HVDC_BORDERS],
    )
    return Inputs(registry.with_borders(series[kinds.METERS.name]), series)  # type: ignore[arg-type]


def with_wrong_meter(inputs: Inputs, month: Month) -> Inputs:
    """Let both sides of ES–FR agree on 400 MW too much, from the 10th to the 16th of the month."""
    week = range(day_periods(month.days[9]).start, day_periods(month.days[15]).stop)
    true = inputs.of(kinds.METERS)["ES", "FR"].during(week)
    wrong = Series(true.periods, true.values + _WRONG_METER_KWH)
    return patched(inputs, [Patch({kinds.METERS.name: {("ES", "FR"): wrong}})])


def month_files(first: Month, last: Month | None = None) -> dict[str, bytes]:
    billing = records_csv(BillingRecord, billing_records())
    return inputs_for(first, last).files() | {"billing.csv": billing}
