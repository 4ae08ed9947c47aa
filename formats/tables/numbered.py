"""The times of rows that give a date and the number of a period in that day."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

import numpy as np

from formats import limits
from formats.batches import DAY_US, HOUR_US
from formats.choices import END, START
from formats.report import quoted
from formats.tables.dates import MINUTE_US
from formats.tables.labels import Label, minutes_meant, parse_label
from formats.tables.layout import TimeColumns
from formats.tables.table import Table
from market.fixed import Bools, Ints
from market.time import EPOCH

_LENGTHS_MINUTES = (60, 30, 15)


@dataclass(frozen=True)
class Numbered:
    """What is known of each row before its number is read."""

    day_us: Ints  # as on a calendar
    minutes: Ints  # 0 where the length is not stated
    series: Ints
    has_day: Bools
    needed: Bools


def numbered_periods(
    table: Table, where: TimeColumns, rows: Numbered, zone: tzinfo, side: str
) -> tuple[Ints, Ints, Bools]:
    """Return each row's start and end, and which rows have them. `side` is what the sender says."""
    table.report.spend("rows of numbered periods", len(table.rows), limits.NUMBERED_ROWS)
    number, quarter, letter, label_minutes = _labels(table, where)
    column, report = table.columns[where.start], table.report
    message = "The row has a value but no period. Add its number, or remove the row."
    report.each(table.rows, rows.needed & ~column.filled, message)
    known = rows.has_day & (number >= 0)
    if not known.any():
        return rows.day_us, rows.day_us, known
    named = int(label_minutes.max()) or minutes_meant(table.headers[where.start].meanings)
    first = _first_number(table, where, number[known], side, is_hour=named == 60 or quarter.any())
    place = np.where(quarter > 0, 4 * (number - first) + quarter - 1, number - first)
    days, day_of_row = np.unique(
        np.where(known, rows.day_us, rows.day_us[known][0]), return_inverse=True
    )
    midnight_us = np.array([[_midnight_us(day + n * DAY_US, zone) for day in days] for n in (0, 1)])
    day_length_us = midnight_us[1] - midnight_us[0]
    minutes = np.where(quarter > 0, 15, rows.minutes)
    if not minutes[known].all():
        counts = np.zeros(len(days), dtype=np.int64)
        np.maximum.at(counts, day_of_row[known], place[known] + 1)
        shown = _minutes_by_day(table, where, counts, day_length_us, named)
        minutes = np.where(minutes > 0, minutes, shown[day_of_row])
    length_us, row_day_us = np.maximum(minutes, 1) * MINUTE_US, day_length_us[day_of_row]
    changes = known & (row_day_us != DAY_US)
    known &= ~changes | rows.needed  # an empty cell may stand for an hour that the day lacks
    unclear = np.zeros(len(known), dtype=bool)
    for group in _groups(np.flatnonzero(changes & known), rows.series * len(days) + day_of_row):
        per_hour, hours = HOUR_US // length_us[group[0]], row_day_us[group[0]] // HOUR_US
        counted = _counted(place[group], letter[group], per_hour, hours, may_count=first == 1)
        unclear[group] = counted is None
        place[group] = place[group] if counted is None else counted
    outside = (place >= row_day_us // length_us) | (~changes & (letter == 2))
    report.each(
        table.rows,
        known & rows.needed & outside & ~unclear,
        lambda n: f"This day has no period {quoted(column[n])}. Check its date and time zone.",
    )
    for n in np.flatnonzero(unclear)[np.unique(day_of_row[unclear], return_index=True)[1]]:
        report.fault(
            f"The clocks change on this day, which has {row_day_us[n] // HOUR_US} hours, and its "
            "numbers do not show which period is which. Give the whole day, or times with an "
            "offset. If the file's clock never changes, give its time zone (--time-zone).",
            table.rows[n],
        )
    lengths = " or ".join(map(str, np.unique(minutes[known]).tolist()))
    table.explain(where.start, f"Periods of {lengths} minutes; number {first} starts at midnight.")
    start_us = midnight_us[0][day_of_row] + place * length_us
    return start_us, start_us + length_us, known & ~outside & ~unclear


def _labels(table: Table, where: TimeColumns) -> Ints:
    """Return the fields of `Label` for each row. A faulty label has the number -1."""

    def read(n: int) -> Ints:
        column = table.columns[n]
        labels, _ = table.parse(column.distinct, column.index, parse_label, Label(-1))
        return np.array(labels, dtype=np.int64).reshape(-1, 4)[column.index].T

    labels = read(where.start)
    if where.quarter is not None:
        labels[1] = read(where.quarter)[0]
        message = "The quarter of the hour is not 1, 2, 3 or 4. Correct it."
        table.report.each(table.rows, (labels[0] >= 0) & ~np.isin(labels[1], (1, 2, 3, 4)), message)
    return labels


def _first_number(
    table: Table, where: TimeColumns, numbers: Ints, side: str, *, is_hour: bool
) -> int:
    """Tell whether the day begins with 0 or 1. Hour 7 starts at 07:00, or ends then."""
    name, least, most = quoted(table.name(where.start)), numbers.min(), numbers.max()
    if least == 0 and side == END:
        table.report.refuse(f"{name} has a period 0, which cannot be an end. Check --times.")
    if least == 0 or (side == START and is_hour and most < 24):
        return 0
    if is_hour and not side and least > 1 and most < 24:
        table.report.refuse(
            f"The hours in {name} may count from 0 or from 1. Say whether hour {least} starts or "
            f"ends at {least:02}:00 (--times).",
            table.header_row,
        )
    return 1


def _midnight_us(day_us: int, zone: tzinfo) -> int:
    wall: datetime = EPOCH + timedelta(microseconds=int(day_us))
    return (wall.replace(tzinfo=zone) - EPOCH) // timedelta(microseconds=1)


def _minutes_by_day(
    table: Table, where: TimeColumns, counts: Ints, day_length_us: Ints, named: int
) -> Ints:
    """Work out each day's length of period from its count: 24 hours, or 92 quarter-hours."""
    if named == 15:
        return np.full(len(counts), 15)
    minutes = np.where(counts > 50, 15, 0)
    for each in _LENGTHS_MINUTES:
        is_whole = counts * each * MINUTE_US == day_length_us
        minutes[is_whole | (counts * each * MINUTE_US == DAY_US)] = each
    if not named and len(counts) == 1 and minutes[0] > 15:
        table.report.note(
            f"The day has {counts[0]} periods, so each was taken as {minutes[0]} min."
        )
    shown = set(minutes[minutes > 0].tolist()) or {named}
    if not minutes.all() and (len(shown) > 1 or 0 in shown):
        table.report.refuse(
            f"The periods in {quoted(table.name(where.start))} may be hours or quarter-hours. "
            "Give whole days, or say how long a period is (--minutes).",
            table.header_row,
        )
    return np.where(minutes > 0, minutes, min(shown))


def _groups(rows: Ints, keys: Ints) -> list[Ints]:
    rows = rows[np.argsort(keys[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(keys[rows])) + 1) if len(rows) else []


def _counted(
    places: Ints, letters: Ints, per_hour: int, hours: int, *, may_count: bool
) -> Ints | None:
    """Count the periods of a day on which the clocks change. Return None if that is in doubt.

    Some files count on to 23 or 25 hours. Others follow the clock, and skip or repeat an hour.
    """
    count, last = hours * per_hour, int(places.max())
    if last < 2 * per_hour and not letters.any() and len(set(places.tolist())) == len(places):
        return places  # before the change
    seen: Counter[tuple[int, int]] = Counter()
    keys = []
    step = -1 if places[0] > places[-1] else 1  # newest first
    for place, letter in zip(places[::step].tolist(), letters[::step].tolist(), strict=True):
        keys.append((place // per_hour, letter, seen[place, letter], place))
        seen[place, letter] += 1
    order = np.array(sorted(range(len(keys)), key=keys[::step].__getitem__))
    labels, clock = places[order].tolist(), list(range(24 * per_hour))
    is_counted = labels == list(range(len(labels))) and may_count and last != clock[-1]
    if len(set(labels)) == len(labels) and (is_counted or (hours > 24 and last == count - 1)):
        return places
    for at in (2 * per_hour, per_hour):  # the hour that changes is called the third, or the second
        whole = (
            clock[:at] + clock[at + per_hour :]
            if hours < 24
            else clock[: at + per_hour] + clock[at:]
        )
        has_repeats = len(set(labels)) < len(labels)
        if labels in (whole, list(range(count))) or (
            has_repeats and labels == whole[: len(labels)]
        ):
            return np.argsort(order)
    return None
