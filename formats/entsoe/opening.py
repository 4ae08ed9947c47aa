"""Looking through a market document once, for its version and its list of series."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from lxml import etree

from formats import limits
from formats.entsoe import tree
from formats.entsoe.life import Document, is_cancelled_series, written_at
from formats.entsoe.reasons import UNREADABLE, VERSION_CONFLICT, coded
from formats.entsoe.tree import Element
from formats.reading import ALL_TIME, Version
from formats.report import Report, quoted
from market.time import YEARS, first_period_from, period_of

BID_SERIES = "Bid_TimeSeries"
_SERIES = "TimeSeries"
_PLACES = ("out_Domain.mRID", "in_Domain.mRID", "area_Domain.mRID", "controlArea_Domain.mRID")
_LINES = ("connectingLine_RegisteredResource.mRID", "marketEvaluationPoint.mRID")
_TEXT_LENGTH = 200


@contextmanager
def refusing_bad_xml(content: bytes, report: Report) -> Iterator[None]:
    """Hold a document to the limits, and refuse it if parsing fails within this block."""
    report.spend("bytes of XML", len(content), limits.DOCUMENT_BYTES)
    tree.count_elements(content, report)
    try:
        yield
    except tree.UnsafeXmlError:
        cause = "It declares a DOCTYPE. Entities and external references are off: remove it."
        report.refuse(coded(UNREADABLE, cause))
    except etree.XMLSyntaxError as error:
        cause = f"It is not well-formed XML ({error.msg[:200]}). Send it again."
        report.refuse(coded(UNREADABLE, tree.passed_limit(error) or cause), error.lineno)


def open_document(content: bytes | Document, report: Report) -> Document:
    if isinstance(content, Document):
        return content
    series, spans, subjects = [], set[range](), set[tuple[str, str]]()
    with refusing_bad_xml(content, report):
        for element in tree.stream(content, _SERIES, BID_SERIES):
            if element.getparent() is None:
                break
            texts = tree.texts(element)
            for period in tree.children(element, "Period", "Series_Period"):
                spans.update(_spans(period))
            if tree.name_of(element) == BID_SERIES:
                subjects.add((texts.get("connecting_Domain.mRID", ""), texts.get("mRID", "")))
                continue
            report.spend("series", 1, limits.SERIES)
            series.append(texts)
            subjects.add((_joined(texts, _PLACES), _joined(texts, _LINES)))
    root, header = element, tree.texts(element)
    spans.update(_spans(root))
    domain = header.get("domain.mRID") or _joined(header, _PLACES)
    version = Version(
        sender=header.get("sender_MarketParticipant.mRID", "")[:_TEXT_LENGTH],
        role=header.get("sender_MarketParticipant.marketRole.type", "")[:_TEXT_LENGTH],
        mrid=header.get("mRID", "")[:_TEXT_LENGTH],
        revision=_revision(header, report),
        created=written_at(header.get("createdDateTime", "")),
        type=header.get("type", "").upper()[:_TEXT_LENGTH],
        process=header.get("process.processType", "").upper()[:_TEXT_LENGTH],
        status=tree.inner_text(root, "docStatus", "value").upper()[:_TEXT_LENGTH],
        periods=range(min(e.start for e in spans), max(e.stop for e in spans))
        if spans
        else ALL_TIME,
        subjects=frozenset((place or domain, name) for place, name in subjects),
        has_cancelled_series=any(map(is_cancelled_series, series)),
        sha256=hashlib.sha256(content).hexdigest(),
    )
    reasons = map(tree.texts, tree.children(root, "Reason"))
    said = [each.get("text", "")[:300] or each.get("code", "") for each in reasons]
    return Document(content, report, tree.name_of(root), header, version, series, said)


def series_elements(document: Document, name: str = _SERIES) -> Iterator[Element]:
    """Read a document's series one at a time. Each is emptied when the next is asked for."""
    return (each for each in tree.stream(document.content, name) if each.getparent() is not None)


def _joined(texts: dict[str, str], names: tuple[str, ...]) -> str:
    return " ".join(filter(None, map(texts.get, names)))[:_TEXT_LENGTH]


def _revision(header: dict[str, str], report: Report) -> int:
    text = header.get("revisionNumber") or "1"
    if not re.fullmatch("[0-9]{1,9}", text):
        cause = f"The revisionNumber {quoted(text)} is not a whole number. Count from 1."
        report.refuse(coded(VERSION_CONFLICT, cause))
    return int(text)


def _spans(parent: Element) -> Iterator[range]:
    """Yield the periods of an element's time intervals. Faulty ones are refused with its points."""
    for child in parent:
        if tree.name_of(child).endswith("timeInterval"):
            texts = tree.texts(child)
            with suppress(KeyError, ValueError):
                start, end = (datetime.fromisoformat(texts[name]) for name in ("start", "end"))
                if all(each.tzinfo and each.year in YEARS for each in (start, end)) and start < end:
                    yield range(period_of(start), first_period_from(end))
