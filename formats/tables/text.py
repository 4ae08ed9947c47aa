"""Tables in text, with any separator and line end."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from formats import arrow, limits
from formats.report import Report
from formats.tables.framing import Head, find_head, framed
from formats.tables.table import Table

_SEPARATORS = ",;\t|"
_HEAD_BYTES = 128 * 1024
_HEAD_LINES = 200
_CHUNK_ROWS = 50_000
_CHUNK_LETTERS = 4 * limits.MIB
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n|$)")


def text_table(content: bytes, report: Report, names: Sequence[str] = ()) -> Table | None:
    """None if no row looks like a header."""
    lines = max(content.count(end) if end in content else 0 for end in (b"\n", b"\r"))
    report.spend("rows", lines, limits.ROWS)
    matches = islice(_LINE.finditer(content[:_HEAD_BYTES]), _HEAD_LINES)
    top = [match[0] for match in matches]
    found = [each for separator in _SEPARATORS if (each := _head_with(top, separator, names))]
    if not found:
        return None
    head, separator, offset = max(found, key=lambda each: each[0].rank)
    _check_size(report, lines, len(head.headers))
    cells = _even_cells(content, offset, separator, lines) or _uneven_cells(
        content[offset:], separator, report
    )
    if not content.isascii() or any(each in content for each in b' "\t\v\f'):
        cells = list(map(_trimmed, cells))
    table = framed(head, cells, report, separator)
    if b'"' in content:
        _refuse_open_quotes(table)
    return table


def _trimmed(column: pa.Array) -> pa.Array:
    """Trim the cells, unless all are visible ASCII. In a large table, most columns are."""
    data = np.frombuffer(column.buffers()[2] or b"", np.int8)  # other letters are negative here
    return column if data.min(initial=127) > ord(" ") else pc.utf8_trim_whitespace(column)


def _head_with(
    lines: list[bytes], separator: str, names: Sequence[str]
) -> tuple[Head, str, int] | None:
    """The header if the file has this separator, and the offset of the rows below."""
    if len(names) != 1 and not any(separator.encode() in line for line in lines):
        return None
    texts = (line.decode(errors="replace") for line in lines)
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True)
    rows, ends = [], []
    try:
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
    except csv.Error:
        pass  # a row cut off at the end of the sample
    head = find_head(rows, names)
    return (head, separator, sum(map(len, lines[: ends[head.last_row - 1]]))) if head else None


def _check_size(report: Report, rows: int, columns: int) -> None:
    if columns > limits.COLUMNS or rows * columns > limits.CELLS:
        report.refuse(
            f"It is too large: the limit is {limits.COLUMNS:,} columns and {limits.CELLS:,} cells. "
            "Split it, such as by month."
        )


def _even_cells(content: bytes, offset: int, separator: str, lines: int) -> list[pa.Array] | None:
    """The fast way, for rows that all have the same number of cells."""
    has_quotes = b'"' in content
    first = content[offset : offset + _HEAD_BYTES].lstrip(b"\r\n").splitlines()[:1]
    if not first or (has_quotes and f'{separator} "'.encode() in content):
        return None
    width = first[0].count(separator.encode()) + 1
    if width > limits.COLUMNS or width * lines > limits.CELLS:
        return None
    names = [str(n) for n in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            arrow.owned_reader(content, offset),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=has_quotes, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    columns = table.columns
    del table  # so that each column's chunks are freed as soon as they are joined
    return [columns.pop(0).combine_chunks() for _ in names]


def _uneven_cells(content: bytes, separator: str, report: Report) -> list[pa.Array]:
    _check_size(report, content.count(separator.encode()), 1)  # before any row is split
    chunks = []
    count = width = 0
    for rows in _row_chunks(content, separator, report):
        count, width = count + len(rows), max(width, 1, *map(len, rows))
        _check_size(report, count, width)
        columns = [arrow.from_texts(cells) for cells in zip_longest(*rows, fillvalue="")]
        chunks.append(columns or [arrow.from_texts([""] * len(rows))])
    for chunk in chunks:
        chunk += [arrow.from_texts([""] * len(chunk[0]))] * (width - len(chunk))
    return [pa.concat_arrays(parts) for parts in zip(*chunks, strict=True)]


def _row_chunks(content: bytes, separator: str, report: Report) -> Iterator[list[list[str]]]:
    """Split a few rows at a time: as Python's strings, cells take twenty times their size."""
    stream = io.TextIOWrapper(io.BytesIO(content), "utf-8", errors="replace", newline="")
    rows: list[list[str]] = []
    letters = 0

    def lines() -> Iterator[str]:
        nonlocal letters
        while line := stream.readline(2 * _CHUNK_LETTERS):
            letters += len(line)
            if letters >= 2 * _CHUNK_LETTERS:
                raise csv.Error
            yield line

    try:
        for row in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            rows.append(row)
            if len(rows) == _CHUNK_ROWS or letters > _CHUNK_LETTERS:
                yield rows
                rows, letters = [], 0
    except csv.Error:
        report.refuse("A cell or a row is far too long. Look for a quote that is never closed.")
    if rows:
        yield rows


def _refuse_open_quotes(table: Table) -> None:
    """A quote that is never closed swallows the rows after it into one cell."""
    # An address may have several lines, but none with nearly a row's worth of separators.
    count = min(max(len(table.columns) - 2, 1), 10)
    swallowed = rf"[\r\n](?:[^\r\n]*{re.escape(table.separator)}){{{count}}}"
    for column in table.columns:
        for n in pc.indices_nonzero(pc.match_substring_regex(column.cells, swallowed))[:1]:
            table.report.refuse(
                "A quote opens in this row and runs on into the next. Close or remove it.",
                table.rows[n.as_py()],
            )
