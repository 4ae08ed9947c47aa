"""What is published, and what is due."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.db.models import QuerySet

from capacity.files.evidence import SCHEME
from capacity.models import Disclosure, Topic
from capacity.queries.days import published
from capacity.queries.terms import Market
from capacity.queries.visible import for_all_tsos
from capacity.rules import publications as rules
from capacity.rules.publications_notices import LimitRow
from capacity.rules.terms import Terms, border_name
from grid.models import User
from market.time import market_date, midnight
from settlement.models import Run, RunState
from web.templatetags import figures


class Due(NamedTuple):
    topic: Topic
    day: date
    title: str
    due_at: datetime | None
    waits_for: str

    def is_overdue(self, now: datetime) -> bool:
        return self.due_at is not None and now > self.due_at


def visible_disclosures(user: User) -> QuerySet[Disclosure]:
    return for_all_tsos(user, Disclosure.objects.all())


def of_topic(topic: str) -> QuerySet[Disclosure]:
    """The latest first."""
    return Disclosure.objects.filter(topic=topic).order_by("-id")


def _turning_points(market: Market) -> list[Terms]:
    """The set-up on each day on which it may differ from the day before."""
    bounds = (
        end for e in (*market.zones, *market.borders) for end in (e.valid.lower, e.valid.upper)
    )
    days = {market_date(end) for end in bounds if end} | {e.first_day for e in market.changes}
    return [market.on(day) for day in sorted(days)]


def limit_rows(market: Market) -> list[LimitRow]:
    rows, before = [], dict[str, tuple[int, int, int]]()
    for terms in _turning_points(market):
        now = {border_name(arc): terms.arcs[arc][:3] for arc in terms.borders if terms.members}
        for border in sorted(before.keys() | now.keys()):
            if before.get(border) != now.get(border):
                rows.append(LimitRow(terms.day, border, *now.get(border, (None, None, None))))
        before = now
    return rows


def limit_facts(rows: list[LimitRow]) -> list[list[object]]:
    return [[str(each.first_day), *each[1:]] for each in rows]


def unpublished_runs() -> QuerySet[Run]:
    """Published settlements whose comparison is not. The earliest first."""
    done = [facts["run"] for facts in of_topic(Topic.COMPARISON).values_list("facts", flat=True)]
    runs = Run.objects.filter(scheme_code=SCHEME, state=RunState.PUBLISHED)
    return runs.exclude(pk__in=done).order_by("id")


def first_unreported_day() -> date | None:
    if reports := of_topic(Topic.REPORT).values_list("facts", flat=True):
        return max(date.fromisoformat(each["last_day"]) for each in reports) + timedelta(days=1)
    return published().values_list("day", flat=True).first()


def due(now: datetime) -> list[Due]:
    """All that is not published yet, the most pressing first."""
    market = Market()
    if not market.zones:
        return []
    found = due_by_a_deadline(market, now)
    found += [
        Due(Topic.COMPARISON, run.first_day, f"Comparison, {run.month.name}", None, "")
        for run in unpublished_runs()
    ]
    return sorted(found, key=lambda each: each.due_at or now)


def due_by_a_deadline(market: Market, now: datetime) -> list[Due]:
    """Return all that is not published yet, apart from the comparisons of settlements."""
    return [*_announcements(market), *_limits(market), *_days(now), *_report(market, now)]


def _announcements(market: Market) -> Iterator[Due]:
    facts = of_topic(Topic.ANNOUNCEMENT).values_list("facts", flat=True)
    announced = {tso for each in facts for tso in each["tsos"]}
    for terms in _turning_points(market):
        if new := sorted(set(terms.member_tsos) - announced):
            title = f"Announcement that {', '.join(new)} start on {figures.day(terms.day)}"
            due_at = rules.announcement_due(terms.day)
            yield Due(Topic.ANNOUNCEMENT, terms.day, title, due_at, "An operator writes it")
            announced.update(new)


def _limits(market: Market) -> Iterator[Due]:
    """Due before the first new limit applies."""
    rows, last = limit_rows(market), of_topic(Topic.LIMITS).first()
    known = last.facts["rows"] if last else []
    if rows and (facts := limit_facts(rows)) != known:
        new = [row.first_day for row, each in zip(rows, facts, strict=True) if each not in known]
        due_at = midnight(min(new)) if new else None
        yield Due(Topic.LIMITS, rows[0].first_day, "Overview of the default limits", due_at, "")


def _days(now: datetime) -> Iterator[Due]:
    for each in published().exclude(day__in=of_topic(Topic.ALLOCATION).values("day")):
        title = f"Allocation for {figures.day(each.day)}"
        yield Due(Topic.ALLOCATION, each.day, title, each.terms.results_due, "")
    unused = published().exclude(day__in=of_topic(Topic.USE).values("day"))
    for day in unused.values_list("day", flat=True):
        lacks = "The TSOs report the use" if day < market_date(now) else "The day ends"
        title = f"Use of capacity on {figures.day(day)}"
        yield Due(Topic.USE, day, title, rules.use_due(day), lacks)


def _report(market: Market, now: datetime) -> Iterator[Due]:
    if not (first := first_unreported_day()):
        return
    ahead = (each for each in _turning_points(market) if each.day > market_date(now))
    goes_on = any(each.members for each in (market.on(market_date(now)), *ahead))
    if goes_on or published().filter(day__gte=first).exists():
        last = of_topic(Topic.REPORT).exclude(due_at=None).first()  # not a mere revision
        due_at = rules.report_due(first, market_date(last.made_at) if last else None)
        title = f"Report to the regulators, from {figures.day(first)}"
        yield Due(Topic.REPORT, first, title, due_at, "An operator writes it")
