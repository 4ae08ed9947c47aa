"""Whether the one time in a row is the start of its period or the end."""

import re
from datetime import timedelta

import numpy as np

from formats.batches import DAY_US, HOUR_US, PERIOD_US
from formats.choices import END, START
from formats.reading import Options
from formats.report import quoted
from formats.tables.dates import MINUTE_US
from formats.tables.headers import Header
from formats.tables.layout import TimeColumns
from formats.tables.table import Table
from formats.tables.words import read_words
from formats.tables.zones import zone_in_words
from market.fixed import Ints
from market.time import EPOCH, MARKET_TZ


def stated_side(table: Table, where: TimeColumns, options: Options) -> tuple[str, str]:
    """Return what the header, the sender or the title says, and who says it."""
    if where.side and options.times not in ("", where.side):
        table.report.refuse(
            f"{quoted(table.name(where.start))} holds each period's {where.side}, not its "
            f"{options.times}. Correct --times, or the use of that column (--column).",
            table.header_row,
        )
    if options.times or table.headers[where.start].chosen in (START, END):
        return options.times or where.side, "as you chose"
    if where.side:
        return where.side, "as the header says"
    for title in table.titles:
        meanings = read_words(title).meanings
        sides = meanings & {START, END}
        if len(sides) == 1 and "time" in meanings and not re.search(r"[0-9][-./:][0-9]", title):
            return min(sides), "as the title says"
    return "", ""


def shown_side(
    table: Table, where: TimeColumns, wall_us: Ints, *, is_utc: bool, is_energy: bool
) -> tuple[str, str]:
    """Return what the times themselves show, and why. Refuse if they hint at ends, and no more."""
    distinct = np.unique(wall_us)
    if not len(distinct):
        return START, ""
    first_us, last_us = int(distinct[0]), int(distinct[-1])
    step_us = min(int(np.diff(distinct[:9]).min(initial=DAY_US)), HOUR_US)
    step_us = step_us if len(distinct) > 1 else PERIOD_US
    if any(re.search(r"(?<![0-9:])24:00", text) for text in table.columns[where.start].distinct):
        return END, "since a day ends at 24:00"
    # The first and last time of day, as written and, if that is UTC, on the market's clock.
    spans = [(first_us % DAY_US, last_us % DAY_US)]
    spans += [(market_clock_us(first_us), market_clock_us(last_us))] if is_utc else []
    if any(first == 0 for first, _ in spans):
        return START, "since the first is at midnight"
    begins_late = any(first == step_us for first, _ in spans)
    is_whole_days = (step_us, 0) in spans
    if is_whole_days and step_us < HOUR_US:
        return END, f"since they run from 00:{step_us // MINUTE_US} to midnight"
    if begins_late and is_energy and "stamp" in table.headers[where.start].meanings:
        return END, "since meter readings begin one period after midnight"
    is_whole_hours = first_us % HOUR_US == step_us and last_us % HOUR_US == 0
    if is_whole_days or is_whole_hours or (begins_late and step_us < HOUR_US and len(distinct) > 1):
        table.report.refuse(
            f"The times in {quoted(table.name(where.start))} begin one period late, as if each "
            "were the end of its period, but nothing says so. Say whether they are starts or "
            "ends (--times).",
            table.header_row,
        )
    header = table.headers[where.start]
    if header.meanings and (words := unknown_words(header)):
        table.report.refuse(
            f"{quoted(header.text)} has the unknown word {quoted(words)}, which may mean the "
            "end of a period. Say whether the times are starts or ends (--times).",
            table.header_row,
        )
    return START, "since nothing points to ends"


def unknown_words(header: Header) -> str:
    """Return the words of a time's header that say nothing that we know, unless it was chosen."""
    words = [each for each in header.unknown if each.isalpha() and not zone_in_words([each])]
    return "" if header.chosen else " ".join(words)


def market_clock_us(utc_us: int) -> int:
    """Return the time of day that the market's clock shows at a moment."""
    offset = (EPOCH + timedelta(microseconds=utc_us)).astimezone(MARKET_TZ).utcoffset()
    return (utc_us + (offset or timedelta()) // timedelta(microseconds=1)) % DAY_US
