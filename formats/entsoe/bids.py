"""What the readers of reserve bid documents (IEC 62325-451-7) share."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from formats import limits
from formats.entsoe import tree
from formats.entsoe.document import root_of
from formats.entsoe.life import CANCELLED, Document, is_cancelled
from formats.entsoe.opening import BID_SERIES, series_elements
from formats.entsoe.tree import Element, inner_text
from formats.report import Report, quoted
from formats.tables.headers import read_header
from formats.tables.table import Column, Table

__all__ = [
    "DIRECTIONS",
    "as_table",
    "bid_document",
    "count_bid",
    "inner_text",
    "is_zero",
    "live_bids",
]

DIRECTIONS = {"A01": "up", "A02": "down"}


def bid_document(content: bytes, report: Report) -> Element:
    """Return the whole tree of a document of bids."""
    root = root_of(content, report)
    _require_bids(tree.name_of(root), report)
    return root


def _require_bids(name: str, report: Report) -> None:
    if name != "ReserveBid_MarketDocument":
        report.refuse(f"{quoted(name)} holds no bids. Send a ReserveBid_MarketDocument.")


def live_bids(document: Document) -> Iterator[Element]:
    """Read the bids that are not cancelled, one at a time."""
    _require_bids(document.name, document.report)
    return iter(()) if is_cancelled(document.version) else _live_bids(document)


def _live_bids(document: Document) -> Iterator[Element]:
    for series in series_elements(document, BID_SERIES):
        document.report.stop_if_hopeless()
        if tree.inner_text(series, "status", "value") not in CANCELLED:
            yield series


def is_zero(quantity: str) -> bool:
    """Tell whether a point offers nothing, which is how a sender takes a bid away."""
    return bool(re.fullmatch(r"[+-]?(0+\.?0*|\.0+)", quantity))


def count_bid(report: Report) -> None:
    report.spend("bids in documents", 1, limits.BIDS)


def as_table(
    report: Report, columns: Sequence[str], rows: Sequence[tuple[int, Sequence[str]]]
) -> Table:
    """Each row is numbered by its line in the document."""
    cells = [Column.of([row[n] for _, row in rows]) for n in range(len(columns))]
    lines = np.array([line for line, _ in rows], dtype=np.int64)
    return Table(report, [], [read_header(name) for name in columns], 1, cells, lines, ",")
