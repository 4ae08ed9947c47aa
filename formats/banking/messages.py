"""Opening what a bank sends: ISO 20022 messages, alone, one after another, gzipped or zipped."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache

from lxml import etree

from formats import limits
from formats.decoding import as_utf8
from formats.entsoe.tree import (
    Element,
    UnsafeXmlError,
    count_elements,
    name_of,
    parse,
    passed_limit,
)
from formats.report import Report
from formats.unpack import is_archive, unpack
from market.time import YEARS

MOST_BYTES = 32 * limits.MIB
NO_REFERENCE = ("", "NOTPROVIDED", "NONREF")

_AMOUNT = re.compile(r"\+?(0*[0-9]{1,15}(\.[0-9]{0,2}0*)?|\.[0-9]{1,2}0*)")
_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?<\?xml\s[^>]{0,200}>")
_XML_START = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*<")
_NOT_XML = "This is not XML, so it is no camt.053 statement"


@dataclass(frozen=True)
class Message:
    body: Element  # the child of <Document>, such as <BkToCstmrStmt>
    report: Report  # names the file that it came in


def open_messages(content: bytes, report: Report) -> list[Message]:
    """Return every message in a file, in the file's order."""
    if len(content) > MOST_BYTES:
        report.refuse(f"It is larger than {MOST_BYTES // limits.MIB} MiB. Ask for fewer days.")
    if not is_archive(content):
        if not _XML_START.match(content):
            report.refuse(f"{_NOT_XML}. Ask the bank for the statement as camt.053.")
        return _messages_in(content, report)
    messages = []
    for member in unpack(content, report, most_bytes=MOST_BYTES):
        if _XML_START.match(member.content):
            messages += _messages_in(member.content, member.report)
        else:
            member.report.note("Left out, as it is not XML.")
    return messages


def _messages_in(content: bytes, report: Report) -> list[Message]:
    # Under one root, documents that follow one another are XML again, and keep their line numbers.
    text = b"<file>%b</file>" % _DECLARATION.sub(b"", _as_utf8(content, report))
    count_elements(text, report)
    try:
        root = parse(text)
    except UnsafeXmlError:
        report.refuse("It declares a DTD, which no bank statement does.")
    except etree.XMLSyntaxError as error:
        report.refuse(passed_limit(error) or f"{_NOT_XML}. Is it cut short? {error.msg}")
    if any((each.tail or "").strip() for each in root):
        report.refuse(f"{_NOT_XML}: it has other text after a document. Download it again.")
    # Some banks put each document in an envelope.
    bodies = [body for document in root.iter("{*}Document") for body in document]
    if not bodies:
        report.note("Left out, as it holds no message from a bank.")
    return [Message(body, report) for body in bodies]


def _as_utf8(content: bytes, report: Report) -> bytes:
    """Decode each document by itself, as each declares its own encoding."""
    starts = [0]
    for declaration in _DECLARATION.finditer(content):
        report.spend("documents in one file", 1, limits.ARCHIVE_MEMBERS)
        starts.append(declaration.start())
    texts = []
    for start, end in zip(starts, [*starts[1:], len(content)], strict=True):
        text, is_assumed = as_utf8(content[start:end], report)
        if is_assumed:
            report.refuse(
                "It is neither UTF-8 nor in an encoding that it declares. Download it again."
            )
        texts.append(text)
    return b"".join(texts)


def only(messages: list[Message], *names: str) -> list[Message]:
    """Keep the messages whose body has one of these names, and note the others."""
    for message in messages:
        if name_of(message.body) not in names:
            kind = etree.QName(message.body).namespace or name_of(message.body)
            message.report.note(f"Left out a {kind.rpartition(':')[2][:40]} message.")
    return [message for message in messages if name_of(message.body) in names]


def find_all(element: Element, *paths: str) -> list[Element]:
    """Return the elements at paths such as "Acct/Id", whatever their namespace."""
    found = []
    for path in paths:
        # Most paths end at their first step, and this finds that out quicker than `findall`.
        level = [element]
        for tag in _tags(path):
            if not (level := [child for each in level for child in each.iterchildren(tag)]):
                break
        found += level
    return found


@cache
def _tags(path: str) -> list[str]:
    return [f"{{*}}{name}" for name in path.split("/")]


def texts_at(element: Element, *paths: str) -> list[str]:
    found = (" ".join((each.text or "").split()) for each in find_all(element, *paths))
    return list(filter(None, found))


def text_at(element: Element, *paths: str) -> str:
    return next(iter(texts_at(element, *paths)), "")


def reference_at(element: Element, *paths: str) -> str:
    """Return the first reference that is not a bank's word for having none."""
    return next(
        (text for text in texts_at(element, *paths) if text.upper() not in NO_REFERENCE), ""
    )


def number_at(element: Element, *paths: str) -> int | None:
    text = text_at(element, *paths)
    return int(text) if re.fullmatch("[0-9]{1,18}", text) else None


def day_at(element: Element, *paths: str) -> date | None:
    try:
        day = date.fromisoformat(text_at(element, *paths)[:10])
    except ValueError:
        return None
    return day if day.year in YEARS else None


def whole_cents(text: str) -> Decimal | None:
    return Decimal(text).quantize(Decimal("0.01")) if _AMOUNT.fullmatch(text) else None


def euros_at(element: Element, *paths: str) -> Decimal | None:
    """Return the first amount that is in euros and not zero."""
    for amount in find_all(element, *paths):
        if amount.get("Ccy") == "EUR" and (eur := whole_cents((amount.text or "").strip())):
            return eur
    return None


def compact_iban(iban: str) -> str:
    return iban.replace(" ", "").upper()
