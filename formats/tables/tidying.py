"""Rows of a time series' table that are not ours to read, and columns that qualify the rest."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from formats import numbers, units
from formats.auctions import COUPLED, OTHERS_LEFT_OUT, only_other_sequences
from formats.report import listed, quoted
from formats.tables.layout import Columns, TimeColumns
from formats.tables.quantities import Quantity
from formats.tables.table import Table
from formats.tables.words import read_words
from market.fixed import Bools

_FOOTER_ROWS = 10
_CATEGORIES = 1000
_SUMMARY = re.compile(
    r"(?:grand )?(?:totale?|sum|summe|suma|celkem|gesamt|average|mean|(?:min|max)(?:imum)?"
    r"|base(?:load)?|(?:off[- ]?)?peak(?:load)?)\b",
    re.IGNORECASE,
)
_REMARK = re.compile(r"[^\W\d_]{2,}[^0-9]{3,}|[^0-9]+$")


def without_footer(table: Table) -> Table:
    """Leave out totals and remarks under the last row. A remark then counts as a title does."""
    kept, remarks = np.ones(len(table.rows), dtype=bool), []
    for n in range(len(kept) - 1, max(len(kept) - _FOOTER_ROWS, 0), -1):
        first, *rest = (column[n] for column in table.columns if column.filled[n])
        has_time = any(re.search(r"[0-9]:[0-9]{2}", cell) for cell in rest)
        is_total = _SUMMARY.match(first) and not has_time
        if not is_total and (rest or not _REMARK.match(first[:200])):
            break
        kept[n] = False
        table.report.note(f"Row {table.rows[n]}, {quoted(first)}, is not data and was left out.")
        remarks += [] if is_total else [first[:500]]
    return replace(table.where(kept), titles=[*table.titles, *remarks])


def without_totals(table: Table, where: TimeColumns) -> Table:
    """Leave out the rows that have a word such as Total in place of their date or time."""
    kept = np.ones(len(table.rows), dtype=bool)
    for n in (where.start, where.date):
        if n is not None and not table.headers[n].is_own:
            found = pc.match_substring_regex(table.columns[n].cells, f"(?i)^{_SUMMARY.pattern}")
            kept[pc.indices_nonzero(found).to_pylist()] = False
    if not kept.all():
        rows = listed(map(str, table.rows[~kept]))
        table.report.note(f"Rows with a total or an average were left out: {rows}.")
    return table.where(kept)


def category_columns(columns: Columns) -> list[int]:
    """Take the columns whose cells say what a row's value is, such as Day-ahead or Intraday."""
    named = [
        n for n, header in columns.free.items() if header.meanings == {"name"} and not header.chosen
    ]
    return [columns.use(n, "category") for n in (*columns.having("category"), *named)]


def own_category_only(table: Table, n: int, quantity: Quantity) -> Table:
    """Leave out the rows whose category speaks of another quantity."""
    column = table.columns[n]
    texts = [text[:200] for text in column.distinct[:_CATEGORIES]]
    others = [
        code
        for code, text in enumerate(texts)
        if quantity.objection(text, read_words(text).meanings)
    ]
    if not others:
        return table
    is_other, names = np.isin(column.index, others), listed(quoted(texts[code]) for code in others)
    if is_other.all():
        table.report.refuse(
            f"{quoted(table.name(n))} says that the values are {names}. Check the file and its "
            "kind. If they are right all the same, say that this column is not to be read "
            "(--column).",
            table.rows[0],
        )
    table.report.note(f"Rows of another kind were left out: {names}.")
    return table.where(~is_other)


def coupled_auction_only(table: Table, n: int) -> Table:
    column = table.columns[n]
    matches = (re.search(r"[0-9]+", text) for text in column.distinct)
    sequences = [match[0].lstrip("0") if match else COUPLED for match in matches]
    others = [sequence for sequence in sequences if sequence != COUPLED]
    if others and COUPLED not in sequences:
        table.report.refuse(only_other_sequences(listed(others)), table.rows[0])
    if others:
        table.report.note(OTHERS_LEFT_OUT)
    return table.where(np.array([each == COUPLED for each in sequences], dtype=bool)[column.index])


def check_currency(table: Table, n: int, has_value: Bools) -> None:
    column = table.columns[n]
    for code, text in enumerate(column.distinct[:100]):
        if text.lower() not in numbers.NO_VALUE and units.currency_code(text) != "EUR":
            for row in table.rows[has_value & (column.index == code)][:1]:
                table.report.fault(units.not_euro(text), row)
