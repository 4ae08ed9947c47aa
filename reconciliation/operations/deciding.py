"""Decisions that people make about values: accepting, ruling and withdrawing."""

import numpy as np
from django.core.exceptions import PermissionDenied
from django.db import transaction

from formats import kinds
from formats.kinds import Kind
from formats.output import series_csv
from formats.reading import Reading, Source
from grid import queries as grid
from grid.acts import Act
from grid.db import lock
from grid.models import Tso
from grid.operations.dated import INPUTS_LOCK
from grid.operations.mail import addresses, queue_mail
from market.errors import RefusedError
from market.fixed import Bools
from market.series import Key, Series
from reconciliation.models import Case, Channel, Submission
from reconciliation.models.cases import ACCEPTED
from reconciliation.operations.matching import AnyStanding, store_standing
from reconciliation.operations.storing import held_around, keep_file, store_days
from reconciliation.published import published_months
from reconciliation.queries.cases import version_of
from reconciliation.queries.price_standings import price_standings, standing_of
from reconciliation.queries.rights import rights
from reconciliation.queries.standings import months_of, standings
from reconciliation.rules.matching import Standing
from reconciliation.rules.price_matching import MATCHED_PRICES, PriceStanding, side_name
from reconciliation.rules.wording import counted, when

NEITHER = "neither"
# A run can do without these. Any other value in error is replaced, not withdrawn.
WITHDRAWABLE = (
    kinds.DAY_AHEAD_PRICES,
    kinds.BALANCING_PRICES,
    kinds.IMBALANCE_PRICES,
    kinds.HUB_PRICES,
    kinds.SPLITS,
    kinds.VIRTUAL_TIE_LINES,
)


def _lock_as_seen(case: Case, revision: int, version: str) -> None:
    lock(INPUTS_LOCK)
    case.refresh_from_db()
    if not case.is_open:
        raise RefusedError("This case is closed already.")
    if version:
        version_of(case).require_seen(version)
    if case.revision != revision:
        raise RefusedError("The values have changed since you saw them. Check the case again.")


def _standing(case: Case) -> Standing:
    return standings(case.series_kind, [case.series_key], case.month)[0]


def _side_of(case: Case, act: Act) -> Tso:
    if not (act.person.is_analyst and (tso := act.person.tso) and tso.code in case.tsos):
        raise PermissionDenied("Only an analyst of one of the two sides can do this.")
    return tso


def kept(before: Standing, tso: str) -> Standing:
    """Return where a border would stand if this TSO held to the agreed values."""
    allowed, after = rights(), before
    for end, area in enumerate(before.ends):
        is_own = allowed.operates(tso, area, before.periods, before.kind)
        after = after.decided(before.agreed, is_own & before.challenged_against(end))
    return after


def accepted(before: Standing, tso: str) -> Standing:
    """Where a border would stand if this TSO gave way to its neighbour."""
    allowed, after = rights(), before
    for end, area in enumerate(before.ends):
        after = after.decided_for(1 - end, allowed.operates(tso, area, before.periods, before.kind))
    return after


def own_periods(standing: PriceStanding, tso: str) -> Bools:
    """Tell in which periods a TSO speaks for a price."""
    return rights().may_send(tso, standing.kind, standing.key, standing.periods)


@transaction.atomic
def accept(case: Case, *, revision: int, version: str = "", act: Act) -> Submission:
    """Take the other side's values, and the agreed ones where it has sent none."""
    tso = _side_of(case, act)
    _lock_as_seen(case, revision, version)
    action = f"{ACCEPTED} for {tso}"
    if case.is_about_prices:
        price = standing_of(case)
        after = price.accepted_by(tso.code, own_periods(price, tso.code))
        if np.array_equal(price.contest(), after.contest()):
            raise RefusedError("You have no prices in this case. It is the turn of the others.")
        return _decide(case, price, after, action, "", act)
    before = _standing(case)
    return _decide(case, before, accepted(before, tso.code), action, "", act)


@transaction.atomic
def keep(case: Case, *, revision: int, reason: str = "", version: str = "", act: Act) -> Submission:
    """Turn down the other side's new values, where both sides had agreed on others.

    Of a price, a TSO can turn down only what was fetched.
    """
    tso, reason = _side_of(case, act), reason.strip()
    _lock_as_seen(case, revision, version)
    action = f"kept the agreed values for {tso}"
    if case.is_about_prices:
        price = standing_of(case)
        price_kept = price.kept_by(tso.code, own_periods(price, tso.code))
        if np.array_equal(price.contest(), price_kept.contest()):
            raise RefusedError("You can keep only prices that count, against fetched ones.")
        submission = _decide(case, price, price_kept, action, reason, act)
    else:
        before = _standing(case)
        after = kept(before, tso.code)
        if (before.is_contested == after.is_contested).all():
            raise RefusedError(
                "There is no agreed value here that only the other side wants changed."
            )
        submission = _decide(case, before, after, action, reason, act)
    advice = "If they are wrong, talk to the other TSO or the operator, or ask for a review."
    queue_mail(
        addresses(grid.operators() | grid.analysts_of({*case.tsos} - {tso.code})),
        subject=f"{case.title}: {tso} keeps the agreed values of {case.month.name}",
        body="\n\n".join(filter(None, [reason, f"The agreed values stay. {advice}"])),
        path=case.get_absolute_url(),
        key=f"keeping {submission.pk}",
        now=act.at,
    )
    return submission


@transaction.atomic
def rule(
    case: Case, *, side: str, reason: str, revision: int, version: str = "", act: Act
) -> Submission:
    """For one side's values; or for NEITHER, which leaves the agreed ones, or a gap."""
    act.require_operator()
    _require(reason)
    if side not in (*case.sides, NEITHER):
        raise RefusedError(f"Rule for {', '.join(case.sides)} or {NEITHER}.")
    _lock_as_seen(case, revision, version)
    action = f"ruled for {side_name(side)}"
    if case.is_about_prices:
        price = standing_of(case)
        if side == NEITHER:
            price_ruled = price.decided(price.agreed, price.is_contested)
        else:
            price_ruled = price.decided_for(side)
        submission = _decide(case, price, price_ruled, action, reason.strip(), act)
    else:
        before = _standing(case)
        if side == NEITHER:
            after = before.decided(before.agreed, before.is_contested)
        else:
            after = before.decided_for(case.ends.index(side), before.is_contested)
        submission = _decide(case, before, after, action, reason.strip(), act)
    queue_mail(
        addresses(grid.analysts_of(case.tsos)),
        subject=f"{case.title}: the operator has ruled on {case.month.name}",
        body=f"The ruling is for {side_name(side)}. Its reason:\n\n{reason.strip()}",
        path=case.get_absolute_url(),
        key=f"ruling {submission.pk}",
        now=act.at,
    )
    return submission


def _require(reason: str) -> None:
    if not reason.strip():
        raise RefusedError("Give a reason.")


def _record(
    name: str, kind: Kind, series: dict[Key, Series], notes: list[str], channel: str, act: Act
) -> Submission:
    """A decision is kept as a file too, so that every version of a value names its source."""
    reading = Reading(kind.name, Source(f"{name}.csv", series_csv(kind, series)), notes=notes)
    sender = act.user.tso if act.user else None
    late = [
        f"{month.name} is published. This changes none of its figures until a review accepts it."
        for month in sorted(published_months() & {*months_of(series)})
    ]
    return keep_file(reading, channel=channel, sender=sender, warnings=late, act=act)


def _decide(
    case: Case, before: AnyStanding, after: AnyStanding, action: str, reason: str, act: Act
) -> Submission:
    is_decided = before.is_contested & ~after.is_contested
    if isinstance(after, PriceStanding):  # a third source may keep a period contested
        is_decided = after.changed_since(before)
    if not is_decided.any():
        raise RefusedError("That side has no values in this case, so there are none to take.")
    periods = after.periods[is_decided]
    values = {after.key: Series.of(periods, after.agreed[..., is_decided])}
    notes = [f"Case {case.pk}: {action} in {counted(len(periods), 'period')}. {reason}".strip()]
    submission = _record(f"case-{case.pk}", after.kind, values, notes, Channel.CASE, act)
    store_standing(submission, before, after, action=action, reason=reason, act=act)
    case.refresh_from_db()
    return submission


@transaction.atomic
def withdraw(kind: Kind, key: Key, periods: range, *, reason: str, act: Act) -> Submission:
    """New versions without these values. The submission's file holds what was taken out."""
    act.require_operator()
    _require(reason)
    if kind not in WITHDRAWABLE:
        raise RefusedError(f"{kind.title} cannot be withdrawn. Send the right values instead.")
    lock(INPUTS_LOCK)
    ends = np.array([periods.start, periods.stop - 1])
    held = held_around(kind, {key: Series.of(ends, ends)}).get(key)
    if not held or not (taken := held.during(periods)):
        raise RefusedError(f"{kind.label(key)} has no agreed values in that time.")
    notes = [f"Withdrawn: {kind.label(key)}, {when(taken.periods)}. {reason.strip()}"]
    submission = _record("withdrawn", kind, {key: taken}, notes, Channel.WITHDRAWAL, act)
    act.record("withdrew values", f"{kind.title}, {kind.label(key)}", reason=reason.strip())

    def take_from(before: AnyStanding) -> None:
        after = before.withdrawn(np.isin(before.periods, taken.periods))
        action = "withdrew the values"
        store_standing(submission, before, after, action=action, reason=reason, act=act)

    if kind.is_border:
        for month in months_of({key: taken}):
            take_from(standings(kind, [key], month)[0])
    elif kind in MATCHED_PRICES:
        for month in months_of({key: taken}):
            take_from(price_standings(kind, [key], month)[0])
    else:
        is_kept = ~np.isin(held.periods, taken.periods)
        kept = Series(held.periods[is_kept], held.values[:, is_kept])
        store_days(submission, kind, {key: kept}, {key: taken.periods})
    return submission
