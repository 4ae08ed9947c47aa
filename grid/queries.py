"""Reads of the registry, and who may see what of it."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db.models import Func, QuerySet

from formats.reading import Codes
from formats.records import (
    AreaRecord,
    KFactorRecord,
    LinkRecord,
    ParameterRecord,
    TieLineRecord,
    ZoneWeightRecord,
)
from grid import parties
from grid.compiled import compiled
from grid.models import (
    Area,
    AuditEntry,
    BankChange,
    BillingDetails,
    Block,
    BorderTerm,
    KFactor,
    Mail,
    Membership,
    Parameter,
    Party,
    Role,
    TieLine,
    User,
    Zone,
    ZoneWeight,
)
from market.fixed import trimmed
from market.parameters import DEFINITIONS, Parameters
from market.time import EPOCH


def visible_billing(user: User) -> QuerySet[BillingDetails]:
    """An analyst sees the details of a party for the time in which its TSO is part of it."""
    details: QuerySet[BillingDetails] = BillingDetails.objects.current()
    if user.sees_everything:
        return details
    if not user.is_analyst:
        return details.none()
    return details.filter(parties.is_behind(user.tso))


def pending_bank_changes() -> QuerySet[BankChange]:
    return BankChange.objects.filter(state=BankChange.State.PENDING)


def visible_bank_changes(user: User, now: datetime) -> QuerySet[BankChange]:
    """An analyst sees those of the party that its TSO is now part of."""
    changes = BankChange.objects.select_related("party", "proposed_by", "decided_by")
    if user.sees_everything:
        return changes
    own = parties.is_behind(user.tso, at=now)
    return changes.filter(own) if user.is_analyst else changes.none()


def visible_audit(user: User) -> QuerySet[AuditEntry]:
    return AuditEntry.objects.all() if user.sees_everything else AuditEntry.objects.none()


def visible_mail(user: User) -> QuerySet[Mail]:
    return Mail.objects.all() if user.sees_everything else Mail.objects.none()


def visible_people(user: User) -> QuerySet[User]:
    return User.objects.all() if user.sees_everything else User.objects.filter(tso=user.tso)


def operators() -> QuerySet[User]:
    return User.objects.filter(role=Role.OPERATOR, is_active=True)


def analysts_of(tso_codes: Iterable[str]) -> QuerySet[User]:
    return User.objects.filter(role=Role.ANALYST, is_active=True, tso__code__in=list(tso_codes))


def codes() -> Codes:
    areas, blocks, zones, parties = (
        dict(model.objects.values_list("code", "eic")) for model in (Area, Block, Zone, Party)
    )
    return Codes(areas, blocks, zones, parties, tie_line_records())


def parameters() -> Parameters:
    return Parameters((row.name, row.valid_from, row.value) for row in parameter_records(EPOCH))


def _cut(
    lower: datetime | None, upper: datetime | None, start: datetime, end: datetime
) -> tuple[datetime | None, datetime | None]:
    """A bound outside the stretch makes no difference to it, and is dropped."""
    return (lower if lower and lower > start else None, upper if upper and upper < end else None)


def area_records(start: datetime, end: datetime) -> list[AreaRecord]:
    rows = Membership.objects.during(start, end).values_list(
        "valid", "area__code", "block__code", "party__code", "zone__code", "tso__code"
    )
    return [
        AreaRecord(area, block, party, zone or "", *_cut(on.lower, on.upper, start, end), tso=tso)
        for on, area, block, party, zone, tso in rows
    ]


def link_records(start: datetime, end: datetime) -> tuple[list[LinkRecord], list[LinkRecord]]:
    """The borders, and those among them that are HVDC links."""
    rows = BorderTerm.objects.during(start, end).values_list(
        "valid", "border__area__code", "border__neighbour__code", "is_hvdc", "has_no_line"
    )
    borders, hvdc = [], []
    for valid, area, neighbour, is_hvdc, has_no_line in rows:
        link = LinkRecord(area, neighbour, *_cut(valid.lower, valid.upper, start, end))
        borders.append(replace(link, metered="no") if has_no_line else link)
        hvdc += [link] if is_hvdc else []
    return borders, hvdc


def tie_line_records() -> list[TieLineRecord]:
    """List every tie-line, for each time in which it is in service."""
    rows = TieLine.objects.current().values_list(
        "border__area__code", "border__neighbour__code", "name", "eic", "is_hvdc", "valid"
    )
    return [
        TieLineRecord(area, neighbour, name, eic, "HVDC" if is_hvdc else "AC", on.lower, on.upper)
        for area, neighbour, name, eic, is_hvdc, on in rows
    ]


def tie_lines_during(start: datetime, end: datetime) -> list[TieLineRecord]:
    """List the tie-lines of a stretch.

    A border with none in service at the start also gets its last earlier line. That tells it from
    a border whose lines were never registered, which needs a total.
    """
    begun = [line for line in tie_line_records() if (line.valid_from or start) < end]
    ended = [line for line in begun if line.valid_to and line.valid_to <= start]
    lines = []
    for line in (line for line in begun if (line.valid_to or end) > start):
        valid_from, valid_to = _cut(line.valid_from, line.valid_to, start, end)
        lines.append(replace(line, valid_from=valid_from, valid_to=valid_to))
    served = {line.key[:2] for line in lines if line.valid_from is None}
    last = {line.key[:2]: line for line in sorted(ended, key=lambda line: line.valid_to or start)}
    return [*lines, *(line for border, line in last.items() if border not in served)]


def zone_weight_records(start: datetime, end: datetime) -> list[ZoneWeightRecord]:
    rows = ZoneWeight.objects.during(start, end).values_list(
        "area__code", "zone__code", "weight", "valid"
    )
    return [
        ZoneWeightRecord(area, zone, trimmed(weight), *_cut(on.lower, on.upper, start, end))
        for area, zone, weight, on in rows
    ]


def k_factor_records(start: datetime, end: datetime) -> list[KFactorRecord]:
    rows = KFactor.objects.during(start, end).values_list("area__code", "valid", "k_mw_per_hz")
    return [KFactorRecord(area, max(on.lower or start, start), trimmed(k)) for area, on, k in rows]


@compiled
def _parameters_during(start: Any, end: Any) -> QuerySet[Parameter]:
    rows: QuerySet[Parameter] = Parameter.objects.current()
    return rows.filter(valid__overlap=Func(start, end, function="tstzrange"))


def parameter_records(start: datetime, end: datetime | None = None) -> list[ParameterRecord]:
    """Every value in force in the stretch. Defaults are spelt out, so that a run keeps them."""
    steps = {(name, start): definition.default for name, definition in DEFINITIONS.items()}
    for row in _parameters_during(start, end):
        steps[row.name, max(row.valid_from or start, start)] = row.value
        if row.valid_to and (end is None or row.valid_to < end):
            steps[row.name, row.valid_to] = DEFINITIONS[row.name].default
    return [ParameterRecord(name, since, value) for (name, since), value in sorted(steps.items())]
