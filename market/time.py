"""Market time (CCFR Art 6).

A period is a number: the quarter-hours since 1970-01-01T00:00Z. Numbers add and compare without
regard to clock changes, so only this module needs to know that a day has 92, 96 or 100 of them.
"""

from __future__ import annotations

import calendar
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from market.fixed import Ints

MARKET_TZ = ZoneInfo("Europe/Brussels")
PERIOD_SECONDS = 900
PERIOD = timedelta(seconds=PERIOD_SECONDS)
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
YEARS = range(1990, 2200)
MONTH_ABBREVIATIONS = tuple(calendar.month_abbr)


def period_of(moment: datetime) -> int:
    """The period that contains the moment."""
    return (moment - EPOCH) // PERIOD


def first_period_from(moment: datetime) -> int:
    """The first period that starts at or after the moment."""
    return -((EPOCH - moment) // PERIOD)


def start_of(period: int) -> datetime:
    return EPOCH + int(period) * PERIOD


def local(period: int) -> datetime:
    return start_of(period).astimezone(MARKET_TZ)


def day_of(period: int) -> date:
    return local(period).date()


def market_date(moment: datetime) -> date:
    return moment.astimezone(MARKET_TZ).date()


def midnight(day: date) -> datetime:
    """The start of a market day, in UTC."""
    return datetime.combine(day, time(), MARKET_TZ).astimezone(UTC)


@lru_cache(maxsize=4096)
def day_periods(day: date) -> range:
    return range(period_of(midnight(day)), period_of(midnight(day + timedelta(days=1))))


def days_touching(periods: range) -> list[date]:
    if not periods:
        return []
    first, last = day_of(periods[0]), day_of(periods[-1])
    return [first + timedelta(days=n) for n in range((last - first).days + 1)]


def as_array(periods: range) -> Ints:
    return np.arange(periods.start, periods.stop, dtype=np.int64)


def spans(periods: Ints) -> list[range]:
    """Sorted periods as runs of consecutive ones."""
    if not len(periods):
        return []
    runs = np.split(periods, np.flatnonzero(np.diff(periods) != 1) + 1)
    return [range(int(run[0]), int(run[-1]) + 1) for run in runs]


def within(periods: Ints, valid_from: datetime | None, valid_to: datetime | None) -> np.ndarray:
    """Which periods start inside a validity period."""
    inside = np.ones(len(periods), dtype=bool)
    if valid_from:
        inside &= periods >= first_period_from(valid_from)
    if valid_to:
        inside &= periods < first_period_from(valid_to)
    return inside


def iso_utc(moment: datetime) -> str:
    """`2024-05-01T10:15Z`, with seconds only where there are any."""
    utc = moment.astimezone(UTC).replace(tzinfo=None)
    return utc.isoformat(timespec="auto" if utc.second or utc.microsecond else "minutes") + "Z"


def iso_period(period: int) -> str:
    return iso_utc(start_of(period))


def in_market_time(moment: datetime) -> str:
    """Write a moment for a person to read: `1 May 2024, 12:15 CEST`."""
    there = moment.astimezone(MARKET_TZ)
    day = f"{there.day} {MONTH_ABBREVIATIONS[there.month]} {there.year}"
    return f"{day}, {there.hour:02}:{there.minute:02} {there.tzname()}"


def add_months(day: date, months: int) -> date:
    """The same day of a later month, or that month's last day if it has no such day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


@dataclass(frozen=True, order=True)
class Month:
    year: int
    month: int

    @classmethod
    def parse(cls, text: str) -> Month:
        match = re.fullmatch(r"([0-9]{4})-(0[1-9]|1[0-2])", text)
        if not match or int(match[1]) not in YEARS:
            raise ValueError(f"{text!r} is not a month. Write it as YYYY-MM, such as 2024-05.")
        return cls(int(match[1]), int(match[2]))

    @classmethod
    def of(cls, day: date) -> Month:
        return cls(day.year, day.month)

    def __str__(self) -> str:
        return f"{self.year:04}-{self.month:02}"

    def __add__(self, months: int) -> Month:
        return Month.of(add_months(self.first_day, months))

    @property
    def name(self) -> str:
        return f"{calendar.month_name[self.month]} {self.year}"

    @property
    def first_day(self) -> date:
        return date(self.year, self.month, 1)

    @property
    def last_day(self) -> date:
        return (self + 1).first_day - timedelta(days=1)

    @property
    def days(self) -> list[date]:
        return days_touching(self.periods)

    @property
    def start(self) -> datetime:
        return midnight(self.first_day)

    @property
    def end(self) -> datetime:
        return (self + 1).start

    @property
    def periods(self) -> range:
        return range(period_of(self.start), period_of(self.end))
