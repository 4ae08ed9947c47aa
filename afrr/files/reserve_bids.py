"""A reserve bid document (IEC 62325-451-7) as our own table, whose rows are its lines."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from formats.entsoe import tree
from formats.entsoe.bids import DIRECTIONS, as_table, bid_document, inner_text
from formats.entsoe.tree import Element, line_of
from formats.report import Report, quoted
from formats.tables.table import Table
from market.time import PERIOD, iso_utc

_AFRR_PROCESSES = ("A51", "A67", "A68")
_OTHERS = {"A46": "RR", "A47": "mFRR", "A52": "FCR", "A60": "mFRR", "A61": "mFRR"}
_MFRR_PRODUCTS = ("A05", "A06", "A07")
_PROVIDERS = ("A46", "A39")  # or whoever sends data for one
_STATUSES = {"": "yes", "A06": "yes", "A11": "no"}
_UNITS = {"quantity_Measure": "MAW", "currency_": "EUR", "energyPrice_Measure": "MWH"}
_LINKS = (
    "multipartBidIdentification",
    "exclusiveBidsIdentification",
    "inclusiveBidsIdentification",
    "Linked_BidTimeSeries",
)
_DURATIONS = ("minimum_ConstraintDuration.duration", "maximum_ConstraintDuration.duration")


def bid_table(content: bytes, report: Report, columns: Sequence[str]) -> Table:
    root = bid_document(content, report)
    header = tree.texts(root)
    if (process := header.get("process.processType", "A51")) not in _AFRR_PROCESSES:
        what = f"{_OTHERS[process]} ({process})" if process in _OTHERS else quoted(process)
        report.refuse(
            f"Its bids are for {what}, and this platform activates only aFRR. "
            "Send the aFRR energy bids, whose process.processType is A51."
        )
    found: list[tuple[int, list[str]]] = []
    for series in tree.children(root, "Bid_TimeSeries"):
        for cause in _departures(series):
            report.fault(cause, line_of(series))
        found += _rows(series, header, report)
    if header.get("sender_MarketParticipant.marketRole.type") in _PROVIDERS:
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
                yield f"{name} is {quoted(text)}. Convert the bid to {unit}."
    if not any(tree.children(period, "Point") for period in tree.children(series, "Period")):
        yield "The bid has no Point. Give its quarter-hour, volume and price."


def _rows(
    series: Element, header: dict[str, str], report: Report
) -> Iterator[tuple[int, list[str]]]:
    texts = tree.texts(series)
    area = texts.get("connecting_Domain.mRID") or header.get("domain.mRID", "")
    direction = texts.get("flowDirection.direction", "")
    for period in tree.children(series, "Period"):
        for point in tree.children(period, "Point"):
            values = tree.texts(point)
            try:
                start = _start(period, values)
            except ValueError as error:
                report.fault(str(error), line_of(point))
                continue
            row = [texts.get("mRID", ""), start, area, DIRECTIONS.get(direction, direction)]
            if not (price := values.get("energy_Price.amount", "")):
                if any(n.startswith("price_Measure") and texts[n] == "MAW" for n in texts):
                    cause = "Its price is per MW, so it offers capacity. Send the energy bids."
                    report.fault(cause, line_of(point))
                    continue
                price = values.get("price.amount", "")
            row += [values.get("quantity.quantity", ""), price]
            yield line_of(point), [*row, _STATUSES.get(_status(series), "no")]


def _start(period: Element, point: dict[str, str]) -> str:
    if (resolution := tree.texts(period).get("resolution", "")) != "PT15M":
        raise ValueError(f"The resolution is {quoted(resolution)}. Use PT15M (Art 7(1)(e)).")
    if (least := point.get("minimum_Quantity.quantity", "0")).split(".")[0] not in ("0", "1"):
        raise ValueError(
            f"The bid has a minimum of {quoted(least)} MW. An aFRR bid has none (Art 7(5)(a))."
        )
    try:
        interval = tree.texts(tree.children(period, "timeInterval")[0])
        first, end = (datetime.fromisoformat(interval[name]) for name in ("start", "end"))
        start = first + (int(point["position"]) - 1) * PERIOD
        if first.tzinfo and first <= start < end:
            return iso_utc(start)
    except (IndexError, KeyError, OverflowError, TypeError, ValueError):
        pass
    raise ValueError("The point's position is not in a timeInterval with a start and end in UTC.")
