"""Stored series, as the arrays that the rules take."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date

import numpy as np
from django.db.models import Exists, Func, IntegerField, OuterRef, Q, QuerySet

from formats.kinds import KINDS, METERS, Kind
from grid.days import compiled_months
from grid.db import fetch, packed, unpack
from market.series import Key, Series
from market.time import Month, as_array, day_of, day_periods
from reconciliation.models.submissions import AGREED, SeriesDay, key_of, key_text
from reconciliation.rules.inputs import SeriesByKind


def latest(rows: QuerySet[SeriesDay], side: str = AGREED) -> QuerySet[SeriesDay]:
    """Of each series and day among the rows, the version that counts."""
    series_day = ("side", "day", "kind", "key")
    return rows.filter(side=side).order_by(*series_day, "-id").distinct(*series_day)


def load_versions(rows: QuerySet[SeriesDay]) -> tuple[list[int], SeriesByKind]:
    """The rows' ids and values, in one query. They must hold one version of each series and day."""
    fetched = fetch(rows.values_list("day", "id", "kind", "key", packed("values")))
    fetched.sort(key=lambda row: row[0])
    grouped: dict[tuple[str, str], list[tuple[date, bytes]]] = defaultdict(list)
    for day, _, kind, key, values in fetched:
        grouped[kind, key].append((day, values))
    periods = {day: as_array(day_periods(day)) for day in {row[0] for row in fetched}}
    series: SeriesByKind = {}
    for (kind, key), days in sorted(grouped.items()):
        values = unpack(values for _, values in days).reshape(-1, len(KINDS[kind].fields)).T
        whole = Series.of(np.concatenate([periods[day] for day, _ in days]), values)
        series.setdefault(kind, {})[key_of(key)] = whole
    return sorted(row[1] for row in fetched), series


def load(rows: QuerySet[SeriesDay]) -> SeriesByKind:
    return load_versions(rows)[1]


def on_days(kinds: Iterable[str], first: date, last: date) -> QuerySet[SeriesDay]:
    return SeriesDay.objects.filter(kind__in=list(kinds), day__range=(first, last))


def with_other_forms(kind: Kind, keys: Iterable[Key]) -> Q:
    """Select these series. Of meter values, select their borders' totals and all their lines."""
    if kind is not METERS:
        return Q(key__in=[key_text(key) for key in keys])
    borders = sorted({key[:2] for key in keys})
    lines = (Q(key__startswith=key_text((*border, ""))) for border in borders)
    return Q(Q(key__in=[key_text(border) for border in borders]), *lines, _connector=Q.OR)


def meters_around(series: Mapping[Key, Series]) -> dict[Key, Series]:
    """Load the agreed meter values of these series' days, on the borders that have both forms."""
    if not (filled := [each for each in series.values() if each]):
        return {}
    first = day_of(min(each.periods[0] for each in filled))
    last = day_of(max(each.periods[-1] for each in filled))
    rows = on_days([METERS.name], first, last).filter(side=AGREED)
    keys = {*series, *map(key_of, rows.values_list("key", flat=True).distinct())}
    mixed = {key[:2] for key in keys if METERS.is_line(key)} & keys & {key[:2] for key in series}
    own = latest(rows.filter(with_other_forms(METERS, mixed)))
    return load(own).get(METERS.name, {}) if mixed else {}


def not_emptied() -> QuerySet[SeriesDay]:
    """Select all versions, but those of a series and day that was since left with no value."""
    same = {name: OuterRef(name) for name in ("side", "day", "kind", "key")}
    count = Func(
        "values",
        template="cardinality(array_remove(%(expressions)s, NULL))",
        output_field=IntegerField(),
    )
    emptied = SeriesDay.objects.alias(count=count).filter(**same, pk__gte=OuterRef("pk"), count=0)
    return SeriesDay.objects.filter(~Exists(emptied))


_months_with = compiled_months(lambda kind: not_emptied().filter(kind=kind))


def months_with(kind: Kind) -> list[Month]:
    return _months_with(kind.name)
