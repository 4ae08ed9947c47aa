"""From what a clock showed to the moment it was, across both clock changes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from formats import limits
from formats.batches import DAY_US, HOUR_US, PERIOD_US, SECOND_US, run_starts
from formats.report import Report, quoted
from formats.tables.stamps import Stamps
from formats.tables.table import Table
from formats.tables.zones import WRITTEN_CET
from market.fixed import MISSING, Bools, Ints
from market.time import EPOCH, MARKET_TZ, YEARS

_MICROSECOND = timedelta(microseconds=1)
# A market year starts an hour before the UTC year does.
EARLIEST_US = (datetime(YEARS.start, 1, 1, tzinfo=UTC) - EPOCH) // _MICROSECOND - HOUR_US
LATEST_US = (datetime(YEARS.stop, 1, 1, tzinfo=UTC) - EPOCH) // _MICROSECOND - HOUR_US

Text = Callable[[int], str]


@dataclass(frozen=True)
class Moments:
    utc_us: Ints
    known: Bools


def _offsets_us(wall_us: Ints, zone: tzinfo) -> tuple[Ints, Ints]:
    """The offset before and after a clock change. They differ only in the hour that it affects."""
    periods = np.clip(wall_us, EARLIEST_US, LATEST_US + DAY_US)
    periods //= PERIOD_US
    starts = run_starts(periods)
    distinct, index = np.unique(periods[starts], return_inverse=True)
    walls = (distinct * PERIOD_US).astype("datetime64[us]").tolist()
    lengths = np.diff(starts, append=len(periods))

    def offsets(fold: int) -> Ints:
        deltas = [zone.utcoffset(wall.replace(fold=fold)) for wall in walls]
        return np.repeat(np.array(deltas, "timedelta64[us]").astype(np.int64)[index], lengths)

    return offsets(0), offsets(1)


def _as_written(table: Table, stamps: Stamps, text: Text) -> tuple[Ints, Bools]:
    """The moments of the stamps that have an offset, and which stamps are sound."""
    sound = stamps.has_day & stamps.filled & ~stamps.bad
    table.report.each(
        table.rows,
        stamps.filled & ~stamps.has_day & ~stamps.bad,
        lambda n: f"{quoted(text(n))} has no date. Write times as 2025-01-31T09:15+01:00.",
    )
    is_cet = stamps.offset_s == WRITTEN_CET
    utc_us = stamps.wall_us
    if (shifted := (stamps.offset_s != MISSING) & (stamps.offset_s != 0)).any():
        utc_us = utc_us - np.where(is_cet, 3600, stamps.offset_s * shifted) * SECOND_US
    outside = sound & ((utc_us < EARLIEST_US) | (utc_us > LATEST_US))
    years = f"is not from {YEARS[0]} to {YEARS[-1]}. Check the year."
    table.report.each(table.rows, outside, lambda n: f"{quoted(text(n))} {years}")
    if is_cet.any():
        in_summer = sound & is_cet & (np.minimum(*_offsets_us(stamps.wall_us, MARKET_TZ)) > HOUR_US)
        advice = "says CET in summer time. Write CEST if it is market time, or else +01:00."
        table.report.each(table.rows, in_summer, lambda n: f"{quoted(text(n))} {advice}")
    return utc_us, sound & ~outside


def starts(
    table: Table, stamps: Stamps, zone: tzinfo, *, series: Ints, needed: Bools, text: Text
) -> Moments:
    """Rows of one `series` resolve the repeated hour. Only `needed` rows can be at fault."""
    utc_us, known = _as_written(table, stamps, text)
    is_local = known & (stamps.offset_s == MISSING)
    if not is_local.any():
        return Moments(utc_us, known)
    before_us, after_us = _offsets_us(stamps.wall_us, zone)
    skipped, repeated = is_local & (before_us < after_us), is_local & (before_us > after_us)
    second, lone = _second_pass(stamps.wall_us, repeated, series, known)
    before_us[second] = after_us[second]
    before_us[~is_local] = 0
    utc_us = np.subtract(utc_us, before_us, out=before_us)
    table.report.each(
        table.rows,
        skipped & needed,
        lambda n: (
            f"{quoted(text(n))} does not exist, as the clocks went forward, yet it has a value. "
            "Remove the row, or say which time zone the file is in (--time-zone)."
        ),
    )
    table.report.each(
        table.rows,
        lone & needed,
        lambda n: (
            f"{quoted(text(n))} is ambiguous: the clocks went back, and the rows do not show "
            "which of the two it is. Give both in order, add an offset such as +02:00, or "
            "say which time zone the file is in (--time-zone)."
        ),
    )
    return Moments(utc_us, known & ~skipped & ~lone)


def lone_ends(
    table: Table, stamps: Stamps, zone: tzinfo, *, series: Ints, needed: Bools, text: Text
) -> Moments:
    """Read ends that have no start beside them.

    At a clock change, some files write what the clock showed just before the end, and others
    what it showed just after. The reading that gives more rows a moment of their own counts.
    """

    def read(table: Table, earlier_us: int) -> Moments:
        shifted = replace(stamps, wall_us=stamps.wall_us - earlier_us)
        found = starts(table, shifted, zone, series=series, needed=needed, text=text)
        return Moments(found.utc_us + earlier_us, found.known)

    def placed(earlier_us: int) -> int:
        found = read(replace(table, report=Report("")), earlier_us)
        kept = found.known & needed
        return len(np.unique(found.utc_us[kept] // SECOND_US * limits.SERIES + series[kept]))

    return read(table, max((0, 1), key=placed))


def _second_pass(wall_us: Ints, repeated: Bools, series: Ints, known: Bools) -> tuple[Bools, Bools]:
    """The rows in the repeated hour's second pass, and those that row order cannot place."""
    second, lone = np.zeros_like(repeated), np.zeros_like(repeated)
    rows = np.flatnonzero(repeated)
    if not len(rows):
        return second, lone
    # The days around a change show the order well enough, at a fraction of the memory.
    near = (
        known & (wall_us > wall_us[rows].min() - DAY_US) & (wall_us < wall_us[rows].max() + DAY_US)
    )
    newest_first = _runs_backwards(wall_us[near], series[near])
    night = series[rows].astype(np.int64) * 2**20 + wall_us[rows] // DAY_US
    order = np.argsort(night, kind="stable")
    for group in np.split(rows[order], np.flatnonzero(np.diff(night[order])) + 1):
        in_order = group[::-1] if series[group[0]] in newest_first else group
        later = _later(wall_us[in_order])
        if later is None:
            lone[in_order] = True
        else:
            second[in_order] = later
    return second, lone


def _runs_backwards(wall_us: Ints, series: Ints) -> set[int]:
    """The series whose rows mostly go back in time."""
    order = np.argsort(series, kind="stable")
    owner = series[order]
    steps = np.sign(np.diff(wall_us[order])) * (np.diff(owner) == 0)
    return set(np.flatnonzero(np.bincount(owner[1:], weights=steps) < 0).tolist())


def _later(wall_us: Ints) -> Bools | None:
    steps = np.diff(wall_us)
    place = np.arange(len(wall_us))
    if len(back := np.flatnonzero(steps < 0)) == 1:
        return np.asarray(place > back[0])
    # Hourly rows, or rows sorted by their text: each time twice, one after the other.
    in_pairs = len(wall_us) % 2 == 0 and not steps[::2].any() and (steps[1::2] > 0).all()
    return place % 2 == 1 if in_pairs else None


def ends(
    table: Table, stamps: Stamps, zone: tzinfo, *, start: Moments, start_wall_us: Ints, text: Text
) -> Moments:
    """An end in the repeated hour is the first such moment after its start."""
    utc_us, known = _as_written(table, stamps, text)
    is_local = known & start.known & (stamps.offset_s == MISSING)
    if not is_local.any():
        return Moments(utc_us, known)
    wall_us = stamps.wall_us
    before_us, after_us = _offsets_us(wall_us, zone)
    local_us = wall_us - np.where(wall_us - before_us > start.utc_us, before_us, after_us)
    starts_inside = np.not_equal(*_offsets_us(start_wall_us, zone))
    ends_inside = np.not_equal(*_offsets_us(wall_us - 1, zone))
    # Downloads write both passes as 02:00 - 03:00.
    length_us = wall_us - start_wall_us
    same_pass = starts_inside & ends_inside & (length_us > 0) & (length_us <= HOUR_US)
    local_us = np.where(same_pass, start.utc_us + length_us, local_us)
    unclear = is_local & ends_inside & (before_us != after_us) & ~starts_inside
    advice = "is in the hour of a clock change. Add an offset such as +02:00."
    table.report.each(table.rows, unclear, lambda n: f"The end {quoted(text(n))} {advice}")
    return Moments(np.where(is_local, local_us, utc_us), known & ~unclear)
