"""When a border's default limit may move (Art 5(1)(c))."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

from capacity.rules.model import Auction
from capacity.rules.results import Result
from capacity.rules.terms import ArcTerms, border_name
from market.time import day_periods

WINDOW_DAYS = 14
NOTICE = timedelta(days=14)  # before a change applies, and at most after a raise
STEP_BP = 200
RAISED_PERCENT = 25


class DayCount(NamedTuple):
    """The periods in which either direction of a border was above, or at, its default limit."""

    raised: int
    reached: int


def count_periods(auction: Auction, result: Result) -> tuple[dict[str, int], dict[str, int]]:
    """Raised and reached, by border. A direction with nothing allocated reaches no limit."""
    allocated_mw: dict[tuple[int, str, str], int] = defaultdict(int)
    for each in result.decision.allocations:
        allocated_mw[each[:3]] += each.mw
    raised: dict[str, set[int]] = defaultdict(set)
    reached: dict[str, set[int]] = defaultdict(set)
    for (period, zone, neighbour), mw in allocated_mw.items():
        limit_mw = auction.slots[period].capacities[zone, neighbour].limit_mw
        if mw >= limit_mw:
            reached[border_name((zone, neighbour))].add(period)
        if mw > limit_mw:
            raised[border_name((zone, neighbour))].add(period)
    return {b: len(p) for b, p in raised.items()}, {b: len(p) for b, p in reached.items()}


class Standing(NamedTuple):
    """A border over two weeks, and the default limit that these allow."""

    first_day: date
    last_day: date
    cleared_days: int
    periods: int
    raised: int
    reached: int
    limit_bp: int
    allowed_bp: int

    @property
    def grounds(self) -> str:
        when = f"From {self.first_day} to {self.last_day}"
        if self.allowed_bp < self.limit_bp:
            return f"{when} the default limit was not reached in any period."
        return f"{when} the limit was raised in {self.raised} of {self.periods} periods."


def standing(
    terms: ArcTerms, counts: Mapping[date, DayCount], last_day: date, since: date | None
) -> Standing:
    """`since` is the first day of the last change: a step rests on two weeks after that."""
    days = [last_day - timedelta(days=n) for n in reversed(range(WINDOW_DAYS))]
    found = [counts[day] for day in days if day in counts and (since is None or day >= since)]
    periods = sum(len(day_periods(day)) for day in days)
    raised, reached = sum(each.raised for each in found), sum(each.reached for each in found)
    allowed_bp = terms.limit_bp
    if since is None or since <= days[0]:
        if 100 * raised >= RAISED_PERCENT * periods:
            allowed_bp = min(terms.limit_bp + STEP_BP, terms.raised_limit_bp)
        elif not reached and len(found) == WINDOW_DAYS:
            allowed_bp = max(terms.limit_bp - STEP_BP, terms.base_limit_bp)
    return Standing(
        days[0], last_day, len(found), periods, raised, reached, terms.limit_bp, allowed_bp
    )
