"""What a file would do if it were stored now. The preview shows it, and submitting does it."""

import hashlib
import re
from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any, cast

import numpy as np
from django.db.models import Q

from formats.choices import without_flags
from formats.kinds import KINDS, METERS, SCHEDULES, Kind
from formats.reader import read
from formats.reading import CancelledError, Options, ReadError, Reading, Source
from formats.records import KFactorRecord
from grid import queries as grid
from grid import timelines
from grid.models import Area, KFactor
from grid.timelines import Preview, k_factor_edits, timeline_of
from market.fixed import trimmed
from market.series import Key, Series
from market.time import Month, day_of, market_date, period_of
from reconciliation.models import AGREED, Submission
from reconciliation.models.submissions import key_text
from reconciliation.published import published_months
from reconciliation.queries.cases import is_contested
from reconciliation.queries.documents import follow
from reconciliation.queries.price_plans import price_plan
from reconciliation.queries.rights import rights
from reconciliation.queries.series import latest, load, on_days, with_other_forms
from reconciliation.queries.standings import months_of, standings
from reconciliation.queries.tie_lines import displacement_notes, meter_report
from reconciliation.rules import intake, plausibility
from reconciliation.rules.changes import Change, series_changes
from reconciliation.rules.intake import Effect, Step
from reconciliation.rules.mixed_forms import whole_totals, with_listed_lines
from reconciliation.rules.plausibility import COUNTERPARTS, NOTHING, Context
from reconciliation.rules.price_matching import MATCHED_PRICES, PLATFORM, PriceStanding
from reconciliation.rules.rights import Rights

K_FACTORS = "k_factors"
SENDABLE = (*KINDS, K_FACTORS)

_DAYS_BEFORE = timedelta(days=7)


@dataclass(frozen=True)
class Parcel:
    """A file as it has been read. Reading is slow and needs no lock, so it comes first."""

    reading: Reading
    options: Mapping[str, str]
    faults: list[str]


def unpacked(kind: str, source: Source, options: Mapping[str, str]) -> Parcel:
    given: dict[str, Any] = {name: value for name, value in options.items() if value}
    source = Source(printable(source.name), source.content)
    try:
        whole = Options(codes=grid.codes(), parameters=grid.parameters(), **given)
        reading = with_listed_lines(read(kind, source, whole), whole.codes.tie_lines)
    except CancelledError as error:
        return Parcel(error.reading, given, [])
    except ReadError as error:
        refused = Reading(kind, source, columns=error.columns)
        return Parcel(refused, given, [_told(str(each)) for each in error.faults])
    reading.notes[:] = map(_told, reading.notes)
    if not any((reading.by_line or reading.series).values()) and not reading.records:
        return Parcel(reading, given, [f"{source.name}: It holds no values."])
    return Parcel(reading, given, [])


def printable(text: str) -> str:
    """PostgreSQL holds neither a NUL nor half a surrogate pair."""
    return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff]", "\ufffd", text)


def _told(message: str) -> str:
    return without_flags(printable(message))


@dataclass
class Plan:
    parcel: Parcel
    faults: list[str]
    notes: list[str]
    warnings: list[str] = field(default_factory=list)
    effects: list[Effect] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    series: dict[Key, Series] = field(default_factory=dict)
    others: dict[Key, Series] = field(default_factory=dict)  # what to compare each series with
    steps: list[Step] = field(default_factory=list)  # none: the series count as agreed
    timelines: Preview | None = None  # of K-factors
    cancelled: list[Submission] = field(default_factory=list)  # are taken back first
    # Of prices from a TSO or the platform: each series and month, before and after.
    price_steps: list[tuple[PriceStanding, PriceStanding]] = field(default_factory=list)

    @property
    def k_factors(self) -> list[KFactorRecord]:
        return cast(list[KFactorRecord], self.parcel.reading.records)

    @property
    def fingerprint(self) -> str:
        """Of all that a preview shows, so that nobody confirms what they have not seen."""
        changes = [(each.key, each.periods.tolist(), each.before) for each in self.changes]
        shown = (self.parcel.reading.kind, self.parcel.options, self.faults, self.effects, changes)
        version = self.timelines.version.id if self.timelines else ""
        version += "".join(f" {each.pk}" for each in self.cancelled)
        return hashlib.sha256(f"{shown!r}{version}".encode()).hexdigest()


def plan_for(parcel: Parcel, tso: str | None, now: datetime, *, is_fetched: bool = False) -> Plan:
    """With no TSO, the sender is an operator, or the file is fetched."""
    plan = Plan(parcel, list(parcel.faults), list(parcel.reading.notes))
    if plan.faults:
        return plan
    allowed, followed = rights(), follow(parcel.reading, tso, is_fetched=is_fetched)
    if followed.faults:
        plan.faults += followed.faults
        return plan
    plan.warnings, plan.cancelled = followed.warnings, followed.cancelled
    if parcel.reading.kind == K_FACTORS:
        _plan_k_factors(plan, allowed, tso)
        if not plan.faults:
            _plan_timelines(plan)
        return plan
    kind = KINDS[parcel.reading.kind]
    series, has_codes = followed.series, bool(parcel.reading.versions)
    plan.faults += intake.refusals(
        allowed, tso, kind, series, now=period_of(now), with_codes=has_codes
    )
    if plan.faults or not series:
        return plan
    report = meter_report(series, allowed, tso) if tso and kind is METERS else None
    plan.series = report.series if report else series
    if plan.series:
        _plan_series(plan, kind, allowed, PLATFORM if is_fetched else tso, now)
    if report:
        plan.notes += report.notes
        plan.warnings += report.warnings
        plan.steps = report.with_earlier_totals_ended(plan.steps)
    return plan


def _held(
    kind: Kind, series: Mapping[Key, Series], side: str = AGREED, *, in_any_form: bool = False
) -> dict[Key, Series]:
    first = day_of(min(each.periods[0] for each in series.values())) - _DAYS_BEFORE
    last = day_of(max(each.periods[-1] for each in series.values()))
    own = with_other_forms(kind, series) if in_any_form else Q(key__in=[*map(key_text, series)])
    rows = on_days([kind.name], first, last).filter(own)
    return load(latest(rows, side)).get(kind.name, {})


def _plan_series(plan: Plan, kind: Kind, allowed: Rights, tso: str | None, now: datetime) -> None:
    """Plan what the series would do. For fetched prices, `tso` is PLATFORM."""
    plan.others = agreed = _held(kind, plan.series)
    held = dict(agreed)
    if tso and kind.is_border:
        for key, own in _plan_reports(plan, kind, allowed, tso).items():
            held[key] = held.get(key, NOTHING).overlaid(own)
    elif tso and kind in MATCHED_PRICES:
        prices = price_plan(kind, plan.series, tso)
        plan.price_steps, plan.effects, held = prices.steps, prices.effects, prices.replaced
        plan.warnings += prices.warnings
    else:
        _plan_agreed(plan, kind, allowed)
    _add_changes(plan, kind, held)
    # A border's schedule is an estimate of its total, and of no single line.
    checked = plan.series | whole_totals(plan.series if kind is METERS else {}, allowed)
    counterparts = _counterparts(kind, checked, allowed, tso)
    for key, each in checked.items():
        earlier = agreed.get(key, NOTHING).during(range(each.periods[0]))
        context = Context(plan.others.get(key, NOTHING), counterparts.get(key, NOTHING), earlier)
        plan.warnings += plausibility.warnings(kind, key, each, context, now=period_of(now))
    plan.warnings += intake.set_aside_warnings(plan.effects)
    _note_published(plan, published_months() & {*months_of(_unlike(plan.series, agreed))})


def _unlike(series: Mapping[Key, Series], held: Mapping[Key, Series]) -> dict[Key, Series]:
    differing = {}
    for key, each in series.items():
        differs = (held.get(key, NOTHING).at(each.periods) != each.values).any(axis=0)
        differing[key] = Series(each.periods[differs], each.values[:, differs])
    return differing


def _plan_agreed(plan: Plan, kind: Kind, allowed: Rights) -> None:
    plan.effects = [
        intake.agreed_effect(kind.label(key), each, plan.others.get(key))
        for key, each in plan.series.items()
    ]
    plan.notes += displacement_notes(plan.series) if kind is METERS else []
    if is_contested(kind, plan.series):
        plan.warnings.append("These values decide periods of open cases, over both sides' reports.")
    if unused := sorted({c for key in plan.series for c in key[:1]} - allowed.codes_of(None, kind)):
        plan.notes.append(f"No area uses {', '.join(unused)}, so no run uses those values.")


def _plan_reports(plan: Plan, kind: Kind, allowed: Rights, tso: str) -> dict[Key, Series]:
    """Returns what the TSO had sent before."""
    plan.steps = [
        intake.step(allowed, tso, before, plan.series[before.key])
        for month, keys in months_of(plan.series).items()
        for before in standings(kind, keys, month)
    ]
    plan.steps.sort(key=lambda step: step.before.key)
    by_key = {key: list(steps) for key, steps in groupby(plan.steps, lambda s: s.before.key)}
    plan.effects = [
        intake.reported_effect(kind.label(key), plan.series[key], steps)
        for key, steps in by_key.items()
    ]
    plan.others = {key: intake.other_views(steps) for key, steps in by_key.items()}
    return {key: intake.own_reports(steps) for key, steps in by_key.items()}


def _add_changes(plan: Plan, kind: Kind, held: Mapping[Key, Series]) -> None:
    """Only values that are replaced: new ones are just counted."""
    both = {
        key: np.intersect1d(each.periods, held[key].periods)
        for key, each in plan.series.items()
        if key in held
    }
    old, new = (
        {key: Series(periods, source[key].at(periods)) for key, periods in both.items()}
        for source in (held, plan.series)
    )
    plan.changes = list(series_changes(kind, old, new))


def _counterparts(
    kind: Kind, series: Mapping[Key, Series], allowed: Rights, tso: str | None
) -> dict[Key, Series]:
    """The agreed values of the border's other kind, and the sender's own where none is agreed."""
    if kind not in COUNTERPARTS:
        return {}
    found = _held(COUNTERPARTS[kind], series, in_any_form=True)
    for area in sorted(allowed.codes_of(tso, kind) if tso else ()):
        for key, own in _held(COUNTERPARTS[kind], series, area, in_any_form=True).items():
            found[key] = own.overlaid(found[key]) if key in found else own
    return found | whole_totals(found if kind is SCHEDULES else {}, allowed)


def _plan_k_factors(plan: Plan, allowed: Rights, tso: str | None) -> None:
    for record in sorted(plan.k_factors, key=lambda each: (each.area, each.valid_from)):
        area, period, new = record.area, period_of(record.valid_from), trimmed(record.k_mw_per_hz)
        periods = np.array([period])
        if not any(row.area == area for row in allowed.areas):
            plan.faults.append(f"{area}: The registry has no such area. Check the code.")
        elif tso and not allowed.operates(tso, area, periods).all():
            day = market_date(record.valid_from)
            plan.faults.append(f"{area}: It is not {tso}'s area on {day}. Leave that row out.")
        else:
            held = KFactor.objects.filter(area__code=area).at(record.valid_from).first()
            old = held and trimmed(held.k_mw_per_hz)
            counts = (int(old is None), int(old not in (None, new)), int(old == new))
            plan.effects.append(Effect(area, period, period, *counts, agreed=1))
            plan.warnings += plausibility.k_factor_warnings(area, old, new)
            if old != new:
                texts = ["" if old is None else f"{old:f}"], [f"{new:f}"]
                plan.changes.append(Change(K_FACTORS, (area,), periods, *texts))
    if plan.faults:
        plan.effects, plan.changes, plan.warnings = [], [], []


def _plan_timelines(plan: Plan) -> None:
    changes, areas = [], Area.objects.in_bulk(field_name="code")
    for code, edits in sorted(k_factor_edits(plan.k_factors).items()):
        before = timeline_of(KFactor, subject := {"area": areas[code]})
        if (after := before.edited(*edits)) != before:
            changes.append(timelines.Change(KFactor, subject, before, after))
    plan.timelines = Preview.of(changes)
    months = published_months()
    _note_published(plan, {m for m in months if any(c.reaches(m.start, m.end) for c in changes)})


def _note_published(plan: Plan, months: Set[Month]) -> None:
    if not plan.faults and any(each.new or each.changed for each in plan.effects):
        plan.warnings += [
            f"{month.name} is published. These values are kept, but change none of its figures "
            "or invoices until a review accepts them."
            for month in sorted(months)
        ]
