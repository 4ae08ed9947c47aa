from collections.abc import Iterator
from datetime import datetime, timedelta

from django.urls import reverse

from capacity.models import Topic
from capacity.queries.publications import due
from capacity.queries.terms import Market
from grid import attention
from grid.attention import Item
from grid.models import User
from market.time import market_date

# How long before its deadline a publication is on the first page. The rest make themselves.
_WARNING_DAYS = {Topic.ANNOUNCEMENT: 60, Topic.REPORT: 60, Topic.USE: 6}


@attention.source
def _publications(user: User, now: datetime) -> Iterator[Item]:
    """Operators see all. A member's analysts see the days whose use is to be reported."""
    if not (user.is_operator or user.is_analyst):
        return
    pressing = [
        (each, each.due_at)
        for each in due(now)
        if each.due_at and now > each.due_at - timedelta(days=_WARNING_DAYS.get(each.topic, 0))
    ]
    if user.tso and pressing:
        market, tso = Market(), user.tso.code
        pressing = [
            (each, at)
            for each, at in pressing
            if each.topic == Topic.USE and tso in market.on(each.day).member_tsos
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
