"""What the capacity market puts on a first page."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse

from capacity.models import Clearing, Fallback, Kind, MarketZone, Topic
from capacity.operations.fallbacks import WAYS_FORWARD
from capacity.queries.days import published
from capacity.queries.inputs import DayInputs
from capacity.queries.limits import notice_due, standings, with_raises
from capacity.queries.phases import Phase, Phases
from capacity.queries.publications import due_by_a_deadline, unreported_use
from capacity.queries.terms import Market
from capacity.rules.terms import Terms, border_name
from grid import attention
from grid.attention import Item
from grid.compiled import compiled
from grid.models import User
from market.time import market_date
from web.templatetags import figures

_MOST_NOTICES = 3
_UNCLEARED_DAYS = 62
# How long before its deadline a publication is on the first page. The rest make themselves.
_WARNING_DAYS = {Topic.ANNOUNCEMENT: 60, Topic.REPORT: 60, Topic.USE: 6}


@compiled
def _zones_of(tso_id: Any) -> QuerySet[MarketZone, Any]:
    zones: QuerySet[MarketZone] = MarketZone.objects.current()
    return zones.filter(tso=tso_id, takes_part=True).order_by().values_list("pk")


@compiled
def _open_fallbacks() -> QuerySet[Fallback]:
    return Fallback.objects.filter(ending="").defer("details")[:_MOST_NOTICES]


@compiled
def _unnotified() -> QuerySet[Clearing]:
    return with_raises().filter(notice=None)[:_MOST_NOTICES]


@compiled
def _published_since(day: Any) -> QuerySet[Clearing, date]:
    return published().filter(day__gte=day).values_list("day", flat=True)


@attention.source_if_any(MarketZone.objects.current())
def _items(user: User, now: datetime) -> Iterator[Item]:
    if not user.handles_data:
        return
    if user.is_analyst and not _zones_of(user.tso_id):
        return
    market = Market()
    if any(row.takes_part for row in market.zones):
        yield from _fallbacks()
        yield from _notices(now)
        if user.is_operator:
            yield from _uncleared(market, now)
            yield from _limits(market, now)
        yield from _inputs(market, user, now)
    yield from _publications(market, user, now)


def _fallbacks() -> Iterator[Item]:
    for each in _open_fallbacks():
        title = f"Capacity auction of {figures.day(each.day)} in fallback"
        detail = f"{each.get_cause_display()}. {WAYS_FORWARD[each.cause]}"
        yield Item(title, reverse("capacity-day", args=[each.day]), detail, is_urgent=True)


def _lacking(terms: Terms, user: User) -> set[str]:
    inputs, tso = DayInputs(terms), str(user.tso)
    kinds: set[str] = {gap.kind for gap in inputs.gaps if user.is_operator or tso in gap.tsos}
    if not all(inputs.bid_counts[zone] for zone in terms.zones_of(tso)):
        kinds.add(Kind.BIDS)
    return kinds


def _inputs(market: Market, user: User, now: datetime) -> Iterator[Item]:
    terms = market.on(market.next_open_day(now))
    if terms.members and (kinds := _lacking(terms, user)):
        names = ", ".join(kind.label.lower() for kind in Kind if kind in kinds)
        yield Item(
            f"Inputs are missing for the capacity auction of {figures.day(terms.day)}",
            reverse("capacity-day", args=[terms.day]),
            f"{names.capitalize()}. The gate closes at {figures.clock(terms.gate)}.",
            market_date(terms.gate),
            terms.gate - now < timedelta(hours=2),
        )


def _notices(now: datetime) -> Iterator[Item]:
    for each in _unnotified():
        title = f"Notify the regulators of the raised limits of {figures.day(each.day)}"
        url, last_day = reverse("capacity-notify", args=[each.pk]), notice_due(each)
        yield Item(
            title, url, ", ".join(each.raised_periods), last_day, last_day <= market_date(now)
        )


def _uncleared(market: Market, now: datetime) -> Iterator[Item]:
    """Those that were past when the market was set up, or passed while no worker ran."""
    days = market.days_until(market_date(now) - timedelta(days=1))[:_UNCLEARED_DAYS]
    cleared = set(_published_since(min(days, default=date.max)))
    if not (days := [day for day in days if day not in cleared]):
        return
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


def _publications(market: Market, user: User, now: datetime) -> Iterator[Item]:
    """Operators see all. A member's analysts see the days whose use is to be reported."""
    due = unreported_use(now) if user.tso else due_by_a_deadline(market, now)
    pressing = [
        (each, each.due_at)
        for each in sorted(due, key=lambda each: each.due_at or now)
        if each.due_at
        and now > each.due_at - timedelta(days=_WARNING_DAYS.get(each.topic, 0))
        and (not user.tso or user.tso.code in market.on(each.day).member_tsos)
    ]
    for topic in Topic:
        if own := [pair for pair in pressing if pair[0].topic == topic]:
            (first, due_at), more = own[0], f" (and {len(own) - 1} more)" * (len(own) > 1)
            yield Item(
                f"To publish: {first.title}{more}",
                reverse("capacity-publications"),
                f"{first.waits_for or 'It should have been made by now: check the worker'}.",
                market_date(due_at - timedelta(seconds=1)),
                first.is_overdue(now),
            )
