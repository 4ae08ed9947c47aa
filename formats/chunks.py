"""A table too large to hold, as pieces that each repeat its header."""

import gzip
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

import numpy as np

from formats import limits
from formats.reader import load
from formats.reading import Fault, ReadError
from formats.report import Report, UnreadableError
from formats.tables.text import text_table
from formats.unpack import refusing_damage

CHUNK_BYTES = 4 * limits.MIB
_HEAD_BYTES = 64 * 1024
_NOT_A_PLAIN_TABLE = re.compile(rb"(?:\xef\xbb\xbf)?\s*<|PK|\x1f\x8b|[^\0]*\0")


@dataclass(frozen=True)
class Chunk:
    content: bytes
    header_rows: int = 0
    skipped_rows: int = 0  # between the header and this piece's rows

    def placed(self, fault: Fault) -> Fault:
        """The fault, with its row in the whole file."""
        if fault.row is None or fault.row <= self.header_rows:
            return fault
        return replace(fault, row=fault.row + self.skipped_rows)


def chunks(path: Path, names: Sequence[str], advance: Callable[[int], None]) -> Iterator[Chunk]:
    """Plain or gzipped text comes in pieces, anything else whole. `advance` counts bytes."""
    report = Report(path.name)
    try:
        with path.open("rb") as file, refusing_damage(report):
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            start, done = stream.read(CHUNK_BYTES), 0
            header = _header(start[:_HEAD_BYTES], names) if len(start) == CHUNK_BYTES else b""
            for chunk in _pieces(stream, start, header, report) if header else ():
                advance(file.tell() - done)
                done = file.tell()
                yield chunk
    except OSError as error:
        raise ReadError([Fault(path.name, f"It cannot be read: {error.strerror}.")]) from None
    except UnreadableError:
        report.check()
    if not header:
        advance(path.stat().st_size)
        yield Chunk(load(path).content)


def _header(start: bytes, names: Sequence[str]) -> bytes:
    """All that stands above the first row of data. Nothing, if the file cannot be cut."""
    if _NOT_A_PLAIN_TABLE.match(start) or b"\n" not in start:
        return b""
    lines = start.splitlines(keepends=True)[:-1]
    with suppress(UnreadableError):
        table = text_table(b"".join(lines).decode(errors="ignore").encode(), Report(""), names)
        if table and len(table.rows):
            return b"".join(lines[: table.rows[0] - 1])
    return b""


def _pieces(
    stream: IO[bytes] | gzip.GzipFile, start: bytes, header: bytes, report: Report
) -> Iterator[Chunk]:
    body, skipped_rows = start[len(header) :], 0
    while body:
        body += stream.readline(CHUNK_BYTES)
        if b'"' in body and body.count(b'"') % 2:  # a cell goes on in the next line
            body += _rest_of_cell(stream)
        if not body.endswith(b"\n") and stream.read(1):
            report.refuse("A row is far too long. Look for a quote that is never closed.")
        yield Chunk(header + body, header.count(b"\n"), skipped_rows)
        is_newline = np.frombuffer(body, np.uint8) == ord("\n")  # several times as fast as `count`
        skipped_rows += int(np.count_nonzero(is_newline))
        body = stream.read(CHUNK_BYTES)


def _rest_of_cell(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    rest = b""
    while rest.count(b'"') % 2 == 0 and len(rest) < _HEAD_BYTES:
        if not (line := stream.readline(CHUNK_BYTES)):
            break
        rest += line
    return rest
