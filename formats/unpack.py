"""Opening gzip and zip files within limits. Contents decide what a file is, never its name."""

import bz2
import copy
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO, cast

from formats import limits
from formats.report import Report, listed

_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_DEPTH = 3
# zipfile unpacks all that it reads at once, and LZMA packs 7,000 to 1.
_CHUNK_BYTES = 16 * 1024
_LISTED_MEMBER = b"PK\x01\x02"
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,  # a password, or an unknown compression
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)
_NOT_DATA = (".pdf", ".md", ".doc", ".docx", ".png", ".jpg", ".html", ".xsd", ".json", ".sig")
_UNREAD_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"%PDF": "a PDF file",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"BZh9": "a bzip2 file",
    b"\xfd7zXZ": "an xz file",
    b"PAR1": "a Parquet file",
}


@dataclass(frozen=True)
class Member:
    report: Report
    content: bytes
    is_workbook: bool = False


def is_archive(content: bytes) -> bool:
    return content.startswith((_GZIP, *_ZIP))


def unpack(
    content: bytes, report: Report, depth: int = 0, *, most_bytes: int | None = None
) -> list[Member]:
    """Return the files inside. `most_bytes` replaces the usual limit on their total size."""
    most_bytes = most_bytes or limits.UNPACKED_BYTES
    if depth > _DEPTH:
        report.refuse("It has archives within archives. Send the files in one plain zip.")
    if content.startswith(_GZIP):
        with refusing_damage(report), gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            content = inflated(stream, report, most_bytes)
        return unpack(content, report, depth + 1, most_bytes=most_bytes)
    if content.startswith(_ZIP):
        return _unzip(content, report, depth, most_bytes)
    for start, name in _UNREAD_FORMATS.items():
        if content.startswith(start):
            report.refuse(f"This is {name}. Send CSV, xlsx or XML: plain, gzipped or zipped.")
    return [Member(report, content)]


@contextmanager
def refusing_damage(report: Report) -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        report.refuse("It is damaged, cut short or locked with a password. Pack and send it again.")


def inflated(
    stream: IO[bytes] | gzip.GzipFile, report: Report, most_bytes: int | None = None
) -> bytes:
    out = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        report.spend("bytes when unpacked", len(chunk), most_bytes or limits.UNPACKED_BYTES)
        out.write(chunk)
    return out.getvalue()


def _unzip(content: bytes, report: Report, depth: int, most_bytes: int) -> list[Member]:
    # Opening a zip lists all its members. Folders, hidden files and inner zips are in this count.
    if content.count(_LISTED_MEMBER) > 100 * limits.ARCHIVE_MEMBERS:
        report.spend("files in an archive", content.count(_LISTED_MEMBER), limits.ARCHIVE_MEMBERS)
    with refusing_damage(report), zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = [entry for entry in archive.infolist() if not _is_litter(entry)]
        report.spend("files in an archive", len(entries), limits.ARCHIVE_MEMBERS)
        declared_bytes = sum(entry.file_size for entry in entries)
        report.spend("bytes in an archive", declared_bytes, most_bytes)
        names = {entry.filename.replace("\\", "/").lower() for entry in entries}
        if "xl/workbook.xml" in names:
            return [Member(report, content, is_workbook=True)]
        if names & {"content.xml", "xl/workbook.bin", "word/document.xml"}:
            report.refuse("This office format is not read. Save the table as xlsx or CSV.")
        files = []
        for entry in _data_entries(entries, report):
            with opened_member(archive, entry) as stream:
                files.append((entry.filename, inflated(stream, report, most_bytes)))
    return [
        each
        for name, data in files
        for each in unpack(data, report.part(name), depth + 1, most_bytes=most_bytes)
    ]


@contextmanager
def opened_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    """Open a member so that a small read takes little memory, which zipfile's bzip2 does not."""
    if entry.compress_type != zipfile.ZIP_BZIP2:
        with archive.open(entry) as stream:
            yield stream
        return
    packed = copy.copy(entry)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, entry.compress_size
    del packed.CRC  # it is that of the unpacked bytes, and bzip2 has its own
    with archive.open(packed) as raw, bz2.open(raw) as unpacked:
        yield cast(IO[bytes], unpacked)


def _is_litter(entry: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(entry.filename)
    hidden = path.name.startswith((".", "~$")) or path.name in ("", "Thumbs.db")
    return hidden or entry.filename.endswith("/") or "__MACOSX" in path.parts


def _data_entries(entries: list[zipfile.ZipInfo], report: Report) -> list[zipfile.ZipInfo]:
    others = [entry for entry in entries if entry.filename.lower().endswith(_NOT_DATA)]
    if others:
        report.note(f"Left out, as not data: {listed(entry.filename for entry in others)}.")
    if len(others) == len(entries):
        report.refuse("The archive holds no data. Add a CSV, xlsx or XML file.")
    return [entry for entry in entries if entry not in others]
