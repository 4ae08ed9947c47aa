"""A reserve bid document (IEC 62325-451-7) as our own table, whose rows are its lines."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from capacity.files.bids import PRODUCTS_BY_PROCESS
from formats.entsoe import tree
from formats.entsoe.bids import DIRECTIONS, as_table, count_bid, inner_text, is_zero, live_bids
from formats.entsoe.life import Document, is_complete_set
from formats.entsoe.opening import open_document
from formats.entsoe.reasons import (
    MISSING_ELEMENT,
    WRONG_CURRENCY,
    WRONG_POSITION,
    WRONG_PROCESS,
    coded,
)
from formats.entsoe.tree import Element, line_of
from formats.report import Report, quoted
from formats.tables.table import Table
from market.time import iso_utc

Row = dict[str, str]
_BUSINESS_PRODUCTS = {"A96": "afrr", "A97": "mfrr"}
_YES, _NO, _AVAILABLE, _VARIABLE_BLOCKS = "A01", "A02", "A06", "A03"
_UNITS = {"quantity_Measure": ("MAW",), "currency_": ("EUR",), "price_Measure": ("MAW", "MWH")}
_UNSUPPORTED = {
    "Linked_BidTimeSeries": "a condition on another bid's activation",
    "minimum_ConstraintDuration.duration": "a least duration (send a block instead)",
}
_DURATION = re.compile(r"P(?:([0-9]{1,3})D)?(?:T(?:([0-9]{1,4})H)?(?:([0-9]{1,5})M)?(?:0+S)?)?")


def bid_table(content: bytes | Document, report: Report, columns: Sequence[str]) -> Table:
    document, rows = open_document(content, report), []
    bids, version = live_bids(document), document.version
    if is_complete_set(version) and version.process not in PRODUCTS_BY_PROCESS:
        report.refuse(_wrong_process(version.process))
    for series in bids:
        try:
            found = _rows(series, document.header, report)
            rows += [(line, [row.get(name, "") for name in columns]) for line, row in found]
        except ValueError as error:
            report.fault(str(error), line_of(series))
    return as_table(report, columns, rows)


def _wrong_process(process: str) -> str:
    cause = f"The process is {quoted(process)}. Send A51 for aFRR, or A47 for mFRR."
    return coded(WRONG_PROCESS, cause)


def _rows(series: Element, header: Row, report: Report) -> list[tuple[int, Row]]:
    texts = tree.texts(series)
    status = inner_text(series, "status", "value")
    if status not in ("", _AVAILABLE):
        report.note(f"Bid {quoted(texts.get('mRID', ''))} is not available, and was left out.")
        return []
    common = _terms(series, texts, header)
    points = [each for p in tree.children(series, "Period") for each in _points(p, texts, report)]
    if not points:
        raise ValueError(
            coded(MISSING_ELEMENT, "The bid has no Point. Give its time, volume and price.")
        )
    is_one_bid = len(points) == 1 or texts.get("blockBid") == _YES
    points = [(line, row) for line, row in points if not is_zero(row["mw"])]
    if points and is_one_bid:
        points = _block(points)
    else:
        # Each point is a bid of its own, and its groups hold within its time.
        groups = [name for name in common if name.endswith("_group") and common[name]]
        for _, row in points:
            row |= {name: f"{common[name]} {row['start']}" for name in ("bid", *groups)}
    return [(line, common | row) for line, row in points]


def _terms(series: Element, texts: Row, header: Row) -> Row:
    for name, what in _UNSUPPORTED.items():
        if name in texts:
            raise ValueError(f"The bid has {what}, which the auction does not take. Remove it.")
    if texts.get("stepIncrementQuantity", "1").split(".")[0] not in ("0", "1"):
        raise ValueError("The bid has a step of its own. Bids are selected in whole MW: remove it.")
    for start, units in _UNITS.items():
        for name, text in texts.items():
            if name.startswith(start) and text not in units:
                cause = f"{name} is {quoted(text)}. Convert the bid to {units[0]}."
                raise ValueError(coded(WRONG_CURRENCY, cause) if "EUR" in units else cause)
    process = header.get("process.processType", "")
    product = PRODUCTS_BY_PROCESS.get(process) or _BUSINESS_PRODUCTS.get(
        texts.get("businessType", "")
    )
    if not product:
        raise ValueError(_wrong_process(process))
    direction = texts.get("flowDirection.direction", "")
    row = {
        "bid": texts.get("mRID", ""),
        "zone": texts.get("connecting_Domain.mRID") or header.get("domain.mRID", ""),
        "product": product,
        "direction": DIRECTIONS.get(direction, direction),
        "exclusive_group": texts.get("exclusiveBidsIdentification", ""),
        "linked_group": texts.get("inclusiveBidsIdentification", ""),
        "multipart_group": texts.get("multipartBidIdentification", ""),
    }
    for column, name in (("max_duration_min", "maximum"), ("resting_time_min", "resting")):
        if text := texts.get(f"{name}_ConstraintDuration.duration", ""):
            row[column] = str(_minutes(text))
            # A technical link says which bids the durations hold across.
            row["resource"] = (
                texts.get("linkedBidsIdentification")
                or texts.get("registeredResource.mRID")
                or inner_text(series, "RegisteredResource", "mRID")
                or row["bid"]
            )
    return row


def _minutes(text: str) -> int:
    if not (match := _DURATION.fullmatch(text)) or not any(match.groups()):
        raise ValueError(f"{quoted(text)} is not a duration. Write one such as PT15M or PT2H.")
    days, hours, minutes = (int(each or 0) for each in match.groups())
    return (days * 24 + hours) * 60 + minutes


def _points(period: Element, texts: Row, report: Report) -> Iterator[tuple[int, Row]]:
    step = timedelta(minutes=_minutes(tree.texts(period).get("resolution", "")))
    points = [(line_of(each), tree.texts(each)) for each in tree.children(period, "Point")]
    try:
        first, end = (
            datetime.fromisoformat(inner_text(period, "timeInterval", name))
            for name in ("start", "end")
        )
        starts = [first + (int(values["position"]) - 1) * step for _, values in points]
        if not (first.tzinfo and step and all(first <= at <= end - step for at in starts)):
            raise ValueError
    except (KeyError, OverflowError, TypeError, ValueError):
        cause = "A point's position is not in a timeInterval with a start and end in UTC."
        raise ValueError(coded(WRONG_POSITION, cause)) from None
    if end - first > timedelta(hours=25):
        raise ValueError("A Period is longer than a day. Send one document for each day.")
    if len(set(starts)) < len(starts):
        raise ValueError(coded(WRONG_POSITION, "Two points have one position. Keep the right one."))
    for (line, values), start in zip(points, starts, strict=True):
        mw = values.get("quantity.quantity", "")
        least = mw if texts.get("divisible") == _NO else values.get("minimum_Quantity.quantity", "")
        price = "" if is_zero(mw) else _capacity_price(values, texts)
        stop = start + step
        if texts.get("curveType") == _VARIABLE_BLOCKS:  # a point holds until the next
            stop = min((at for at in starts if at > start), default=end)
        while start < stop:
            count_bid(report)
            times = {"start": iso_utc(start), "end": iso_utc(start := start + step)}
            yield line, {**times, "mw": mw, "min_mw": least, "eur_per_mw_h": price}


def _capacity_price(point: Row, texts: Row) -> str:
    price, energy_price = point.get("price.amount", ""), point.get("energy_Price.amount", "")
    if energy_price and not price:
        cause = (
            "The bid has an energy price (energy_Price.amount) and no capacity price. "
            "Give price.amount in EUR/MW/h, or send the bid to an energy market."
        )
        raise ValueError(coded(MISSING_ELEMENT, cause))
    is_per_mwh = any(n.startswith("price_Measure") and texts[n] == "MWH" for n in texts)
    if is_per_mwh and not energy_price:
        raise ValueError(
            "The bid's only price is per MWH, so it is an energy price. "
            "Give a capacity price in EUR/MW/h, with the price unit MAW."
        )
    return price


def _block(points: list[tuple[int, Row]]) -> list[tuple[int, Row]]:
    (line, block), *others = sorted(points, key=lambda each: each[1]["start"])
    for _, row in others:
        if row != block | {"start": block["end"], "end": row["end"]}:
            raise ValueError("A block has one volume and price, with no gap. Split the bid.")
        block["end"] = row["end"]
    return [(line, block)]
