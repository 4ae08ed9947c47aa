"""Cases, and who may see them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet, Value
from django.db.models.functions import Concat

from formats import kinds
from formats.kinds import Field, Kind
from grid.db import fetch, packed, unpack
from grid.models import BorderTerm, Membership, User
from market.fixed import MISSING, Ints, to_decimal
from market.series import Key, Series
from market.time import Month, start_of
from reconciliation.models import Case
from reconciliation.models.submissions import key_of, key_text
from web.templatetags.figures import moment
from web.versions import Version

CASE_ARRAYS = ("periods", "area_values", "neighbour_values", "agreed_values")
_MOST_DESCRIBED_PERIODS = 100


def visible_cases(user: User) -> QuerySet[Case]:
    cases = Case.objects.defer(*CASE_ARRAYS, "price_values")
    if user.sees_everything:
        return cases
    if user.is_analyst and user.tso:
        return cases.filter(tsos__contains=[user.tso.code])
    return cases.none()


def open_cases() -> QuerySet[Case]:
    return Case.objects.filter(closed_at=None)


def cases_blocking(month: Month) -> QuerySet[Case]:
    """A month's ramps also rest on the schedules of the period before it and the one after."""
    beside = [month.periods.start - 1, month.periods.stop]
    return (
        open_cases()
        .filter(
            Q(first_day=month.first_day) | Q(kind=kinds.SCHEDULES.name, periods__overlap=beside)
        )
        .filter(~Q(kind=kinds.SCHEDULES.name) | Q(key__in=_keys_of_borders(month)))
    )


def _keys_of_borders(month: Month) -> QuerySet[Any]:
    """Select the borders that a month settles. One that starts just after it is not among them."""
    areas = Membership.objects.during(month.start, month.end).values("area")
    terms = BorderTerm.objects.during(month.start, month.end)
    key = Concat("border__area__code", Value(key_text(("", ""))), "border__neighbour__code")
    settled = terms.filter(border__area__in=areas, border__neighbour__in=areas)
    return settled.values_list(key)


def contests(cases: QuerySet[Case]) -> dict[int, Ints]:
    """By case, the four rows of `Standing.contest`."""
    rows = fetch(cases.values_list("id", *map(packed, CASE_ARRAYS)))
    return {pk: unpack(arrays).reshape(len(CASE_ARRAYS), -1) for pk, *arrays in rows}


def is_contested(kind: Kind, series: Mapping[Key, Series]) -> bool:
    if not series:
        return False
    cases = open_cases().filter(kind=kind.name, key__in=[key_text(key) for key in series])
    return any(
        np.isin(unpack([periods]), series[key_of(key)].periods).any()
        for key, periods in fetch(cases.values_list("key", packed("periods")))
    )


def contest_of(case: Case) -> Ints:
    return contests(Case.objects.filter(pk=case.pk))[case.pk]


@dataclass(frozen=True)
class ContestedValue:
    """Flows in the border's own direction."""

    start: datetime
    area_value: Decimal | None
    neighbour_value: Decimal | None
    agreed_value: Decimal | None
    # Of a price: all its fields, first as they count and then as each side has them.
    prices: Sequence[Sequence[Decimal | None]] = ()

    @property
    def difference(self) -> Decimal | None:
        if self.area_value is None or self.neighbour_value is None:
            return None
        return self.area_value - self.neighbour_value


def contested_values(case: Case, contest: Ints) -> list[ContestedValue]:
    """List a case's values. `contest` may be cut to its first periods."""
    fields = case.series_kind.fields
    values = [
        ContestedValue(start_of(period), *figures)
        for period, figures in zip(
            contest[0].tolist(), _figures(fields[0], contest[1:]), strict=True
        )
    ]
    if not case.is_about_prices:
        return values
    prices = np.array(case.price_values)[:, :, : len(values)]
    by_field = [_figures(field, prices[:, n]) for n, field in enumerate(fields)]
    return [
        replace(each, prices=list(zip(*figures, strict=True)))
        for each, *figures in zip(values, *by_field, strict=True)
    ]


def _figures(field: Field, values: Ints) -> list[Any]:
    """Turn rows of scaled values into decimals by period, with no zeros that all of them end in."""
    spare = 10 ** (field.decimals - field.shown)
    if (values[values != MISSING] % spare).any():
        spare, decimals = 1, field.decimals
    else:
        decimals = field.shown
    return [
        [None if each == MISSING else to_decimal(each // spare, decimals) for each in column]
        for column in values.T.tolist()
    ]


def version_of(case: Case) -> Version:
    """Describe a case's contested values, as far as a message can list them."""
    facts = {"Contested periods": f"{case.period_count:,}"}
    for each in contested_values(case, contest_of(case)[:, :_MOST_DESCRIBED_PERIODS]):
        claims = [fields[0] for fields in each.prices[1:]] or [
            each.area_value,
            each.neighbour_value,
        ]
        values = dict(zip(case.sides, claims, strict=True)) | {"agreed": each.agreed_value}
        facts[moment(each.start)] = ", ".join(
            f"{who} {value:f}" for who, value in values.items() if value is not None
        )
    return Version(facts, hidden=case.revision)
