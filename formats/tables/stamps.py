"""Columns of dates and times, as they are written: no time zone is applied yet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from formats import arrow
from formats.batches import DAY_US
from formats.tables import dates
from formats.tables.table import Column, Table
from market.fixed import MISSING, Bools, Ints

_DAY_AND_CLOCK = r"(?s)^(?P<day>.*?)[Tt ,_\x{a0}\x{202f}]*(?P<clock>\d{1,2}[ABab]?:\d\d.*)?$"
_CLOCK = re.compile(r"[0-9]{1,2}[ABab]?:[0-9]{2}.*", re.DOTALL)
_TWO_HOURS = re.compile(r"([0-9]{1,2})([ABab]?)\s*[-–]\s*([0-9]{1,2})[ABab]?")
_BETWEEN = re.compile(r"\s+(?:[-–—]|to|bis)\s+|(?<=[0-9Z])/(?=[0-9]{4}-)|(?<=:[0-9]{2})[–—]")
_TWO_CLOCKS = re.compile(
    r"((?:[^T]* )?([0-9]{1,2})[ABab]?:([0-9]{2}))-(([0-9]{1,2})[ABab]?:([0-9]{2}))"
)
_LONGEST = 120
_DAYS_LOOKED_AT = 10_000


@dataclass(frozen=True)
class Stamps:
    wall_us: Ints  # as on a clock in no particular zone; a missing day or time counts as 0
    offset_s: Ints  # MISSING where none is written
    has_day: Bools
    filled: Bools
    bad: Bools  # already reported

    def on(self, day: "Stamps") -> "Stamps":
        """Where there is only a time of day, that time on the other's day."""
        wall_us = day.wall_us // DAY_US
        wall_us *= DAY_US
        wall_us[self.has_day] = 0
        wall_us += self.wall_us
        has_day = self.has_day | day.has_day
        return Stamps(wall_us, self.offset_s, has_day, self.filled, self.bad | day.bad)


@dataclass(frozen=True)
class _Split:
    index: Ints
    days: Column
    clocks: Column


def split_interval(column: Column) -> tuple[Column, Column] | None:
    """The starts and ends, if the cells are intervals such as `10:00 - 11:00`."""
    first = column.first[:_LONGEST]
    if _TWO_HOURS.fullmatch(first):
        pairs = [_two_hours(text) for text in column.distinct]
    elif _BETWEEN.search(first):
        pairs = [[*_BETWEEN.split(text[:_LONGEST], maxsplit=1), ""] for text in column.distinct]
    elif _TWO_CLOCKS.fullmatch(first) and _are_two_clocks(column.distinct):
        pairs = [list(text.rpartition("-")[::2]) for text in column.distinct]
    else:
        return None
    starts, ends = (Column.of([pair[n] for pair in pairs]).take(column.index) for n in (0, 1))
    return starts, ends


def _two_hours(text: str) -> list[str]:
    match = _TWO_HOURS.fullmatch(text[:_LONGEST])
    return [f"{match[1]}{match[2]}:00", f"{match[3]}:00"] if match else [text, ""]


def _are_two_clocks(texts: list[str]) -> bool:
    """Tell `09:00-09:15` from a time with an offset. At a clock change, a row has an odd length."""
    matches = [text for text in texts if _TWO_CLOCKS.fullmatch(text[:_LONGEST])]
    ends = {text.rpartition("-")[2] for text in matches}
    return all(map(_is_two_clocks, matches)) or (
        len(ends) > 2 and any(map(_is_two_clocks, matches))
    )


def _is_two_clocks(text: str) -> bool:
    if not (match := _TWO_CLOCKS.fullmatch(text[:_LONGEST])):
        return False
    minutes = (int(match[5]) - int(match[2])) * 60 + int(match[6]) - int(match[3])
    return minutes % (24 * 60) in (15, 30, 60)


def pieces_of(text: str) -> dates.Piece | None:
    """Read one cell, only to see what it holds. Return None if it is no date and no time."""
    text = text[:_LONGEST]
    found = _CLOCK.search(text)
    day = text[: found.start()].rstrip("Tt ,_\xa0\u202f") if found else text
    try:
        on = dates.parse_day(day, dates.shown_order([day]) or dates.DAY_FIRST)
        return dates.parse_clock(found[0])._replace(day_us=on.day_us) if found else on
    except ValueError:
        return None


def read_stamps(
    table: Table, columns: Sequence[Column], order: str, *, usual: str = "", in_a_row: bool = False
) -> list[Stamps]:
    """The order of day and month is that given, shown, `usual`, or making days `in_a_row`."""
    read = [_iso(column) or _split(column) for column in columns]
    splits = [each for each in read if isinstance(each, _Split)]
    days = [text[:_LONGEST] for each in splits for text in each.days.distinct[:_DAYS_LOOKED_AT]]
    order = order or dates.shown_order(days) or usual
    if not order and in_a_row and (order := dates.consecutive_order(days)):
        first = "day" if order == dates.DAY_FIRST else "month"
        table.report.note(
            f"Dates were read with the {first} first, which makes them days in a row."
        )
    return [each if isinstance(each, Stamps) else _parsed(table, each, order) for each in read]


def _iso(column: Column) -> Stamps | None:
    """The fast way: ISO 8601 in every row, all with an offset or all without."""
    count = len(column.cells)
    for zone, offset_s in (("UTC", 0), (None, MISSING)):
        if (wall_us := column.mapped(partial(_cast, zone=zone))) is not None:
            yes = np.ones(count, dtype=bool)
            return Stamps(wall_us, np.broadcast_to(np.int64(offset_s), count), yes, yes, ~yes)
    return None


def _cast(column: Column, zone: str | None) -> Ints | None:
    try:
        column.cells[:50].cast(pa.timestamp("us", zone))  # failing on all rows is slow
        return arrow.to_ints(column.cells.cast(pa.timestamp("us", zone)))
    except pa.ArrowInvalid:
        return None


def _split(column: Column) -> _Split:
    """Days and times of day repeat far more often than whole cells do."""
    parts = pc.extract_regex(column.encoded.dictionary, _DAY_AND_CLOCK)
    return _Split(column.index, Column(parts.field("day")), Column(parts.field("clock")))


def _parsed(table: Table, split: _Split, order: str) -> Stamps:
    day_index, clock_index = split.days.index[split.index], split.clocks.index[split.index]
    parse_day, nothing = partial(dates.parse_day, order=order), dates.Piece()
    days, bad_day = table.parse(split.days.distinct, day_index, parse_day, nothing)
    clocks, bad_clock = table.parse(split.clocks.distinct, clock_index, dates.parse_clock, nothing)
    # By distinct cell first, and only then by row.
    day = np.array(days, dtype=np.int64).reshape(-1, 3)[split.days.index].T
    clock = np.array(clocks, dtype=np.int64).reshape(-1, 3)[split.clocks.index].T
    clock_us, offset_s = np.where(clock[1:] == MISSING, day[1:], clock[1:])
    has_day, has_clock = day[0] != MISSING, clock_us != MISSING
    wall_us = np.where(has_day, day[0], 0) + np.where(has_clock, clock_us, 0)
    by_row = split.index
    filled = (has_day | has_clock)[by_row]
    is_alike = len(np.unique(offset_s)) == 1  # then it need not take memory for each row
    offset_s = np.broadcast_to(offset_s[0], len(by_row)) if is_alike else offset_s[by_row]
    return Stamps(wall_us[by_row], offset_s, has_day[by_row], filled, bad_day | bad_clock)
