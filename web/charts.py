"""Charts as inline SVG: no script, and they print. Floats here place pixels, never figures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

import numpy as np
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from market.fixed import MISSING, Ints
from market.time import day_periods, days_touching, local
from web.templatetags.figures import number

_LEFT, _RIGHT, _TOP, _BOTTOM = 66, 10, 10, 24
WIDE, HALF = 1140, 556
_HEIGHT = 190
_TONES = 5


@dataclass(frozen=True)
class Curve:
    name: str
    values: Ints  # scaled; MISSING leaves a hole
    decimals: int


@dataclass(frozen=True)
class Spot:
    """A stretch of the time axis that has a tooltip and opens a page."""

    first: int
    count: int
    title: str
    url: str


@dataclass
class Chart:
    """Show it with `{% include "web/chart.html" with chart=… %}`."""

    title: str
    unit: str
    width: int
    count: int
    low: float
    high: float
    height: int = _HEIGHT
    paths: list[tuple[str, str]] = field(default_factory=list)
    legend: list[tuple[str, str]] = field(default_factory=list)
    y_ticks: list[tuple[int, str]] = field(default_factory=list)
    x_ticks: list[tuple[int, str]] = field(default_factory=list)
    spots: list[tuple[str, str, Spot]] = field(default_factory=list)
    left = _LEFT

    @property
    def right(self) -> int:
        return self.width - _RIGHT

    @property
    def is_wide(self) -> bool:
        return self.width > HALF

    def x(self, index: float) -> float:
        return _LEFT + index * (self.right - _LEFT) / self.count

    def y(self, value: float) -> float:
        return _TOP + (self.high - value) * (self.height - _TOP - _BOTTOM) / (self.high - self.low)

    @cached_property
    def marks(self) -> SafeString:
        """The inside of the SVG."""
        return SafeString(render_to_string("web/chart_marks.svg", {"chart": self}))

    def __getstate__(self) -> dict[str, object]:
        """Draw the chart before it goes into a cache, so that it is drawn only once."""
        return vars(self) | {"marks": self.marks}


def _frame(
    title: str, unit: str, curves: Sequence[Curve], spots: Sequence[Spot], width: int
) -> Chart:
    known = [curve.values[curve.values != MISSING] / 10**curve.decimals for curve in curves]
    low = min(float(values.min(initial=0)) for values in known)
    high = max(float(values.max(initial=0)) for values in known)
    rough = (high - low) / 5 or 1
    power = Decimal(10) ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    first = math.floor(low / float(step))
    last = max(math.ceil(high / float(step)), first + 1)
    count = max(len(curves[0].values), 1)
    chart = Chart(title, unit, width, count, float(first * step), float(last * step))
    ticks = [n * step for n in range(first, last + 1)]
    chart.y_ticks = [(round(chart.y(float(tick))), number(tick)) for tick in ticks]
    chart.spots = [
        (f"{chart.x(spot.first):.1f}", f"{chart.x(spot.count) - _LEFT:.1f}", spot) for spot in spots
    ]
    return chart


def _steps(chart: Chart, curve: Curve) -> str:
    """A value holds for its whole period, so the line is a staircase."""
    parts, drawing = [], False
    for index, value in enumerate(curve.values.tolist()):
        if value != MISSING:
            y = chart.y(value / 10**curve.decimals)
            move = f"V{y:.1f}" if drawing else f"M{chart.x(index):.1f} {y:.1f}"
            parts.append(f"{move}H{chart.x(index + 1):.1f}")
        drawing = value != MISSING
    return "".join(parts)


def _time_ticks(periods: range, most: int) -> list[tuple[int, str]]:
    if len(periods) <= 100:
        times = [(n, local(period)) for n, period in enumerate(periods)]
        ticks = [(n, f"{time:%H:%M}") for n, time in times if not time.minute or len(periods) < 9]
    else:
        starts = [(day_periods(day).start, day) for day in days_touching(periods)]
        ticks = [(at - periods.start, f"{d.day} {d:%b}") for at, d in starts if at in periods]
    return ticks[:: math.ceil(len(ticks) / most) or 1]


def line_chart(
    title: str,
    unit: str,
    periods: range,
    curves: Sequence[Curve],
    *,
    spots: Sequence[Spot] = (),
    width: int = WIDE,
) -> Chart:
    """Up to four quarter-hourly series, over market time."""
    chart = _frame(title, unit, curves, spots, width)
    for n, curve in enumerate(curves):
        chart.paths.insert(0, (f"line tone{n}", _steps(chart, curve)))
        if len(curves) > 1:
            chart.legend.append((f"tone{n}", curve.name))
    chart.x_ticks = [(round(chart.x(n)), text) for n, text in _time_ticks(periods, width // 65)]
    return chart


def _bar(chart: Chart, index: int, start: float, end: float) -> str:
    return (
        f"M{chart.x(index + 0.15):.1f} {chart.y(start):.1f}V{chart.y(end):.1f}"
        f"H{chart.x(index + 0.85):.1f}V{chart.y(start):.1f}Z"
    )


def money_chart(
    title: str,
    labels: Sequence[str],
    amounts_eur: Sequence[Decimal],
    *,
    spots: Sequence[Spot] = (),
    own: bool = False,
) -> Chart:
    """Bars: up for what is received, down for what is paid."""
    cents = np.array([int(amount * 100) for amount in amounts_eur], dtype=np.int64)
    chart = _frame(title, "EUR", [Curve("", cents, 2)], spots, WIDE)
    for style, way in (("in", 1), ("out", -1)):
        bars = [
            _bar(chart, n, 0, value / 100)
            for n, value in enumerate(cents.tolist())
            if value * way > 0
        ]
        chart.paths.append((f"bar {style}", "".join(bars)))
    chart.legend = [
        ("in", "you receive" if own else "receives"),
        ("out", "you pay" if own else "pays"),
    ]
    chart.x_ticks = [(round(chart.x(n + 0.5)), label) for n, label in enumerate(labels) if label]
    return chart


def stacked_chart(
    title: str,
    unit: str,
    labels: Sequence[str],
    parts: Mapping[str, Sequence[Decimal]],
    *,
    spots: Sequence[Spot] = (),
    width: int = WIDE,
) -> Chart:
    """Draw a bar for each label. Its positive parts pile up from zero, and the others down."""
    thousandths = [int(each * 1000) for part in parts.values() for each in part]
    values = np.array(thousandths, dtype=np.int64).reshape(len(parts), len(labels))
    ups, downs = np.maximum(values, 0), np.minimum(values, 0)
    chart = _frame(title, unit, [Curve("", e.sum(axis=0), 3) for e in (ups, downs)], spots, width)
    ends = np.where(values > 0, ups.cumsum(axis=0), downs.cumsum(axis=0))
    for n, name in enumerate(parts):
        spans = enumerate(zip((ends[n] - values[n]) / 1000, ends[n] / 1000, strict=True))
        bars = [_bar(chart, index, start, end) for index, (start, end) in spans if start != end]
        chart.paths.append((f"bar tone{n % _TONES}", "".join(bars)))
        chart.legend.append((f"tone{n % _TONES}", name))
    chart.x_ticks = [(round(chart.x(n + 0.5)), label) for n, label in enumerate(labels)]
    return chart
