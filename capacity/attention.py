"""What the capacity market puts on a first page."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.urls import reverse

from capacity.models import Fallback, Kind, MarketZone
from capacity.operations.fallbacks import WAYS_FORWARD
from capacity.queries.inputs import DayInputs
from capacity.queries.limits import notice_due, standings, with_raises
from capacity.queries.phases import Phase, Phases
from capacity.queries.terms import Market
from capacity.rules.terms import border_name
from grid import attention
from grid.attention import Item
from grid.models import User
from market.time import market_date
from web.templatetags import figures

_MOST_NOTICES = 3
_UNCLEARED_DAYS = 62


@attention.source
def _items(user: User, now: datetime) -> Iterator[Item]:
    ties = MarketZone.objects.current().filter(takes_part=True)
    if not (user.is_operator or user.is_analyst):
        return
    if not (ties if user.is_operator else ties.filter(tso=user.tso)).exists():
        return
    market = Market()
    yield from _fallbacks()
    yield from _inputs(market, user, now)
    yield from _notices(now)
    if user.is_operator:
        yield from _uncleared(market, now)
        yield from _limits(market, now)


def _fallbacks() -> Iterator[Item]:
    for each in Fallback.objects.filter(ending="").defer("details")[:_MOST_NOTICES]:
        title = f"Capacity auction of {figures.day(each.day)} in fallback"
        detail = f"{each.get_cause_display()}. {WAYS_FORWARD[each.cause]}"
        yield Item(title, reverse("capacity-day", args=[each.day]), detail, is_urgent=True)


def _inputs(market: Market, user: User, now: datetime) -> Iterator[Item]:
    terms = market.on(market.next_open_day(now))
    if not terms.members:
        return
    inputs, tso = DayInputs(terms), str(user.tso)
    kinds = {gap.kind for gap in inputs.gaps if user.is_operator or tso in gap.tsos}
    if not all(inputs.bid_counts[zone] for zone in terms.zones_of(tso)):
        kinds.add(Kind.BIDS)
    if kinds:
        names = ", ".join(kind.label.lower() for kind in Kind if kind in kinds)
        yield Item(
            f"Inputs are missing for the capacity auction of {figures.day(terms.day)}",
            reverse("capacity-day", args=[terms.day]),
            f"{names.capitalize()}. The gate closes at {figures.clock(terms.gate)}.",
            market_date(terms.gate),
            terms.gate - now < timedelta(hours=2),
        )


def _notices(now: datetime) -> Iterator[Item]:
    for each in with_raises().filter(notice=None)[:_MOST_NOTICES]:
        title = f"Notify the regulators of the raised limits of {figures.day(each.day)}"
        url, due = reverse("capacity-notify", args=[each.pk]), notice_due(each)
        yield Item(title, url, ", ".join(each.raised_periods), due, due <= market_date(now))


def _uncleared(market: Market, now: datetime) -> Iterator[Item]:
    """Those that were past when the market was set up, or passed while no worker ran."""
    days = market.days_until(market_date(now) - timedelta(days=1))[:_UNCLEARED_DAYS]
    phases = Phases(market, days, now)
    if left := [day for day in days if phases.of(day) == Phase.CLOSED]:
        title = f"Past days of the capacity market with no auction: {len(left)}"
        detail = "Their months cannot be settled. Clear each from its record, or give it up."
        yield Item(title, reverse("capacity-day", args=[left[-1]]), detail)


def _limits(market: Market, now: datetime) -> Iterator[Item]:
    for border, each in standings(market, market_date(now)).items():
        if each.allowed_bp != each.limit_bp:
            step = "may rise" if each.allowed_bp > each.limit_bp else "has to go back"
            title = f"The default limit of {border_name(border)} {step}"
            yield Item(title, reverse("capacity-limits"), f"{each.grounds} Give two weeks' notice.")
