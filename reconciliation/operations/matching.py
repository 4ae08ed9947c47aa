"""Storing where a border or a price stands, and keeping its case in step with that."""

from collections.abc import Mapping
from typing import Any, TypeVar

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
from reconciliation.models import AGREED, Case, CaseEvent, FetchedPeriods, SetAside, Submission
from reconciliation.models.submissions import CORRECTED, key_of, key_text
from reconciliation.operations.storing import store_days, store_series
from reconciliation.queries.cases import CASE_ARRAYS
from reconciliation.queries.price_standings import price_standings
from reconciliation.queries.rights import rights
from reconciliation.queries.series import meters_around, on_days
from reconciliation.queries.standings import months_of, standings
from reconciliation.rules import price_wording
from reconciliation.rules.matching import Standing
from reconciliation.rules.metering import with_displaced
from reconciliation.rules.price_matching import MATCHED_PRICES, PriceStanding
from reconciliation.rules.wording import counted, likely_cause
from reconciliation.signals import case_disputed

AnyStanding = TypeVar("AnyStanding", Standing, PriceStanding)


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

    def settle(before: AnyStanding, values: Ints) -> None:
        decide = before.corrected if correction else before.decided
        after = decide(values, np.isin(before.periods, series[before.key].periods))
        _store_marks(before, after)
        _update_case(submission, before, after, action, "", act)

    is_matched = kind.is_border or kind in MATCHED_PRICES
    for month, keys in months_of(series).items() if is_matched else ():
        days = on_days([kind.name], month.first_day, month.last_day)
        reported = days.exclude(side__in=(AGREED, CORRECTED)).values_list("key", flat=True)
        if not (keys := sorted({*keys} & {key_of(key) for key in reported.distinct()})):
            continue
        if kind.is_border:
            for border in standings(kind, keys, month):
                settle(border, series[border.key].at(border.periods)[0])
        else:
            for price in price_standings(kind, keys, month):
                settle(price, series[price.key].at(price.periods))
    return store_series(submission, kind, series)


def store_standing(
    submission: Submission,
    before: AnyStanding,
    after: AnyStanding,
    *,
    action: str,
    reason: str = "",
    act: Act,
) -> None:
    """The caller has held INPUTS_LOCK since it loaded `before`."""
    key = after.key
    for side, old, new in zip(
        (AGREED, *after.sides),
        (before.agreed, *before.reports),
        (after.agreed, *after.reports),
        strict=True,
    ):
        changed = after.periods[np.atleast_2d(old != new).any(axis=0)]
        store_days(submission, after.kind, {key: after.series(new)}, {key: changed}, side=side)
    _store_marks(before, after)
    _update_case(submission, before, after, action, reason, act)


def _scope(standing: Standing | PriceStanding) -> dict[str, Any]:
    return {
        "kind": standing.kind.name,
        "key": key_text(standing.key),
        "first_day": standing.month.first_day,
    }


def _store_marks(before: AnyStanding, after: AnyStanding) -> None:
    """Store which reports are set aside, and which prices rest on the platform alone."""
    if isinstance(after, PriceStanding) and (before.is_fetched != after.is_fetched).any():
        fetched = {"periods": after.periods[after.is_fetched].tolist()}
        FetchedPeriods.objects.update_or_create(fetched, **_scope(after))
    for side, old, new in zip(after.sides, before.is_set_aside, after.is_set_aside, strict=True):
        if (old != new).any():
            periods = {"periods": after.periods[new].tolist()}
            SetAside.objects.update_or_create(periods, side=side, **_scope(after))


def _update_case(
    submission: Submission,
    before: AnyStanding,
    after: AnyStanding,
    action: str,
    reason: str,
    act: Act,
) -> None:
    contest = after.contest()
    if np.array_equal(before.contest(), contest):
        return
    scope = _scope(after)
    case: Case = Case.objects.defer(*CASE_ARRAYS).filter(**scope).first() or Case(**scope)
    if not before.is_contested.any():
        case.opened_at, case.closed_at = act.at, None
    told = {*(case.tsos or ())}
    if not (left := contest.shape[1]):
        case.closed_at = act.at
    elif isinstance(after, PriceStanding):
        _describe_prices(case, after)
    else:
        _describe(case, after)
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
    if _disputed(after) - _disputed(before) or (case.is_about_prices and {*case.tsos} - told):
        _announce(case, after, act)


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


def _describe_prices(case: Case, standing: PriceStanding) -> None:
    where, kind = standing.is_contested, standing.kind
    periods, claims = standing.periods[where], standing.claims[:, :, where]
    has_claims = (claims[:, 0] != MISSING).any(axis=1)
    case.periods, case.differing = periods.tolist(), len(periods)
    case.area_only = case.neighbour_only = 0
    case.area_values = case.agreed_values = standing.agreed[0, where].tolist()
    case.neighbour_values = standing.first_differing()[0, where].tolist()
    case.price_sides = [standing.sides[n] for n in np.flatnonzero(has_claims)]
    case.price_values = [standing.agreed[:, where].tolist(), *claims[has_claims].tolist()]
    case.cause = price_wording.likely_cause(standing)
    tsos = {standing.sides[n] for n in np.flatnonzero(has_claims[:-1])}
    if not standing.supports[:-1, where].any(axis=0).all():
        # No TSO's file gave some of the prices that count, so all TSOs of the zone may answer.
        allowed = rights()
        codes = {row.tso for row in allowed.areas}
        tsos |= {tso for tso in codes if allowed.may_send(tso, kind, standing.key, periods).any()}
    case.tsos = sorted(tsos | {*(case.tsos or ())})


def _disputed(standing: Standing | PriceStanding) -> set[int]:
    """The contested periods, less those in which one side has merely been quicker."""
    if isinstance(standing, PriceStanding):
        return set(standing.periods[standing.is_contested].tolist())
    periods, *values = standing.contest()
    return set(periods[(np.array(values) != MISSING).sum(axis=0) > 1].tolist())


def _announce(case: Case, standing: Standing | PriceStanding, act: Act) -> None:
    who, advice = "the two sides", "Send corrected values, or accept those of the other side."
    key = f"case {case.pk} {market_date(act.at)}"
    if isinstance(standing, PriceStanding):
        who, key = "the sources", f"{key} {len(case.tsos)}"  # a TSO that joins is told too
        advice = f"{price_wording.what_counts(standing, standing.is_contested)} {advice}"
    case_disputed.send(Case, case=case, act=act)
    queue_mail(
        addresses(grid.analysts_of(case.tsos)),
        subject=f"{case.title}: {who} differ in {case.month.name}",
        body=f"Contested: {counted(case.period_count, 'period')}. {case.cause}\n\n{advice}",
        path=case.get_absolute_url(),
        key=key,
        now=act.at,
    )
