"""Rows of one series on their way from any format to quarter-hours."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from formats import limits, units
from formats.kinds import SPLITS, Field, Kind
from formats.report import Report
from market.fixed import MISSING, Bools, Ints, divide
from market.series import Key
from market.time import PERIOD_SECONDS, iso_period

SECOND_US = 1_000_000
PERIOD_US = PERIOD_SECONDS * SECOND_US
HOUR_US = 4 * PERIOD_US
DAY_US = 24 * HOUR_US
# Parts of a series: an imbalance price, or one direction of all of a border's lines.
SHORT, LONG, WHOLE_FLOW = "short", "long", ""
# The kinds whose values may come at an earlier stage first.
STAGED_KINDS = ("schedules", "imbalance_prices")
# Power and energy are converted from this many decimals, and rounded once afterwards.
_CONVERSION_DECIMALS = 6


class Stage(IntEnum):
    """How far a value has come. A value never replaces one of a later stage."""

    PARTIAL = 0  # a schedule of long-term trades only, or of intraday trades only
    PROVISIONAL = 1  # a day-ahead schedule, or an intermediate imbalance price
    FINAL = 2


@dataclass(frozen=True)
class Batch:
    """`values[field, n]` belongs to `periods[n]` and comes from `rows[n]`. MISSING is kept."""

    report: Report
    key: Key
    periods: Ints
    values: Ints
    rows: Ints
    # Names a share of the series: a tie-line, or one of two imbalance prices.
    part: str | None = None
    # Where true, the two directions of a border are two flows, unless they carry signs.
    directed: bool = False
    # Gives way to the other batches of its series wherever they have a value.
    is_fallback: bool = False
    stage: Stage = Stage.FINAL
    in_xml: bool = False

    def where(self, kept: Bools | Ints) -> "Batch":
        return replace(
            self, periods=self.periods[kept], values=self.values[:, kept], rows=self.rows[kept]
        )


@dataclass(frozen=True)
class Intervals:
    first: Ints
    counts: Ints  # of quarter-hours; 0 for a row that is left out


def iso_us(moment_us: int) -> str:
    if moment_us % PERIOD_US == 0:
        return iso_period(moment_us // PERIOD_US)
    unit = "us" if moment_us % SECOND_US else "s"
    return f"{np.datetime64(int(moment_us), 'us').astype(f'datetime64[{unit}]')}Z"


def run_starts(values: Ints) -> Ints:
    """Where each run of equal values begins."""
    is_new = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=is_new[1:])
    return np.flatnonzero(is_new)


def intervals(kind: Kind, start_us: Ints, end_us: Ints, usable: Bools) -> tuple[Intervals, Bools]:
    """The quarter-hours of each usable row, and the rows that are not whole quarter-hours."""
    first, stop = start_us // PERIOD_US, -(-end_us // PERIOD_US)
    unaligned = usable & ((first * PERIOD_US != start_us) | (stop * PERIOD_US != end_us))
    if kind is SPLITS:
        unaligned[:] = False
    return Intervals(first, np.where(usable & ~unaligned, stop - first, 0)), unaligned


def decimals_to_read(field: Field, unit: units.Unit) -> int:
    decimals = field.decimals if unit.base == field.unit else _CONVERSION_DECIMALS
    return decimals + unit.exponent


def spread(kind: Kind, batch: Batch, counts: Ints, base: str) -> Batch:
    """One entry per quarter-hour, from a batch of first periods whose values are in `base`."""
    batch.report.spend("quarter-hour values", counts.sum(), limits.QUARTER_HOURS)
    step = np.zeros(len(counts), dtype=np.int64)
    if (counts != 1).any():
        index = np.repeat(np.arange(len(counts)), counts)
        step = np.arange(len(index)) - (np.cumsum(counts) - counts)[index]
        batch, counts = batch.where(index), counts[index]
    field = kind.fields[0]
    values = batch.values
    if base != field.unit or (base == units.ENERGY and step.any()):
        values = _converted(values, counts, step, base, field, batch.report)
    return replace(batch, periods=batch.periods + step, values=values)


def _converted(
    values: Ints, counts: Ints, step: Ints, base: str, field: Field, report: Report
) -> Ints:
    missing = values == MISSING
    known = np.where(missing, 0, values)
    if field.unit == units.POWER:
        report.note("Energy was taken as the mean power over its interval.")
        result = divide(4 * known, counts)
    elif base == units.POWER:
        report.note("Mean power was taken as energy: a quarter-hour at 1 MW is 0.25 MWh.")
        result = divide(known, 4 * 10 ** (_CONVERSION_DECIMALS - field.decimals))
    else:
        share, rest = np.divmod(abs(known), counts)  # so that the parts add up to the whole
        result = np.sign(known) * (share + (step < rest))
    if field.unit == units.ENERGY and step.any():
        report.note(
            "Some values cover more than a quarter-hour; their energy was spread evenly. "
            "Send quarter-hourly values if you have them."
        )
    return np.where(missing, MISSING, result)
