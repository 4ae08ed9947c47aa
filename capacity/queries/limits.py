"""Raises that await their notice, and how each border stands for a new default limit."""

from datetime import date, timedelta

from django.db.models import QuerySet

from capacity.models import Clearing
from capacity.queries.days import published
from capacity.queries.terms import Market
from capacity.rules import limits
from capacity.rules.terms import Arc, border_name
from market.time import market_date


def with_raises() -> QuerySet[Clearing]:
    return published().exclude(raised_periods={})


def notice_due(clearing: Clearing) -> date:
    """Two weeks from the decision; for the record of a past day, from the day before it."""
    decided = market_date(clearing.published_at or clearing.started_at)
    return min(decided, clearing.day - timedelta(days=1)) + limits.NOTICE


def standings(market: Market, today: date) -> dict[Arc, limits.Standing]:
    """Over the two weeks up to the last published day, if that is no more than two weeks ago."""
    window = timedelta(days=limits.WINDOW_DAYS)
    recent = published().filter(day__gte=today - 2 * window)
    rows = list(recent.values_list("day", "has_exchange", "raised_periods", "reached_periods"))
    last_day = rows[-1][0] if rows and rows[-1][0] >= today - window else today
    since = {(change.zone, change.neighbour): change.first_day for change in market.changes}
    terms, found = market.near(max(last_day, today)), {}
    for border in terms.borders:
        name = border_name(border)
        counts = {
            day: limits.DayCount(raised.get(name, 0), reached.get(name, 0))
            for day, has_exchange, raised, reached in rows
            if has_exchange
        }
        found[border] = limits.standing(terms.arcs[border], counts, last_day, since.get(border))
    return found
