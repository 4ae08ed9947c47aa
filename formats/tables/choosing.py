"""Giving columns the uses that the sender chose, and telling how each column was understood."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from formats.choices import IGNORE, chosen_uses
from formats.reading import ColumnReading, Options
from formats.tables.table import Table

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
    try:
        yield replace(table, headers=headers)
    finally:
        table.report.columns.extend(
            ColumnReading(
                table.report.file,
                table.name(n),
                column.first[:_EXAMPLE_LENGTH].removesuffix("e0"),
                table.uses.get(n, IGNORE),
                " ".join(table.explanations.get(n, ())),
            )
            for n, column in enumerate(table.columns)
            if table.headers[n].text or column.filled.any()
        )
