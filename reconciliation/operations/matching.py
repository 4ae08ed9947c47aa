"""Storing where a border stands, and keeping its case in step with that."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from django.db import transaction

from formats.kinds import METERS, Kind
from grid import queries as grid
from grid.acts import Act
from grid.db import lock
from grid.models import Membership
from grid.operations.dated import INPUTS_LOCK
from grid.operations.mail import addresses, queue_mail
from market.fixed import MISSING, Ints
from market.series import Key, Series
from market.time import PERIOD, market_date, start_of
from reconciliation.models import AGREED, Case, CaseEvent, SetAside, Submission
from reconciliation.models.submissions import CORRECTED, key_of, key_text
from reconciliation.operations.storing import store_days, store_series
from reconciliation.queries.cases import CASE_ARRAYS
from reconciliation.queries.series import meters_around, on_days
from reconciliation.queries.standings import months_of, standings
from reconciliation.rules.matching import Standing
from reconciliation.rules.metering import with_displaced
from reconciliation.rules.wording import counted, likely_cause


@transaction.atomic
def agree(
    submission: Submission,
    kind: Kind,
    series: Mapping[Key, Series],
    *,
    correction: str = "",
    act: Act,
) -> dict[Key, Ints]:
    """Store values as agreed, and take their periods out of open cases. Returns what changed.

    A border's values must be in its own direction, as `rules.inputs.series_of` gives them.
    `correction` names the review that they come from: a case about yet another value stays open.
    A border's total replaces tie-lines that add up to something else, and the other way round.
    """
    action = f"published the values of {correction}" if correction else "stored agreed values"
    lock(INPUTS_LOCK)
    if kind is METERS:
        series = with_displaced(series, meters_around(series))
    for month, keys in months_of(series).items() if kind.is_border else ():
        days = on_days([kind.name], month.first_day, month.last_day)
        reported = days.exclude(side__in=(AGREED, CORRECTED)).values_list("key", flat=True)
        if keys := sorted({*keys} & {key_of(key) for key in reported.distinct()}):
            for before in standings(kind, keys, month):
                values = series[before.key].at(before.periods)[0]
                decide = before.corrected if correction else before.decided
                after = decide(values, np.isin(before.periods, series[before.key].periods))
                _store_set_aside(before, after)
                _update_case(submission, before, after, action, "", act)
    return store_series(submission, kind, series)


def store_standing(
    submission: Submission,
    before: Standing,
    after: Standing,
    *,
    action: str,
    reason: str = "",
    act: Act,
) -> None:
    """The caller has held INPUTS_LOCK since it loaded `before`."""
    key = after.key
    for side, old, new in zip(
        (AGREED, *after.ends),
        (before.agreed, *before.reports),
        (after.agreed, *after.reports),
        strict=True,
    ):
        changed = after.periods[old != new]
        store_days(submission, after.kind, {key: after.series(new)}, {key: changed}, side=side)
    _store_set_aside(before, after)
    _update_case(submission, before, after, action, reason, act)


def _scope(standing: Standing) -> dict[str, Any]:
    return {
        "kind": standing.kind.name,
        "key": key_text(standing.key),
        "first_day": standing.month.first_day,
    }


def _store_set_aside(before: Standing, after: Standing) -> None:
    for side, old, new in zip(after.ends, before.is_set_aside, after.is_set_aside, strict=True):
        if (old != new).any():
            periods = {"periods": after.periods[new].tolist()}
            SetAside.objects.update_or_create(periods, side=side, **_scope(after))


def _update_case(
    submission: Submission, before: Standing, after: Standing, action: str, reason: str, act: Act
) -> None:
    contest = after.contest()
    if np.array_equal(before.contest(), contest):
        return
    case = Case.objects.defer(*CASE_ARRAYS).filter(**_scope(after)).first() or Case(**_scope(after))
    if not before.is_contested.any():
        case.opened_at, case.closed_at = act.at, None
    if left := contest.shape[1]:
        _describe(case, after)
    else:
        case.closed_at = act.at
    case.revision += 1
    case.save()
    CaseEvent.objects.create(
        case=case,
        submission=submission,
        at=act.at,
        user=act.user,
        action=action,
        reason=reason,
        periods_left=left,
    )
    verb = "closed" if not left else "changed" if before.is_contested.any() else "opened"
    act.record(f"{verb} case", case, how=action, reason=reason, submission=submission, left=left)
    if _disputed(after) - _disputed(before):
        _announce(case, act)


def _describe(case: Case, standing: Standing) -> None:
    periods, *values = contest = standing.contest()
    for name, row in zip(CASE_ARRAYS, contest.tolist(), strict=True):
        setattr(case, name, [None if value == MISSING else value for value in row])
    case.area_only, case.neighbour_only = (int((values[n] == MISSING).sum()) for n in (1, 0))
    case.differing = len(periods) - case.area_only - case.neighbour_only
    case.cause = likely_cause(standing)
    members = Membership.objects.filter(area__code__in=standing.ends)
    start, end = start_of(periods[0]), start_of(periods[-1] + 1)
    # Schedules reach one period beyond a membership.
    during = members.during(start - PERIOD, end + PERIOD)
    tsos = dict(during.values_list("area__code", "tso__code"))
    inside = list(members.during(start, end).values_list("area__code", "tso__code"))
    case.tsos = sorted({tso for _, tso in inside} | {*(tsos | dict(inside)).values()})


def _disputed(standing: Standing) -> set[int]:
    """The contested periods, less those in which one side has merely been quicker."""
    periods, *values = standing.contest()
    return set(periods[(np.array(values) != MISSING).sum(axis=0) > 1].tolist())


def _announce(case: Case, act: Act) -> None:
    queue_mail(
        addresses(grid.analysts_of(case.tsos)),
        subject=f"{case.title}: the two sides differ in {case.month.name}",
        body=f"Contested: {counted(case.period_count, 'period')}. {case.cause}\n\n"
        "Send corrected values, or accept those of the other side.",
        path=case.get_absolute_url(),
        key=f"case {case.pk} {market_date(act.at)}",
        now=act.at,
    )
