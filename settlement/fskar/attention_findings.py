"""Open findings, on the first page of operators and of the TSOs concerned."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import groupby
from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse

from grid import attention
from grid.attention import Item
from grid.compiled import compiled
from grid.models import User
from market.time import Month, market_date
from settlement.fskar.models import Finding, FindingState

_MOST_OF_A_MONTH = 3
_OPEN = Finding.objects.filter(state=FindingState.OPEN)


@compiled
def _still_correctable(today: Any) -> QuerySet[Finding]:
    in_time = Q(review_deadline=None) | Q(review_deadline__gte=today)
    return _OPEN.filter(in_time).defer("sent", "expected", "effects_cents", "parties", "why")


@attention.source_if_any(_OPEN)
def _findings(user: User, now: datetime) -> Iterator[Item]:
    if not user.handles_data:
        return
    tso = str(user.tso)
    waiting = [
        each
        for each in _still_correctable(market_date(now))
        if user.is_operator or (tso in each.tsos and tso not in each.answered_by)
    ]
    for first_day, group in groupby(waiting, lambda each: each.first_day):
        yield from _of_month(first_day, list(group))


def _of_month(first_day: date, findings: list[Finding]) -> Iterator[Item]:
    due = findings[0].review_deadline
    for each in findings[:_MOST_OF_A_MONTH]:
        detail = f"{each.when}. At stake: {each.eur:,} EUR."
        yield Item(f"Finding on {each.title}", each.get_absolute_url(), detail, due)
    if rest := findings[_MOST_OF_A_MONTH:]:
        month = Month.of(first_day)
        title = f"More findings in {month.name}: {len(rest)}"
        detail = f"The largest of them is about {rest[0].eur:,} EUR."
        yield Item(title, reverse("findings", args=[month]), detail, due)
