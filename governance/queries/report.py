"""How each TSO did in a period: late data, cases, reviews and arrears."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from typing import Any

from django.db import connection
from django.db.models import F, Q, Sum

from grid import queries as grid
from grid.models import DirectChange, Membership, Tso
from invoicing.models import Account, Document
from market.errors import RefusedError
from market.time import Month, market_date, midnight
from reconciliation.models import Case
from reconciliation.models.submissions import Channel
from reconciliation.published import published_months
from reconciliation.queries.completeness import Completeness, has_data
from reconciliation.rules.deadlines import day_deadline, month_deadlines
from settlement.models import ReviewRequest, ReviewState
from settlement.queries.reviews import UNDECIDED

MOST_DAYS = 731
_DAY = timedelta(days=1)
_ZERO_EUR = Decimal("0.00")

# For each TSO and delivery day: when the last of its series first came. A correction is not late.
_ARRIVALS = """
    SELECT t.code, day, max(first_received_at) FROM (
        SELECT s.sender_id, d.day, min(s.received_at) AS first_received_at
        FROM reconciliation_seriesday d JOIN reconciliation_submission s ON s.id = d.submission_id
        WHERE d.day BETWEEN %s AND %s AND s.channel = ANY(%s)
        GROUP BY s.sender_id, d.day, d.kind, d.key
    ) AS series JOIN grid_tso t ON t.id = sender_id GROUP BY t.code, day
"""


@dataclass
class TsoFigures:
    tso: str
    days_sent: int = 0
    days_late: int = 0
    longest_delay_days: int = 0
    days_missing: int = 0
    cases: int = 0
    cases_past_deadline: int = 0
    cases_open: int = 0
    reviews: int = 0
    reviews_accepted: int = 0
    reviews_rejected: int = 0
    reviews_undecided: int = 0
    invoices_paid_late: int = 0
    invoices_overdue: int = 0
    arrears_eur: Decimal = _ZERO_EUR
    oldest_due_on: date | None = None


@dataclass(frozen=True)
class Report:
    first_day: date
    last_day: date
    arrears_on: date  # the last day, or today if that is earlier
    tsos: list[TsoFigures]
    # A case has two TSOs, and a party may have several. These count each only once.
    cases: int
    arrears_eur: Decimal
    direct_changes: list[DirectChange]


class _ByTso(dict[str, TsoFigures]):
    def __missing__(self, tso: str) -> TsoFigures:
        return self.setdefault(tso, TsoFigures(tso))


def usual_period(today: date) -> tuple[date, date]:
    """Return the last three months and the running one, until today."""
    return (Month.of(today) + -3).first_day, today


def report_on(first_day: date, last_day: date, now: datetime) -> Report:
    """Gather the report. Both days are part of its period."""
    if last_day < first_day:
        raise RefusedError("The period ends before it starts.")
    if (last_day - first_day).days >= MOST_DAYS:
        raise RefusedError(f"A report covers at most {MOST_DAYS} days. Choose a shorter period.")
    start, end, today = midnight(first_day), midnight(last_day + _DAY), market_date(now)
    with_area = Tso.objects.filter(pk__in=Membership.objects.during(start, end).values("tso"))
    figures = _ByTso({each.code: TsoFigures(each.code) for each in with_area})
    _count_late_days(figures, first_day, last_day, today)
    cases = _count_cases(figures, start, end, today)
    _count_reviews(figures, start, end)
    arrears_on = min(last_day, today)
    arrears_eur = _count_arrears(figures, first_day, arrears_on)
    changes = list(DirectChange.objects.filter(at__gte=start, at__lt=end).select_related("user"))
    tsos = [figures[tso] for tso in sorted(figures)]
    return Report(first_day, last_day, arrears_on, tsos, cases, arrears_eur, changes)


def _count_late_days(figures: _ByTso, first_day: date, last_day: date, today: date) -> None:
    parameters = grid.parameters()
    deadline_of = cache(lambda day: day_deadline(day, parameters))
    with connection.cursor() as cursor:
        cursor.execute(_ARRIVALS, [first_day, last_day, [Channel.PAGE.value, Channel.API.value]])
        arrivals = cursor.fetchall()
    for tso, day, received_at in arrivals:
        own, delay_days = figures[tso], (market_date(received_at) - deadline_of(day)).days
        own.days_sent += 1
        own.days_late += delay_days > 0
        own.longest_delay_days = max(own.longest_delay_days, delay_days)
    missing: dict[str, set[date]] = defaultdict(set)
    for month in _unpublished_months(first_day, min(last_day, today)):
        for (sender, _), days in Completeness(month).missing_days.items():
            missing[sender] |= {
                d for d in days if first_day <= d <= last_day and deadline_of(d) < today
            }
    for tso in missing.keys() & figures.keys():  # the operator owes some data too
        figures[tso].days_missing = len(missing[tso])


def _unpublished_months(first_day: date, last_day: date) -> Iterator[Month]:
    """Yield those that are being settled here: a month with no data at all is left out."""
    month, published = Month.of(first_day), published_months()
    while month.first_day <= last_day:
        if month not in published and has_data(month):
            yield month
        month += 1


def _count_cases(figures: _ByTso, start: datetime, end: datetime, today: date) -> int:
    parameters = grid.parameters()
    deadline_of = cache(lambda day: month_deadlines(Month.of(day), parameters).matching)
    opened = Case.objects.filter(opened_at__gte=start, opened_at__lt=end)
    # Two sides seldom send at the same moment, so one that only waited for the other is no dispute.
    cases = opened.filter(Q(differing__gt=0) | Q(closed_at=None)).values_list(
        "tsos", "first_day", "closed_at"
    )
    for tsos, first_day, closed_at in cases:
        is_late = (market_date(closed_at) if closed_at else today) > deadline_of(first_day)
        for own in map(figures.__getitem__, tsos):
            own.cases += 1
            own.cases_past_deadline += is_late
            own.cases_open += closed_at is None
    return len(cases)


def _count_reviews(figures: _ByTso, start: datetime, end: datetime) -> None:
    asked = ReviewRequest.objects.filter(opened_at__gte=start, opened_at__lt=end).exclude(tso=None)
    for tso, state in asked.values_list("tso__code", "state"):
        own = figures[tso]
        own.reviews += 1
        own.reviews_accepted += state == ReviewState.ACCEPTED
        own.reviews_rejected += state == ReviewState.REJECTED
        own.reviews_undecided += state in UNDECIDED


def _owed_eur(day: Any) -> Sum:
    """Sum what a party owed on a document at the end of a day."""
    booked = Q(postings__account=Account.PARTIES, postings__entry__booked_on__lte=day)
    return Sum("postings__debit_eur", filter=booked, default=_ZERO_EUR)


def _count_arrears(figures: _ByTso, first_day: date, last_day: date) -> Decimal:
    owed: dict[str, Any] = {
        "owed_eur": _owed_eur(last_day),
        "owed_when_due_eur": _owed_eur(F("due_on")),
    }
    due: Any = Document.objects.filter(due_on__lt=last_day).values("pk").annotate(**owed)
    late = due.filter(Q(owed_eur__gt=0) | Q(owed_when_due_eur__gt=0, due_on__gte=first_day))
    total_eur = _ZERO_EUR
    for tsos, due_on, owed_eur in late.order_by("due_on").values_list("tsos", "due_on", "owed_eur"):
        total_eur += max(owed_eur, _ZERO_EUR)
        for own in map(figures.__getitem__, tsos):
            if owed_eur > 0:
                own.invoices_overdue += 1
                own.arrears_eur += owed_eur
                own.oldest_due_on = own.oldest_due_on or due_on
            else:
                own.invoices_paid_late += 1
    return total_eur
