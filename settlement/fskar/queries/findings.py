"""Findings, who may see them, and whether a month's are up to date."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import datetime, timedelta

import numpy as np
from django.db.models import Max, Min, Q, QuerySet

from formats import kinds
from formats.output import series_csv
from grid.mistakes import not_taken_back
from grid.models import User
from market.fixed import MISSING, Ints
from market.series import Series
from market.time import Month, as_array, day_periods, market_date
from market.version import __version__
from reconciliation.models import Submission
from reconciliation.queries.series import months_with
from reconciliation.queries.summaries import stamp_and_summary
from settlement.fskar.declaration import FSKAR
from settlement.fskar.models import Finding, FindingAnswer, FindingSearch, FindingState
from settlement.fskar.rules.answers import what_changed
from settlement.models import Publication
from settlement.queries.runs import latest_published
from web.versions import Version

VALUE_COLUMNS = ("sent", "expected")
_BORDER_KINDS = (kinds.METERS.name, kinds.SCHEDULES.name)
_SEARCHED_KINDS = (*_BORDER_KINDS, kinds.DAY_AHEAD_PRICES.name, kinds.FREQUENCY.name)


def visible_findings(user: User) -> QuerySet[Finding]:
    """A finding is between the TSOs that send its series and the operator."""
    if user.sees_everything:
        return Finding.objects.all()
    if user.is_analyst and user.tso:
        return Finding.objects.filter(tsos__contains=[user.tso.code])
    return Finding.objects.none()


def visible_answers(user: User) -> QuerySet[FindingAnswer]:
    return FindingAnswer.objects.filter(finding__in=visible_findings(user))


def visible_effects_cents(finding: Finding, user: User) -> dict[str, int]:
    """Return the effects by party, the largest first.

    They follow from each party's volumes, which a TSO sees only once the month is published. Until
    then it sees the parties concerned, and the sum of all others under the key "".
    """
    effects: dict[str, int] = finding.effects_cents
    shown = dict(sorted(effects.items(), key=lambda each: (-abs(each[1]), each[0])))
    if user.sees_everything or finding.review_deadline:
        return shown
    concerned = {party for parties in finding.parties.values() for party in parties}
    others = [cents for party, cents in shown.items() if party not in concerned]
    shown = {party: cents for party, cents in shown.items() if party in concerned}
    return shown | ({"": sum(others)} if others else {})


def version_of(finding: Finding) -> Version:
    facts = {
        "Finding": finding.title,
        "When": finding.when,
        "Energy": f"{finding.mwh:,} MWh",
        "At stake": f"{finding.eur:,} EUR",
    }
    return Version(facts, [finding.pk, asdict(finding.outline)])


def answers_of(finding: Finding) -> QuerySet[FindingAnswer]:
    return not_taken_back(finding.answers.select_related("tso", "user"))


def tsos_that_answered(finding: Finding, answers: Iterable[FindingAnswer]) -> list[str]:
    """List the TSOs concerned whose answer covers the finding as it is now."""
    covering = (each for each in answers if not what_changed(each.outline, finding.outline))
    return sorted({each.tso.code for each in covering} & {*finding.tsos})


def is_answered(finding: Finding, answered_by: Sequence[str]) -> bool:
    """On a border one side gains what the other loses, so both must answer. Elsewhere one does."""
    needed = {*finding.tsos} if finding.series_kind.is_border else set()
    return bool(answered_by) and needed <= {*answered_by}


def may_answer(finding: Finding, user: User) -> bool:
    is_waiting = finding.state == FindingState.OPEN and str(user.tso) not in finding.answered_by
    return is_waiting and user.is_analyst and str(user.tso) in finding.tsos


def _scaled(values: Sequence[int | None]) -> Ints:
    return np.array([MISSING if each is None else each for each in values], dtype=np.int64)


def chart_values(finding: Finding) -> tuple[range, Ints, Ints]:
    """Return the span with its margins, what was sent, and what was expected; with MISSING."""
    margin: list[int | None] = [None] * Finding.MARGIN_PERIODS
    periods = range(finding.first_period - len(margin), finding.stop_period + len(margin))
    return periods, _scaled(finding.sent), _scaled([*margin, *finding.expected, *margin])


def expected_series(finding: Finding) -> Series:
    return Series.of(as_array(finding.span), _scaled(finding.expected))


def corrected_file(finding: Finding) -> tuple[str, bytes]:
    """Return the name and content of a file with the expected values, ready to be sent."""
    content = series_csv(finding.series_kind, {finding.series_key: expected_series(finding)})
    return f"{finding.kind}-finding-{finding.pk}.csv", content


def about_submission(submission: Submission) -> Q:
    """Select the findings on the series and days for which a submission brought values."""
    held = submission.days.filter(kind__in=_SEARCHED_KINDS).values_list("kind", "key")
    touched = Q(pk__in=[])
    for kind, key, first, last in held.annotate(Min("day"), Max("day")).order_by():
        touched |= Q(
            kind__in=_BORDER_KINDS if kind in _BORDER_KINDS else [kind],
            key=key,
            first_period__lt=day_periods(last).stop,
            stop_period__gt=day_periods(first).start,
        )
    return touched


def months_awaiting_search(submission: Submission, now: datetime) -> list[Month]:
    """List the months of a submission's values whose latest values have not been searched yet."""
    days = submission.days.filter(kind__in=_SEARCHED_KINDS, day__lt=market_date(now))
    last = FindingSearch.objects.filter(searched_at__gt=submission.received_at)
    searched = set(last.values_list("first_day", flat=True))
    months = [Month.of(day) for day in days.dates("day", "month") if day not in searched]
    candidates = months_to_search(now) if months else []
    return [month for month in months if month in candidates and not is_searched(month, now)]


def search_stamp(month: Month, now: datetime) -> str:
    """Name what a search of the month would look at now.

    Once a month is published that is its run, since later values change no bill without a review.
    """
    if run := latest_published(FSKAR, month):
        return f"{__version__}, run {run.pk}"
    last_ended_day = min(market_date(now) - timedelta(days=1), month.last_day)
    return f"{stamp_and_summary(month)[0]}, to {last_ended_day}"


def is_searched(month: Month, now: datetime) -> bool:
    searches = FindingSearch.objects.filter(first_day=month.first_day)
    return searches.filter(stamp=search_stamp(month, now)).exists()


def months_to_search(now: datetime) -> list[Month]:
    """List the months that have begun and can still be corrected, the latest first."""
    today = market_date(now)
    publications = Publication.objects.filter(run__scheme_code=FSKAR).order_by()
    deadlines = dict(publications.values_list("run__first_day").annotate(Max("review_deadline")))
    # A month whose values were all taken back still has findings to close.
    unclosed = Finding.objects.filter(review_deadline=None, state=FindingState.OPEN)
    months = {*months_with(kinds.METERS), *map(Month.of, unclosed.dates("first_day", "month"))}
    return [
        month
        for month in sorted(months, reverse=True)
        if month.first_day < today <= deadlines.get(month.first_day, today)
    ]
