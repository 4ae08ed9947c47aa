"""A border's metered energy, from its tie-lines or from one total (Art 3(4), 7).

The meter values of a border have the key (area, neighbour), and those of one of its tie-lines
(area, neighbour, line). In each period, either form can stand for the border.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from formats.kinds import METERS
from formats.reading import Reading
from market.fixed import MISSING, Bools, Ints
from market.series import Key, Series, border_key
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout


@dataclass(frozen=True)
class Meters:
    """The meter values of a layout, by period. MISSING marks a value that was not given."""

    layout: Layout
    line_kwh: Ints  # by tie-line; also MISSING while it is out of service
    total_kwh: Ints  # by border, as it was given
    sum_kwh: Ints  # by border: of those of its lines that have a value
    is_by_line: Bools  # by border: one of its lines has a value
    lacks_line: Bools  # by border: one of its lines in service has none

    @classmethod
    def of(cls, inputs: Inputs, layout: Layout) -> "Meters":
        line_kwh = inputs.table(METERS, layout.lines, layout.periods)[0]
        line_kwh[~layout.line_in_service] = MISSING
        is_known = line_kwh != MISSING
        return cls(
            layout,
            line_kwh=line_kwh,
            total_kwh=inputs.table(METERS, layout.borders, layout.periods)[0],
            sum_kwh=layout.sum_by_border(line_kwh * is_known),
            is_by_line=layout.any_by_border(is_known),
            lacks_line=layout.any_by_border(layout.line_in_service & ~is_known),
        )

    @property
    def border_kwh(self) -> Ints:
        """Return what counts for each border: MISSING in a gap, and 0 where it has no line."""
        added_kwh = np.where(self.lacks_line, MISSING, self.sum_kwh)
        metered_kwh = np.where(self.is_by_line, added_kwh, self.total_kwh)
        return np.where(self.layout.is_metered, metered_kwh, 0)


def in_totals(inputs: Inputs, layout: Layout) -> Inputs:
    """Return the inputs with one series of meter values for each border of the layout."""
    if not layout.lines and np.array_equal(layout.is_metered, layout.border_exists):
        return inputs
    border_kwh = np.where(layout.border_exists, Meters.of(inputs, layout).border_kwh, MISSING)
    totals = {
        key: Series.of(layout.periods, values)
        for key, values in zip(layout.borders, border_kwh, strict=True)
    }
    return replace(inputs, series=inputs.series | {METERS.name: totals})


def lines_by_border(keys: Iterable[Key]) -> dict[Key, list[Key]]:
    found = defaultdict(list)
    for key in filter(METERS.is_line, keys):
        found[key[:2]].append(key)
    return dict(found)


def added_up(lines: Iterable[Series], periods: Ints) -> Ints:
    """Add the values that these lines have in each period. MISSING is where none has one."""
    values = np.vstack([np.full(len(periods), MISSING), *(each.at(periods) for each in lines)])
    is_known = values != MISSING
    return np.where(is_known.any(axis=0), (values * is_known).sum(axis=0), MISSING)


def total_of(series: Mapping[Key, Series], border: Key, periods: Ints) -> Ints:
    """Return a border's total as it was given, or else the sum of the lines that have a value."""
    sums = added_up((series[key] for key in lines_by_border(series).get(border, ())), periods)
    given = series[border].at(periods)[0] if border in series else sums
    return np.where(given == MISSING, sums, given)


def lines_only_on(borders: Collection[Key], reading: Reading) -> Reading:
    """Keep a file's tie-lines on these borders, and take the total of every other border."""
    if not reading.by_line:
        return reading
    kept = {key: each for key, each in reading.by_line.items() if border_key(*key[:2]) in borders}
    totals = {key: each for key, each in reading.series.items() if border_key(*key) not in borders}
    return replace(reading, by_line=kept | totals)


def displaced_by(newer: Mapping[Key, Series], held: Mapping[Key, Series]) -> dict[Key, Series]:
    """Find the held values that newer ones in the other form contradict, and mark them MISSING.

    So a corrected total replaces a border's lines, and corrected lines replace its total.
    """
    after = dict(held) | {
        key: held[key].overlaid(each) if key in held else each for key, each in newer.items()
    }
    displaced = {}
    for border, lines in lines_by_border(after).items():
        if border not in after:
            continue
        periods, total = after[border].periods, after[border].values[0]
        sums = added_up((after[key] for key in lines), periods)
        differs = (total != MISSING) & (sums != MISSING) & (total != sums)
        has_new_line = added_up((newer[key] for key in lines if key in newer), periods) != MISSING
        has_new_total = np.isin(periods, newer[border].periods if border in newer else ())
        lost = {border: has_new_line & ~has_new_total}
        for key in lines:
            lost[key] = has_new_total & ~has_new_line & (after[key].at(periods)[0] != MISSING)
        for key, where in lost.items():
            if len(gone := periods[differs & where]):
                displaced[key] = Series(gone, np.full((1, len(gone)), MISSING))
    return displaced


def with_displaced(newer: Mapping[Key, Series], held: Mapping[Key, Series]) -> dict[Key, Series]:
    """Return the newer values, with MISSING in place of the held ones that they displace."""
    return dict(newer) | {
        key: newer[key].overlaid(gone) if key in newer else gone
        for key, gone in displaced_by(newer, held).items()
    }
