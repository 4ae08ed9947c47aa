"""Writing workbooks. Text is always stored as text, so it never becomes a formula."""

import io
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cache, partial
from numbers import Real
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from market.time import iso_utc

Sheet = tuple[Sequence[str], Iterable[Sequence[object]]]

SHEET_ROWS = 1_048_576
_NAME_LENGTH = 31
_WIDTHS = (8, 60)
# A spreadsheet's number is a float, which keeps this many digits.
_EXACT_DIGITS = 15


class Formula(NamedTuple):
    """A formula of our own making, which must never hold a user's text."""

    text: str  # without the =
    value: Decimal  # its result, for programs that do not calculate; it also sets the decimals


class Bold(NamedTuple):
    cell: object


def column_name(index: int) -> str:
    """Name a column as formulas do: 0 is A."""
    return str(xl_col_to_name(index))


def workbook(
    sheets: Mapping[str, Sheet], *, text_columns: Collection[str] = (), real_dates: bool = False
) -> bytes:
    """Sheets of a header and rows. A table too long for one sheet goes on in the next.

    What people later type into `text_columns` stays text, so a postcode keeps its leading zero.
    With `real_dates`, a day or a time without a zone is stored as a date, and not as text.
    """
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"constant_memory": True}) as book:
        # A fixed date, so that the same tables give the same bytes.
        book.set_properties({"created": datetime(2000, 1, 1, tzinfo=UTC)})
        style = cache(lambda **properties: book.add_format(properties))
        for name, (header, rows) in sheets.items():
            new_page = partial(_Page, book, name, header, style, text_columns, real_dates)
            page = new_page()
            for row in rows:
                if page.rows == SHEET_ROWS:
                    page.finish()
                    page = new_page()
                page.add(row)
            page.finish()
    return out.getvalue()


def _free_name(book: Any, wanted: str) -> str:
    taken = {sheet.name.lower() for sheet in book.worksheets()} | {"history"}
    base = re.sub(r"[\[\]:*?/\\]", "-", wanted)[:_NAME_LENGTH].strip("' ") or "Sheet"
    name, count = base, 1
    while name.lower() in taken:
        count += 1
        name = f"{base[: _NAME_LENGTH - 4]} {count}"
    return name


class _Page:
    def __init__(
        self,
        book: Any,
        name: str,
        header: Sequence[str],
        style: Callable[..., Any],
        text_columns: Collection[str],
        real_dates: bool,
    ) -> None:
        self._real_dates = real_dates
        self._sheet = book.add_worksheet(_free_name(book, name))
        self._style = style
        self._formats = {
            column: style(num_format="@")
            for column, title in enumerate(header)
            if title in text_columns
        }
        self._widths = {column: len(title) + 2 for column, title in enumerate(header)}
        self.rows = 1
        self._sheet.freeze_panes(1, 0)
        for column, title in enumerate(header):
            self._sheet.write_string(0, column, title, style(bold=True, bottom=1))

    def add(self, row: Sequence[object]) -> None:
        for column, value in enumerate(row):
            if value is not None:
                width = self._write(column, value)
                self._widths[column] = max(width, self._widths.get(column, 0))
        self.rows += 1

    def _write(self, column: int, value: object, **look: bool) -> int:
        """Returns the width that the cell needs."""
        at = (self.rows, column)
        if isinstance(value, Bold):
            return self._write(column, value.cell, bold=True) + 1
        if isinstance(value, Formula):
            text = f"{value.value:,f}"
            style = self._style(num_format=_number_format(text), **look)
            self._sheet.write_formula(*at, value.text, style, float(value.value))
            return len(text)
        if isinstance(value, bool):
            self._sheet.write_boolean(*at, value)
        elif isinstance(value, Decimal) and len(value.as_tuple().digits) <= _EXACT_DIGITS:
            text = f"{value:,f}"
            self._sheet.write_number(
                *at, value, self._style(num_format=_number_format(text), **look)
            )
            return len(text)
        elif isinstance(value, Real):
            self._sheet.write_number(*at, value)
        elif self._real_dates and isinstance(value, date) and not getattr(value, "tzinfo", None):
            pattern = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
            self._sheet.write_datetime(*at, value, self._style(num_format=pattern, align="left"))
            return len(pattern)
        else:
            value = _text(value)
            style = self._style(**look) if look else self._formats.get(column)
            self._sheet.write_string(*at, value, style)
        return len(str(value))

    def finish(self) -> None:
        least, most = _WIDTHS
        for column, width in self._widths.items():
            fitted = min(max(width + 2, least), most)
            self._sheet.set_column(column, column, fitted, self._formats.get(column))
        if self._widths:
            self._sheet.autofilter(0, 0, self.rows - 1, max(self._widths))


def _number_format(text: str) -> str:
    """Give the format that shows a number with as many decimals as this text has."""
    return f"#,##0.{'0' * len(text.partition('.')[2])}".removesuffix(".")


def _text(value: object) -> str:
    match value:
        case datetime() if value.tzinfo:
            return iso_utc(value)
        case date():
            return value.isoformat()
        case Decimal():
            return f"{value:f}"
    # xlsxwriter would copy text of this shape into the sheet as markup.
    text = str(value)
    return f" {text}" if text.startswith("<r>") and text.endswith("</r>") else text
