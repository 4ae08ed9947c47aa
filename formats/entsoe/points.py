"""The points of a time series, each with the time for which it holds."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from formats import numbers
from formats.entsoe import tree
from formats.entsoe.reasons import (
    WRONG_INTERVAL,
    WRONG_POSITION,
    WRONG_QUANTITY,
    WRONG_RESOLUTION,
    coded,
)
from formats.entsoe.tree import Element, line_of
from formats.report import Report, UnreadableError, quoted
from market.time import EPOCH, MARKET_TZ, YEARS, add_months, iso_utc

_FIXED_BLOCKS, _SAMPLES, _VARIABLE_BLOCKS = "A01", "A02", "A03"
_NOT_AVAILABLE = "A02"
_MICROSECOND = timedelta(microseconds=1)
_DURATION = re.compile(
    r"P(?:(\d{1,3})Y)?(?:(\d{1,4})M)?(?:(\d{1,4})W)?(?:(\d{1,5})D)?"
    r"(?:T(?:(\d{1,6})H)?(?:(\d{1,8})M)?(?:(\d{1,9}(?:\.\d{1,6})?)S)?)?",
    re.ASCII,
)
_DECIMAL = re.compile(r"[+-]?(?:\d{1,40}\.?\d{0,40}|\.\d{1,40})(?:[eE][+-]?\d{1,2})?", re.ASCII)


class Point(NamedTuple):
    start_us: int
    end_us: int
    value: Decimal | None
    line: int
    category: str
    step_us: int  # its period's resolution


@dataclass(frozen=True)
class _Grid:
    start: datetime
    end: datetime
    months: int
    days: int
    time_us: int

    def start_us(self, position: int) -> int:
        """Days and months are those of market time. Raises ValueError or OverflowError."""
        steps, moment = position - 1, self.start
        if self.months or self.days:
            local = moment.astimezone(MARKET_TZ)
            base = local if local.hour == 0 else moment
            day = add_months(base.date(), steps * self.months) + timedelta(steps * self.days)
            moment = datetime.combine(day, base.timetz())
        return (moment - EPOCH) // _MICROSECOND + steps * self.time_us

    @property
    def end_us(self) -> int:
        return (self.end - EPOCH) // _MICROSECOND


def read_points(series: Element, value_names: tuple[str, ...], report: Report) -> list[Point]:
    """Time in a period that no point covers is given as a point with no value."""
    curve = tree.texts(series).get("curveType", "").upper() or _FIXED_BLOCKS
    if curve not in (_FIXED_BLOCKS, _SAMPLES, _VARIABLE_BLOCKS):
        message = f"The curve type {quoted(curve)} is not read. Send A01 or A03."
        report.refuse(message, line_of(series))
    points: list[Point] = []
    for period in tree.children(series, "Period", "Series_Period"):
        report.stop_if_hopeless()
        with suppress(UnreadableError):
            grid = _grid(period, report)
            found = sorted(_points(period, grid, value_names, report), key=lambda p: p.start_us)
            points += _held(found, grid) if curve == _VARIABLE_BLOCKS else found
            if curve != _VARIABLE_BLOCKS:
                points += _gaps(found, grid, line_of(period))
    return points


def _grid(period: Element, report: Report) -> _Grid:
    line = line_of(period)
    interval = next(map(tree.texts, tree.children(period, "timeInterval")), {})
    start, end = (_moment(interval.get(name, ""), name, report, line) for name in ("start", "end"))
    if end <= start:
        cause = (
            f"The period's end {interval['end']} is not after its start {interval['start']}. "
            "Correct one of them."
        )
        report.refuse(coded(WRONG_INTERVAL, cause), line)
    resolution = tree.texts(period).get("resolution", "")
    match = _DURATION.fullmatch(resolution.upper())
    sizes = [Decimal(text or 0) for text in match.groups()] if match else []
    if not any(sizes):
        cause = f"{quoted(resolution)} is not a resolution. Give one such as PT15M."
        report.refuse(coded(WRONG_RESOLUTION, cause), line)
    years, months, weeks, days, hours, minutes, seconds = sizes
    time_us = int(((hours * 60 + minutes) * 60 + seconds) * 10**6)
    return _Grid(start, end, int(12 * years + months), int(7 * weeks + days), time_us)


def _moment(text: str, name: str, report: Report, line: int) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
        if not moment.tzinfo or moment.astimezone(MARKET_TZ).year not in YEARS:
            raise ValueError
    except (ValueError, OverflowError):
        cause = (
            f"The period's {name} {quoted(text)} is not a time in UTC from {YEARS[0]} to "
            f"{YEARS[-1]}. Write it as 2025-01-31T23:00Z."
        )
        report.refuse(coded(WRONG_INTERVAL, cause), line)
    return moment.astimezone(UTC)


def _points(
    period: Element, grid: _Grid, value_names: tuple[str, ...], report: Report
) -> Iterator[Point]:
    for element in tree.children(period, "Point"):
        texts, line = tree.texts(element), line_of(element)
        try:
            start_us, end_us = _interval_us(texts.get("position", ""), grid)
            text = next((texts[name] for name in value_names if name in texts), "")
            value = None if texts.get("quality") == _NOT_AVAILABLE else _value(text)
        except ValueError as error:
            report.fault(str(error), line)
            report.stop_if_hopeless()
            continue
        category = texts.get("imbalance_Price.category", "").upper()
        yield Point(start_us, min(end_us, grid.end_us), value, line, category, end_us - start_us)


def _interval_us(position: str, grid: _Grid) -> tuple[int, int]:
    with suppress(ValueError, OverflowError):
        number = int(position)
        start_us, end_us = grid.start_us(number), grid.start_us(number + 1)
        # A last month or year may be cut short by the period's end; an hour may not.
        last_us = start_us + 1 if grid.months else end_us
        if number >= 1 and last_us <= grid.end_us:
            return start_us, end_us
    cause = (
        f"Position {quoted(position)} is outside its period, {iso_utc(grid.start)} to "
        f"{iso_utc(grid.end)}. Correct the position, the resolution or the period."
    )
    raise ValueError(coded(WRONG_POSITION, cause))


def _value(text: str) -> Decimal | None:
    """XML has a decimal point and no thousands separator."""
    try:
        return Decimal(text) if _DECIMAL.fullmatch(text) else numbers.parse_number(text)
    except ValueError as error:
        raise ValueError(coded(WRONG_QUANTITY, str(error))) from None


def _held(points: list[Point], grid: _Grid) -> list[Point]:
    """A point holds until the next one, or the end of its period."""
    moments = {point.start_us for point in points}
    # Two prices at one position are two curves; otherwise the category is that of the moment.
    if len({(point.start_us, point.category) for point in points}) > len(moments):
        by_category = groupby(sorted(points, key=lambda p: p.category), lambda p: p.category)
        return [point for _, curve in by_category for point in _held(list(curve), grid)]
    starts = sorted(moments)
    ends = dict(zip(starts, [*starts[1:], grid.end_us], strict=False))
    return [point._replace(end_us=ends[point.start_us]) for point in points]


def _gaps(points: list[Point], grid: _Grid, line: int) -> list[Point]:
    covered_us = [grid.start_us(1), *(point.end_us for point in points)]
    next_us = [*(point.start_us for point in points), grid.end_us]
    return [
        Point(start_us, end_us, None, line, "", grid.time_us)
        for start_us, end_us in zip(covered_us, next_us, strict=True)
        if start_us < end_us
    ]
