"""Who still owes what, day by day."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from market.fixed import Ints
from market.time import Month, day_of, day_periods, period_of, start_of
from reconciliation.rules.causes import by_day

COMPLETE, MISSING_VALUES, CONTESTED, NOT_DUE = "complete", "missing", "contested", "not due"
# The sender of what no TSO can mend, such as a fault in the registry.
OPERATOR = "operator"


class Lack(Protocol):
    @property
    def state(self) -> str: ...

    def days(self, month: Month) -> Iterable[date]: ...


@dataclass(frozen=True)
class Shortfall:
    sender: str
    duty: str  # the series, as a row of the sender's grid
    state: str  # MISSING_VALUES or CONTESTED
    periods: Ints
    problem: str
    case_id: int | None = None
    kind: str = ""  # of the file that would mend it
    key: str = ""  # of a border, a tie-line or a contested price

    @cached_property
    def _by_day(self) -> dict[date, Ints]:
        return {day_of(periods[0]): periods for periods in by_day(self.periods)}

    def days(self, month: Month) -> Mapping[date, Ints]:
        """The schedules just outside a month go with its first and last day."""
        days, first, last = dict(self._by_day), month.first_day, month.last_day
        for outside in [day for day in days if not first <= day <= last]:
            day = min(max(outside, first), last)
            days[day] = np.union1d(days.get(day, self.periods[:0]), days.pop(outside))
        return days

    def on(self, days: Collection[date], month: Month) -> Ints:
        wanted = [periods for day, periods in self.days(month).items() if day in days]
        return np.concatenate([self.periods[:0], *wanted])


def has_ended(day: date, now: datetime) -> bool:
    return day_periods(day).stop <= period_of(now)


@lru_cache(maxsize=16)
def _without_shortfalls(month: Month, period: int) -> Mapping[date, str]:
    return {day: COMPLETE if has_ended(day, start_of(period)) else NOT_DUE for day in month.days}


def states(shortfalls: Iterable[Lack], month: Month, now: datetime) -> Mapping[date, str]:
    """Each day's worst state. Nothing is missing from a day that has not ended."""
    found = dict(_without_shortfalls(month, period_of(now)))
    for shortfall in sorted(shortfalls, key=lambda each: each.state == MISSING_VALUES):
        for day in shortfall.days(month):
            if found[day] != NOT_DUE:
                found[day] = shortfall.state
    return found
