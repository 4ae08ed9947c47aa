"""The worst shapes of file within the limits: each is read or refused in under 2 GiB.

`python -m benchmarks.limits [PATTERN]` runs only the shapes whose name matches.
"""

import gzip
import io
import random
import re
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from benchmarks.harness import report_memory, run_process
from formats import limits
from market.time import iso_period

_FIRST = 1_900_000  # a period in 2024
_SPARE = 10_000  # keeps a shape just within its limit
_METERS = b"start,area,neighbour,mwh\n"
_ROW = b"2025-01-15T09:00Z,FR,BE,1\n"
_FLOW = (
    b"<TimeSeries><in_Domain.mRID>FR</in_Domain.mRID><out_Domain.mRID>BE</out_Domain.mRID>"
    b"<measure_Unit.name>MWH</measure_Unit.name><Period><timeInterval><start>2000-01-01T00:00Z"
    b"</start><end>2100-01-01T00:00Z</end></timeInterval><resolution>PT15M</resolution>%b"
    b"</Period></TimeSeries>"
)
_BID = (
    b"<Bid_TimeSeries><mRID>%d</mRID><flowDirection.direction>A01</flowDirection.direction>"
    b"<curveType>A03</curveType><Period><timeInterval><start>2025-03-18T23:00Z</start><end>"
    b"2025-03-19T23:00Z</end></timeInterval><resolution>PT15M</resolution><Point><position>1"
    b"</position><quantity.quantity>1</quantity.quantity><price.amount>1</price.amount></Point>"
    b"</Period></Bid_TimeSeries>"
)


def _filled(head: bytes, unit: bytes, size_bytes: int = limits.FILE_BYTES) -> bytes:
    return head + unit * ((size_bytes - _SPARE - len(head)) // len(unit))


def _zipped(files: Iterable[tuple[str, bytes]], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method, compresslevel=1) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return out.getvalue()


def _with_ballast(content: bytes) -> bytes:
    """Put a file into the largest zip, beside as many other bytes as may be unpacked."""
    noise = random.Random(1).randbytes(limits.UNPACKED_BYTES - len(content) - limits.MIB)
    return _zipped([("a", content), ("b", noise)], zipfile.ZIP_STORED)


def _document(body: bytes, root: bytes = b"A_MarketDocument") -> bytes:
    header = b"<type>A11</type><domain.mRID>EE</domain.mRID>"
    return b"<%b>%b%b</%b>" % (root, header, body, root)


def _points() -> bytes:
    numbers = range(1, limits.XML_ELEMENTS // 3 - _SPARE)
    point = b"<Point><position>%d</position><quantity>%d.5</quantity></Point>\n"
    return _document(_FLOW % b"".join(point % (n, n % 999) for n in numbers))


def _bid_document() -> bytes:
    bids = b"".join(_BID % n for n in range(limits.BIDS // 96))
    process = b"<process.processType>A51</process.processType>"
    return _document(process + bids, b"ReserveBid_MarketDocument")


def _tiny_elements() -> bytes:
    return b"<a>x</a>y" * (limits.XML_ELEMENTS - _SPARE)


def _workbook(rows: bytes, texts: bytes = b"", sheets: int = 1) -> bytes:
    listed = "".join(f'<sheet name="s{n}" sheetId="{n}" r:id="r"/>' for n in range(sheets))
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = f'<Relationship Id="r" Type="{kind}/%s" Target="%s.xml"/>'
    parts = {
        "_rels/.rels": f"<Relationships>{link % ('officeDocument', 'xl/workbook')}</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns:r="{kind}"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{link % ('worksheet', 's')}</Relationships>",
    }
    return _zipped(
        [
            *((name, text.encode()) for name, text in parts.items()),
            ("xl/sharedStrings.xml", b"<sst>%b</sst>" % texts),
            ("xl/s.xml", b"<worksheet><sheetData>%b</sheetData></worksheet>" % rows),
        ]
    )


def _sheet_of(cell: bytes, columns: int, cells: int) -> bytes:
    names = (b"time", b"frequency_hz", *(b"c%d" % n for n in range(columns - 2)))
    header = b"".join(b'<c t="str"><v>%b</v></c>' % name for name in names)
    return b"<row>%b</row>" % header + (b"<row>%b</row>" % (cell * columns)) * (cells // columns)


def _distinct_rows() -> bytes:
    """Make the most values, each different, in the most series of one length."""
    starts = [iso_period(_FIRST + n).encode() for n in range(1000)]
    row = b"%b,Z%d,%d.1\n"
    count = min(limits.ROWS, limits.FILE_BYTES // 34) - _SPARE
    rows = (row % (starts[n % 1000], n // 1000, n) for n in range(count))
    return b"start,bidding_zone,eur_per_mwh\n" + b"".join(rows)


def _demands() -> bytes:
    count = limits.CAPACITY_VALUES - _SPARE
    rows = (b"2025-01-15T09:00Z,EE,afrr,up,%d,c%d\n" % (n % 999, n) for n in range(count))
    return b"start,zone,product,direction,mw,case\n" + b"".join(rows)


def _many_members() -> bytes:
    """Repeat a zip's list of members, which takes far more memory than space."""
    one = _zipped([("a", b"")], zipfile.ZIP_STORED)
    start, end = one.index(b"PK\x01\x02"), one.index(b"PK\x05\x06")
    listing = _filled(b"", one[start:end])
    size = len(listing).to_bytes(4, "little")
    return one[:start] + listing + one[end : end + 12] + size + one[end + 16 :]


def _shapes() -> Iterator[tuple[str, str, Callable[[], bytes]]]:
    """Yield each shape's name, its reader, and what makes it."""
    wide = _METERS[:-1] + b"".join(b",c%d" % n for n in range(limits.COLUMNS - 4)) + b"\n"
    wide_row = _ROW[:-1] + b",12" * (limits.COLUMNS - 4) + b"\n"
    wide_rows, rows = limits.CELLS // limits.COLUMNS - 9, limits.ROWS - _SPARE
    bids = b"bid,zone,product,direction,start,mw,eur_per_mw_h\n"
    bid, number = b"a,EE,afrr,up,2025-01-15T09:00Z,1,1\n", b"<c><v>1.25</v></c>"
    elements = limits.XML_ELEMENTS - _SPARE
    cells = limits.WORKBOOK_ELEMENTS // 2 - _SPARE
    empty = _filled(b"", b"<a/>", limits.DOCUMENT_BYTES)
    yield from (
        ("xml: gzip of empty elements", "meters", lambda: gzip.compress(_document(empty), 1)),
        (
            "xml: tiny elements, in a full zip",
            "meters",
            lambda: _with_ballast(_document(_tiny_elements())),
        ),
        ("xml: one series, in a full zip", "meters", lambda: _with_ballast(_points())),
        ("xml: empty points", "meters", lambda: _document(_FLOW % (b"<Point/>" * elements))),
        ("xml: deep nesting", "meters", lambda: _document(b"<a>" * elements)),
        (
            "xml: one huge attribute",
            "meters",
            lambda: _document(b'<a b="%b"/>' % (b"x" * len(empty))),
        ),
        ("xml: capacity bids", "capacity bids", _bid_document),
        ("xml: aFRR bids", "afrr bids", _bid_document),
        (
            "xml: a bank's tiny elements",
            "bank",
            lambda: b"<Document>%b</Document>" % _tiny_elements(),
        ),
        ("csv: most rows, in a full zip", "meters", lambda: _with_ballast(_METERS + _ROW * rows)),
        ("csv: most distinct values", "day_ahead_prices", _distinct_rows),
        ("csv: most tiny rows", "meters", lambda: _METERS + b"1,2,3,4\n" * rows),
        (
            "csv: most rows of a list",
            "areas",
            lambda: b"area,block,party,bidding_zone\n" + b"a,b,c,d\n" * rows,
        ),
        ("csv: most cells", "meters", lambda: wide + wide_row * wide_rows),
        ("csv: most cells, uneven", "meters", lambda: wide + _ROW + wide_row * wide_rows),
        (
            "csv: one row of cells",
            "meters",
            lambda: _METERS + _ROW * 300 + b"12," * (limits.CELLS - _SPARE),
        ),
        ("csv: one huge cell", "meters", lambda: _filled(_METERS + _ROW * 300 + _ROW[:-1], b"1")),
        (
            "csv: one wide letter",
            "meters",
            lambda: _filled(_METERS + "\U0001f600".encode(), _ROW * 2 + b" " * 99),
        ),
        (
            "csv: gzip of another code page",
            "meters",
            lambda: gzip.compress(_filled(_METERS, b"\x80" * 99 + b"\n", limits.UNPACKED_BYTES), 1),
        ),
        ("csv: capacity bids", "capacity bids", lambda: bids + bid * (limits.BIDS - _SPARE)),
        (
            "csv: capacity demands",
            "capacity demand",
            _demands,
        ),
        (
            "csv: aFRR bids",
            "afrr bids",
            lambda: _filled(
                b"bid,start,area,direction,mw,eur_per_mwh\n",
                b"bid-12,2025-01-15T09:00Z,EE,up,1,1\n",
            ),
        ),
        ("zip: most members", "meters", _many_members),
        ("xlsx: most cells", "frequency", lambda: _workbook(_sheet_of(number, 1000, cells))),
        ("xlsx: most rows", "frequency", lambda: _workbook(_sheet_of(number, 2, cells * 4 // 5))),
        (
            "xlsx: empty elements",
            "meters",
            lambda: _workbook(b"", empty.replace(b"<a/>", b"<si/>", 10**7)[: len(empty)]),
        ),
        (
            "xlsx: one long text in every cell",
            "meters",
            lambda: _workbook(
                _sheet_of(b'<c t="s"><v>0</v></c>', 100, 100_000),
                b"<si><t>%b</t></si>" % (b"x" * 10**5),
            ),
        ),
        (
            "xlsx: one sheet listed many times",
            "meters",
            lambda: _workbook(_sheet_of(number, 100, 10**6), sheets=900),
        ),
    )


def _read(reader: str, path: Path) -> None:
    from afrr.files import bids as afrr_bids
    from afrr.files.cells import Context as AfrrContext
    from capacity.files import bids, sent
    from capacity.files.cells import Context
    from formats.banking import bank_file
    from formats.reader import load, read
    from formats.reading import ReadError
    from formats.report import Report

    report, outcome = Report(path.name), "read"
    try:
        source = load(path)
        if reader == "bank":
            bank_file.read(source.name, source.content)
        elif reader == "afrr bids":
            afrr_bids.read_bids(source.content, report, AfrrContext({"EE": ""}))
        elif reader == "capacity bids":
            bids.read_bids(source.content, report, Context(None))
        elif reader == "capacity demand":
            sent.read_values("demand", source.content, report, Context(None))
        else:
            read(reader, source)
        report.check()
    except ReadError as error:
        outcome = error.faults[0].message[:90]
    path.write_text(outcome)


def main(pattern: str = "") -> bool:
    met = []
    with tempfile.TemporaryDirectory(prefix="tieline-bench-") as folder:
        path = Path(folder) / "sent"
        for name, reader, make in _shapes():
            if re.search(pattern, name):
                path.write_bytes(make())
                cost = run_process([sys.executable, "-m", "benchmarks.limits", reader, path])
                met.append(report_memory(name, cost.peak_mib, under_mib=2048))
                print(f"       {cost.seconds:.1f} s: {path.read_text()}", flush=True)
    return all(met)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        _read(sys.argv[1], Path(sys.argv[2]))
    else:
        sys.exit(0 if main(*sys.argv[1:]) else 1)
