"""Which columns give a row's time. Headers say what a column is for, and cells what it holds."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import UTC
from functools import partial

from formats.choices import END, START
from formats.tables import dates
from formats.tables.headers import CLOCK_WORDS, Header
from formats.tables.labels import label_in
from formats.tables.layout import Columns, TimeColumns
from formats.tables.stamps import pieces_of, split_interval
from formats.tables.table import Column
from formats.tables.words import read_words
from market.fixed import MISSING

_MOMENT, _DAY, _CLOCK, _NUMBER = "moment", "day", "clock", "number"
_SAMPLE_ROWS = 200
_TIME_ROLES = (START, END, "time", "date", "valid_from", "valid_to")
_INDEX_NAMES = ("index", "unnamed: 0")  # as pandas writes them
_SIDES = {START: START, "from": START, END: END, "to": END}
_LOOKS_LIKE_TIME = re.compile(r"[0-9]:[0-9]{2}|[0-9][-./][0-9]+[-./][0-9]")
_DATE_IN_TITLE = re.compile(
    r"(?<![0-9])(?:[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}([./]) ?[0-9]{1,2}\1 ?[0-9]{4})(?![0-9])"
)


@dataclass(frozen=True)
class _Candidate:
    n: int
    header: Header
    side: str  # start or end, if the header says
    shape: str
    is_interval: bool
    has_offset: bool


def time_columns(columns: Columns) -> TimeColumns | None:
    """Take the columns that place each row in time, or return None if there are none."""
    table = columns.table
    found = [each for n in range(len(table.headers)) if (each := _candidate(columns, n))]
    days = [each for each in found if each.shape == _DAY]
    day = _best(columns, [each for each in days if each.side != END] or days, None)
    clocks = [each for each in found if each.shape in (_MOMENT, _CLOCK)]
    end = _best(columns, [each for each in clocks if each.side == END], day)
    start = _best(columns, [each for each in clocks if each.side != END], day)
    numbers = [each for each in found if each.shape == _NUMBER]
    if start and end and start.shape == _CLOCK and not day and end.shape == _MOMENT:
        start = None  # only the end has a date
    if not start and not end and numbers:
        return _dated(columns, _numbered(columns, numbers), day)
    day_end = next((each for each in days if each.side == END and each is not day), None)
    if not start and (not end or (day and day.side == START and end.shape == _MOMENT)):
        start, day = day, None
    if not end and start and start.shape != _CLOCK:
        end, day_end = day_end, None
    if not (main := start or end):
        return None
    end = end if start else None
    others = [each.n for each in clocks if each not in (main, end) and each.shape == _MOMENT]
    where = TimeColumns(
        columns.use(main.n, main.side or "time"),
        columns.use(end.n, END) if end else None,
        None,
        _zone_column(columns, is_for_end=False),
        end_date=columns.use(day_end.n, "date") if day_end and end else None,
        end_zone=_zone_column(columns, is_for_end=True),
        resolution=columns.take("resolution"),
        side=main.side,
        has_only_days=main.shape == _DAY
        and not re.search(r"[0-9]:[0-9]|[0-9]{9}", table.columns[main.n].first),
        second_clocks=tuple(n for n in others if table.headers[n].zone),
    )
    for n in (each.n for each in found if each.n in columns.free and each.header.role):
        columns.leave(n, "Another column gives the time.")
    return _dated(columns, where, day) if main.shape == _CLOCK else where


def _candidate(columns: Columns, n: int) -> _Candidate | None:
    header, column = columns.table.headers[n], columns.table.columns[n]
    is_index = not n and header.text.lower() in _INDEX_NAMES and ":" in column.first
    is_named = header.role in _TIME_ROLES or (is_index and not header.chosen)
    if not is_named:
        may_be_time = header.meanings <= {*CLOCK_WORDS, *_SIDES, "in"} and not header.unit
        if header.role not in ("", "from", "to") or not may_be_time or (n and not header.text):
            return None
        says_so = header.meanings or header.zone or (not n and column.first[:8].isdigit())
        if not says_so and not _LOOKS_LIKE_TIME.search(column.first[:80]):
            return None
    sides = {_SIDES[each] for each in header.meanings & _SIDES.keys()}
    side = sides.pop() if len(sides) == 1 else ""
    side = _SIDES.get(header.chosen, "") if header.chosen else side
    sample = Column(column.cells[:_SAMPLE_ROWS] if column.filled[:1].any() else column.cells)
    pair = split_interval(Column.of(sample.distinct[:_SAMPLE_ROWS]))
    shape, has_offset = _shape(pair[0].distinct if pair else sample.distinct[:_SAMPLE_ROWS])
    if shape == _DAY and "date" not in header.meanings and ":" in column.first:
        shape = _MOMENT  # at midnight
    if shape == _NUMBER and header.role == "date":
        return None  # the day of the month
    if shape == _NUMBER and not (is_named or header.meanings & CLOCK_WORDS):
        return None
    if not shape and is_named and (column.filled.any() or not len(column.cells) or header.is_own):
        shape = _DAY if header.role == "date" else _MOMENT  # reading it will name the faults
    return _Candidate(n, header, side, shape, pair is not None, has_offset) if shape else None


def _shape(texts: list[str]) -> tuple[str, bool]:
    """Tell what most of these cells hold, and whether they have offsets."""
    shapes: Counter[str] = Counter()
    has_offset = False
    for text in filter(None, texts):
        if label_in(text):
            shapes[_NUMBER] += 1
        elif piece := pieces_of(text):
            has_day, has_clock = piece.day_us != MISSING, piece.clock_us not in (MISSING, 0)
            shapes[_CLOCK if not has_day else _MOMENT if has_clock else _DAY] += 1
            has_offset |= piece.offset_s != MISSING
    if shapes[_MOMENT]:  # some of them are at midnight
        shapes[_MOMENT] += shapes.pop(_DAY, 0)
    return (shapes.most_common(1)[0][0] if shapes else ""), has_offset


def _rank(each: _Candidate, day: _Candidate | None) -> tuple[bool, ...]:
    header, is_moment = each.header, each.shape != _CLOCK
    return (
        bool(header.chosen),
        is_moment or day is not None,
        header.is_own,
        bool(each.side) or each.is_interval,
        is_moment and (header.zone is UTC or each.has_offset),
        is_moment and header.zone is UTC,
        # A time of day in UTC does not go with a local date.
        is_moment or (day is not None and header.zone == day.header.zone),
        header.zone is not None,
        is_moment,
        bool(header.role),
        bool(header.meanings),
    )


def _best(columns: Columns, found: list[_Candidate], day: _Candidate | None) -> _Candidate | None:
    """Pick the column that leaves least in doubt. Equals must each say what their zone is."""
    if not found:
        return None
    best = max(found, key=partial(_rank, day=day))
    equals = [each.n for each in found if _rank(each, day) == _rank(best, day)]
    if len(equals) > 1 and best.header.role and not (best.has_offset or best.header.zone):
        columns.cannot_tell_apart(equals)
    return best


def _numbered(columns: Columns, numbers: list[_Candidate]) -> TimeColumns:
    """Take the finest numbers. Quarters from 1 to 4 go with the hour beside them."""

    def largest(each: _Candidate) -> int:
        labels = map(label_in, columns.table.columns[each.n].distinct[:_SAMPLE_ROWS])
        return max((label.number for label in labels if label), default=0)

    numbers = [each for each in numbers if each.header.chosen] or numbers
    hours = [each for each in numbers if "hour" in each.header.meanings]
    rest = [each for each in numbers if each not in hours]
    main, quarter = max(rest or hours, key=largest), None
    if hours and rest and largest(main) <= 4:
        main, quarter = hours[0], columns.use(main.n, "time")
    return TimeColumns(
        columns.use(main.n, "time"),
        None,
        None,
        None,
        resolution=columns.take("resolution"),
        side=main.side,
        is_numbered=True,
        quarter=quarter,
    )


def _zone_column(columns: Columns, *, is_for_end: bool) -> int | None:
    found = columns.having("time_zone")
    fitting = [n for n in found if bool(columns.free[n].meanings & {END, "to"}) == is_for_end]
    return columns.take_one_of(fitting)


def _dated(columns: Columns, where: TimeColumns, day: _Candidate | None) -> TimeColumns:
    """Add the date that times of day or numbers lack: from one column, three, or the title."""
    if day:
        return replace(where, date=columns.use(day.n, "date"))
    parts = [columns.having(role) for role in ("year", "month", "date")]
    if all(parts):
        return replace(where, date_parts=tuple(columns.use(each[0], "date") for each in parts))
    return replace(where, title_date=_date_in_titles(columns.table.titles))


def _date_in_titles(titles: list[str]) -> str:
    """Find the one date that is not that of the export. The others may show its order."""
    every, delivery = [], set()
    for title in titles:
        since = 0
        for match in _DATE_IN_TITLE.finditer(title):
            before, after = title[since : match.start()][-30:], title[match.end() :]
            every.append(match[0])
            since = match.end()
            if "aside" not in read_words(before).meanings and not re.match(r"[ T,-]*\d+:", after):
                delivery.add(match[0])
    if len(delivery) != 1:
        return ""
    text = delivery.pop()
    try:
        order = dates.shown_order(every) or dates.consecutive_order(every)
        return dates.calendar_day(text, order).isoformat()
    except ValueError:
        return text  # it is read like any cell, with the sender's order
