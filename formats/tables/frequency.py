"""A table of frequency: each quarter-hour's deviation, or samples."""

import numpy as np

from formats import units
from formats.batches import PERIOD_US, Batch
from formats.choices import VALUE, chosen_unit
from formats.kinds import FREQUENCY
from formats.numbers import NO_VALUE
from formats.reading import Options
from formats.report import OtherContentError, quoted
from formats.samples import HZ_PHZ, MHZ_DECIMALS, Samples
from formats.tables.choosing import explained
from formats.tables.column_units import stated_unit
from formats.tables.headers import read_header
from formats.tables.layout import Columns, TimeColumns
from formats.tables.series import quarter_hours
from formats.tables.table import Table
from formats.tables.tidying import without_footer
from formats.tables.time_columns import time_columns
from formats.tables.timing import Times, read_times
from formats.tables.values import Numbers
from market.fixed import MISSING, Bools, Ints

_HERTZ, _MILLIHERTZ = units.Unit(units.FREQUENCY, 3), units.Unit(units.FREQUENCY)
_NOMINAL_PHZ = 50 * HZ_PHZ
_FURTHEST_PHZ = 5 * HZ_PHZ


def frequency_values(table: Table, options: Options) -> Batch | Samples:
    with explained(without_footer(table), options) as chosen:
        return _values(chosen, options)


def _values(table: Table, options: Options) -> Batch | Samples:
    columns = Columns(table)
    where = time_columns(columns)
    deviation = _column(columns, "deviation", _MILLIHERTZ, options)
    frequency = _column(columns, "frequency", _HERTZ, options) if deviation is None else None
    setpoint = columns.take("setpoint") if deviation is None else None
    if where is None:
        columns.missing("start or time", FREQUENCY.columns)
    if deviation is None and frequency is None:
        columns.missing("deviation_mhz or frequency_hz", FREQUENCY.columns, "--column")
    if where and deviation is not None:
        columns.account_for_the_rest()
        return _deviations(table, where, deviation, options)
    if where and frequency is not None:
        columns.account_for_the_rest(("setpoint_hz",))
        return _frequencies(table, where, frequency, setpoint, options)
    raise OtherContentError


def _column(columns: Columns, role: str, usual: units.Unit, options: Options) -> int | None:
    """Take the deviation or the frequency. Where the header does not say which, the unit does."""
    given = chosen_unit(options.unit)
    free = {n: h for n, h in columns.free.items() if h.chosen == VALUE} or columns.free
    named = [
        n for n, h in free.items() if read_header(h.text).role == role and h.chosen in ("", VALUE)
    ]
    by_unit = [
        n
        for n, h in free.items()
        if (h.role == VALUE or (not h.role and h.unit))
        and (h.unit or given) == usual
        and (h.chosen or not h.meanings & {"index", "forecast"})
    ]
    return columns.take_one_of(named or by_unit)


def _unit(table: Table, n: int, usual: units.Unit, options: Options) -> units.Unit:
    unit = stated_unit(table, n, usual, None, options.unit) or usual
    table.explain(n, f"In {units.unit_name(unit)}.")
    if unit.base != units.FREQUENCY:
        message = f"The column {quoted(table.headers[n].text)} is not in Hz or mHz. Correct it."
        table.report.refuse(message, table.header_row)
    return unit


def _times(table: Table, where: TimeColumns, options: Options, needed: Bools) -> Times:
    one_series = np.broadcast_to(np.int64(0), len(needed))
    times = read_times(table, where, options, series=one_series, needed=needed)
    if times.end_us is not None:
        table.report.each(
            table.rows,
            times.known & needed & (times.end_us - times.start_us > PERIOD_US),
            "The row lasts longer than a quarter-hour. Give each quarter-hour's own value.",
        )
    return times


def _deviations(table: Table, where: TimeColumns, n: int, options: Options) -> Batch | Samples:
    unit = _unit(table, n, _MILLIHERTZ, options)
    if not (table.headers[n].unit or options.unit) and unit == _MILLIHERTZ:
        table.report.note("The deviation has no unit, and was read as mHz.")
    numbers = Numbers(table, {n: unit}, options.decimal)
    filled = np.array([text.lower() not in NO_VALUE for text in table.columns[n].distinct], bool)
    times = _times(table, where, options, filled[table.columns[n].index])
    end_us = times.start_us + PERIOD_US if times.end_us is None else times.end_us
    is_own = table.headers[where.start].own == "start" and times.end_us is None
    if not is_own and (times.start_us[times.known] % PERIOD_US).any():
        return _samples(table, times, numbers.scaled(n, MHZ_DECIMALS + unit.exponent)[0])
    deviation_uhz, _ = numbers.scaled(n, FREQUENCY.fields[0].decimals + unit.exponent)
    spans = quarter_hours(table, FREQUENCY, times, end_us)
    batch = Batch(table.report, (), spans.first, deviation_uhz[None], table.rows)
    return batch.where(spans.counts == 1)


def _frequencies(
    table: Table, where: TimeColumns, n: int, setpoint: int | None, options: Options
) -> Samples:
    found = {
        each: _unit(table, each, _HERTZ, options) for each in (n, setpoint) if each is not None
    }
    numbers = Numbers(table, found, options.decimal)
    frequency_phz = _near_nominal(table, numbers, n, found[n])
    setpoint_phz: Ints | int = _NOMINAL_PHZ
    if setpoint is not None:
        given_phz = _near_nominal(table, numbers, setpoint, found[setpoint])
        setpoint_phz = np.where(given_phz == MISSING, _NOMINAL_PHZ, given_phz)
        if count := int(((setpoint_phz != _NOMINAL_PHZ) & (frequency_phz != MISSING)).sum()):
            table.report.note(
                f"The deviation was measured from the file's set-point, which is not 50 Hz in "
                f"{count:,} of its samples. Regulation (EU) 2017/1485, Art 3(40), measures it "
                "from the nominal 50 Hz. For that, leave the set-point column out."
            )
    known = frequency_phz != MISSING
    np.subtract(frequency_phz, setpoint_phz, out=frequency_phz, where=known)
    return _samples(table, _times(table, where, options, known), frequency_phz)


def _near_nominal(table: Table, numbers: Numbers, n: int, unit: units.Unit) -> Ints:
    values_phz, _ = numbers.scaled(n, MHZ_DECIMALS + unit.exponent, cut=True)
    too_low = (values_phz != MISSING) & (values_phz < _NOMINAL_PHZ - _FURTHEST_PHZ)
    table.report.each(
        table.rows,
        too_low | (values_phz > _NOMINAL_PHZ + _FURTHEST_PHZ),
        lambda row: (
            f"{quoted(table.columns[n][row])} is not a frequency from 45 to 55 Hz. "
            "Check the unit, and leave a lost sample empty."
        ),
    )
    return values_phz


def _samples(table: Table, times: Times, deviation_phz: Ints) -> Samples:
    kept = times.known & (deviation_phz != MISSING)
    if kept.all():
        return Samples(table.report, times.start_us, deviation_phz, table.rows)
    return Samples(table.report, times.start_us[kept], deviation_phz[kept], table.rows[kept])
