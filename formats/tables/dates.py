"""The spellings of a day and of a time of day."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formats.batches import DAY_US, SECOND_US
from formats.codes import squashed
from formats.report import quoted
from formats.tables.zones import cell_offset_s
from market.fixed import MISSING
from market.time import YEARS

DAY_FIRST, MONTH_FIRST = "dmy", "mdy"
MINUTE_US = 60 * SECOND_US
_EPOCH_DAY = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH_DAYS = 25569
_MONTH_NAMES = """
    january januar janvier janv jan janner|february februar fevrier fevr feb|march marz mars mar mrz
    |april avril avr apr|may mai|june juni juin jun|july juli juillet juil jul|august aout aug
    |september septembre sept sep|october oktober octobre oct okt|november novembre nov
    |december dezember decembre dec dez"""
_MONTHS = {
    name: month for month, names in enumerate(_MONTH_NAMES.split("|"), 1) for name in names.split()
}
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?) ?(\d\d?)\2 ?(\d\d?)\.?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|(?<!-)\d\d)\.?", re.ASCII)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
_WORDS = re.compile(r"([0-9]+)(?:st|nd|rd|th)?|([^\W\d_]+)")
_NUMBER = re.compile(r"\d{1,13}(?:[.,]\d{1,20})?(?:e0)?", re.ASCII)
# A time of day with no colon: 20250115T0900Z, 15.01.2025 09.00, 15/01/2025 09h00.
_NO_COLON = re.compile(
    r"(\d{8}|.{6,10}?(?=[T _]))[T _]?(\d\d?(?=[.h])|\d\d)(?:[.h]?(\d\d)(?:\.?(\d\d))?)?([ Z+-].*)?",
    re.ASCII,
)
_MIDNIGHT = re.compile(r"[T ]0?0:00(?::00(?:\.0+)?)?(?:Z|[+-]\d\d:?\d\d)?$", re.ASCII)
_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s*(?:([ap])\.?m\.?|uhr)?\s*(.*)",
    re.ASCII | re.IGNORECASE,
)
# The hour that market time repeats: 2A is the first pass, and 2B the second.
_LETTERED = re.compile(r"0?2([ab])(:\d\d(?::\d\d)?)", re.ASCII | re.IGNORECASE)


class Piece(NamedTuple):
    """What a part of a cell gives. MISSING for what it does not."""

    day_us: int = MISSING
    clock_us: int = MISSING
    offset_s: int = MISSING


def parse_clock(text: str) -> Piece:
    if not text:
        return Piece()
    try:
        if lettered := _LETTERED.fullmatch(text):
            offset_s = 7200 if lettered[1].lower() == "a" else 3600
            return parse_clock(f"2{lettered[2]}")._replace(offset_s=offset_s)
        if match := _CLOCK.fullmatch(" ".join(text.split())):
            return Piece(
                MISSING, _clock_us(match), cell_offset_s(match[6]) if match[6] else MISSING
            )
    except ValueError:
        pass
    raise ValueError(f"{quoted(text)} is not a time of day. Write it as 09:15, or 09:15+01:00.")


def _clock_us(match: re.Match[str]) -> int:
    hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
    if match[5]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + 12 * (match[5].lower() == "p")
    fraction_us = int((match[4] or "").ljust(6, "0")[:6])
    clock_us = ((hour * 60 + minute) * 60 + second) * SECOND_US + fraction_us
    if minute > 59 or second > 59 or clock_us > DAY_US:
        raise ValueError
    return clock_us


def parse_day(text: str, order: str) -> Piece:
    """`order` decides 01/02/2025, which is otherwise refused."""
    if not text:
        return Piece()
    bare = _WEEKDAY.sub("", " ".join(text[:80].split()))
    if not order and is_doubtful(bare):
        raise ValueError(
            f"{quoted(text)} is ambiguous: the day or the month may come first. "
            "Write dates as 2025-01-31, or give their order (--date-order)."
        )
    try:
        return _day(bare, order)
    except (ValueError, KeyError, OverflowError):
        raise ValueError(
            f"{quoted(text)} is not a date from {YEARS[0]} to {YEARS[-1]}. "
            "Write times as 2025-01-31T09:15+01:00."
        ) from None


def calendar_day(text: str, order: str) -> date:
    """A day alone, or with the midnight that a spreadsheet adds to it."""
    piece = parse_day(_MIDNIGHT.sub("", text) or text, order)
    if piece.day_us == MISSING or piece.clock_us not in (MISSING, 0):
        raise ValueError(f"{quoted(text)} is not a day. Write it as 2025-01-31.")
    return date.fromordinal(piece.day_us // DAY_US + _EPOCH_DAY)


def _day(text: str, order: str) -> Piece:
    if (match := _YEAR_FIRST.fullmatch(text)) and (match[2] or len(text) == 8):
        return _dated(int(match[1]), int(match[3]), int(match[4]))
    if match := _YEAR_LAST.fullmatch(text):
        day, month = int(match[1]), int(match[3])
        if order == MONTH_FIRST and match[2] != ".":
            day, month = month, day
        return _dated(int(match[4]), month, day)
    if _NUMBER.fullmatch(text) and not re.fullmatch(r"(?:19|20)\d{10}", text):
        return _counted(Decimal(text.replace(",", ".")))
    if (match := _NO_COLON.fullmatch(text)) and not re.search(r"[^\W\d_]{3}", match[1]):
        clock = parse_clock(f"{match[2]}:{match[3] or '00'}:{match[4] or '00'}{match[5] or ''}")
        return clock._replace(day_us=_day(match[1], order).day_us)
    words = _WORDS.findall(text)
    (name,) = (word for _, word in words if word)
    first, last = (number for number, _ in words if number)
    day, year = (int(last), int(first)) if len(first) == 4 else (int(first), int(last))
    return _dated(year, _MONTHS[squashed(name)], day)


def _dated(year: int, month: int, day: int) -> Piece:
    year += 2000 if year < 70 else 0
    if year not in YEARS:
        raise ValueError
    return Piece((date(year, month, day).toordinal() - _EPOCH_DAY) * DAY_US)


def _counted(number: Decimal) -> Piece:
    """A spreadsheet's days, or seconds or milliseconds since 1970: their ranges lie far apart."""
    if 0 < number < 1:
        return Piece(clock_us=round(number * 86400) * SECOND_US)
    if number < 10**6:
        moment_us, offset_s = round((number - _SPREADSHEET_EPOCH_DAYS) * 86400) * SECOND_US, MISSING
    else:
        moment_us, offset_s = int(number * (SECOND_US if number < 10**11 else 1000)), 0
    days, clock_us = divmod(moment_us, DAY_US)
    if date.fromordinal(days + _EPOCH_DAY).year not in YEARS:
        raise ValueError
    return Piece(days * DAY_US, clock_us, offset_s)


def _slashed(text: str) -> tuple[int, int] | None:
    match = _YEAR_LAST.match(_WEEKDAY.sub("", text))
    return (int(match[1]), int(match[3])) if match and match[2] != "." else None


def is_doubtful(text: str) -> bool:
    """With points or hyphens the day comes first all over Europe; slashes are also American."""
    pair = _slashed(text)
    return pair is not None and "/" in text and pair[0] != pair[1] and max(pair) <= 12


def shown_order(texts: Iterable[str]) -> str:
    """The order that some day beyond the 12th gives away."""
    pairs = [pair for pair in map(_slashed, texts) if pair]
    if any(first > 12 for first, _ in pairs):
        return DAY_FIRST
    return MONTH_FIRST if any(second > 12 for _, second in pairs) else ""


def consecutive_order(texts: Iterable[str]) -> str:
    """The one order, if any, in which the dates are days in a row."""
    doubtful = [text for text in texts if _slashed(text)]
    fitting = []
    for order in (DAY_FIRST, MONTH_FIRST):
        try:
            days = {parse_day(text, order).day_us // DAY_US for text in doubtful}
        except ValueError:
            continue
        if len(days) > 1 and max(days) - min(days) == len(days) - 1:
            fitting.append(order)
    return fitting[0] if len(fitting) == 1 else ""
