"""The API's answers as flat tables: no cell holds a list or an object."""

import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from formats.output import rows_csv

Row = dict[str, Any]

FLAT = "flat"  # the query parameter that gives each item of a list a row of its own
_NUMBER = re.compile(r"-(0|[1-9][0-9]*)(\.[0-9]+)?")
_SEPARATOR = "; "
# Release 0.1.0 wrote these columns as JSON, and programs read them so. Never add to this table.
RELEASED_JSON_COLUMNS = {
    "account": ("open_items",),
    "afrr-bid": ("notes",),
    "afrr-day": ("areas", "borders"),
    "afrr-file": ("notes",),
    "afrr-live": ("areas", "borders"),
    "audit-entry": ("details",),
    "capacity-curtailment": ("costs",),
    "capacity-day": ("directions", "missing", "notes", "zones"),
    "capacity-disclosure": ("paragraphs", "rows"),
    "capacity-fallback": ("details",),
    "capacity-file": ("days", "faults", "notes"),
    "capacity-input": ("days", "faults", "notes", "series", "values"),
    "capacity-limit-change": ("recipients",),
    "capacity-raise": ("raised_periods",),
    "capacity-run": ("details", "notes", "raised_periods", "recipients", "zones"),
    "cost": ("region",),
    "invoice": ("lines", "refers_to"),
    "mail": ("recipients",),
    "meeting": ("present",),
    "motion": ("decision", "effect", "electorate", "papers", "region", "yet_to_vote"),
    "payout": ("transfers",),
    "preliminary": ("days",),
    "registry-change": ("values",),
    "review": ("attachments", "changes", "confirmations", "parties"),
    "run": ("changes", "missing", "parties"),
    "statement": ("lines",),
    "submission": ("effects", "faults", "notes", "warnings"),
    "vote-split": ("shares",),
    "webhook": ("events",),
    "webhook-delivery": ("attempts", "message"),
}


def one_row_each(objects: Iterable[Mapping[str, Any]], json_columns: Collection[str]) -> list[Row]:
    """Give each object one row. The values of a list share a cell, with semicolons between."""
    rows = []
    for each in objects:
        row: Row = {}
        for name, value in each.items():
            if not isinstance(value, list | tuple | dict):
                row[name] = value
            elif name in json_columns:
                row[name] = json.dumps(value, ensure_ascii=False, default=str)
            else:
                row |= _cells(name, value)
        rows.append(row)
    return rows


def _cells(name: str, value: Any) -> Row:
    """Spread a value over the columns `name`, or `name.field` for each of its fields."""
    if isinstance(value, dict):
        return {
            c: v for key, part in value.items() for c, v in _cells(f"{name}.{key}", part).items()
        }
    if not isinstance(value, list | tuple):
        return {name: value}
    items = [_cells(name, each) for each in value]
    if len(items) <= 1:
        return items[0] if items else {name: None}
    return {
        column: _SEPARATOR.join(_text(each.get(column)) for each in items)
        for column in _header(items)
    }


def _text(value: object) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def one_row_per_item(value: Mapping[str, Any], prefix: str = "") -> list[Row]:
    """Give each item of an object's lists of objects a row, which repeats the object's fields."""
    own: Row = {}
    items: list[Row] = []
    for name, part in value.items():
        if isinstance(part, list | tuple) and part and all(isinstance(e, dict) for e in part):
            items += [row for each in part for row in one_row_per_item(each, f"{prefix}{name}.")]
        else:
            own |= _cells(f"{prefix}{name}", part)
    return [own | item for item in items] or [own]


def _header(rows: Iterable[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def columns_of(shape: Any, json_columns: Collection[str], prefix: str = "") -> list[str]:
    """List the columns of a serializer, so that they are the same whatever the rows hold."""
    columns: list[str] = []
    for name, field in getattr(shape, "child", shape).fields.items():
        is_nested = isinstance(field, serializers.BaseSerializer) and name not in json_columns
        if not field.write_only:
            columns += columns_of(field, (), f"{prefix}{name}.") if is_nested else [prefix + name]
    return columns


def table_csv(rows: Sequence[Row], declared: Sequence[str]) -> bytes:
    """Write the rows, under the declared columns and any others that they have."""
    names = _header([dict.fromkeys(declared), *rows])
    # An empty list leaves a column of its own name, beside those of its items' fields.
    parents = {name.rpartition(".")[0] for name in names}
    header = [n for n in names if n not in parents or any(r.get(n) is not None for r in rows)]
    return rows_csv(header, ([_number_or_text(row.get(name)) for name in header] for row in rows))


def _number_or_text(value: object) -> object:
    # Amounts travel as strings, and a negative one is a number, not a formula.
    return Decimal(value) if isinstance(value, str) and _NUMBER.fullmatch(value) else value
