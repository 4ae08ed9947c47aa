"""Time zones as headers and cells name them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from formats.report import quoted
from market.time import MARKET_TZ

_HOUR_S = 3600
# In a header, CET is the clock of Central Europe all year round.
_CLOCKS = {
    "cet|cest|mez|mesz|market[ _]time": MARKET_TZ.key,
    "eet|eest|eesti aeg|suomen aika|(?:estonian|finnish|latvian|lithuanian|baltic|greek) time"
    "|(?:time|hour)[ _](?:fi|ee|lv|lt|gr|ro|bg)": "Europe/Tallinn",
    "wet|west|bst|uk time|(?:time|hour)[ _](?:pt|uk|gb)": "Europe/Lisbon",
}
_UTC_WORDS = ("z", "zulu", "tu", "ut", "weltzeit", "wereldtijd", "universal", "greenwich")
_OFFSET = r"(?P<sign>[+\-−])(?P<hours>[0-9]{1,2}):?(?P<minutes>[0-5][0-9])?"
_NAMED = "|".join(_CLOCKS)
_IN_HEADER = re.compile(
    rf"(?<![^\W_])(?:(?P<iana>Europe/[A-Za-z_]+)|(?P<utc>utc|gmt)(?:\s*{_OFFSET})?"
    rf"|(?P<named>{_NAMED})(?:\s*[/_-]\s*(?:{_NAMED}))?|(?P<local>local(?:[ _]time)?|ortszeit))"
    r"(?![^\W_])",
    re.IGNORECASE,
)
_IN_CELL = re.compile(rf"(?:utc|gmt)?\s*{_OFFSET}(?:\s*\[[\w/]+\])?", re.IGNORECASE)
_IN_TITLE = re.compile(r"time ?zone|zeitzone|\btimes\b|timestamps|\bzeiten\b", re.IGNORECASE)
_CELL_HOURS = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
}
# Stands for +01:00 written as CET, which people also write in summer, meaning +02:00.
WRITTEN_CET = 10**6


def split_zone(text: str) -> tuple[tzinfo | None, str]:
    """The time zone that a header names, and the header without it."""
    match = _IN_HEADER.search(text)
    rest = _IN_HEADER.sub(" ", text)
    try:
        # `WEST` on its own is a name, and `local` leaves the zone to the default.
        if not match or (match[0].lower() == "west" and not re.search(r"[(\[]", text)):
            return None, text
        named = [each for each in _IN_HEADER.finditer(text) if not each["local"]]
        if {each["hours"] and int(each["hours"]) for each in named} == {1, 2}:  # UTC+1/UTC+2
            return MARKET_TZ, rest
        return (_zone(named[0]) if named else None), rest
    except ValueError:
        return None, text


def _zone(match: re.Match[str]) -> tzinfo:
    if match["iana"]:
        return zone_named(match["iana"].title())
    if match["utc"]:
        return timezone(timedelta(seconds=_offset_s(match))) if match["sign"] else UTC
    return clock_named(match["named"]) or MARKET_TZ


def clock_named(name: str) -> tzinfo | None:
    """Return the clock, with its summer time, that a name such as CET or EEST belongs to."""
    keys = (key for names, key in _CLOCKS.items() if re.fullmatch(names, name, re.IGNORECASE))
    return next(map(ZoneInfo, keys), None)


def zone_named(name: str) -> tzinfo:
    if (match := _IN_HEADER.fullmatch(name)) and (match["utc"] or match["named"]):
        return _zone(match)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"{quoted(name)} is not a time zone. Give one such as UTC or Europe/Athens."
        ) from None


def zone_in_words(words: Sequence[str]) -> tzinfo | None:
    """Return the zone of a European city among a header's words, or UTC for a name of it."""
    for word in words:
        with suppress(KeyError, ValueError, OSError):
            return UTC if word.lower() in _UTC_WORDS else ZoneInfo(f"Europe/{word.title()}")
    return None


def zone_name(zone: tzinfo) -> str:
    names = {
        MARKET_TZ.key: "market time (CET/CEST)",
        "Europe/Tallinn": "EET/EEST",
        "Europe/Lisbon": "WET/WEST",
    }
    return names.get(str(zone), str(zone))


def zone_in_titles(titles: list[str]) -> tzinfo | None:
    """From a title such as `All times in UTC`, but not from the time of an export."""
    for title in titles:
        is_about_rows = _IN_TITLE.search(title) or not re.search(r"[0-9]:[0-9]{2}", title)
        if is_about_rows and (zone := split_zone(title)[0]):
            return zone
    return None


def _offset_s(match: re.Match[str]) -> int:
    seconds = int(match["hours"]) * _HOUR_S + int(match["minutes"] or 0) * 60
    if seconds > 14 * _HOUR_S:
        raise ValueError
    return seconds if match["sign"] == "+" else -seconds


def cell_offset_s(text: str) -> int:
    """Of `Z`, `+01:00` or `(CEST)`. Raises a bare ValueError."""
    name = text.strip("() ").lower()
    if name in ("cet", "mez"):
        return WRITTEN_CET
    if name in _CELL_HOURS:
        return _CELL_HOURS[name] * _HOUR_S
    if match := _IN_CELL.fullmatch(name):
        return _offset_s(match)
    raise ValueError
