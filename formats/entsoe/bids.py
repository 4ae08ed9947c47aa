"""What the readers of reserve bid documents (IEC 62325-451-7) share."""

from collections.abc import Sequence

import numpy as np

from formats.entsoe import tree
from formats.entsoe.document import root_of
from formats.entsoe.tree import Element
from formats.report import Report, quoted
from formats.tables.headers import read_header
from formats.tables.table import Column, Table

DIRECTIONS = {"A01": "up", "A02": "down"}


def bid_document(content: bytes, report: Report) -> Element:
    root = root_of(content, report)
    if (name := tree.name_of(root)) != "ReserveBid_MarketDocument":
        report.refuse(f"{quoted(name)} holds no bids. Send a ReserveBid_MarketDocument.")
    return root


def inner_text(parent: Element, child: str, name: str) -> str:
    return "".join(tree.texts(each).get(name, "") for each in tree.children(parent, child))


def as_table(
    report: Report, columns: Sequence[str], rows: Sequence[tuple[int, Sequence[str]]]
) -> Table:
    """Each row is numbered by its line in the document."""
    cells = [Column.of([row[n] for _, row in rows]) for n in range(len(columns))]
    lines = np.array([line for line, _ in rows], dtype=np.int64)
    return Table(report, [], [read_header(name) for name in columns], 1, cells, lines, ",")
