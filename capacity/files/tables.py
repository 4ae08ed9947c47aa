"""The auction's tables other than bids, read and written."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from capacity.files.cells import Cells, Context
from capacity.rules.model import (
    ALPHA_DECIMALS,
    KW_PER_MW,
    MOST_MW,
    WHOLE_BP,
    Bound,
    Capacity,
    Demand,
    Forecast,
    Reduction,
)
from formats import limits
from formats.cells import read_parts
from formats.output import rows_csv
from formats.report import Report
from formats.tables.table import Table
from market.fixed import to_decimal, trimmed
from market.time import iso_period

COLUMNS = {
    "forecast": ("start", "zone", "eur_per_mwh", "net_position_mw", "alpha"),
    "capacity": (
        *("start", "zone", "neighbour", "mw"),
        *("limit_pct", "raised_limit_pct", "markup_eur_per_mwh"),
    ),
    "demand": ("start", "zone", "product", "direction", "mw", "case"),
    "reductions": ("start", "zone", "product", "direction", "mw"),
    "procurement": ("start", "zones", "product", "direction", "min_mw", "max_mw"),
}
_MAY_BE_ABSENT = ("case", "min_mw", "max_mw")
_MOST_KW = MOST_MW * KW_PER_MW
_MOST_CENTS = 9_999_900
# The columns that say what a row is about, and all of its record's after the period.
Read = tuple[Sequence[Sequence[Any]], Sequence[Any]]


def read_table(
    kind: str, content: bytes, report: Report, context: Context
) -> list[tuple[int, Any]]:
    """A record for each row and quarter-hour, with its row. Faults go to the report."""
    record, columns_of = _KINDS[kind]
    required = [name for name in COLUMNS[kind] if name not in _MAY_BE_ABSENT]
    optional = [*(name for name in COLUMNS[kind] if name in _MAY_BE_ABSENT), "end"]
    seen: dict[tuple[Any, ...], tuple[int, Any]] = {}

    def read(part: Report, found: Table | bytes) -> None:
        cells = Cells(found, part, context, required, optional)
        keys, columns = columns_of(cells)
        rows = cells.rows(*cells.spans(*keys), list(zip(*keys, strict=True)), *columns)
        for row, (first, stop, key, *values) in rows:
            part.spend("quarter-hours", stop - first, limits.CAPACITY_VALUES)
            for period in range(first, stop):
                earlier, held = seen.setdefault((period, *key), (row, record(period, *values)))
                if held != record(period, *values):
                    when = iso_period(period)
                    part.fault(f"Row {earlier} has another value for {when}. Keep one.", row)
                    break
                if earlier != row:
                    part.note("Rows that only repeat another count once.")

    list(read_parts(kind, content, report, context.options, required, read))
    return list(seen.values())


def _forecast(cells: Cells) -> Read:
    zones = cells.zones()
    return [zones], [
        zones,
        cells.number("eur_per_mwh", 2, -_MOST_CENTS, _MOST_CENTS),
        cells.number("net_position_mw", 3, -_MOST_KW, _MOST_KW),
        cells.number("alpha", ALPHA_DECIMALS, 0, 100 * 10**ALPHA_DECIMALS),
    ]


def _capacity(cells: Cells) -> Read:
    zones, neighbours = cells.zones(), cells.zones("neighbour")
    cells.refuse(
        np.array([a == b for a, b in zip(zones, neighbours, strict=True)], dtype=bool),
        lambda n: f"{cells.text('zone', n)} is its own neighbour. Name two zones.",
    )
    kw = cells.number("mw", 3, 0, _MOST_KW)
    limit, raised = (cells.number(name, 2, 0, WHOLE_BP) for name in COLUMNS["capacity"][4:6])
    cells.refuse(raised < limit, lambda _: "raised_limit_pct is below limit_pct. Correct it.")
    markup = cells.number("markup_eur_per_mwh", 2, 0, _MOST_CENTS)
    return [zones, neighbours], [zones, neighbours, kw, limit, raised, markup]


def _reductions(cells: Cells) -> Read:
    keys = [cells.zones(), *cells.reserves()]
    return keys, [*keys, cells.number("mw", 3, 0, _MOST_KW)]


def _demand(cells: Cells) -> Read:
    (keys, columns), cases = _reductions(cells), cells.names("case")
    return [*keys, cases], [*columns, cases]


def _procurement(cells: Cells) -> Read:
    """Bids are selected in whole MW, so a bound between two counts as the stricter."""
    zones = cells.values("zones", lambda t: tuple(sorted({*map(cells.context.zone, t.split())})))
    keys = [zones, *cells.reserves()]
    least_kw = cells.number("min_mw", 3, 0, _MOST_KW, empty=0)
    most_kw = cells.number("max_mw", 3, 0, _MOST_KW, empty=-1)
    least, most = -(-least_kw // KW_PER_MW), most_kw // KW_PER_MW
    cells.refuse((most >= 0) & (most < least), lambda _: "No whole MW is from min_mw to max_mw.")
    return keys, [*keys, least, [None if mw < 0 else mw for mw in most.tolist()]]


_KINDS: dict[str, tuple[Any, Callable[[Cells], Read]]] = {
    "forecast": (Forecast, _forecast),
    "capacity": (Capacity, _capacity),
    "demand": (Demand, _demand),
    "reductions": (Reduction, _reductions),
    "procurement": (Bound, _procurement),
}
_DECIMALS = {"kw": 3, "cents": 2, "bp": 2, "micro": ALPHA_DECIMALS}


def written(record: Any) -> Iterator[object]:
    """A record's cells. The end of a field's name gives its unit."""
    for name, value in record._asdict().items():
        unit = name.rpartition("_")[2]
        if name == "period":
            yield iso_period(value)
        elif unit in _DECIMALS:
            number = to_decimal(value, _DECIMALS[unit])
            yield number if unit == "cents" else trimmed(number)
        elif unit == "millicents":
            yield to_decimal(value, 5)
        else:
            yield " ".join(value) if isinstance(value, tuple) else value


def table_csv(header: Sequence[str], records: Sequence[Any]) -> bytes:
    return rows_csv(header, ([*written(each)] for each in records))
