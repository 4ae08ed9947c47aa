"""Parsing XML safely, as a stream, and finding elements whatever their namespace."""

from collections.abc import Iterator
from typing import cast

from lxml import etree

from formats import limits
from formats.report import Report

Element = etree._Element
_PIECE_BYTES = 64 * 1024
# The parser has these limits of its own, and reports them as errors of syntax.
_PARSER_LIMITS = {
    "depth": "256 levels of elements",
    "too long": "10 MB for one text or tag, and 50,000 letters for a name",
    "limit exceeded": "10 MB for one text or tag",
    "huge": "10 MB for one text or tag",
    "too big": "10 MB for one text or tag",
}


class UnsafeXmlError(ValueError):
    """The document declares a DTD, which is where entities and external references live."""


def count_elements(content: bytes, report: Report) -> None:
    """Count towards a file's limit on elements, before any of them takes memory."""
    count = content.count(b"<") - content.count(b"</") + content.count(b"=")
    report.spend("XML elements and attributes", count, limits.XML_ELEMENTS)


def passed_limit(error: etree.XMLSyntaxError) -> str:
    """Name the parser's own limit, if that is what the error is about."""
    found = (limit for word, limit in _PARSER_LIMITS.items() if word in error.msg.lower()[:60])
    return next((f"It is too large: the limit is {limit}." for limit in found), "")


def stream(content: bytes, *names: str) -> Iterator[Element]:
    """Yield each child of the root that has one of these names, and at the end the root.

    A child is emptied when the next is asked for. The content is UTF-8, whatever it declares.
    Raises UnsafeXmlError or lxml's XMLSyntaxError.
    """
    if b"<!DOCTYPE" in content:
        raise UnsafeXmlError
    # With no DOCTYPE there are no entities to resolve, and an undefined one is an error.
    parser = etree.XMLPullParser(
        events=("end",) if names else (),
        tag=[f"{{*}}{name}" for name in names] or None,
        no_network=True,
        load_dtd=False,
        remove_blank_text=True,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
        encoding="utf-8",
    )
    content = content.lstrip()
    for start in range(0, len(content), _PIECE_BYTES):
        parser.feed(content[start : start + _PIECE_BYTES])
        for _, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
            parent = element.getparent()
            if parent is not None and parent.getparent() is None:
                yield element
                element.clear()
    yield parser.close()


def parse(content: bytes) -> Element:
    """Return the whole tree. Raises as `stream` does."""
    return next(stream(content))


def name_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def children(element: Element, *names: str) -> list[Element]:
    return list(element.iterchildren(*(f"{{*}}{name}" for name in names)))


def texts(element: Element) -> dict[str, str]:
    """The text of each child, by its name."""
    return {name_of(child): (child.text or "").strip() for child in element}


def inner_text(parent: Element, child: str, name: str) -> str:
    return "".join(texts(each).get(name, "") for each in children(parent, child))


def line_of(element: Element) -> int:
    return cast(int, element.sourceline or 0)
