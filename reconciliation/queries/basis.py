"""What a month rests on: now, and in a run."""

from collections.abc import Collection, Sequence
from dataclasses import fields
from datetime import datetime
from typing import Any

from django.db.models import BooleanField, Func, Q, QuerySet
from django.db.models.expressions import RawSQL

from formats import kinds
from grid import queries as grid
from grid.db import fetch, packed, unpack
from grid.models import BorderTerm, Membership
from market.fixed import Ints
from market.series import Key, Series, border_key
from market.time import PERIOD, Month, as_array, day_periods, days_touching
from reconciliation.models import Basis, SeriesDay
from reconciliation.queries.series import latest, load, load_versions
from reconciliation.rules.changes import Change, changes_between
from reconciliation.rules.inputs import Inputs, Registry, SeriesByKind
from reconciliation.rules.layout import Layout
from reconciliation.rules.volumes import Volumes

VOLUME_COLUMNS = [field.name for field in fields(Volumes)]


def current_registry(month: Month) -> Registry:
    areas = grid.area_records(month.start, month.end)
    members = {record.area for record in areas}
    borders, hvdc = (
        [link for link in links if {link.area, link.neighbour} <= members]
        for links in grid.link_records(month.start, month.end)
    )
    k_factors = [
        row for row in grid.k_factor_records(month.start, month.end) if row.area in members
    ]
    parameters = grid.parameter_records(month.start, month.end)
    settled = {(link.area, link.neighbour) for link in borders}
    lines = [e for e in grid.tie_lines_during(month.start, month.end) if e.key[:2] in settled]
    weights = [e for e in grid.zone_weight_records(month.start, month.end) if e.area in members]
    registry = Registry(areas, k_factors, borders, hvdc, parameters, lines, weights)
    return registry.with_own_parameters()


def needed_for(periods: range) -> Q:
    """The days of these periods; for schedules, those of the periods before and after too."""
    days = days_touching(periods)
    wider = days_touching(range(periods.start - 1, periods.stop + 1))
    return Q(day__range=(wider[0], wider[-1])) & (
        Q(day__range=(days[0], days[-1])) | Q(kind=kinds.SCHEDULES.name)
    )


def cut_to(periods: range, series: SeriesByKind) -> SeriesByKind:
    wider = range(periods.start - 1, periods.stop + 1)
    cut: SeriesByKind = {}
    for kind, by_key in series.items():
        for key, whole in by_key.items():
            if part := whole.during(wider if kind == kinds.SCHEDULES.name else periods):
                cut.setdefault(kind, {})[key] = part
    return cut


def current_versions(periods: range) -> QuerySet[SeriesDay]:
    return latest(SeriesDay.objects.filter(needed_for(periods)))


def current_inputs(month: Month) -> tuple[list[int], Inputs]:
    """The latest agreed values of a month, and the ids of their versions."""
    ids, series = load_versions(current_versions(month.periods))
    registry = current_registry(month)
    return ids, Inputs(registry, _own_series(registry, cut_to(month.periods, series), month))


def _own_series(
    registry: Registry, series: SeriesByKind, month: Month | None = None
) -> SeriesByKind:
    """Leave out the schedules of borders that the registry's month does not settle.

    A border that starts on the first of a month has a schedule for the period before, for its
    ramp; one that ends has one for the period after. With `month`, a series that has other values
    in that month stays, so that a run reports it. Without, a run has already checked that.
    """
    schedules = series.get(kinds.SCHEDULES.name, {})
    settled = {border_key(link.area, link.neighbour) for link in registry.borders}
    if schedules.keys() <= settled:
        return series
    kept = {
        key: each
        for key, each in schedules.items()
        if key in settled or (month and not _serves_only_other_months(key, each, month))
    }
    return series | {kinds.SCHEDULES.name: kept}


def _serves_only_other_months(key: Key, schedule: Series, month: Month) -> bool:
    """Say whether a schedule only serves the ramps of the month before or the month after."""
    inside = schedule.during(month.periods)
    beside = {month.periods[0]: month.start - PERIOD, month.periods[-1]: month.end}
    return all(
        period in beside and _is_settled(key, beside[period])
        for period in inside.periods[inside.values[0] != 0].tolist()
    )


def _is_settled(key: Key, moment: datetime) -> bool:
    terms = BorderTerm.objects.at(moment)
    return terms.filter(
        border__area__code=key[0], border__neighbour__code=key[1]
    ).exists() and Membership.objects.at(moment).filter(area__code__in=key).count() == len(key)


def versions_of(basis: Basis) -> QuerySet[SeriesDay]:
    ids = f"SELECT unnest(series_day_ids) FROM {Basis._meta.db_table} WHERE id = %s"
    # IS TRUE makes PostgreSQL hash the ids once. As a join it would read them anew for every row,
    # while its statistics know nothing of a month that has just arrived.
    is_used = Func(
        Q(pk__in=RawSQL(ids, [basis.pk])),
        template="(%(expressions)s) IS TRUE",
        output_field=BooleanField(),
    )
    return SeriesDay.objects.filter(needed_for(basis.month.periods), is_used)


def inputs_of(
    basis: Basis, periods: range | None = None, only: Collection[kinds.Kind] = ()
) -> Inputs:
    periods = periods or basis.month.periods
    rows = versions_of(basis).filter(needed_for(periods))
    if only:
        rows = rows.filter(kind__in=[kind.name for kind in only])
    return Inputs(basis.registry, _own_series(basis.registry, cut_to(periods, load(rows))))


def layout_of(basis: Basis, periods: range | None = None) -> Layout:
    return Layout(basis.registry, as_array(periods or basis.month.periods), basis.edition)


def area_arrays(rows: QuerySet[Any], layout: Layout, columns: Sequence[str]) -> list[Ints]:
    """Columns of a table with a row per area and day, over a layout's consecutive periods."""
    first, count = int(layout.periods[0]), len(layout.periods)
    days = days_touching(range(first, first + count))
    wanted = rows.filter(area__in=layout.areas, day__range=(days[0], days[-1]))
    fetched = fetch(wanted.order_by("area", "day").values_list(*map(packed, columns)))
    skip = first - day_periods(days[0]).start
    return [
        unpack(arrays).reshape(len(layout.areas), -1)[:, skip : skip + count]
        for arrays in zip(*fetched, strict=True)
    ]


def volumes_of(basis: Basis, layout: Layout) -> Volumes:
    return Volumes(*area_arrays(basis.volumes.all(), layout, VOLUME_COLUMNS))


def changes_since(basis: Basis, newer: Basis | None = None) -> list[Change]:
    """How a newer basis differs; with none, how the latest data and registry do."""
    month = basis.month
    old_ids = set(basis.series_day_ids)
    new_ids = set(
        newer.series_day_ids
        if newer
        else current_versions(month.periods).values_list("id", flat=True)
    )
    before, after = (
        cut_to(month.periods, load(SeriesDay.objects.filter(pk__in=ids))) if ids else {}
        for ids in (old_ids - new_ids, new_ids - old_ids)
    )
    registry = newer.registry if newer else current_registry(month)
    old = Inputs(basis.registry, _own_series(basis.registry, before))
    new = Inputs(registry, _own_series(registry, after, None if newer else month))
    return changes_between(old, new, as_array(month.periods))
