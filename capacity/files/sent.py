"""The series that TSOs send to the stored market. Limits, mark-ups and α are not theirs to give."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from capacity.files.cells import Cells, Context
from capacity.files.tables import read_table
from capacity.rules.model import KW_PER_MW, MOST_MW
from formats import limits
from formats.cells import read_parts
from formats.report import Report
from formats.tables.table import Table
from market.series import Key

NO_BOUND = -1  # in place of a greatest volume
COLUMNS = {
    "capacity": ("start", "zone", "neighbour", "mw"),
    "net_positions": ("start", "zone", "net_position_mw"),
    "use": ("start", "zone", "neighbour", "product", "mw"),
}
_MOST_KW = MOST_MW * KW_PER_MW


class Value(NamedTuple):
    row: int
    period: int
    key: Key
    fields: tuple[int, ...]


def read_values(kind: str, content: bytes, report: Report, context: Context) -> list[Value]:
    """One for each row and quarter-hour. Faults go to the report."""
    if kind not in COLUMNS:
        records = read_table(kind, content, report, context)
        return [Value(row, each.period, *_parts(kind, each)) for row, each in records]

    def read(part: Report, found: Table | bytes) -> list[Value]:
        return list(
            _values(Cells(found, part, context, COLUMNS[kind], ("end",)), COLUMNS[kind], part)
        )

    parts = read_parts(kind, content, report, context.options, COLUMNS[kind], read)
    return [each for part in parts for each in part]


def _parts(kind: str, record: Any) -> tuple[Key, tuple[int, ...]]:
    if kind == "procurement":
        most_mw = NO_BOUND if record.max_mw is None else record.max_mw
        return (record.product, record.direction, *record.zones), (record.min_mw, most_mw)
    return (*record[1:4], *record[5:]), (record.kw,)


def _values(cells: Cells, columns: Sequence[str], report: Report) -> Iterator[Value]:
    _, *names, figure = columns
    keys = [cells.products() if name == "product" else cells.zones(name) for name in names]
    kws = cells.number(figure, 3, 0 if figure == "mw" else -_MOST_KW, _MOST_KW)
    for row, (first, stop, kw, *key) in cells.rows(*cells.spans(*keys), kws, *keys):
        report.spend("quarter-hours", stop - first, limits.CAPACITY_VALUES)
        yield from (Value(row, period, tuple(key), (kw,)) for period in range(first, stop))
