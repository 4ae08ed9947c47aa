"""What the capacity market puts on a first page."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse

from capacity.models import Fallback, Kind, MarketZone, Topic
from capacity.operations.fallbacks import WAYS_FORWARD
from capacity.queries.inputs import DayInputs
from capacity.queries.limits import notice_due, with_raises
from capacity.queries.outlook import Outlook, outlook_at
from capacity.queries.phases import Phase, Phases
from capacity.queries.terms import Market
from capacity.rules.terms import Terms, border_name
from grid import attention
from grid.attention import Item
from grid.compiled import compiled
from grid.models import User
from market.time import market_date
from web.templatetags import figures

_MOST_NOTICES = 3
# How long before its deadline a publication is on the first page. The rest make themselves.
_WARNING_DAYS = {Topic.ANNOUNCEMENT: 60, Topic.REPORT: 60, Topic.USE: 6}


@compiled
def _zones_of(tso_id: Any) -> QuerySet[MarketZone, Any]:
    zones: QuerySet[MarketZone] = MarketZone.objects.current()
    return zones.filter(tso=tso_id, takes_part=True).order_by().values_list("pk")


def _is_concerned(user: User) -> bool:
    return user.is_operator or (user.is_analyst and bool(_zones_of(user.tso_id)))


@attention.source_if_any(Fallback.objects.filter(ending=""))
def _fallbacks(user: User, now: datetime) -> Iterator[Item]:
    if not _is_concerned(user):
        return
    for each in Fallback.objects.filter(ending="").defer("details")[:_MOST_NOTICES]:
        title = f"Capacity auction of {figures.day(each.day)} in fallback"
        detail = f"{each.get_cause_display()}. {WAYS_FORWARD[each.cause]}"
        yield Item(title, reverse("capacity-day", args=[each.day]), detail, is_urgent=True)


@attention.source_if_any(with_raises().filter(notice=None))
def _notices(user: User, now: datetime) -> Iterator[Item]:
    if not _is_concerned(user):
        return
    for each in with_raises().filter(notice=None)[:_MOST_NOTICES]:
        title = f"Notify the regulators of the raised limits of {figures.day(each.day)}"
        url, last_day = reverse("capacity-notify", args=[each.pk]), notice_due(each)
        yield Item(
            title, url, ", ".join(each.raised_periods), last_day, last_day <= market_date(now)
        )


@attention.source_if_any(MarketZone.objects.current())
def _items(user: User, now: datetime) -> Iterator[Item]:
    if not _is_concerned(user):
        return
    outlook = outlook_at(now)
    if user.is_operator:
        yield from _uncleared(outlook.without_result, now)
        yield from _limits(outlook)
    yield from _inputs(outlook.next_open(now), user, now)
    yield from _publications(outlook, user, now)


def _lacking(terms: Terms, user: User) -> set[str]:
    inputs, tso = DayInputs(terms), str(user.tso)
    kinds: set[str] = {gap.kind for gap in inputs.gaps if user.is_operator or tso in gap.tsos}
    if not all(inputs.bid_counts[zone] for zone in terms.zones_of(tso)):
        kinds.add(Kind.BIDS)
    return kinds


def _inputs(terms: Terms, user: User, now: datetime) -> Iterator[Item]:
    if terms.members and (kinds := _lacking(terms, user)):
        names = ", ".join(kind.label.lower() for kind in Kind if kind in kinds)
        yield Item(
            f"Inputs are missing for the capacity auction of {figures.day(terms.day)}",
            reverse("capacity-day", args=[terms.day]),
            f"{names.capitalize()}. The gate closes at {figures.clock(terms.gate)}.",
            market_date(terms.gate),
            terms.gate - now < timedelta(hours=2),
        )


def _uncleared(days: list[date], now: datetime) -> Iterator[Item]:
    """Those that were past when the market was set up, or passed while no worker ran."""
    if not days:
        return
    phases = Phases(Market(), days, now)
    if left := [day for day in days if phases.of(day) == Phase.CLOSED]:
        title = f"Past days of the capacity market with no auction: {len(left)}"
        detail = "Their months cannot be settled. Clear each from its record, or give it up."
        yield Item(title, reverse("capacity-day", args=[left[-1]]), detail)


def _limits(outlook: Outlook) -> Iterator[Item]:
    for border, each in outlook.standings.items():
        if each.allowed_bp != each.limit_bp:
            step = "may rise" if each.allowed_bp > each.limit_bp else "has to go back"
            title = f"The default limit of {border_name(border)} {step}"
            yield Item(title, reverse("capacity-limits"), f"{each.grounds} Give two weeks' notice.")


def _publications(outlook: Outlook, user: User, now: datetime) -> Iterator[Item]:
    """Operators see all. A member's analysts see the days whose use is to be reported."""
    pressing = [
        (each, each.due_at)
        for each, tsos in sorted(outlook.due, key=lambda pair: pair[0].due_at or now)
        if each.due_at
        and now > each.due_at - timedelta(days=_WARNING_DAYS.get(each.topic, 0))
        and (not user.tso or (each.topic == Topic.USE and user.tso.code in tsos))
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
