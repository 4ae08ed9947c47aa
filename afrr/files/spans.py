"""The tables whose rows hold from a start to an end: limits, procured capacity and shares."""

from collections.abc import Callable, Sequence

import numpy as np

from afrr.files.cells import DIRECTION_WORDS, Cells, Context, read_parts
from afrr.rules.amounts import WHOLE_SHARE
from afrr.rules.inputs import SPAN, pair_key
from afrr.rules.model import DOWN, TECHNICAL_LIMIT_KW, Rows
from formats.report import Report
from formats.tables.table import Table
from market.fixed import Ints

COLUMNS = {
    "limits": ("start", "end", "area", "neighbour", "mw"),
    "procured": ("start", "end", "area", "direction", "mw"),
    "congestion_shares": ("start", "end", "area", "neighbour", "percent"),
    "set_limits": ("start", "end", "set", "mw"),
}
READ_SPAN = np.dtype([*SPAN.descr, ("row", np.int64)])


def read_spans(
    kind: str, content: bytes, report: Report, context: Context, sets: Sequence[str] = ()
) -> Rows:
    fill: dict[str, Callable[[Cells], dict[str, Ints]]] = {
        "limits": _limits,
        "procured": _procured,
        "congestion_shares": _shares,
        "set_limits": lambda cells: _set_limits(cells, sets),
    }

    def read(part: Report, found: Table | bytes) -> Rows:
        optional = ("allocated_mw",) if kind == "limits" else ()
        cells = Cells(found, part, context, COLUMNS[kind], optional)
        spans = np.zeros(len(cells.sound), READ_SPAN)
        spans["row"] = cells.table.rows
        spans["start_s"], spans["end_s"] = start_and_end_s(cells)
        for name, values in fill[kind](cells).items():
            spans[name] = values
        return spans[cells.sound]

    parts = read_parts(kind, content, report, context.options, COLUMNS[kind], read)
    return np.concatenate([np.zeros(0, READ_SPAN), *parts])


def start_and_end_s(cells: Cells) -> tuple[Ints, Ints]:
    start_s, end_s = cells.seconds("start"), cells.seconds("end")
    advice = "is not after the start. Correct one of them; the end is exclusive."
    cells.refuse(end_s <= start_s, lambda row: f"The end {cells.text('end', row)} {advice}")
    return start_s, end_s


def two_areas(cells: Cells) -> tuple[Ints, Ints]:
    area, neighbour = cells.areas(), cells.areas("neighbour")
    advice = "is its own neighbour. Name two areas."
    cells.refuse(area == neighbour, lambda row: f"{cells.text('area', row)} {advice}")
    return area, neighbour


def _limits(cells: Cells) -> dict[str, Ints]:
    keys = pair_key(*two_areas(cells))
    limits_kw = cells.number("mw", 3, 0, TECHNICAL_LIMIT_KW)
    allocated_kw = cells.number("allocated_mw", 3, 0, TECHNICAL_LIMIT_KW, empty=0)
    cells.refuse(
        allocated_kw > limits_kw,
        lambda row: f"allocated_mw {cells.text('allocated_mw', row)} is more than the whole limit.",
    )
    return {"key": keys, "value": limits_kw, "allocated_kw": allocated_kw}


def _procured(cells: Cells) -> dict[str, Ints]:
    keys = 2 * cells.areas() + (cells.choice("direction", DIRECTION_WORDS) == DOWN)
    return {"key": keys, "value": cells.number("mw", 3, 0, TECHNICAL_LIMIT_KW)}


def _shares(cells: Cells) -> dict[str, Ints]:
    area, neighbour = two_areas(cells)
    shares = cells.number("percent", 2, 0, WHOLE_SHARE)
    if 0 < shares.max(initial=0) <= WHOLE_SHARE // 100:  # a spreadsheet keeps 25% as 0.25
        cells.table.report.note("No share is above 1%. If 0.25 stands for a quarter, write 25.")
    keys = pair_key(np.minimum(area, neighbour), np.maximum(area, neighbour))
    return {"key": keys, "value": np.where(area < neighbour, shares, WHOLE_SHARE - shares)}


def _set_limits(cells: Cells, sets: Sequence[str]) -> dict[str, Ints]:
    def place(text: str) -> int:
        if text not in sets:
            raise ValueError(f"The set {text[:60]!r} has no borders. List them in border_sets.csv.")
        return sets.index(text)

    return {
        "key": cells.parsed("set", place),
        "value": cells.number("mw", 3, 0, 100 * TECHNICAL_LIMIT_KW),
    }


def without_overlaps(spans: Rows, report: Report) -> Rows:
    """A row that only repeats another is dropped. Any other overlap is a fault."""
    spans = spans[np.lexsort((spans["row"], spans["end_s"], spans["start_s"], spans["key"]))]
    repeats = np.logical_and.reduce([np.diff(spans[name]) == 0 for name in SPAN.names or ()])
    spans = np.delete(spans, np.flatnonzero(repeats) + 1)
    before, after = spans[:-1], spans[1:]
    report.each(
        after["row"],
        (before["key"] == after["key"]) & (after["start_s"] < before["end_s"]),
        lambda n: f"Its time overlaps that of row {before['row'][n]}. Give one value at a time.",
    )
    return spans
