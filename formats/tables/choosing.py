"""Giving columns the uses that were chosen, and telling how each column was understood."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from formats.choices import IGNORE, chosen_uses
from formats.reading import ColumnReading, Options
from formats.tables.headers import Header
from formats.tables.table import Column, Table
from formats.tables.zones import clock_named
from formats.units import PRICE, split_unit

_EXAMPLE_LENGTH = 60


@contextmanager
def explained(table: Table, options: Options) -> Iterator[Table]:
    """Yield the table with the sender's choices. Then report its columns, even after a refusal."""
    uses = {name.casefold(): use for name, use in chosen_uses(options.columns).items()}
    headers = list(table.headers)
    for n, header in enumerate(headers):
        if use := uses.get(table.name(n).casefold()):
            role = "remark" if use == IGNORE else use
            headers[n] = replace(header, role=role, chosen=use, own="")
        elif not (header.role or header.own or header.meanings or header.unit) and header.text:
            headers[n] = replace(header, role=_role_by_cells(table.columns[n]))
    try:
        yield replace(table, headers=headers)
    finally:
        table.report.columns.extend(
            ColumnReading(
                table.report.file,
                table.name(n),
                column.first[:_EXAMPLE_LENGTH].removesuffix("e0"),
                table.uses.get(n, IGNORE),
                " ".join(table.explanations.get(n, ())) or _why_not_read(table, headers[n], n),
            )
            for n, column in enumerate(table.columns)
            if table.headers[n].text or column.filled.any()
        )


def _why_not_read(table: Table, header: Header, n: int) -> str:
    if n in table.uses or header.chosen:
        return ""
    if not table.columns[n].filled.any():
        return "It is empty."
    return "It is not needed." if header.role or header.meanings else "Its header is unknown."


def _role_by_cells(column: Column) -> str:
    """Know a column of zones, currencies or units by its first cell, whatever its header is."""
    text = column.first[:20]
    if text in ("UTC", "GMT") or (text.isupper() and text != "WEST" and clock_named(text)):
        return "time_zone"
    unit, rest = split_unit(text)
    if not unit or rest.strip() or len(text) < 2 or text.lower() in ("kr", "ft"):
        return ""
    return "currency" if unit.base == PRICE and "w" not in text.lower() else "unit"
