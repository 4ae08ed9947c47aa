"""Finding a table's header under its titles, and its rows among blanks and remarks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from formats import limits
from formats.codes import squashed
from formats.report import Report, quoted
from formats.tables.across import period_columns
from formats.tables.headers import Header, read_header
from formats.tables.table import Column, Table
from market.fixed import Bools, Ints

HEAD_ROWS = 60
_DATE = re.compile(r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]")
_DATA = re.compile(rf"[-+−]?[0-9][-+0-9.,:/ TZe]*$|{_DATE.pattern}")
_NO_UNIT = ("", "-", "–")
_TIME_ROLES = ("time", "date", "start", "end", "from", "to")
# Files that have no header, by the word that they start with.
_UNSTATED_HEADERS = {
    "MARGINALPDBC": ("Year", "Month", "Day", "Period", "Portugal [EUR/MWh]", "Spain [EUR/MWh]"),
}
_UNIT_ONLY = re.compile(r"[\[(].*[\])]")


@dataclass(frozen=True)
class Head:
    titles: list[str]
    headers: list[Header]
    row: int
    last_row: int  # after `row` if the units have a row of their own
    rank: tuple[int, bool, int]
    comment: str = "#"  # what a row that is no data starts with


def find_head(rows: Sequence[Sequence[str]], names: Sequence[str] = ()) -> Head | None:
    """The row with the most known names and no data. Ties go to one with data beneath.

    With `names`, the columns of an app's own list, no other name is known.
    """
    filled = [
        (n, [cell.strip() for cell in row[: limits.COLUMNS + 1]])
        for n, row in enumerate(rows, 1)
        if any(map(str.strip, row))
    ][:HEAD_ROWS]
    if not names and (unstated := _unstated_head(filled)):
        return unstated
    heads = [
        _head(filled, place, names)
        for place, (_, cells) in enumerate(filled)
        if (len(cells) > 1 or len(names) == 1)
        and (not _has_data(cells) or (not names and _is_numbered(cells)))
    ]
    best = max(heads, key=lambda head: head.rank, default=None)
    return best if best and _is_credible(best, rows) else None


def _is_credible(head: Head, rows: Sequence[Sequence[str]]) -> bool:
    """Tell a header from a line of a cover sheet, which names few of the columns under it.

    With no known name, as in `,FR,BE`, the next row must start with a date.
    """
    below = rows[head.last_row : head.last_row + HEAD_ROWS]
    filled = {n for row in below for n, cell in enumerate(row[: limits.COLUMNS]) if cell.strip()}
    if 2 * head.rank[2] < len(filled) - 1:
        return False
    return bool(head.rank[0] or (below and below[0] and _DATE.match(below[0][0])))


def _has_data(cells: Sequence[str]) -> bool:
    return any(_DATA.match(cell[:80]) for cell in cells)


def _is_numbered(cells: Sequence[str]) -> bool:
    """Tell a header of numbers from data: a day's periods, or the `,0` that pandas writes."""
    periods = period_columns(cells)
    return list(cells) == ["", "0"] or (bool(periods) and not _has_data(cells[: periods.start]))


def _unstated_head(filled: list[tuple[int, list[str]]]) -> Head | None:
    row, cells = filled[0] if filled else (0, [""])
    if (names := _UNSTATED_HEADERS.get(cells[0])) and len(cells) > 1:
        return Head([], [read_header(name) for name in names], row, row, (len(names), True, 0))
    return None


def _head(filled: list[tuple[int, list[str]]], place: int, names: Sequence[str]) -> Head:
    (row, cells), below = filled[place], filled[place + 1 : place + 3]
    headers, last_row = [read_header(cell) for cell in cells], row
    known = _known_names(headers)
    if below and _is_unit_row(below[0][1], cells):
        last_row, units = below.pop(0)
        units = ["" if unit in _NO_UNIT else unit for unit in units] + [""] * len(cells)
        headers = [read_header(f"{a} {b}") for a, b in zip(cells, units, strict=False)]
        known |= _known_names(headers)
    above_data = bool(below) and _has_data(below[0][1])
    titles = [" ".join(cells).strip()[:500] for _, cells in filled[:place]]
    if names:
        known = set(map(squashed, names)) & {squashed(header.text) for header in headers}
    count = len(known) if names else max(len(known), len(period_columns(cells)))
    rank = (count, above_data, sum(bool(header.text) for header in headers))
    # A list's first cell may be a name such as #12.
    return Head(titles, headers, row, last_row, rank, "# " if names else "#")


def _known_names(headers: list[Header]) -> set[str]:
    """Count no header that the wrong separator has cut out of its brackets."""
    whole = (each for each in headers if each.text.count("(") == each.text.count(")"))
    return {each.role or each.own or "unit" for each in whole if each.role or each.own or each.unit}


def _is_unit_row(cells: Sequence[str], above: Sequence[str]) -> bool:
    """Tell whether a row goes on with the header above it, and gives the units."""
    if _has_data(cells):
        return False
    pairs = zip_longest(cells, above, fillvalue="")
    filled = [(read_header(cell), name) for cell, name in pairs if cell not in _NO_UNIT]
    words = [each for each, _ in filled if each.label and not _UNIT_ONLY.fullmatch(each.text)]
    if not words:
        return True
    with_units = [name for each, name in filled if each.unit]
    if not with_units or not all(with_units):
        return False
    # One of the two rows names the times, and the other leaves that cell empty.
    rest = [(each, name) for each, name in filled if not each.unit]
    if not rest:
        return not cells[0] and read_header(above[0]).role in _TIME_ROLES
    return all(each.role in _TIME_ROLES and not name for each, name in rest)


def framed(head: Head, cells: list[pa.Array], report: Report, separator: str = "") -> Table:
    """The table from the trimmed cells below its header, with nothing but data rows."""
    count = len(cells[0]) if cells else 0
    columns = [Column(column) for column in cells]
    if len(columns) < len(head.headers):
        columns += [Column.of([""] * count)] * (len(head.headers) - len(columns))
    headers = [*head.headers, *[read_header("")] * (len(columns) - len(head.headers))]
    rows = np.arange(head.last_row + 1, head.last_row + 1 + count)
    comments = _matching(pc.starts_with(columns[0].cells, head.comment))[:HEAD_ROWS]
    titles = head.titles + [
        " ".join(each[n] for each in columns).strip()[:500]
        for n in comments
        if not _has_data([each[n] for each in columns[1:]])
    ]
    table = Table(report, titles, headers, head.row, columns, rows, separator)
    table = table.where(_is_data(table, head.comment))
    _refuse_headless_cells(table)
    return table


def _is_data(table: Table, comment: str) -> Bools:
    kept: Bools = np.logical_or.reduce([column.filled for column in table.columns])
    first = table.columns[0].cells
    kept[_matching(pc.starts_with(first, comment))] = False
    if name := table.headers[0].text:  # files joined end to end repeat their header
        for n in _matching(pc.starts_with(first, name))[: limits.ARCHIVE_MEMBERS]:
            pairs = zip(table.columns, table.headers, strict=True)
            kept[n] &= any(column[n] != header.text for column, header in pairs)
    return kept


def _matching(flags: pa.Array) -> Ints:
    return np.array(pc.indices_nonzero(flags).to_pylist(), dtype=np.int64)


def _refuse_headless_cells(table: Table) -> None:
    """The first column may be a nameless index. Elsewhere, such a cell was split off another."""
    pairs = zip(table.headers[1:], table.columns[1:], strict=True)
    if headless := [column for header, column in pairs if not header.text]:
        table.report.each(
            table.rows,
            np.logical_or.reduce([column.filled for column in headless]),
            lambda n: (
                f"{quoted(max(column[n] for column in headless))} is in a column with no header. "
                "If a number or name contains the separator, put it in quotes; "
                "otherwise name the column."
            ),
        )
