"""A table of prices, flows or splits, as batches."""

from dataclasses import dataclass, replace

import numpy as np

from formats import limits, units
from formats.batches import (
    PERIOD_US,
    WHOLE_FLOW,
    Batch,
    Intervals,
    decimals_to_read,
    intervals,
    spread,
)
from formats.kinds import HUB_PRICES, IMBALANCE_PRICES, SPLITS, TIE_LINE, VIRTUAL_TIE_LINES, Kind
from formats.report import UnreadableError, quoted
from formats.request import OPTION_NAMES, Request
from formats.tables import tidying
from formats.tables.keys import Groups, group_rows, key_of
from formats.tables.layout import Columns, TimeColumns, key_columns, time_columns
from formats.tables.strands import Strand, find_strands, unit_of
from formats.tables.table import Table
from formats.tables.timing import Times, implied_lengths_us, read_times
from formats.tables.values import Numbers
from market.fixed import MISSING, Bools, Ints
from market.series import Key


@dataclass(frozen=True)
class _Layout:
    time: TimeColumns
    keys: dict[str, int]
    strands: list[Strand]
    units: dict[int, units.Unit]  # by column
    currency: int | None
    sequence: int | None


def series_batches(table: Table, request: Request) -> list[Batch]:
    table = tidying.without_footer(table)
    layout = _layout(table, request)
    if layout.sequence is not None:
        table = tidying.coupled_auction_only(table, layout.sequence)
    groups = group_rows(table, layout.keys, request)
    keys = [_wanted_keys(table, groups, strand, request) for strand in layout.strands]
    if request.left_out and layout.keys:  # faults in the other series do not count
        wanted = np.array([any(each) for each in zip(*keys, strict=True)], dtype=bool)
        kept = wanted[groups.of_row]
        table, groups = (
            table.where(kept),
            Groups(groups.codes, groups.of_row[kept], groups.bad[kept]),
        )
    # With no key to give them, the values are still checked: all faults come at once.
    picked = [n for n, each in enumerate(keys) if any(each) or not request.left_out]
    numbers = Numbers(table, layout.units, request.options.decimal)
    values = {n: _values(table, numbers, layout, layout.strands[n], request.kind) for n in picked}
    needed = np.zeros(len(table.rows), dtype=bool)
    for each in values.values():
        needed |= each[0] != MISSING
    if layout.currency is not None:
        tidying.check_currency(table, layout.currency, needed)
    times = read_times(table, layout.time, request.options, series=groups.of_row, needed=needed)
    spans = quarter_hours(table, request.kind, times, _end_us(table, layout, request.kind, times))
    spans = replace(spans, counts=np.where(groups.bad, 0, spans.counts))
    rows = groups.rows()
    return [
        _batch(table, request.kind, layout, layout.strands[n], key, values[n], spans, members)
        for n in picked
        for key, members in zip(keys[n], rows, strict=False)
        if key is not None
    ]


def _layout(table: Table, request: Request) -> _Layout:
    kind, columns = request.kind, Columns(table)
    time = time_columns(columns)
    if time is None:
        columns.missing("start", kind.columns)
    keys = key_columns(columns, kind)
    keyed = set(kind.keys if "border" in keys else keys)
    has_lines = kind.is_border and request.options.knows_tie_lines
    if has_lines and (line := columns.take_tie_line()) is not None:
        keys[TIE_LINE] = line
    unit, currency, sequence = map(columns.take, ("unit", "currency", "sequence"))
    strands = find_strands(columns, request, keyed)
    for role in kind.keys:
        named = strands and all(role in strand.key for strand in strands)
        if role not in keyed | set(request.given) and not named:
            columns.missing(role, kind.columns, OPTION_NAMES.get(role, ""))
    if time is None or not strands:
        raise UnreadableError
    columns.account_for_the_rest((*kind.columns, TIE_LINE) if has_lines else kind.columns)
    if "neighbour" in keys and table.headers[keys["neighbour"]].role == "in_area":
        strands = [replace(strand, part=WHOLE_FLOW) for strand in strands]
    found = {
        n: _unit(table, kind, n, field.unit, unit if place == 0 else None)
        for strand in strands
        for place, (field, n) in enumerate(zip(kind.fields, strand.columns, strict=False))
        if n is not None
    }
    return _Layout(time, keys, strands, found, currency, sequence)


def _unit(table: Table, kind: Kind, n: int, base: str, unit_column: int | None) -> units.Unit:
    unit = unit_of(table, n, units.Unit(base), unit_column)
    if unit.currency != "EUR":
        table.report.fault(units.not_euro(unit.currency), table.header_row)
    if unit.base not in ((units.ENERGY, units.POWER) if kind.is_border else (base,)):
        table.report.refuse(
            f"The column {quoted(table.headers[n].text)} is not in {base} alone. "
            f"Check its unit, and that this file holds {kind.title.lower()}.",
            table.header_row,
        )
    return unit


def _wanted_keys(
    table: Table, groups: Groups, strand: Strand, request: Request
) -> list[Key | None]:
    """Each group's key in this strand, or None if it is not to be read."""
    keys: list[Key | None] = []
    for n, codes in enumerate(groups.codes):
        try:
            key = key_of(codes, strand, request)
        except ValueError as error:
            table.report.refuse(str(error), table.header_row)
        if key and request.kind.is_border and key[0] == key[1]:
            message = f"{key[0]} is given as its own neighbour. A border joins two areas."
            table.report.each(table.rows, (groups.of_row == n) & ~groups.bad, message)
            key = None
        keys.append(key if key is not None and request.wants(key) else None)
    return keys


def _values(table: Table, numbers: Numbers, layout: _Layout, strand: Strand, kind: Kind) -> Ints:
    values = np.full((len(strand.columns), len(table.rows)), MISSING)
    sound = np.ones(len(table.rows), dtype=bool)
    for place, (field, n) in enumerate(zip(kind.fields, strand.columns, strict=False)):
        if n is None:
            continue
        unit = layout.units[n]
        is_count = not field.decimals
        # A count is read with decimals, to refuse one that has any.
        decimals = 6 if is_count else decimals_to_read(field, unit)
        values[place], bad = numbers.scaled(n, decimals, cut=unit.base != field.unit)
        if is_count:
            values[place] = _counts(table, n, values[place], least=int(kind is HUB_PRICES))
        sound &= ~bad
    _check_rows(table, kind, values, sound)
    # A faulty value is no missing one. The file is refused anyway.
    return np.where(sound, values, 0) if kind is VIRTUAL_TIE_LINES else values


def _counts(table: Table, n: int, millionths: Ints, *, least: int) -> Ints:
    known = millionths != MISSING
    counts, rest = np.divmod(millionths, 10**6)
    table.report.each(
        table.rows,
        known & ((rest != 0) | (counts < least)),
        lambda row: (
            f"{quoted(table.columns[n][row])} is not a count. Give a whole number from {least}."
        ),
    )
    return np.where(known, counts, MISSING)


def _check_rows(table: Table, kind: Kind, values: Ints, sound: Bools) -> None:
    """A row that is half filled would change a result if it were just left out."""
    report, rows, missing = table.report, table.rows, values == MISSING
    if kind is SPLITS:
        report.each(rows, sound & missing[0], "The split has no count of blocks. Fill it in.")
    elif kind is HUB_PRICES:
        volume = values[1]
        no_price, no_volume = missing[0] & (volume > 0), ~missing[0] & missing[1]
        report.each(rows, sound & no_price, "The hub has a volume but no price. Fill it in.")
        report.each(rows, sound & no_volume, "The hub has a price but no volume. Fill it in.")
        report.each(rows, ~missing[1] & (volume < 0), "The volume is negative. Give 0 or more.")
    elif kind is IMBALANCE_PRICES and len(values) > 1:
        message = "There is a long price but no short one. A single price goes under short."
        report.each(rows, sound & missing[0] & ~missing[1], message)


def _end_us(table: Table, layout: _Layout, kind: Kind, times: Times) -> Ints:
    if times.end_us is not None:
        return times.end_us
    report, base = table.report, kind.fields[0].unit
    if kind is SPLITS:
        report.refuse("There is no column for end. Add when each split ended.", table.header_row)
    if kind.is_border and (other := {unit.base for unit in layout.units.values()} - {base}):
        report.refuse(
            f"The values are in {other.pop()}, but {kind.title.lower()} are in {base}. Check that "
            "this is the right file; if it is, add an end column and they will be converted.",
            table.header_row,
        )
    lengths_us = implied_lengths_us(times.start_us, times.known)
    if (lengths_us == PERIOD_US).all():
        return times.start_us + PERIOD_US
    apart = f"Rows are {lengths_us.max() // PERIOD_US * 15} minutes apart and have no end."
    is_own = table.headers[layout.time.start].own == "start" and {*kind.keys} <= {*layout.keys}
    if is_own and not kind.has_end:
        report.note(f"{apart} Each is one quarter-hour; add an end column if they last longer.")
        return times.start_us + PERIOD_US
    if base == units.ENERGY or kind is HUB_PRICES:
        report.refuse(f"{apart} Add an end column, to say what time each energy value covers.")
    report.note(f"{apart} Each was taken to last that long.")
    return times.start_us + lengths_us


def quarter_hours(table: Table, kind: Kind, times: Times, end_us: Ints) -> Intervals:
    spans, unaligned = intervals(kind, times.start_us, end_us, times.known)
    table.report.each(
        table.rows,
        unaligned,
        lambda n: (
            f"The row for {quoted(times.text(n))} does not start and end on a quarter-hour. "
            "Give values for whole quarter-hours."
        ),
    )
    return spans


def _batch(
    table: Table,
    kind: Kind,
    layout: _Layout,
    strand: Strand,
    key: Key,
    values: Ints,
    spans: Intervals,
    members: Ints,
) -> Batch:
    table.report.spend("series", 1, limits.SERIES)
    values, counts = values[:, members], spans.counts[members]
    if kind is HUB_PRICES:
        values[2] = np.where(values[2] == MISSING, counts, values[2])
    first, rows = spans.first[members], table.rows[members]
    batch = Batch(table.report, key, first, values, rows, strand.part, directed=True)
    return spread(kind, batch, counts, layout.units[strand.columns[0] or 0].base)
