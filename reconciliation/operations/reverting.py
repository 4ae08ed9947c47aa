"""Taking a submission back: new versions that hold what would be there without it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

import numpy as np
from django.db.models import Q

from formats.kinds import KINDS, Kind
from formats.output import series_csv
from formats.reading import Reading, Source
from grid import queries as grid
from grid.acts import Act
from grid.mistakes import Plan, not_taken_back
from grid.models import Area, KFactor, Membership, TakeBack
from grid.operations.dated import assign
from grid.operations.mail import addresses, queue_mail
from market.errors import RefusedError
from market.fixed import MISSING, trimmed
from market.series import Key, Series
from market.time import as_array
from reconciliation.models import Channel, Submission
from reconciliation.operations.matching import store_standing
from reconciliation.operations.storing import keep_file, store_days
from reconciliation.published import published_months
from reconciliation.queries.history import History, Reversion
from reconciliation.rules.price_matching import side_name
from reconciliation.rules.wording import counted
from web.templatetags.figures import moment

_UNCHANGED = "No value changes: what it held was sent by other files too, or has been replaced."


def plan_for_series(submission: Submission, act: Act) -> Plan:
    kind, reversions = KINDS[submission.kind], list(History(submission).reversions())
    lines = [line for each in reversions if (line := _describe(kind, each))] or [_UNCHANGED]
    if kept_by := sorted({pk for each in reversions for pk in each.kept_by}):
        lines.append(
            "Later files or decisions give values for some of its periods, and those stay: "
            f"receipt {', '.join(map(str, kept_by))}."
        )
    changed_months = {each.month for each in reversions if len(each.changed_periods)}
    lines += [
        f"{month.name} is published. Its figures and invoices change only through a review."
        for month in sorted(changed_months & published_months())
    ]
    return Plan(lines, lambda entry: _store(submission, reversions, entry, act))


def _describe(kind: Kind, reversion: Reversion) -> str:
    is_changed = (reversion.agreed_now != reversion.agreed_then).any(axis=0)
    is_empty = reversion.agreed_then[0] == MISSING
    counts = {
        "the earlier agreed value counts again": is_changed & ~is_empty,
        "no agreed value is left": is_changed & is_empty,
    }
    if reversion.standings:
        now, then = reversion.standings
        counts |= {
            f"the report of {side_name(side)} is {outcome}": is_other & condition
            for side, old, new in zip(now.sides, now.reports, then.reports, strict=True)
            for is_other in [np.atleast_2d(old != new).any(axis=0)]
            for is_gone in [np.atleast_2d(new)[0] == MISSING]
            for outcome, condition in (("gone", is_gone), ("its earlier one", ~is_gone))
        }
        counts["a case is open"] = then.is_contested & ~now.is_contested
        counts["the case ends"] = now.is_contested & ~then.is_contested
    parts = [
        f"{text} in {counted(int(where.sum()), 'period')}"
        for text, where in counts.items()
        if where.any()
    ]
    name = f"{kind.title}, {kind.label(reversion.key)}, {reversion.month.name}"
    return f"{name}: {'; '.join(parts)}." if parts else ""


def _store(mistake: Submission, reversions: Sequence[Reversion], entry: TakeBack, act: Act) -> None:
    """Write the new versions under a receipt of their own. Its file has the restored values."""
    kind, restored = KINDS[mistake.kind], dict[Key, Series]()
    for each in reversions:
        whole = Series.of(as_array(each.month.periods), each.agreed_then)
        part = Series.of(each.changed_periods, whole.at(each.changed_periods))
        restored[each.key] = restored[each.key].overlaid(part) if each.key in restored else part
    source = Source(f"taken-back-{mistake.pk}.csv", series_csv(kind, restored))
    notes = [f"Takes back {mistake}. {entry.reason}", *entry.consequences]
    reading = Reading(kind.name, source, notes=notes)
    receipt = keep_file(reading, channel=Channel.TAKE_BACK, sender=mistake.sender, act=act)
    for each in reversions:
        if each.standings:
            action = f"took back submission {mistake.pk}"
            store_standing(receipt, *each.standings, action=action, reason=entry.reason, act=act)
        else:
            whole = Series.of(as_array(each.month.periods), each.agreed_then)
            store_days(receipt, kind, {each.key: whole}, {each.key: each.changed_periods})
    _tell_both_sides(kind, reversions, entry, act)


def _tell_both_sides(
    kind: Kind, reversions: Sequence[Reversion], entry: TakeBack, act: Act
) -> None:
    """Tell each TSO of the agreed values that change on its own borders."""
    lines_by_tso = defaultdict(list)
    for each in reversions:
        if kind.is_border and len(each.changed_periods):
            members = Membership.objects.during(each.month.start, each.month.end)
            codes = members.filter(area__code__in=each.key[:2]).values_list("tso__code", flat=True)
            for tso in set(codes):
                lines_by_tso[tso].append(_describe(kind, each))
    for tso, lines in sorted(lines_by_tso.items()):
        queue_mail(
            addresses(grid.analysts_of([tso])),
            subject=f"{kind.title}: agreed values on your border were taken back",
            body="\n".join([f"{entry.by} gave this reason: {entry.reason}", "", *lines]),
            path="/data/",
            now=act.at,
        )


def plan_for_k_factors(submission: Submission, act: Act) -> Plan:
    """Restore the K-factors that the file replaced, as long as nothing was built on top."""
    _require_no_repetition(submission)
    at, changes = submission.received_at, []
    touched = KFactor.objects.filter(Q(recorded_at=at) | Q(superseded_at=at))
    for area in Area.objects.filter(pk__in=touched.values("area")).order_by("code"):
        for start, end, before, sent, now in _stretches(area, at):
            if before != sent and now != sent:
                raise RefusedError(
                    f"The K-factor of {area} was changed again after this file. Take that change "
                    "back first, or send the right value."
                )
            if before != sent:
                changes.append((area, start, end, before))
    lines = [
        f"From {moment(start) if start else 'the start'}{f' until {moment(end)}' * bool(end)}, "
        f"{area} has {'no K-factor' if value is None else f'{trimmed(value):,f} MW/Hz again'}."
        for area, start, end, value in changes
    ]
    lines += [
        f"{month.name} is published. Its figures and invoices change only through a review."
        for month in sorted(published_months())
        if any(
            (s or month.start) < month.end and (e or month.end) > month.start
            for _, s, e, _ in changes
        )
    ]

    def carry_out(entry: TakeBack) -> None:
        for area, start, end, value in changes:
            values = None if value is None else {"k_mw_per_hz": value}
            assign(KFactor, {"area": area}, values, valid_from=start, valid_to=end, act=act)

    return Plan(lines or [_UNCHANGED], carry_out)


def _require_no_repetition(submission: Submission) -> None:
    own = {
        (each["series"], each["first_period"]) for each in submission.effects if not each["same"]
    }
    later = not_taken_back(Submission.objects.filter(kind=submission.kind, pk__gt=submission.pk))
    for pk, effects in later.values_list("pk", "effects"):
        if own & {(each["series"], each["first_period"]) for each in effects}:
            raise RefusedError(
                f"Submission {pk} has sent a K-factor for the same area and date since. Take that "
                "back first, or send the right value."
            )


_Stretch = tuple[datetime | None, datetime | None, Decimal | None, Decimal | None, Decimal | None]


def _stretches(area: Area, at: datetime) -> Iterator[_Stretch]:
    """Yield each stretch of time with its K-factor just before a change, just after, and now."""
    rows = list(KFactor.objects.filter(area=area).order_by("id"))
    states = (
        [e for e in rows if e.recorded_at < at and (e.superseded_at or at) >= at],
        [e for e in rows if e.recorded_at <= at and (not e.superseded_at or e.superseded_at > at)],
        [e for e in rows if not e.superseded_at],
    )
    bounds = {b for state in states for e in state for b in (e.valid_from, e.valid_to) if b}
    edges: list[datetime | None] = [None, *sorted(bounds), None]
    for start, end in pairwise(edges):
        before, sent, now = (
            next((e.k_mw_per_hz for e in state if _covers_start(e, start)), None)
            for state in states
        )
        yield start, end, before, sent, now


def _covers_start(row: KFactor, start: datetime | None) -> bool:
    return start in row.valid if start else row.valid_from is None
