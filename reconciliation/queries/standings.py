"""Where both sides of a border stand in a month."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from django.db.models import QuerySet

from formats.kinds import Kind
from grid import queries as grid
from grid.db import fetch, packed, unpack
from grid.models import BorderTerm
from market.fixed import MISSING, Bools, Ints
from market.series import Key, Series
from market.time import PERIOD, Month, as_array, day_of, within
from reconciliation.models import AGREED, SetAside
from reconciliation.models.submissions import key_of, key_text
from reconciliation.queries.cases import open_cases
from reconciliation.queries.series import latest, load, on_days
from reconciliation.rules.matching import TOLERANCES, Standing


def months_of(series: Mapping[Key, Series]) -> dict[Month, list[Key]]:
    """The months in which these series have values, each with those that do."""
    months: dict[Month, list[Key]] = {}
    for key, each in sorted(series.items()):
        periods = each.periods
        while len(periods):
            months.setdefault(month := Month.of(day_of(periods[0])), []).append(key)
            periods = periods[np.searchsorted(periods, month.periods.stop) :]
    return dict(sorted(months.items()))


def standings(kind: Kind, keys: Collection[Key], month: Month) -> list[Standing]:
    periods, texts = as_array(month.periods), [key_text(key) for key in keys]
    days = on_days([kind.name], month.first_day, month.last_day).filter(key__in=texts)
    sides = {AGREED, *(area for key in keys for area in key[:2])}
    held = {side: load(latest(days, side)).get(kind.name, {}) for side in sides}
    scope = {"kind": kind.name, "key__in": texts, "first_day": month.first_day}
    set_aside = marked(SetAside.objects.filter(**scope), "side", periods)
    contested = marked(open_cases().filter(**scope), "kind", periods)
    tolerance = grid.parameters().over(TOLERANCES[kind], periods)
    leaders, nowhere = _leaders(keys, month), np.zeros(len(periods), dtype=bool)

    def values(key: Key, side: str) -> Ints:
        series = held[side].get(key)
        return series.at(periods)[0] if series else np.full(len(periods), MISSING)

    return [
        Standing(
            kind=kind,
            key=key,
            month=month,
            tolerance=tolerance,
            leader=leaders[key[:2]],
            agreed=values(key, AGREED),
            reports=np.vstack([values(key, area) for area in key[:2]]),
            is_set_aside=np.vstack([set_aside.get((key, area), nowhere) for area in key[:2]]),
            is_contested=contested.get((key, kind.name), nowhere),
        )
        for key in keys
    ]


def marked(rows: QuerySet[Any], column: str, periods: Ints) -> dict[tuple[Key, str], Bools]:
    """Tell, by key and one more column, which of these periods the rows list."""
    return {
        (key_of(key), other): np.isin(periods, unpack([listed]))
        for key, other, listed in fetch(rows.values_list("key", column, packed("periods")))
    }


def _leaders(keys: Collection[Key], month: Month) -> dict[Key, Ints]:
    periods = as_array(month.periods)
    leaders = {key[:2]: np.zeros(len(periods), dtype=np.int64) for key in keys}
    terms = BorderTerm.objects.during(month.start - PERIOD, month.end + PERIOD).values_list(
        "border__area__code", "border__neighbour__code", "leader__code", "valid"
    )
    # A term also leads the schedules just outside it, unless another term covers those.
    for shift in (-1, 1, 0):
        for area, neighbour, leader, valid in terms:
            if (area, neighbour) in leaders:
                inside = within(periods + shift, valid.lower, valid.upper)
                leaders[area, neighbour][inside] = leader == neighbour
    return leaders
