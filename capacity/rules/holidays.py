"""Public holidays of bidding zones, and the reference day that follows from them (Art 6(6))."""

import re
from collections.abc import Container, Iterable
from datetime import date, timedelta
from functools import cache

DAY = timedelta(days=1)
_SATURDAY, _SUNDAY = 5, 6
# EE, SE4, IT-North, DE-LU. A code such as NORTH names no country.
_ZONE = re.compile(r"([A-Z]{2})(?:[0-9]|-(.+))?")


@cache
def countries_of(zone: str) -> tuple[str, ...]:
    """Empty for a zone whose code names no country that has a calendar."""
    import holidays  # slow to load, and needless where the holidays are listed

    match = _ZONE.fullmatch(zone)
    named = [match[1], *(match[2] or "").split("-")] if match else []
    known = holidays.list_supported_countries(include_aliases=False) if named else {}
    return tuple(code for code in named if code in known) if named and named[0] in known else ()


@cache
def _holidays(country: str, year: int) -> frozenset[date]:
    """A working day that a government swaps for a Saturday is a day off, but no holiday."""
    import holidays

    named = holidays.country_holidays(country, years=year, language="en_US")
    return frozenset(
        day for day in named if not all("(substituted from" in name for name in named.get_list(day))
    )


class PublicHolidays(Container[date]):
    """The days that are a public holiday in any of the zones."""

    def __init__(self, zones: Iterable[str]) -> None:
        found = {zone: countries_of(zone) for zone in sorted(zones)}
        self.countries = sorted({code for codes in found.values() for code in codes})
        self.unknown_zones = [zone for zone, codes in found.items() if not codes]

    def __contains__(self, day: object) -> bool:
        return isinstance(day, date) and any(
            day in _holidays(country, day.year) for country in self.countries
        )


def kind_of_day(day: date, holidays: Container[date]) -> str:
    """A holiday on a weekend is a holiday."""
    if day in holidays:
        return "public holiday"
    return "weekend day" if day.weekday() >= _SATURDAY else "working day"


def reference_day(day: date, holidays: Container[date]) -> date:
    def fits(earlier: date) -> bool:
        if day in holidays:
            return earlier in holidays or earlier.weekday() == _SUNDAY
        is_off = earlier in holidays or earlier.weekday() >= _SATURDAY
        return is_off == (day.weekday() >= _SATURDAY)

    earlier = day - DAY
    while not fits(earlier):
        earlier -= DAY
    return earlier
