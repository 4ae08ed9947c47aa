"""Reads of the registry, and who may see what of it."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db.models import Func, QuerySet

from formats.reading import Codes
from formats.records import AreaRecord, KFactorRecord, LinkRecord, ParameterRecord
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
    User,
    Zone,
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
    known = (dict(model.objects.values_list("code", "eic")) for model in (Area, Block, Zone, Party))
    return Codes(*known)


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
        "valid", "border__area__code", "border__neighbour__code", "is_hvdc"
    )
    links = [
        (LinkRecord(area, neighbour, *_cut(valid.lower, valid.upper, start, end)), is_hvdc)
        for valid, area, neighbour, is_hvdc in rows
    ]
    return [link for link, _ in links], [link for link, is_hvdc in links if is_hvdc]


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
