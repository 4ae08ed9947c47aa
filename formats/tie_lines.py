"""From the series of single tie-lines to their border's total."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from formats.kinds import VIRTUAL_TIE_LINES, Kind
from formats.records import TieLineRecord
from formats.report import Report, listed, listed_periods
from market.fixed import MISSING, Bools, Ints, to_decimal
from market.series import Key, Series, border_key
from market.time import iso_period, within


def totals_and_lines(
    kind: Kind,
    series: Mapping[Key, Series],
    registered: Sequence[TieLineRecord],
    report: Report,
    *,
    is_rounded: bool = False,
) -> tuple[dict[Key, Series], dict[Key, Series]]:
    """Return each border's total, and the same values line by line.

    The second keeps a total only in the periods that have no line's value. In both, a border has
    the direction in which it first appears. If each value `is_rounded` by itself, a given total
    may differ from its lines' sum by that rounding.
    """
    borders: dict[Key, dict[Key, Series]] = {}
    for key, each in series.items():
        if (turned := (key[1], key[0])) in borders:
            borders[turned][(*turned, *key[2:])] = -each
        else:
            borders.setdefault(key[:2], {})[key] = each
    service = defaultdict(list)
    for record in registered:
        service[record.key].append(record)
    totals: dict[Key, Series] = {}
    by_line: dict[Key, Series] = {}
    for border, lines in borders.items():
        given = lines.pop(border, None)
        total = given
        if lines:
            rounding = (len(lines) + 1) // 2 if is_rounded else 0
            total, given = _added_up(kind, border, lines, given, service, rounding, report)
        if total:
            totals[border] = total
        by_line |= ({border: given} if given else {}) | lines
    return totals, by_line


def _added_up(
    kind: Kind,
    border: Key,
    lines: Mapping[Key, Series],
    given: Series | None,
    service: Mapping[Key, Sequence[TieLineRecord]],
    rounding: int,
    report: Report,
) -> tuple[Series, Series | None]:
    """Return a border's total, and the part of its given total that no line repeats."""
    periods = _periods_of(list(lines.values()))
    values = np.vstack([each.at(periods) for each in lines.values()])
    sums = np.where(values == MISSING, 0, values).sum(axis=0)
    lacking = (values == MISSING) & (kind is not VIRTUAL_TIE_LINES)  # there, no row means 0
    for row, key in zip(lacking, lines, strict=True):
        if row.any() and (records := service.get(border_key(*key))):
            row &= _in_service(records, periods)
    if (is_partial := lacking.any(axis=0)).any():
        names = listed(key[2] for key, row in zip(lines, lacking, strict=True) if row.any())
        report.note(
            f"{kind.label(border)} has no total where a tie-line has no value ({names}): "
            f"{listed_periods(periods[is_partial])}."
        )
    total = Series.of(periods, np.where(is_partial, MISSING, sums))
    if not given:
        return total, None
    _refuse_other_total(kind, border, given, Series.of(periods, sums), rounding, report)
    alone = ~np.isin(given.periods, periods)
    rest = Series(given.periods[alone], given.values[:, alone])
    return total.overlaid(rest), rest


def _periods_of(series: Sequence[Series]) -> Ints:
    first = series[0].periods
    if all(np.array_equal(each.periods, first) for each in series[1:]):
        return first
    return np.unique(np.concatenate([each.periods for each in series]))


def _in_service(records: Sequence[TieLineRecord], periods: Ints) -> Bools:
    inside = [within(periods, each.valid_from, each.valid_to) for each in records]
    return np.asarray(np.any(inside, axis=0))


def _refuse_other_total(
    kind: Kind, border: Key, given: Series, sums: Series, rounding: int, report: Report
) -> None:
    totals = given.at(sums.periods)[0]
    differs = np.flatnonzero((totals != MISSING) & (abs(totals - sums.values[0]) > rounding))
    if len(differs):
        n, field = differs[0], kind.fields[0]
        total, added = (to_decimal(each[n], field.decimals) for each in (totals, sums.values[0]))
        report.fault(
            f"The total of {kind.label(border)} is not the sum of its tie-lines for "
            f"{listed_periods(sums.periods[differs])}. At {iso_period(sums.periods[n])} it is "
            f"{total} {field.unit}, and they add up to {added}. Correct one, or omit the total."
        )
