import gzip
import io
import zipfile

import openpyxl
import pytest
import xlsxwriter

from formats import limits
from formats.reader import load
from formats.reading import ReadError
from tests.formats.helpers import cells, document, prices, refusal, zipped

TEXT = b"start,deviation_mhz\n" + b"2025-01-15T09:00Z,1\n" * 100


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE_BYTES", TEXT),
        ("UNPACKED_BYTES", gzip.compress(TEXT, mtime=0)),
        ("UNPACKED_BYTES", zipped({"a.csv": TEXT})),
        ("ARCHIVE_MEMBERS", zipped({f"{n}.csv": TEXT for n in range(51)})),
        ("ROWS", TEXT),
        ("CELLS", TEXT),
        ("DOCUMENT_BYTES", document("A44", prices({1: 1}))),
    ],
    ids=lambda each: each if str(each).isupper() else "",
)
def test_a_file_past_a_limit_is_refused(monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 50)
    assert "too large" in refusal("frequency", content)


def test_rows_that_span_centuries_are_refused_before_they_are_spread():
    text = "start,end,disconnected_blocks\n" + "1991-01-01,2199-01-01,1\n" * 1000
    assert "quarter-hour values" in refusal("splits", text)


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_zip_of_any_compression_is_read(method):
    with zipfile.ZipFile(out := io.BytesIO(), "w", method) as archive:
        archive.writestr("a.csv", TEXT)
    assert cells("frequency", out.getvalue()) == ["1.000"]


def test_text_is_held_to_its_limit_as_it_grows(monkeypatch):
    monkeypatch.setattr(limits, "TEXT_BYTES", 2000)
    assert "2,000 bytes of text" in refusal("frequency", b"\x80" * 1000)
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 100] * 30)
    assert "2,000 bytes of text in a workbook" in refusal("frequency", out.getvalue())


def test_one_endless_row_is_refused_before_it_is_split():
    assert "far too long" in refusal("frequency", TEXT + b"12," * 3 * limits.MIB)


def test_a_far_off_cell_is_refused_before_the_sheet_is_loaded():
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(out)
    assert "cells in a workbook" in refusal("meters", out.getvalue())


@pytest.mark.parametrize(
    ("content", "word"),
    [
        (gzip.compress(TEXT)[:-12], "damaged"),
        (zipped({"a.csv": TEXT})[:-30], "damaged"),
        (zipped({"xl/workbook.xml": "<a"}), "damaged"),
        (zipped({}), "no data"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))), "within archives"),
        (b"%PDF-1.7", "a PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_cannot_be_opened_is_refused_with_the_reason(content, word):
    assert word in refusal("frequency", content)


def test_a_missing_or_oversized_file_is_not_loaded(tmp_path, monkeypatch):
    with pytest.raises(ReadError, match="cannot be read"):
        load(tmp_path / "absent.csv")
    (tmp_path / "big.csv").write_bytes(TEXT)
    monkeypatch.setattr(limits, "FILE_BYTES", 50)
    with pytest.raises(ReadError, match="too large"):
        load(tmp_path / "big.csv")
