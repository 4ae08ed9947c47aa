"""When each row of a time series starts and ends."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np

from formats.batches import DAY_US, HOUR_US, PERIOD_US, SECOND_US
from formats.choices import END, START
from formats.reading import Options
from formats.report import Report, quoted
from formats.tables import clock, sides
from formats.tables.dates import MINUTE_US
from formats.tables.headers import Header
from formats.tables.layout import TimeColumns
from formats.tables.lengths import SHORTEST_DAY_HOURS, implied_lengths_us
from formats.tables.numbered import Numbered, numbered_periods
from formats.tables.stamps import Stamps, read_stamps, split_interval
from formats.tables.table import Column, Table
from formats.tables.time_cells import clock_in_cells, time_cells, time_stamps
from formats.tables.zones import (
    zone_in_titles,
    zone_in_words,
    zone_name,
    zone_named,
)
from market.fixed import MISSING, Bools, Ints
from market.time import MARKET_TZ

_ROWS_LOOKED_AT = 1000
_RESOLUTION = re.compile(r"(?:pt)?([0-9]{1,4}) ?(?:(h|hours?)|m|min|minutes)?", re.IGNORECASE)


@dataclass(frozen=True)
class Times:
    start_us: Ints
    end_us: Ints | None
    known: Bools
    text: clock.Text
    implied_us: Ints | None = None  # of rows with no end: how long their spacing says they last


def zone_of(table: Table, headers: list[Header], options: Options) -> tzinfo:
    """The zone of times that have no offset."""
    return _stated_zone(table, headers, options)[0] or MARKET_TZ


def _stated_zone(
    table: Table, headers: list[Header], options: Options
) -> tuple[tzinfo | None, str]:
    """Return the zone that the header, the title or the sender names, and which of them does."""
    chosen = zone_named(options.time_zone) if options.time_zone else None
    named = (each.zone or (not each.unit and zone_in_words(each.unknown)) for each in headers)
    zone, source = next(filter(None, named), None), "as the header says"
    if not zone and (zone := zone_in_titles(table.titles)):
        table.report.note(f"Times with no offset were read as {zone}, as the title says.")
        source = "as the title says"
    if zone and chosen and zone_name(zone) != zone_name(chosen):
        table.report.note(
            f"The times are in {zone_name(zone)}, {source}, so --time-zone was not used."
        )
    if zone or chosen:
        return zone or chosen, source if zone else "as you chose"
    if any(each.role == "area_type" for each in table.headers):
        table.report.note("The times were read as UTC, as in all of ENTSO-E's file library.")
        return UTC, "as in all of ENTSO-E's file library"
    for header in (each for each in headers if not each.unit):
        if "otherclock" in header.meanings:
            table.report.refuse(
                f"{quoted(header.text)} names a clock that we do not know. "
                "Give its time zone, such as UTC+1 (--time-zone).",
                table.header_row,
            )
    return None, "since the file names no zone"


def read_times(
    table: Table,
    where: TimeColumns,
    options: Options,
    *,
    series: Ints,
    needed: Bools,
    is_energy: bool = False,
) -> Times:
    cells = time_cells(table, where)
    stamps = time_stamps(table, where, cells, options)

    def text(n: int) -> str:
        return " ".join(cells[each][n] for each in ("date", START) if each in cells).strip()

    headers = [table.headers[n] for n in (where.start, where.date, where.end) if n is not None]
    headers += [header for header in table.headers if header.unit]
    is_local = where.is_numbered or bool(
        ((stamps[START].offset_s == MISSING) & stamps[START].filled).any()
    )
    stated, source = _stated_zone(table, headers, options)
    zone = stated or MARKET_TZ
    _check_unknown_words(table, where, may_name_zone=is_local and not stated)
    rows = _Rows(table, where, options, zone, series, needed, text)
    if where.date is not None and not where.is_numbered:
        _check_dates_go_on(rows, stamps[START])
    if where.is_numbered:
        times = _numbered(rows, stamps.get("date"))
    elif END in stamps:
        times = _spans(rows, stamps, cells[END])
    else:
        times = _moments(rows, stamps[START], is_energy=is_energy)
    table.explain(
        where.start,
        f"In {zone_name(zone)}, {source}." if is_local else "Each time has its own zone or offset.",
    )
    if is_local and not stated and times.known.any():
        _check_market_time(rows, stamps.get(START), times)
    for n in where.second_clocks:
        _check_second_clock(rows, n, times)
    return times


@dataclass(frozen=True)
class _Rows:
    """The arguments of `read_times`, and what follows from them for all layouts."""

    table: Table
    where: TimeColumns
    options: Options
    zone: tzinfo
    series: Ints
    needed: Bools
    text: clock.Text

    def require(self, stamps: Stamps, name: str) -> None:
        message = f"The row has a value but no {name}. Add it, or remove the row."
        self.table.report.each(self.table.rows, self.needed & ~stamps.filled & ~stamps.bad, message)

    def stated_minutes(self) -> Ints | None:
        """Return each row's length, if a column or the sender gives it."""
        if self.where.resolution is None:
            return (
                np.full(len(self.needed), int(self.options.minutes))
                if self.options.minutes
                else None
            )
        column = self.table.columns[self.where.resolution]
        minutes, _ = self.table.parse(column.distinct, column.index, _minutes, 15)
        if self.options.minutes and set(minutes) - {int(self.options.minutes)}:
            name = quoted(self.table.name(self.where.resolution))
            self.table.report.refuse(f"{name} gives the periods another length. Correct --minutes.")
        return np.array(minutes, dtype=np.int64)[column.index]


def _minutes(text: str) -> int:
    if (match := _RESOLUTION.fullmatch(text)) and int(match[1]):
        return int(match[1]) * (60 if match[2] else 1)
    raise ValueError(f"{quoted(text)} is not the length of a period. Write it as PT15M or PT60M.")


def _numbered(rows: _Rows, date: Stamps | None) -> Times:
    table = rows.table
    if date is None:
        table.report.refuse(
            f"{quoted(table.name(rows.where.start))} numbers the periods of a day, but no column "
            "or title says which day. Add a column for the date.",
            table.header_row,
        )
    rows.require(date, "date")
    minutes = rows.stated_minutes()
    known = Numbered(
        date.wall_us // DAY_US * DAY_US,
        np.zeros(len(table.rows), dtype=np.int64) if minutes is None else minutes,
        rows.series.astype(np.int64),
        date.has_day & ~date.bad,
        rows.needed,
    )
    side, _ = sides.stated_side(table, rows.where, rows.options)
    return Times(*numbered_periods(table, rows.where, known, rows.zone, side), rows.text)


def _spans(rows: _Rows, stamps: dict[str, Stamps], end_cells: Column) -> Times:
    """Read rows that have a start and an end."""
    table, where = rows.table, rows.where
    start = clock.starts(
        table, stamps[START], rows.zone, series=rows.series, needed=rows.needed, text=rows.text
    )
    for name, each in stamps.items():
        rows.require(each, f"{name} time")
    if rows.options.times or rows.options.minutes:
        table.report.note(
            "Each row has a start and an end, so --times and --minutes were not used."
        )
    if where.end is None:
        table.explain(where.start, "Each cell has a start and an end.")
    zone = (table.headers[where.end].zone if where.end is not None else None) or rows.zone
    end = clock.ends(
        table,
        _exclusive(table, stamps[START], stamps[END]),
        clock_in_cells(table, where) or zone,
        start=start,
        start_wall_us=stamps[START].wall_us,
        text=end_cells.__getitem__,
    )
    times = Times(start.utc_us, end.utc_us, start.known & end.known, rows.text)
    is_local = stamps[END].offset_s == MISSING
    return _with_sound_ends(table, times, end.utc_us, end_cells, is_local, rows.needed)


def _exclusive(table: Table, start: Stamps, end: Stamps) -> Stamps:
    """Some files end each quarter-hour with its last minute or second, such as 00:14."""
    for last_us in (MINUTE_US, SECOND_US) if len(end.wall_us) > 1 else ():
        if (end.wall_us % PERIOD_US == PERIOD_US - last_us).all() and not (
            start.wall_us % PERIOD_US
        ).any():
            table.report.note("Ends such as 00:14 were read as the end of their quarter-hour.")
            return replace(end, wall_us=end.wall_us + last_us)
    return end


def _moments(rows: _Rows, stamps: Stamps, *, is_energy: bool) -> Times:
    """Read rows that have one time, which starts their period or ends it."""
    table, where = rows.table, rows.where
    rows.require(stamps, "start time")
    side, why = sides.stated_side(table, where, rows.options)
    is_sampled = bool((stamps.wall_us[:_ROWS_LOOKED_AT] % PERIOD_US).any())
    if side != START and not is_sampled and (late := _dated_a_day_early(stamps, rows.series)).any():
        stamps = replace(stamps, wall_us=stamps.wall_us + DAY_US * late)
        side, why = END, why or "since 00:00 closes each day"
    if not side and not is_sampled:
        sound = (
            stamps.has_day
            & ~stamps.bad
            & (stamps.wall_us > clock.EARLIEST_US)
            & (stamps.wall_us < clock.LATEST_US)
        )
        is_utc = rows.zone is UTC or bool((stamps.offset_s == 0).all())
        side, why = sides.shown_side(
            table, where, stamps.wall_us[sound], is_utc=is_utc, is_energy=is_energy
        )
        if side == END or "nothing" in why:
            table.report.note(f"Each time was read as the {side} of its period, {why} (--times).")
    if side and why:
        table.uses[where.start] = side
        table.explain(where.start, f"Each time is the {side} of its period, {why}.")
    read = clock.lone_ends if side == END else clock.starts
    found = read(table, stamps, rows.zone, series=rows.series, needed=rows.needed, text=rows.text)
    if (minutes := rows.stated_minutes()) is not None:
        start_us = found.utc_us - minutes * MINUTE_US * (side == END)
        return Times(start_us, start_us + minutes * MINUTE_US, found.known, rows.text)
    if side != END:
        return Times(found.utc_us, None, found.known, rows.text)
    if is_sampled:  # a sample at 09:15:00 then belongs to the quarter-hour before
        return Times(found.utc_us - 1, None, found.known, rows.text)
    implied_us = implied_lengths_us(found.utc_us, found.known, rows.series, are_ends=True)
    if "hour" in table.headers[where.start].meanings and not (stamps.wall_us % HOUR_US).any():
        implied_us[:] = HOUR_US
    return Times(found.utc_us - implied_us, None, found.known, rows.text, implied_us)


def _dated_a_day_early(stamps: Stamps, series: Ints) -> Bools:
    """Find each 00:00 that follows the last period of the same date, and so closes that day."""
    order = np.argsort(series, kind="stable")
    steps_us = np.diff(stamps.wall_us[order])
    goes_back = (
        (np.diff(series[order]) == 0) & (steps_us > -DAY_US) & (steps_us <= HOUR_US - DAY_US)
    )
    goes_on = np.append((steps_us[1:] > 0) & (steps_us[1:] <= HOUR_US), False)[: len(steps_us)]
    late = np.zeros(len(order), dtype=bool)
    if np.sign(steps_us).sum() >= 0:
        late[order[1:]] = goes_back & ~goes_on & (stamps.wall_us[order[1:]] % DAY_US == 0)
    return late


def _check_unknown_words(table: Table, where: TimeColumns, *, may_name_zone: bool) -> None:
    """Refuse an unknown word in a time's header, if it may be all that names the zone."""
    for header in (table.headers[n] for n in (where.start, where.end) if n is not None):
        if words := sides.unknown_words(header):
            text = f"{quoted(header.text)} has the unknown word {quoted(words)}"
            if may_name_zone:
                message = (
                    f"{text}, which may name a time zone. Give the zone, such as CET (--time-zone)."
                )
                table.report.refuse(message, table.header_row)
            table.report.note(f"{text}. It was read as time.")


def _check_dates_go_on(rows: _Rows, stamps: Stamps) -> None:
    """Refuse times that pass midnight under one date, as UTC does beside a local date."""
    wall_us = stamps.wall_us[:_ROWS_LOOKED_AT]
    wall_us = wall_us[rows.series[:_ROWS_LOOKED_AT] == rows.series[:1]]
    steps_us = np.diff(wall_us)
    goes_back = (steps_us[:-1] > -DAY_US) & (steps_us[:-1] <= HOUR_US - DAY_US)
    goes_on = (steps_us[1:] > 0) & (steps_us[1:] <= HOUR_US)
    if (goes_back & goes_on & (wall_us[1:-1] < wall_us[:1] - 20 * HOUR_US)).any():
        rows.table.report.refuse(
            "The times pass midnight while the date stays the same, so the two may be in different "
            "time zones. Give each row its own date and time, in one zone.",
            rows.table.header_row,
        )


def _check_market_time(rows: _Rows, stamps: Stamps | None, times: Times) -> None:
    """Say that market time was assumed. Refuse times that are whole market days only in UTC."""
    table = rows.table
    table.report.note("The file names no time zone, so market time was assumed (--time-zone).")
    if stamps is None:
        return
    start_us = times.start_us[times.known]
    first_us, last_us = int(start_us.min()), int(start_us.max())
    first, last = (
        each - each % DAY_US + sides.market_clock_us(each) for each in (first_us, last_us)
    )
    is_whole_days = (
        sides.market_clock_us(first) == 0 and sides.market_clock_us(last) >= 23 * HOUR_US
    )
    if is_whole_days and len(start_us) >= SHORTEST_DAY_HOURS:
        table.report.refuse(
            f"The times in {quoted(table.name(rows.where.start))} name no zone, and would be whole "
            "market days if they were UTC. Give their time zone (--time-zone).",
            table.header_row,
        )


def _check_second_clock(rows: _Rows, n: int, times: Times) -> None:
    """Refuse a table in which the same times in another zone are other moments."""
    kept = times.known & (np.cumsum(times.known) <= _ROWS_LOOKED_AT)
    sample = replace(rows.table.where(kept), report=Report(""), explanations={})
    cells = (split_interval(sample.columns[n]) or (sample.columns[n],))[0]
    (stamps,) = read_stamps(sample, [cells], rows.options.date_order, in_a_row=True)
    zone = sample.headers[n].zone or rows.zone
    other = clock.starts(
        sample, stamps, zone, series=rows.series[kept], needed=stamps.bad, text=str
    )
    lengths_us = PERIOD_US if times.implied_us is None else times.implied_us
    end_us = times.start_us + lengths_us if times.end_us is None else times.end_us
    says_end = bool(sample.headers[n].meanings & {END, "to"})
    agrees = (other.utc_us == end_us[kept]) | (
        not says_end and other.utc_us == times.start_us[kept]
    )
    if 2 * (agrees & other.known).sum() < other.known.sum():
        names = " and ".join(quoted(sample.name(each)) for each in (rows.where.start, n))
        rows.table.report.refuse(
            f"{names} give different times. Give the time zone (--time-zone), or say which "
            "column is not to be read (--column).",
            rows.table.header_row,
        )


def _with_sound_ends(
    table: Table, times: Times, end_us: Ints, cells: Column, is_local: Bools, needed: Bools
) -> Times:
    """SMARD and the Transparency Platform date some ends a day early. Others are faults."""
    length_us = end_us - times.start_us
    backwards = times.known & (length_us <= 0)
    usual_us = np.unique(length_us[times.known & ~backwards])
    day_early = backwards & is_local & np.isin(length_us + DAY_US, usual_us[usual_us <= HOUR_US])
    for n in np.flatnonzero(day_early)[:3]:
        table.report.note(
            f"Row {table.rows[n]} ends before it starts: {quoted(cells[n])} is dated a day early. "
            "It was given the length of the other rows."
        )
    backwards &= ~day_early
    table.report.each(
        table.rows,
        backwards & needed,
        lambda n: (
            f"The end {quoted(cells[n])} is not after the start {quoted(times.text(n))}. "
            "Correct one of them; the end is exclusive."
        ),
    )
    return replace(times, end_us=end_us + DAY_US * day_early, known=times.known & ~backwards)
