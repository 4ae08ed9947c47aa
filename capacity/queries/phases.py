"""Where a delivery day stands, and who may still send what for it."""

from collections.abc import Iterable
from datetime import date, datetime
from enum import StrEnum
from typing import Any

from django.db.models import QuerySet

from capacity.models import Clearing, ClearingState, Fallback
from capacity.queries.terms import Market
from capacity.rules.terms import Terms
from grid.acts import Act
from grid.compiled import compiled, each_of
from market.time import market_date
from web.templatetags.figures import moment


class Phase(StrEnum):
    NO_MARKET = "no market"
    OPEN = "open"
    CLOSED = "gate closed"
    CLEARING = "clearing"
    FALLBACK = "fallback"
    PUBLISHED = "published"
    GIVEN_UP = "procured outside"


@compiled
def _runs_on(days: Any) -> QuerySet[Clearing]:
    runs = Clearing.objects.filter(day__in=each_of(days, "date"))
    return runs.order_by("number").defer("terms_json")


@compiled
def _fallbacks_on(days: Any) -> QuerySet[Fallback]:
    return Fallback.objects.filter(day__in=each_of(days, "date")).order_by("id")


class Phases:
    """Of some days, in two queries besides the market's."""

    def __init__(self, market: Market, days: Iterable[date], now: datetime) -> None:
        self.market, self.now, days = market, now, list(days)
        runs = _runs_on(days)
        # Of each day the published one, or else the latest.
        self.runs = {e.day: e for e in sorted(runs, key=lambda e: e.published_at is not None)}
        self.fallbacks = {f.day: f for f in _fallbacks_on(days)}

    def of(self, day: date) -> Phase:
        run, fallback = self.runs.get(day), self.fallbacks.get(day)
        if run and run.state == ClearingState.PUBLISHED:
            return Phase.PUBLISHED
        if run and run.state == ClearingState.RUNNING:
            return Phase.CLEARING
        if fallback:
            return Phase.GIVEN_UP if fallback.ending else Phase.FALLBACK
        if not (terms := self.market.on(day)).members:
            return Phase.NO_MARKET
        return Phase.OPEN if self.now < terms.gate else Phase.CLOSED

    def terms_of(self, day: date) -> Terms:
        """A published day keeps those that it was cleared on."""
        return self.runs[day].terms if self.of(day) == Phase.PUBLISHED else self.market.on(day)

    def firm(self, day: date) -> str:
        """Why nobody can change the day's inputs or start a run, or else nothing."""
        return {
            Phase.NO_MARKET: f"The market does not run on {day}.",
            Phase.CLEARING: f"{day} is being cleared. Wait for that run to end.",
            Phase.PUBLISHED: f"{day} is published, and its allocations are firm.",
            Phase.GIVEN_UP: f"The reserves of {day} were procured outside the auction.",
        }.get(self.of(day), "")

    def objection(self, day: date, act: Act, *, is_primary_bid: bool = False) -> str:
        """After the gate an operator mends inputs, and a fallback takes all but ordinary bids."""
        if (firm := self.firm(day)) or self.of(day) == Phase.OPEN:
            return firm
        is_record = act.is_operator and day < market_date(act.at)
        is_mending = not is_primary_bid and (act.is_operator or self.of(day) == Phase.FALLBACK)
        if is_record or is_mending:
            return ""
        more = " Its fallback takes only back-up bids." if self.of(day) == Phase.FALLBACK else ""
        return f"The gate for {day} closed on {moment(self.market.on(day).gate)}.{more}"
