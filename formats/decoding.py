"""From any common encoding to UTF-8."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator

from formats import limits
from formats.report import Report, quoted

# UTF-32's little-endian mark starts with that of UTF-16, so it goes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]{1,30})[\"']")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u202a-\u202e\u00ad]")
_UTF8_PAIR = re.compile(rb"[\xc2-\xef][\x80-\xbf]")
_FOREIGN_WORD = re.compile(r"\b\w{0,20}[^\x00-\x7f]\w{0,20}")
_GARBLED = re.compile(r"[^\x00-\x7f]{3}|[ÂÃ][^\x00-\x7fA-ZÀ-Þ]|\w[³¹¿£¥¨]\w")
_WESTERN_COUNTRIES = ("AL", "AT", "BE", "CH", "DE", "DK", "ES", "FR", "IT", "LU", "NL", "PT", "XK")
_END_OF_FILE = b"\x1a"


def as_utf8(content: bytes, report: Report, encoding: str = "") -> tuple[bytes, bool]:
    """The text, and whether its code page was assumed. `encoding` is for text that shows none."""
    is_assumed = False
    if not content.isascii() or b"\0" in content:
        converted = _decoded(content, report, encoding)
        is_assumed = converted is None
        content = _as_western(content, report) if converted is None else converted
    _check_size(len(content), report)
    if b"\0" in content:
        report.refuse("This is not text. Send CSV, xlsx or XML: plain, gzipped or zipped.")
    return content.removesuffix(_END_OF_FILE), is_assumed


def _check_size(size_bytes: int, report: Report) -> None:
    if size_bytes > limits.TEXT_BYTES:
        report.spend("bytes of text in one file", size_bytes, limits.TEXT_BYTES)


def _pieces(content: bytes, encoding: str, errors: str = "strict") -> Iterator[str]:
    """Decode bit by bit: one wide letter makes a whole string take four bytes for each."""
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, errors, newline="")
    return iter(lambda: stream.read(limits.MIB), "")


def _joined(pieces: Iterable[str], report: Report) -> bytes:
    out = io.BytesIO()
    for piece in pieces:
        out.write(_INVISIBLE.sub("", piece).encode(errors="replace"))
        _check_size(out.tell(), report)
    return out.getvalue()


def _decoded(content: bytes, report: Report, encoding: str) -> bytes | None:
    if marked := _marked_encoding(content):
        return _strictly(content, marked, report)
    try:
        return _joined(_pieces(content, "utf-8"), report)
    except UnicodeDecodeError:
        declared = _DECLARED.match(content)
        chosen = declared[1].decode() if declared else encoding
        return _strictly(content, chosen, report) if chosen else None


def _as_western(content: bytes, report: Report) -> bytes:
    """Windows-1252, except for the lines that are UTF-8: files get pasted together."""
    pieces = _pieces(content, "cp1252", "replace")
    if _UTF8_PAIR.search(content):
        stream = io.BytesIO(content)
        pieces = map(_line_as_western, iter(lambda: stream.readline(limits.MIB), b""))
    text = _joined(pieces, report)
    if word := _FOREIGN_WORD.search(text[: limits.MIB].decode(errors="ignore")):
        report.note(
            f"It is not UTF-8, and was read as Windows-1252. If {quoted(word[0])} looks wrong, "
            "save it as UTF-8 or give its encoding (--encoding)."
        )
    return text


def _line_as_western(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def is_garbled(text: str, country: str) -> bool:
    """Whether text that was assumed to be Windows-1252 was probably in another code page."""
    if text.isascii():
        return False
    return bool(_GARBLED.search(text) or (country and country not in _WESTERN_COUNTRIES))


def _marked_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, wide text still shows in where its zero bytes are.
    head = content[:400]
    zeros = tuple(head[n::4].count(0) * 8 > len(head) for n in range(4))
    patterns: dict[tuple[bool, ...], str] = {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }
    return patterns.get(zeros, "")


def _strictly(content: bytes, encoding: str, report: Report) -> bytes:
    try:
        return _joined(_pieces(content, encoding), report)
    except LookupError:
        report.refuse(f"The encoding {quoted(encoding)} is unknown. Save the file as UTF-8.")
    except ValueError:
        report.refuse(f"The text is not valid {encoding}. Save the file again as UTF-8.")
