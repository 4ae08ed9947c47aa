from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from grid import attention
from grid import queries as grid
from grid.attention import Item
from grid.models import Membership, User
from market.time import Month, market_date
from reconciliation.models import Case
from reconciliation.published import open_months
from reconciliation.queries.cases import visible_cases
from reconciliation.queries.completeness import completeness_of, has_data
from reconciliation.rules.deadlines import day_deadline, month_deadlines
from reconciliation.rules.wording import counted

_MOST_CASES = 3


@attention.daily_source
def _cases(user: User, now: datetime) -> Iterator[Item]:
    if not user.handles_data:
        return
    memberships = Membership.objects.current().filter(tso=user.tso)
    own_areas = set(memberships.values_list("area__code", flat=True))
    by_month: dict[Month, list[Case]] = {}
    for case in visible_cases(user).filter(closed_at=None):
        if not user.tso or _is_turn_of(own_areas, case):
            by_month.setdefault(case.month, []).append(case)
    for month, cases in by_month.items():
        due = month_deadlines(month, grid.parameters()).matching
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


@attention.source
def _missing_values(user: User, now: datetime) -> Iterator[Item]:
    if not user.handles_data:
        return
    today = market_date(now)
    for month in open_months(now):
        if not has_data(month):
            continue
        completeness = completeness_of(month)
        senders = completeness.visible_senders(user)
        owed = {
            key: days
            for key, days in completeness.missing_days.items()
            if key[0] in senders and min(days) < today
        }
        if owed:
            days = {day for each in owed.values() for day in each if day < today}
            names = sorted({sender if user.is_operator else duty for sender, duty in owed})
            detail = "; ".join(names[:5]) + ("; and more." if len(names) > 5 else ".")
            title = f"Values are missing for {counted(len(days), 'day')} of {month.name}"
            due = day_deadline(min(days), grid.parameters())
            url = reverse("data-month", args=[month])
            yield Item(
                title, url, f"From {detail}" if user.is_operator else detail, due, due < today
            )
