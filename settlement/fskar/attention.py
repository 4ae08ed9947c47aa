"""Offering the review of a value that both sides agreed on after its month was published."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np
from django.db.models import Max, Min, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.urls import reverse

from grid import attention
from grid.attention import Item
from grid.compiled import compiled, each_of
from grid.models import User
from market.fixed import MISSING, Ints
from market.series import turned_key
from market.time import as_array, market_date
from reconciliation.models import Case, CaseEvent
from reconciliation.queries.basis import current_versions, versions_of
from reconciliation.queries.cases import visible_cases
from reconciliation.queries.series import load
from reconciliation.rules.inputs import Inputs, Registry, SeriesByKind
from reconciliation.rules.patches import Patch
from reconciliation.rules.subjects import Subject
from reconciliation.rules.wording import counted
from settlement.fskar.declaration import FSKAR
from settlement.fskar.queries.results import basis_of
from settlement.models import Publication, ReviewRequest, ReviewState, Run
from settlement.queries.reviews import deadline_for
from settlement.queries.runs import latest_published
from settlement.rules.deadlines import is_in_time


@attention.source
def _agreed_after_publication(user: User, now: datetime) -> Iterator[Item]:
    if not (user.is_analyst and user.tso):
        return
    for case in _cases_moved_since_publication(user, now):
        run = latest_published(FSKAR, case.month)
        if not run or not (periods := _first_stretch(run, case)):
            continue
        own_areas = {row.area for row in basis_of(run).registry.areas if row.tso == user.tso.code}
        key = case.series_key
        is_turned = case.series_kind.is_border and key[0] not in own_areas
        subject = Subject(case.kind, turned_key(key) if is_turned else key)
        if is_in_time(now, deadline := deadline_for(run, str(subject), periods)):
            query = {
                "subject": str(subject),
                "first": periods.start,
                "stop": periods.stop,
                "values": "latest",
                "reason": f"Both sides agreed on new values in case {case.pk}.",
            }
            yield Item(
                f"Ask for a review: {case.title}, {case.month.name}",
                reverse("review-ask", args=[run.pk], query=query),
                f"New values are agreed within {counted(len(periods), 'period')}, but the bill has "
                "the old ones. The request is filled in.",
                deadline,
            )


def _cases_moved_since_publication(user: User, now: datetime) -> list[Case]:
    published_at = dict(_reviewable_months(market_date(now)))
    ids = [pk for pk, month, at in _last_events(list(published_at)) if at >= published_at[month]]
    return list(visible_cases(user).filter(pk__in=ids)) if ids else []


@compiled
def _reviewable_months(today: Any) -> QuerySet[Publication, Any]:
    """Select the first day of each, and when it was first published."""
    months = Publication.objects.filter(run__scheme_code=FSKAR).values_list("run__first_day")
    reviewable = months.alias(deadline=Max("review_deadline")).filter(deadline__gte=today)
    return reviewable.annotate(Min("published_at")).order_by()


@compiled
def _last_events(first_days: Any) -> QuerySet[Case, Any]:
    last = CaseEvent.objects.filter(case=OuterRef("pk")).order_by("-at").values("at")[:1]
    cases = Case.objects.filter(first_day__in=each_of(first_days, "date")).order_by()
    return cases.values_list("pk", "first_day", Coalesce(Subquery(last), "opened_at"))


def _first_stretch(run: Run, case: Case) -> range:
    """Return the periods from the first new value that no review has taken up to the last one."""
    periods = as_array(case.month.periods)

    def values(series: SeriesByKind) -> Ints:
        table = Inputs(Registry(), series).table(case.series_kind, [case.series_key], periods)
        return np.asarray(table[0, 0])

    own = {"kind": case.kind, "key": case.key}
    billed = values(load(versions_of(basis_of(run)).filter(**own)))
    agreed = values(load(current_versions(case.month.periods).filter(**own)))
    is_new = (agreed != billed) & (agreed != MISSING)
    if is_new.any():
        reviews = ReviewRequest.objects.filter(
            run__scheme_code=FSKAR, run__first_day=case.first_day, corrected_in=None
        )
        for review in reviews.exclude(state=ReviewState.WITHDRAWN).prefetch_related("proposals"):
            if review.proposal:
                is_new &= values(Patch.from_json(review.proposal.values).series) != agreed
    if not is_new.any():
        return range(0)
    # Typed values cannot leave a period out, so the stretch ends at the first one with no value.
    is_past_a_gap = np.cumsum((agreed == MISSING) & (np.cumsum(is_new) > 0)) > 0
    new = periods[is_new & ~is_past_a_gap]
    return range(new[0], new[-1] + 1)
