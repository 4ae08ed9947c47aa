"""What the market's set-up and published results call for on a day."""

from datetime import date, datetime, timedelta
from typing import NamedTuple

from capacity.models import Disclosure, LimitChange, MarketBorder, MarketZone
from capacity.queries.days import published
from capacity.queries.limits import standings
from capacity.queries.publications import Due, due_by_a_deadline
from capacity.queries.terms import Market
from capacity.rules.limits import Standing
from capacity.rules.terms import Arc, Terms
from grid.compiled import compiled_counts
from grid.mistakes import all_take_backs
from grid.models import Parameter
from market.time import market_date, midnight
from web.caching import cached_result

_DAY = timedelta(days=1)
_PAST_DAYS = 62

# All that an outlook follows from. Rows only ever join these sets, and do not change in them.
_stamp = compiled_counts(
    lambda: [
        *(model.objects.all() for model in (MarketZone, MarketBorder, Parameter)),
        *(m.objects.exclude(superseded_at=None) for m in (MarketZone, MarketBorder, Parameter)),
        LimitChange.objects.all(),
        all_take_backs(LimitChange),
        published(),
        Disclosure.objects.all(),
    ]
)


class Outlook(NamedTuple):
    coming: tuple[Terms, Terms]  # of tomorrow, and of the day after
    without_result: list[date]  # among the market's last days, the latest first
    standings: dict[Arc, Standing]
    due: list[tuple[Due, list[str]]]  # each with the member TSOs of its day

    def next_open(self, now: datetime) -> Terms:
        """Return the terms of the first day whose gate has not closed."""
        return self.coming[now >= self.coming[0].gate]


def outlook_at(now: datetime) -> Outlook:
    today = market_date(now)
    return cached_result(f"capacity outlook on {today} of {_stamp()}", lambda: read_outlook(today))


def read_outlook(today: date) -> Outlook:
    market = Market()
    past = market.days_until(today - _DAY)[:_PAST_DAYS]
    cleared = set(published().filter(day__in=past).values_list("day", flat=True))
    due = due_by_a_deadline(market, midnight(today))
    return Outlook(
        coming=(market.on(today + _DAY), market.on(today + 2 * _DAY)),
        without_result=[day for day in past if day not in cleared],
        standings=standings(market, today) if any(e.takes_part for e in market.zones) else {},
        due=[(each, market.on(each.day).member_tsos) for each in due],
    )
