"""A table of prices, flows or splits, as batches."""

import re
from dataclasses import replace

import numpy as np

from formats import limits, units
from formats.batches import (
    PERIOD_US,
    Batch,
    Intervals,
    decimals_to_read,
    intervals,
    spread,
)
from formats.kinds import (
    HUB_PRICES,
    IMBALANCE_PRICES,
    SPLITS,
    VIRTUAL_TIE_LINES,
    Kind,
)
from formats.report import quoted
from formats.request import Request
from formats.tables import across, tidying
from formats.tables.choosing import explained
from formats.tables.keys import Groups, group_rows, key_of
from formats.tables.layout import TimeColumns
from formats.tables.lengths import implied_lengths_us
from formats.tables.quantities import QUANTITIES
from formats.tables.series_layout import SeriesLayout, explain_strand, series_layout, units_of
from formats.tables.stamps import pieces_of
from formats.tables.strands import Strand
from formats.tables.table import Table
from formats.tables.timing import Times, read_times
from formats.tables.values import Numbers
from market.fixed import MISSING, Bools, Ints
from market.series import Key

_LOCAL = re.compile(r"(?<![a-z])(?:local|loc|lokal|ortszeit)(?![a-z])|Local", re.IGNORECASE)
_NOT_ON_MARKET_TIME = ("BG", "EE", "FI", "GB", "GR", "LT", "LV", "MD", "PT", "RO", "TR", "UA")


def series_batches(table: Table, request: Request) -> list[Batch]:
    with explained(across.turned(tidying.without_footer(table)), request.options) as chosen:
        return _batches(chosen, request)


def _batches(table: Table, request: Request) -> list[Batch]:
    kind, layout = request.kind, series_layout(table, request)
    table = tidying.without_totals(table, layout.time)
    for n in layout.categories:
        table = tidying.own_category_only(table, n, QUANTITIES[kind])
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
    for n, strand in enumerate(layout.strands):
        explain_strand(table, kind, strand, keys[n], is_picked=n in picked)
    found_units = units_of(table, request, layout, [layout.strands[n] for n in picked])
    numbers = Numbers(table, found_units, request.options.decimal)
    values = {n: _values(table, numbers, found_units, layout.strands[n], kind) for n in picked}
    _turn_negative_imports(table, layout.strands, values)
    _check_size_of_prices(table, layout, request, values)
    needed = np.zeros(len(table.rows), dtype=bool)
    for each in values.values():
        needed |= each[0] != MISSING
    if layout.currency is not None:
        tidying.check_currency(table, layout.currency, needed)
    _check_local_time(table, layout.time, request, [key for each in keys for key in each if key])
    bases = {unit.base for unit in found_units.values()}
    times = read_times(
        table,
        layout.time,
        request.options,
        series=groups.of_row,
        needed=needed,
        is_energy=bases == {units.ENERGY},
    )
    spans = quarter_hours(table, kind, times, _end_us(table, layout, kind, times, bases, groups))
    spans = replace(spans, counts=np.where(groups.bad, 0, spans.counts))
    rows = groups.rows()
    return [
        _batch(table, kind, found_units, layout.strands[n], key, values[n], spans, members)
        for n in picked
        for key, members in zip(keys[n], rows, strict=False)
        if key is not None
    ]


def _turn_negative_imports(table: Table, strands: list[Strand], values: dict[int, Ints]) -> None:
    """Some publishers write each import beside its export with a minus sign."""
    for n, imported in values.items():
        is_pair = n - 1 in values and strands[n - 1].key == strands[n].key
        known = imported != MISSING
        if not (strands[n].turned and strands[n].part is not None and (imported[known] < 0).any()):
            continue
        exported = values[n - 1] if is_pair else np.zeros_like(imported)
        is_mirrored = is_pair and (imported == -exported)[known].all()
        if is_mirrored or (imported > 0).any() or ((exported < 0) & (exported != MISSING)).any():
            continue
        table.report.note("The imports are negative numbers. Their size was taken as the import.")
        values[n] = np.where(known, -imported, MISSING)


def _check_size_of_prices(
    table: Table, layout: SeriesLayout, request: Request, values: dict[int, Ints]
) -> None:
    """Refuse prices that are all under 1, unless something says that they are per MWh."""
    field = request.kind.fields[0]
    names = [table.name(layout.strands[n].columns[0] or 0) for n in values]
    names_energy = any("wh" in text.lower() for text in (*names, *table.titles))
    if field.unit != units.PRICE or names_energy or layout.unit is not None or request.options.unit:
        return
    sizes = (abs(each[0][each[0] != MISSING]).max(initial=0) for each in values.values())
    if 0 < max(sizes, default=0) < 10**field.decimals:
        table.report.fault(
            f"The prices in {quoted(names[0])} are all under 1, so they may be per kWh. "
            "Say what their unit is (--unit).",
            table.header_row,
        )


def _check_local_time(table: Table, where: TimeColumns, request: Request, keys: list[Key]) -> None:
    """Refuse to take `Local time` as market time in a country that has another clock."""
    header = table.headers[where.start]
    if header.zone or request.options.time_zone or not _LOCAL.search(header.text):
        return
    piece = pieces_of(table.columns[where.start].first)
    has_offset = where.zone is not None or (piece and piece.offset_s != MISSING)
    if not has_offset and (
        far := [key[0] for key in keys if key[0].split("-")[0] in _NOT_ON_MARKET_TIME]
    ):
        table.report.refuse(
            f"{quoted(header.text)} is local time, which in {far[0]} is not market time. "
            "Give the time zone (--time-zone).",
            table.header_row,
        )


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


def _values(
    table: Table, numbers: Numbers, found_units: dict[int, units.Unit], strand: Strand, kind: Kind
) -> Ints:
    values = np.full((len(strand.columns), len(table.rows)), MISSING)
    sound = np.ones(len(table.rows), dtype=bool)
    for place, (field, n) in enumerate(zip(kind.fields, strand.columns, strict=False)):
        if n is None:
            continue
        unit = found_units[n]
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


def _end_us(
    table: Table, layout: SeriesLayout, kind: Kind, times: Times, bases: set[str], groups: Groups
) -> Ints:
    """Return each row's end. Without one, it lasts until the next, if that is beyond doubt."""
    if times.end_us is not None:
        return times.end_us
    report, base, header = table.report, kind.fields[0].unit, table.headers[layout.time.start]
    if kind is SPLITS:
        report.refuse("There is no column for end. Add when each split ended.", table.header_row)
    remedy = "Add an end column, or say how long a period is (--minutes)"
    has_our_columns = any(table.headers[each.columns[0] or 0].is_own for each in layout.strands)
    if kind.is_border and (other := bases - {base}) and has_our_columns:
        report.refuse(
            f"The values are in {other.pop()}, but {kind.title.lower()} are in {base}. Check that "
            f"this is the right file. {remedy}, and they will be converted.",
            table.header_row,
        )
    is_own = header.own == "start" and {*kind.keys} <= {*layout.keys}
    known_us = times.start_us[times.known]
    if not is_own and layout.time.has_only_days and len(known_us):
        report.refuse(
            "The rows have a date but no time of day. "
            "Add a column for the time, or choose one (--column).",
            table.header_row,
        )
    lengths_us = times.implied_us
    if lengths_us is None:
        lengths_us = implied_lengths_us(
            times.start_us, times.known, None if is_own else groups.of_row
        )
    is_hourly = "hour" in header.meanings and not (known_us % (4 * PERIOD_US)).any()
    if (lengths_us == PERIOD_US).all():
        return times.start_us + PERIOD_US
    apart = f"Rows are {lengths_us.max() // PERIOD_US * 15} minutes apart and have no end."
    if is_own and not kind.has_end:
        report.note(f"{apart} Each is one quarter-hour; add an end column if they last longer.")
        return times.start_us + PERIOD_US
    if units.ENERGY in bases and not is_hourly:
        report.refuse(f"{apart} {remedy}, to show what time each energy value covers.")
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
    found_units: dict[int, units.Unit],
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
    return spread(kind, batch, counts, found_units[strand.columns[0] or 0].base)
