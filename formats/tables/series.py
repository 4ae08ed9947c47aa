"""A table of prices, flows or splits, as batches."""

import re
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
from formats.choices import IMPORT
from formats.kinds import (
    HUB_PRICES,
    IMBALANCE_PRICES,
    METERS,
    SPLITS,
    TIE_LINE,
    VIRTUAL_TIE_LINES,
    Kind,
)
from formats.report import OtherContentError, listed, quoted
from formats.request import OPTION_NAMES, Request
from formats.tables import across, tidying
from formats.tables.choosing import explained
from formats.tables.column_units import stated_unit
from formats.tables.keys import DIRECTION, Groups, group_rows, key_columns, key_of
from formats.tables.layout import Columns, TimeColumns
from formats.tables.quantities import QUANTITIES
from formats.tables.stamps import pieces_of
from formats.tables.strands import Strand, find_strands
from formats.tables.table import Table
from formats.tables.time_columns import time_columns
from formats.tables.timing import Times, implied_lengths_us, read_times
from formats.tables.values import Numbers
from market.fixed import MISSING, Bools, Ints
from market.series import Key

_LOCAL = re.compile(r"(?<![a-z])(?:local|loc|lokal|ortszeit)(?![a-z])|Local", re.IGNORECASE)
_NOT_ON_MARKET_TIME = ("BG", "EE", "FI", "GB", "GR", "LT", "LV", "MD", "PT", "RO", "TR", "UA")


@dataclass(frozen=True)
class _Layout:
    time: TimeColumns
    keys: dict[str, int]
    strands: list[Strand]
    unit: int | None
    currency: int | None
    sequence: int | None
    categories: list[int]
    lists_neighbours: bool


def series_batches(table: Table, request: Request) -> list[Batch]:
    with explained(across.turned(tidying.without_footer(table)), request.options) as chosen:
        return _batches(chosen, request)


def _batches(table: Table, request: Request) -> list[Batch]:
    kind, layout = request.kind, _layout(table, request)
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
        _explain(table, kind, strand, keys[n], is_picked=n in picked)
    found_units = _units(table, request, layout, [layout.strands[n] for n in picked])
    numbers = Numbers(table, found_units, request.options.decimal)
    values = {n: _values(table, numbers, found_units, layout.strands[n], kind) for n in picked}
    _turn_negative_imports(table, layout.strands, values)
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


def _layout(table: Table, request: Request) -> _Layout:
    kind, columns = request.kind, Columns(table)
    time = time_columns(columns)
    if time is None:
        columns.missing("start", kind.columns, "--column")
    keys = key_columns(columns, kind, request.codes)
    lists_neighbours = _lists_neighbours(table, keys, request)
    if lists_neighbours:
        keys = {"neighbour": columns.use(keys["area"], "neighbour")}
    keyed = set(kind.keys if "border" in keys else keys)
    has_lines = kind.is_border and request.options.knows_tie_lines
    if has_lines and (line := columns.take_tie_line()) is not None:
        keys[TIE_LINE] = line
    unit, currency, sequence = map(columns.take, ("unit", "currency", "sequence"))
    strands = find_strands(columns, request, keyed)
    is_own = (
        any(table.headers[each.columns[0] or 0].is_own for each in strands)
        and time is not None
        and table.headers[time.start].is_own
    )
    if kind.is_border and (direction := columns.take(DIRECTION)) is not None:
        keys[DIRECTION] = direction
    categories = tidying.category_columns(columns) if kind in QUANTITIES and not is_own else []
    for role in kind.keys:
        named = strands and all(role in strand.key for strand in strands)
        if role not in keyed | set(request.given) and not named:
            columns.missing(role, kind.columns, OPTION_NAMES.get(role, ""))
    if time is None or not strands:
        raise OtherContentError
    columns.account_for_the_rest((*kind.columns, TIE_LINE) if has_lines else kind.columns)
    if kind.is_border:
        strands = [_directed(table, each, keys, request, lists_neighbours) for each in strands]
    return _Layout(time, keys, strands, unit, currency, sequence, categories, lists_neighbours)


def _lists_neighbours(table: Table, keys: dict[str, int], request: Request) -> bool:
    """Tell whether the one column of areas has the neighbours of the area that was asked for."""
    if not request.kind.is_border or set(keys) != {"area"} or set(request.given) != {"area"}:
        return False
    areas, n = request.codes.namespaces["area"], keys["area"]
    found = map(areas.known, table.columns[n].distinct[: limits.SERIES])
    return table.headers[n].text.lower() != "area" and request.given["area"] not in found


def _directed(
    table: Table, strand: Strand, keys: dict[str, int], request: Request, lists_neighbours: bool
) -> Strand:
    """Settle which way a strand's flows go. Publishers do not agree on the sign of an export."""
    n, positive = strand.columns[0] or 0, request.options.positive
    has_in_area = "neighbour" in keys and table.headers[keys["neighbour"]].role == "in_area"
    if has_in_area or DIRECTION in keys:
        strand = replace(strand, part=WHOLE_FLOW)
    is_border_named = len(strand.key) == 2 and not strand.lacks_direction
    if strand.part is not None or table.uses[n] != "value" or is_border_named:
        if positive == IMPORT:
            table.report.note("The file gives each flow's direction, so --positive was not used.")
        return strand
    if not positive and (strand.lacks_direction or lists_neighbours):
        table.report.refuse(
            f"Nothing says which way the values in {quoted(table.name(n))} flow. Say whether a "
            "positive value is an export or an import (--positive).",
            table.header_row,
        )
    return replace(strand, turned=positive == IMPORT)


def _explain(
    table: Table, kind: Kind, strand: Strand, keys: list[Key | None], *, is_picked: bool
) -> None:
    for n in (n for n in strand.columns if n is not None):
        if not is_picked:
            table.uses.pop(n)
            table.explain(n, "Another place was asked for.")
        elif labels := listed(kind.label(key) for key in keys if key):
            table.explain(
                n, f"Positive values flow {labels}." if kind.is_border else f"For {labels}."
            )


def _units(
    table: Table, request: Request, layout: _Layout, strands: list[Strand]
) -> dict[int, units.Unit]:
    kind, found = request.kind, {}
    for strand in strands:
        for field, n in zip(kind.fields, strand.columns, strict=False):
            if n is not None:
                found[n] = (
                    _unit(table, request, layout, n, field.unit)
                    if field.decimals
                    else units.Unit(field.unit)
                )
    return found


def _unit(table: Table, request: Request, layout: _Layout, n: int, base: str) -> units.Unit:
    kind, report, name = request.kind, table.report, quoted(table.name(n))
    is_main = base == kind.fields[0].unit
    unit = stated_unit(
        table, n, units.Unit(base), *((layout.unit, request.options.unit) if is_main else (None,))
    )
    if unit is None:
        unit, meanings = units.Unit(base), table.headers[n].meanings
        # Publishers give flows in MW, and often do not say so.
        doubtful = {"flow", "power", "exchange", "export", IMPORT} if kind is METERS else {"energy"}
        is_doubtful = kind.is_border and (meanings & doubtful or layout.lists_neighbours)
        if is_doubtful and not table.headers[layout.time.start].is_own:
            message = f"The column {name} has no unit. Say what it is, such as MW or MWh (--unit)."
            report.refuse(message, table.header_row)
        report.note(f"Values with no unit were read as {base} (--unit).")
        table.explain(n, f"In {base}, since the file names no unit.")
    else:
        table.explain(n, f"In {units.unit_name(unit)}.")
    if unit.currency != "EUR":
        report.fault(units.not_euro(unit.currency), table.header_row)
    if unit.base not in ((units.ENERGY, units.POWER) if kind.is_border else (base,)):
        report.refuse(
            f"The column {name} is not in {base} alone. "
            f"Check its unit, and that this file holds {kind.title.lower()}.",
            table.header_row,
        )
    return unit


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
    table: Table, layout: _Layout, kind: Kind, times: Times, bases: set[str], groups: Groups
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
