"""Tables in xlsx workbooks."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from decimal import Decimal
from itertools import chain, pairwise
from typing import cast

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from formats import arrow, limits
from formats.reading import ReadError
from formats.report import Report, listed
from formats.tables.framing import HEAD_ROWS, find_head, framed
from formats.tables.table import Table
from formats.unpack import inflated, opened_member, refusing_damage

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})([0-9]{1,12})["'][^>]*?(/?)>""")
_ERROR = re.compile(rb"""\sr="([A-Z]{1,3}[0-9]{1,7})"[^<>]{0,100}\st="e"[\s>]""")
_CELL = re.compile(rb"<(?:\w+:)?c[\s>/]")
_ROW = re.compile(rb"<(?:\w+:)?row[\s>/]")
_SHARED_TEXT = re.compile(
    rb"""t\s*=\s*["']s["'](?:[^<>]{0,200}>\s*<(?:\w+:)?v>([0-9]{1,9})</(?:\w+:)?v>\s*</)?"""
)
_TEXT_ITEM = re.compile(rb"<(?:\w+:)?si[\s>/]")
_TAG_BYTES = len("<si><t></t></si>")
_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']([0-9]{1,30})""")


def sheet_tables(
    content: bytes, report: Report, names: Sequence[str] = ()
) -> list[tuple[Report, Table | None]]:
    """Each visible sheet that is not empty, with its table if it has a header."""
    sheets = sheet_rows(content, report)
    parts = [report.part(name) if len(sheets) > 1 else report for name in sheets]
    return [
        (part, table_of(rows, part, names))
        for part, rows in zip(parts, sheets.values(), strict=True)
    ]


def sheet_rows(content: bytes, report: Report) -> dict[str, list[list[str]]]:
    """Return the cells of each visible sheet that is not empty, by the sheet's name."""
    _check_size(content, report)
    return {name: rows for name, rows in _visible_sheets(content, report).items() if rows}


def _check_size(content: bytes, report: Report) -> None:
    """Refuse what would take too much memory, before the library loads any of it.

    A sheet is loaded as a full rectangle, and each of its cells gets its own copy of a shared text.
    """
    uses, text_bytes = Counter[int | None](), list[int]()
    with refusing_damage(report), zipfile.ZipFile(io.BytesIO(content)) as archive:
        for entry in archive.infolist():
            report.spend("bytes of XML", entry.file_size, limits.DOCUMENT_BYTES)
            with opened_member(archive, entry) as stream:
                xml = inflated(stream, report)
            if b"<!DOCTYPE" in xml:
                report.refuse("The workbook declares a DOCTYPE. Save it again from a spreadsheet.")
            elements = xml.count(b"<") - xml.count(b"</")
            report.spend("XML elements in a workbook", elements, limits.WORKBOOK_ELEMENTS)
            if entry.filename.lower().endswith("sharedstrings.xml"):
                text_bytes += _text_sizes(xml)
                if count := _COUNT.search(xml):
                    report.spend("texts in a workbook", int(count[1]), limits.SHEET_CELLS)
            if b"sheetData" in xml:
                _note_errors(xml, report)
                report.spend("cells in a workbook", _rectangle(xml), limits.SHEET_CELLS)
                uses.update(int(e[1]) if e[1] else None for e in _SHARED_TEXT.finditer(xml))
    longest = max(text_bytes, default=0)
    copies = (
        count * (text_bytes[n] if n is not None and n < len(text_bytes) else longest)
        for n, count in uses.items()
    )
    report.spend("bytes of text in a workbook", sum(copies), limits.TEXT_BYTES)


def _text_sizes(xml: bytes) -> list[int]:
    """Measure each shared text. Where comments could upset their numbers, give the largest."""
    starts = [match.start() for match in _TEXT_ITEM.finditer(xml)]
    if b"<!--" in xml or b"<![" in xml:
        return [max((end - start for start, end in pairwise([*starts, len(xml)])), default=0)]
    return [max(end - start - _TAG_BYTES, 0) for start, end in pairwise([*starts, len(xml)])]


def _note_errors(xml: bytes, report: Report) -> None:
    """The library gives these cells as empty ones."""
    if b't="e"' in xml and (cells := _ERROR.findall(xml)):
        names = listed(cell.decode() for cell in cells)
        report.note(f"Cells with an error such as #DIV/0! were read as missing: {names}.")


def _rectangle(xml: bytes) -> int:
    rows = columns = referenced = 0
    for match in _REFERENCE.finditer(xml):
        letters, row, is_empty = match.groups()
        referenced += bool(letters)
        if not is_empty:
            rows, columns = max(rows, int(row)), max(columns, _column_number(letters))
    if referenced < len(_CELL.findall(xml)):  # such cells follow the one before
        starts = [0, *(match.start() for match in _ROW.finditer(xml)), len(xml)]
        widths = [len(_CELL.findall(xml, *row)) for row in pairwise(starts)]
        rows, columns = rows + len(widths), columns + max(widths)
    return rows * columns


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _visible_sheets(content: bytes, report: Report) -> dict[str, list[list[str]]]:
    sheets = {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for sheet in book.sheets_metadata:
            if sheet.visible != SheetVisibleEnum.Visible:
                report.note(f"The hidden sheet {sheet.name} was left out.")
            elif sheet.typ == SheetTypeEnum.WorkSheet:
                rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                for row in rows:
                    row[:] = map(_text, row)
                sheets[sheet.name] = texts = cast(list[list[str]], rows)
                # One sheet's XML can be listed under many names, so count what was loaded too.
                report.spend("cells in all sheets", sum(map(len, rows)), limits.SHEET_CELLS)
                letters = sum(map(len, chain.from_iterable(texts)))
                report.spend("letters in all sheets", letters, limits.TEXT_BYTES)
    except (KeyboardInterrupt, SystemExit, ReadError):
        raise
    except BaseException:  # a panic in the library is no Exception
        report.refuse("The workbook is damaged. Save it again as xlsx, or as CSV.")
    return sheets


def _text(cell: object) -> str:
    match cell:
        case str():
            return cell.strip()
        case float():
            # The 15 digits that a spreadsheet shows. An exponent marks the point as decimal.
            text = f"{Decimal(f'{cell:.15g}'):f}" if 1e-20 < abs(cell) < 1e20 else f"{cell:g}"
            return f"{text}e0" if "." in text and "e" not in text else text
        case datetime():
            return _without_drift(cell).isoformat(" ")
        case time():
            return _without_drift(datetime.combine(datetime.min, cell)).time().isoformat()  # noqa: DTZ901
        case timedelta():
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def _without_drift(moment: datetime) -> datetime:
    """A time is a float of days, and adding quarter-hours drifts off the whole second."""
    drift = timedelta(microseconds=(moment.microsecond + 500_000) % 1_000_000 - 500_000)
    return moment - drift if abs(drift) < timedelta(milliseconds=10) else moment


def table_of(rows: list[list[str]], report: Report, names: Sequence[str] = ()) -> Table | None:
    # A table need not start in column A.
    columns = [cells for cells in zip(*rows, strict=True) if any(cells)]
    head = find_head(list(zip(*(cells[: 4 * HEAD_ROWS] for cells in columns), strict=True)), names)
    if not head:
        return None
    return framed(head, [arrow.from_texts(cells[head.last_row :]) for cells in columns], report)
