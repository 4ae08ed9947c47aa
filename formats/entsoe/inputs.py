"""FSkar's inputs from the time series of a market document."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

import numpy as np

from formats import limits, numbers, units
from formats.auctions import FIRST_QUARTER_HOURLY_PERIOD
from formats.batches import (
    HOUR_US,
    LONG,
    PERIOD_US,
    SHORT,
    Batch,
    decimals_to_read,
    intervals,
    iso_us,
    spread,
)
from formats.codes import Resolver
from formats.consistency import Entry, k_factor
from formats.entsoe.document import TimeSeries, chosen_series, streamed_series
from formats.entsoe.life import Document
from formats.entsoe.opening import open_document
from formats.entsoe.points import Point, read_points
from formats.entsoe.reasons import WRONG_AREA, WRONG_CURRENCY, WRONG_RESOLUTION, coded
from formats.entsoe.results import CONTINENTAL_EUROPE
from formats.kinds import DAY_AHEAD_PRICES, FREQUENCY, IMBALANCE_PRICES, METERS, SCHEDULES, Kind
from formats.records import KFactorRecord
from formats.report import Report, UnreadableError, quoted
from formats.request import OPTION_NAMES, Request
from formats.samples import MHZ_DECIMALS, Samples
from market.fixed import MISSING, Ints
from market.series import Key
from market.time import EPOCH

_QUANTITY = ("quantity",)
_PRICE = ("price.amount", "imbalance_Price.amount", "monetaryValue_Quantity.quantity", "quantity")
_UNIT = (
    "measurement_Unit.name",
    "measure_Unit.name",
    "quantity_Measure_Unit.name",
    "quantity_Measurement_Unit.name",
)
_PRICE_UNIT = ("price_Measure_Unit.name", "price_Measurement_Unit.name", "measurement_Unit.name")
_PLACE = (
    "in_Domain.mRID",
    "out_Domain.mRID",
    "area_Domain.mRID",
    "controlArea_Domain.mRID",
    "subject_Domain.mRID",
    "domain.mRID",
)
_LINE = ("connectingLine_RegisteredResource.mRID", "marketEvaluationPoint.mRID")
_TRADE = ("in_MarketParticipant.mRID", "out_MarketParticipant.mRID", "marketAgreement.mRID")
_SIDES = {"A04": LONG, "A05": SHORT}  # excess and insufficient balance


def document_values(
    content: bytes | Document, request: Request, report: Report
) -> list[Batch | Samples]:
    found: list[Batch | Samples] = []
    for series in streamed_series(open_document(content, report), request.kind.name):
        with suppress(UnreadableError):
            key = _key(series, request, report)
            if request.wants(key):
                found += _values(series, request.kind, key, report)
    return found


def document_k_factors(content: bytes | Document, codes: Resolver, report: Report) -> list[Entry]:
    """A K-factor holds until the next, so only changes are kept."""
    found = []
    for series in chosen_series(content, "k_factors", report):
        with suppress(UnreadableError):
            area = _place(series, "area", codes, report)
            unit = _unit(series, (units.STIFFNESS,), report)
            for point in read_points(series.element, _QUANTITY, report):
                if point.value is not None:
                    found.append((area, point, unit))
    found.sort(key=lambda each: (each[0], each[1].start_us))
    return list(_changes(found, report))


def _changes(found: list[tuple[str, Point, units.Unit]], report: Report) -> Iterator[Entry]:
    last: KFactorRecord | None = None
    last_us = last_end_us = 0
    for area, point, unit in found:
        try:
            k_mw_per_hz = k_factor(point.value, unit, report)
        except ValueError as error:
            report.fault(str(error), point.line)
            continue
        record = KFactorRecord(area, EPOCH + timedelta(microseconds=point.start_us), k_mw_per_hz)
        if last is None or (last.area, last.k_mw_per_hz) != (area, k_mw_per_hz):
            if last and last.area == area and point.start_us < last_end_us:
                report.fault(
                    f"{area} has two K-factors at {iso_us(point.start_us)}: {k_mw_per_hz} here, "
                    f"and {last.k_mw_per_hz} from {iso_us(last_us)}. Keep the right one.",
                    point.line,
                )
            else:
                yield Entry(report, point.line, record)
            last, last_us, last_end_us = record, point.start_us, 0
        last_end_us = max(last_end_us, point.end_us)


def _code(text: str, role: str, codes: Resolver, series: TimeSeries, report: Report) -> str:
    try:
        code = codes.resolve(role, text) if text else codes.given.get(role)
    except ValueError as error:
        report.refuse(coded(WRONG_AREA, str(error)), series.line)
    if not code:
        name = role.replace("_", " ")
        report.refuse(
            f"The series names no {name}. Give it with {OPTION_NAMES[role]}.", series.line
        )
    return code


def _place(series: TimeSeries, role: str, codes: Resolver, report: Report) -> str:
    places = (series.text(name) for name in _PLACE)
    text = next((each for each in places if each and each != CONTINENTAL_EUROPE), "")
    return _code(text, role, codes, series, report)


def _key(series: TimeSeries, request: Request, report: Report) -> Key:
    kind, codes = request.kind, request.codes
    if not kind.is_border:
        return tuple(_place(series, role, codes, report) for role in kind.keys)
    sides = zip(series.domains, kind.keys, strict=True)
    area, neighbour = (_code(text, role, codes, series, report) for text, role in sides)
    if area == neighbour:
        report.refuse(
            f"The series goes from {area} to {area}: it is internal, and crosses no border. "
            "Send the exchange between two areas.",
            series.line,
        )
    if kind is METERS and request.options.knows_tie_lines and (line := series.text(*_LINE)):
        try:
            return codes.line_key((area, neighbour), line)
        except ValueError as error:
            report.refuse(str(error), series.line)
    return area, neighbour


def _unit(series: TimeSeries, bases: Sequence[str], report: Report) -> units.Unit:
    if units.PRICE in bases:
        return _price_unit(series, report)
    code = series.text(*_UNIT)
    unit = units.CODES.get(code.upper())
    if not unit or unit.base not in bases:
        fitting = " or ".join(name for name, each in units.CODES.items() if each.base in bases)
        report.refuse(f"The unit {quoted(code)} does not fit. Use {fitting}.", series.line)
    return unit


def _price_unit(series: TimeSeries, report: Report) -> units.Unit:
    currency, per = series.text("currency_Unit.name"), series.text(*_PRICE_UNIT) or "MWH"
    # A reporting document has no element for a currency, and writes it as the unit.
    if not currency and per.upper() not in units.CODES:
        currency, per = per, "MWH"
    if not currency:
        report.note("The prices name no currency, and were read as EUR.")
    elif currency.upper() != "EUR":
        report.fault(coded(WRONG_CURRENCY, units.not_euro(currency)), series.line)
    unit = units.CODES.get(per.upper())
    if not unit or unit.base != units.ENERGY:
        report.refuse(f"The prices are per {quoted(per)}. Send them per MWH.", series.line)
    return units.Unit(units.PRICE, -unit.exponent)


def _values(series: TimeSeries, kind: Kind, key: Key, report: Report) -> list[Batch | Samples]:
    base = kind.fields[0].unit
    unit = _unit(series, (units.POWER, units.ENERGY) if kind.is_border else (base,), report)
    points = read_points(series.element, _PRICE if base == units.PRICE else _QUANTITY, report)
    if kind is FREQUENCY and any(point.step_us < PERIOD_US for point in points):
        return [_samples(points, unit, report)]
    if kind is FREQUENCY and any(point.step_us > PERIOD_US for point in points):
        cause = "The deviation is not quarter-hourly. Send it as PT15M."
        report.refuse(coded(WRONG_RESOLUTION, cause), series.line)
    found: list[Batch | Samples] = []
    groups = defaultdict(list)
    for point in points:
        groups[point.category, point.step_us].append(point)
    for (category, step_us), alike in groups.items():
        batch = replace(_batch(alike, kind, key, unit, report), stage=series.stage)
        if kind.is_border:
            found.append(replace(batch, part=_part(series, kind), directed=True))
        elif kind is IMBALANCE_PRICES:
            found.append(_imbalance_side(batch, category, points))
        elif kind is DAY_AHEAD_PRICES and step_us < HOUR_US:
            early = batch.periods < FIRST_QUARTER_HOURLY_PERIOD
            found += [replace(batch.where(early), is_fallback=True), batch.where(~early)]
        else:
            found.append(batch)
    return found


def _part(series: TimeSeries, kind: Kind) -> str:
    """Name the share of its border that a series is: a line or a trade. A total has no name."""
    names = [series.text(name) for name in ((*_LINE, *_TRADE) if kind is SCHEDULES else _LINE)]
    if kind is SCHEDULES and not series.is_total:
        names.append(series.text("marketAgreement.type"))
    return " ".join(filter(None, names))


def _imbalance_side(batch: Batch, category: str, points: list[Point]) -> Batch:
    """A series whose category changes with the system's state has a single price."""
    moments = [point.start_us for point in points if point.category]
    categories = {point.category for point in points if point.category}
    alternates = len(categories) > 1 and len(set(moments)) == len(moments)
    if category in _SIDES and not alternates:
        return replace(batch, part=_SIDES[category])
    return replace(batch, values=np.vstack([batch.values, np.full_like(batch.values, MISSING)]))


def _scaled(
    points: list[Point], decimals: int, unit: units.Unit, report: Report, cut: bool
) -> Ints:
    values, rounded = np.full(len(points), MISSING), []
    for n, point in enumerate(points):
        try:
            values[n], exact = numbers.scale(point.value, decimals, cut=cut)
            rounded += [] if exact or cut else [str(point.value)]
        except ValueError as error:
            report.fault(str(error), point.line)
    if rounded:
        kept = decimals - unit.exponent
        report.note(numbers.rounding_note(len(rounded), rounded[0], kept, unit.base))
    return values


def _steps(points: list[Point], report: Report) -> tuple[Ints, Ints, Ints]:
    """A point that holds for several steps, as one row for each: its index, start and end."""
    start_us, end_us, step_us = np.array([(p.start_us, p.end_us, p.step_us) for p in points]).T
    known = np.array([point.value is not None for point in points])
    # Days and months differ in length, and a gap needs no steps.
    step_us = np.where(known & (step_us <= HOUR_US), step_us, end_us - start_us)
    counts = -((start_us - end_us) // step_us)
    report.spend("rows", counts.sum(), limits.ROWS)
    index = np.repeat(np.arange(len(points)), counts)
    within = np.arange(len(index)) - (np.cumsum(counts) - counts)[index]
    start_us = start_us[index] + within * step_us[index]
    return index, start_us, np.minimum(start_us + step_us[index], end_us[index])


def _batch(points: list[Point], kind: Kind, key: Key, unit: units.Unit, report: Report) -> Batch:
    field = kind.fields[0]
    if unit.base == units.ENERGY and points[0].step_us > HOUR_US and points[0].value is not None:
        cause = "The energy is given for more than an hour. Send PT15M."
        report.refuse(coded(WRONG_RESOLUTION, cause), points[0].line)
    values = _scaled(points, decimals_to_read(field, unit), unit, report, unit.base != field.unit)
    index, start_us, end_us = _steps(points, report)
    lines = np.array([point.line for point in points])[index]
    spans, unaligned = intervals(kind, start_us, end_us, np.ones(len(index), dtype=bool))
    for n in np.flatnonzero(unaligned)[:1]:
        cause = (
            f"The point from {iso_us(start_us[n])} to {iso_us(end_us[n])} does not start and end "
            "on a quarter-hour. Send the resolution PT15M, PT30M or PT60M."
        )
        report.refuse(coded(WRONG_RESOLUTION, cause), lines[n])
    batch = Batch(report, key, spans.first, values[None, index], lines, in_xml=True)
    return spread(kind, batch, spans.counts, unit.base)


def _samples(points: list[Point], unit: units.Unit, report: Report) -> Samples:
    values = _scaled(points, MHZ_DECIMALS + unit.exponent, unit, report, cut=True)
    index, start_us, _ = _steps(points, report)
    known = values[index] != MISSING
    lines = np.array([point.line for point in points])[index]
    return Samples(report, start_us[known], values[index][known], lines[known])
