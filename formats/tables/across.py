"""Tables that have a column for each period of the day, turned to have a row for each."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from formats import limits
from formats.tables.headers import read_header
from formats.tables.labels import label_in
from formats.tables.table import Column, Table

_CLOCK = re.compile(r"([0-9]{1,2})[AB]?(?::([0-9]{2})(?::00)?(?: ?[-–].{4,9})?| ?[-–] ?[0-9]{1,2})")
_DATE = re.compile(r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]|^[0-9]{8}$")
_FEWEST_NAMED, _FEWEST_BARE = 4, 23


def period_columns(cells: Sequence[str]) -> range:
    """Find the cells of a header that name the periods of a day, from its first one on."""
    first = next((n for n, cell in enumerate(cells) if _number(cell) is not None), len(cells))
    numbers: list[int] = []
    for cell in cells[first:]:
        if (number := _number(cell)) is None:
            break
        numbers.append(number)
    fewest = _FEWEST_BARE if numbers and cells[first].isdigit() else _FEWEST_NAMED
    steps = set(np.diff(numbers[:-1]).tolist())  # the last may be midnight
    is_a_day = (
        len(numbers) >= fewest and numbers[0] <= 1 < max(numbers) + 1 and steps <= {-1, 0, 1, 2}
    )
    has_row_dates = any(_DATE.search(cell) for cell in cells[:first])
    return range(first, first + len(numbers)) if is_a_day and not has_row_dates else range(0)


def _number(cell: str) -> int | None:
    if clock := _CLOCK.fullmatch(cell):
        return int(clock[1])
    return label.number if (label := label_in(cell)) else None


def turned(table: Table) -> Table:
    """Return the table with a row for each period. Most tables have that already."""
    periods = period_columns([header.text for header in table.headers])
    if not periods or not periods.start:
        return table
    size = len(table.rows) * len(periods)
    table.report.spend("values across", size, limits.NUMBERED_ROWS)
    table.report.spend("cells", size * periods.start, limits.SHEET_CELLS)
    labels = Column.of([table.headers[n].text for n in periods])
    cells = Column(pa.concat_arrays([table.columns[n].cells for n in periods]))
    left, count = range(periods.start), len(table.rows)
    places = np.arange(count)[:, None] + count * np.arange(len(periods))  # of each row's cells
    table.report.note("The periods run across the table, and were read from its header.")
    if any(_DATE.search(table.columns[n].first) for n in left):  # a row for each day
        row, period = np.divmod(np.arange(places.size), len(periods))
        headers = [*table.headers[: periods.start], read_header("Period"), read_header("Value")]
        columns = [table.columns[n].take(row) for n in left]
        columns += [labels.take(period), cells.take(places.ravel())]
        return replace(table, headers=headers, columns=columns, rows=table.rows[row])
    table.report.spend("rows across", count, limits.COLUMNS)
    names = [" ".join(table.columns[n][row] for n in left) for row in range(count)]
    return replace(
        table,
        headers=[read_header(name) for name in ("Period", *names)],
        columns=[labels, *map(cells.take, places)],
        rows=np.full(len(periods), table.header_row),
    )
