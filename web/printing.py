"""A page's table, for a PDF: `{% include "web/printed_table.html" %}` shows it as `each`."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from web.tables import Table, plain
from web.templatetags import figures

_SHORT = 14  # characters of a cell that is not worth breaking


def printed(table: Table) -> dict[str, Any]:
    def cell(value: object, is_numeric: bool) -> tuple[str, str]:
        match value := plain(value):
            case bool():
                return "yes" if value else "no", "code"
            case Decimal() | int():
                return figures.number(value), ""
            case datetime():
                return figures.moment(value), "code"
            case date():
                return figures.day(value), "code"
            case None:
                return "", ""
        return str(value), "" if is_numeric else "text" if len(str(value)) > _SHORT else "code"

    def cells(row: Any) -> list[tuple[str, str]]:
        return [cell(value, e.is_numeric) for value, e in zip(row, table.columns, strict=True)]

    total = cells(table.total) if table.rows and table.total else []
    return {"table": table, "rows": list(map(cells, table.rows)), "total": total}
