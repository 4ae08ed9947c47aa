"""A reserve bid document (IEC 62325-451-7) as our own table, whose rows are its lines."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise

from formats.entsoe import tree
from formats.entsoe.bids import DIRECTIONS, as_table, count_bid, inner_text, is_zero, live_bids
from formats.entsoe.life import PROVIDERS, Document
from formats.entsoe.opening import open_document
from formats.entsoe.reasons import (
    WRONG_CURRENCY,
    WRONG_POSITION,
    WRONG_PROCESS,
    WRONG_RESOLUTION,
    coded,
)
from formats.entsoe.tree import Element, line_of
from formats.report import Report, quoted
from formats.tables.table import Table
from market.time import PERIOD, YEARS, iso_utc

_AFRR_PROCESSES = ("A51", "A67", "A68")
_OTHERS = {"A46": "RR", "A47": "mFRR", "A52": "FCR", "A60": "mFRR", "A61": "mFRR"}
_MFRR_PRODUCTS = ("A05", "A06", "A07")
_VARIABLE_BLOCKS = "A03"
_STATUSES = {"": "yes", "A06": "yes", "A11": "no"}
_UNITS = {"quantity_Measure": "MAW", "currency_": "EUR", "energyPrice_Measure": "MWH"}
_LINKS = (
    "multipartBidIdentification",
    "exclusiveBidsIdentification",
    "inclusiveBidsIdentification",
    "Linked_BidTimeSeries",
)
_DURATIONS = ("minimum_ConstraintDuration.duration", "maximum_ConstraintDuration.duration")


def bid_table(content: bytes | Document, report: Report, columns: Sequence[str]) -> Table:
    document = open_document(content, report)
    bids, header = live_bids(document), document.header
    if (process := header.get("process.processType", "A51")) not in _AFRR_PROCESSES:
        what = f"{_OTHERS[process]} ({process})" if process in _OTHERS else quoted(process)
        cause = (
            f"Its bids are for {what}, and this platform activates only aFRR. "
            "Send the aFRR energy bids, whose process.processType is A51."
        )
        report.refuse(coded(WRONG_PROCESS, cause))
    found: list[tuple[int, list[str]]] = []
    for series in bids:
        for cause in _departures(series):
            report.fault(cause, line_of(series))
        found += _rows(series, header, report)
    if header.get("sender_MarketParticipant.marketRole.type") in PROVIDERS:
        columns = (*columns, "received")
        found = [(line, [*row, header.get("createdDateTime", "")]) for line, row in found]
    return as_table(report, columns, found)


def _status(series: Element) -> str:
    return inner_text(series, "status", "value")


def _departures(series: Element) -> Iterator[str]:
    """From the standard product."""
    texts = tree.texts(series)
    if (product := texts.get("standard_MarketProduct.marketProductType")) in _MFRR_PRODUCTS:
        yield f"The bid is an mFRR product ({product}). The standard aFRR product is A01."
    if texts.get("divisible", "A01") != "A01":
        yield "The bid is indivisible. An aFRR bid is divisible (Art 7(5)(a))."
    if any(name in texts for name in _LINKS):
        yield "The bid is tied to other bids. An aFRR bid stands alone: send each on its own."
    if any(name in texts for name in _DURATIONS):
        yield "The bid sets a time of delivery. An aFRR bid has none (Art 7(5)(c)): remove it."
    if _status(series) not in _STATUSES:
        yield f"The status {quoted(_status(series))} is not A06 (available) or A11 (unavailable)."
    for start, unit in _UNITS.items():
        for name, text in texts.items():
            if name.startswith(start) and text != unit:
                cause = f"{name} is {quoted(text)}. Convert the bid to {unit}."
                yield coded(WRONG_CURRENCY, cause) if unit == "EUR" else cause
    if not any(tree.children(period, "Point") for period in tree.children(series, "Period")):
        yield "The bid has no Point. Give its quarter-hour, volume and price."


def _rows(
    series: Element, header: dict[str, str], report: Report
) -> Iterator[tuple[int, list[str]]]:
    texts = tree.texts(series)
    area = texts.get("connecting_Domain.mRID") or header.get("domain.mRID", "")
    direction = texts.get("flowDirection.direction", "")
    is_per_mw = any(n.startswith("price_Measure") and texts[n] == "MAW" for n in texts)
    available = _STATUSES.get(_status(series), "no")
    for period in tree.children(series, "Period"):
        report.stop_if_hopeless()
        try:
            points = list(_points(period, holds=texts.get("curveType") == _VARIABLE_BLOCKS))
        except ValueError as error:
            report.fault(str(error), line_of(period))
            continue
        for point, start, end in points:
            values, line = tree.texts(point), line_of(point)
            if is_zero(mw := values.get("quantity.quantity", "")):
                continue
            if cause := _point_departure(values, is_per_mw):
                report.fault(cause, line)
                report.stop_if_hopeless()
                continue
            price = values.get("energy_Price.amount") or values.get("price.amount", "")
            while start < end:
                count_bid(report)
                place = [texts.get("mRID", ""), iso_utc(start), area]
                yield line, [*place, DIRECTIONS.get(direction, direction), mw, price, available]
                start += PERIOD


def _point_departure(point: dict[str, str], is_per_mw: bool) -> str:
    if (least := point.get("minimum_Quantity.quantity", "0")).split(".")[0] not in ("0", "1"):
        return f"The bid has a minimum of {quoted(least)} MW. An aFRR bid has none (Art 7(5)(a))."
    if is_per_mw and not point.get("energy_Price.amount"):
        return "Its price is per MW, so it offers capacity. Send the energy bids."
    return ""


def _points(period: Element, *, holds: bool) -> Iterator[tuple[Element, datetime, datetime]]:
    """Yield each point with its start and end. One that `holds` lasts until the next."""
    if (resolution := tree.texts(period).get("resolution", "")) != "PT15M":
        cause = f"The resolution is {quoted(resolution)}. Use PT15M (Art 7(1)(e))."
        raise ValueError(coded(WRONG_RESOLUTION, cause))
    points = tree.children(period, "Point")
    try:
        interval = tree.texts(tree.children(period, "timeInterval")[0])
        first, end = (datetime.fromisoformat(interval[name]) for name in ("start", "end"))
        starts = [first + (int(tree.texts(each)["position"]) - 1) * PERIOD for each in points]
        is_inside = first.tzinfo and all(first <= start < end for start in starts)
        is_inside = is_inside and first.year in YEARS and end.year in YEARS
    except (IndexError, KeyError, OverflowError, TypeError, ValueError):
        is_inside = False
    if not is_inside:
        cause = "The point's position is not in a timeInterval with a start and end in UTC."
        raise ValueError(coded(WRONG_POSITION, cause))
    if len(set(starts)) < len(starts):
        raise ValueError(coded(WRONG_POSITION, "Two points have one position. Keep the right one."))
    ends = dict(pairwise([*sorted(starts), end]))
    for point, start in zip(points, starts, strict=True):
        yield point, start, ends[start] if holds else start + PERIOD
