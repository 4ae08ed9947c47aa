"""What each column of a table of prices, flows or splits holds, and in which unit and direction."""

from dataclasses import dataclass, replace

from formats import limits, units
from formats.batches import (
    WHOLE_FLOW,
)
from formats.choices import IMPORT
from formats.kinds import (
    METERS,
    TIE_LINE,
    Kind,
)
from formats.report import OtherContentError, listed, quoted
from formats.request import OPTION_NAMES, Request
from formats.tables import tidying
from formats.tables.column_units import stated_unit
from formats.tables.keys import DIRECTION, key_columns
from formats.tables.layout import Columns, TimeColumns
from formats.tables.quantities import QUANTITIES
from formats.tables.strands import Strand, find_strands
from formats.tables.table import Table
from formats.tables.time_columns import time_columns
from market.series import Key


@dataclass(frozen=True)
class SeriesLayout:
    time: TimeColumns
    keys: dict[str, int]
    strands: list[Strand]
    unit: int | None
    currency: int | None
    sequence: int | None
    categories: list[int]
    lists_neighbours: bool


def series_layout(table: Table, request: Request) -> SeriesLayout:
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
    return SeriesLayout(time, keys, strands, unit, currency, sequence, categories, lists_neighbours)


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


def explain_strand(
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


def units_of(
    table: Table, request: Request, layout: SeriesLayout, strands: list[Strand]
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


def _unit(table: Table, request: Request, layout: SeriesLayout, n: int, base: str) -> units.Unit:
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
