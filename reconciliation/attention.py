from collections.abc import Iterator
from datetime import datetime
from operator import attrgetter

from django.conf import settings
from django.urls import reverse

from grid import attention
from grid import queries as grid
from grid.attention import Item
from grid.models import Membership, User
from market.parameters import Parameters
from market.time import Month, market_date
from reconciliation.models import Case, LastFetch
from reconciliation.operations.summarising import current_summary
from reconciliation.published import open_months
from reconciliation.queries.cases import visible_cases
from reconciliation.queries.completeness import has_data, visible_senders
from reconciliation.rules.completeness import MISSING_VALUES
from reconciliation.rules.deadlines import day_deadline, month_deadlines
from reconciliation.rules.wording import counted

_MOST_CASES = 3


@attention.source
def _items(user: User, now: datetime) -> Iterator[Item]:
    if user.handles_data:
        parameters = grid.parameters()
        yield from _cases(user, now, parameters)
        yield from _missing_values(user, now, parameters)


_FAILED_FETCH = LastFetch.objects.exclude(problems=[])


@attention.source_if_any(_FAILED_FETCH)
def _failed_fetch(user: User, now: datetime) -> Iterator[Item]:
    if user.is_operator and settings.TRANSPARENCY_TOKEN and (last := _FAILED_FETCH.first()):
        first, *more = last.problems
        yield Item(
            "Some prices could not be fetched",
            reverse("submissions"),
            f"{first} Further problems: {len(more)}." if more else first,
            is_urgent=bool(last.refused_token_hmac),
        )


def _cases(user: User, now: datetime, parameters: Parameters) -> Iterator[Item]:
    waiting = list(visible_cases(user).filter(closed_at=None))
    if waiting and user.tso:
        memberships = Membership.objects.current().filter(tso=user.tso)
        own_areas = set(memberships.values_list("area__code", flat=True))
        waiting = [case for case in waiting if _is_turn_of(own_areas, case)]
    by_month: dict[Month, list[Case]] = {}
    for case in waiting:
        by_month.setdefault(case.month, []).append(case)
    for month, cases in by_month.items():
        due = month_deadlines(month, parameters).matching
        is_late = due < market_date(now)
        if len(cases) > _MOST_CASES:
            title = f"{len(cases)} cases are open for {month.name}"
            detail = f"Two different values in {sum(bool(case.differing) for case in cases)}."
            yield Item(title, f"{reverse('cases')}?month={month}", detail, due, is_late)
        else:
            for case in cases:
                yield Item(
                    f"Open case: {case.title}", case.get_absolute_url(), case.cause, due, is_late
                )


def _is_turn_of(areas: set[str], case: Case) -> bool:
    return bool(case.differing or areas & {*case.awaited})


def _missing_values(user: User, now: datetime, parameters: Parameters) -> Iterator[Item]:
    today = market_date(now)
    for month in filter(has_data, open_months(now)):
        summary, days_past = current_summary(month), (today - month.first_day).days
        senders = set(visible_senders(user, summary.areas))
        owed = [
            each
            for each in summary.outstanding
            if each.state == MISSING_VALUES
            and each.sender in senders
            and each.day_numbers[0] <= days_past
        ]
        if owed:
            numbers = set().union(*(each.day_numbers for each in owed))
            days = [month.first_day.replace(day=n) for n in numbers if n <= days_past]
            names = sorted(set(map(attrgetter("sender" if user.is_operator else "duty"), owed)))
            detail = "; ".join(names[:5]) + ("; and more." if len(names) > 5 else ".")
            title = f"Values are missing for {counted(len(days), 'day')} of {month.name}"
            due = day_deadline(min(days), parameters)
            url = reverse("data-month", args=[month])
            yield Item(
                title, url, f"From {detail}" if user.is_operator else detail, due, due < today
            )
