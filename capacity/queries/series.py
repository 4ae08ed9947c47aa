"""The stored series, each in its latest version."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

import numpy as np
from django.db.models import QuerySet

from capacity.models import Kind, SeriesDay
from market.fixed import MISSING, Ints
from market.series import Key, Series
from market.time import as_array, day_periods


def latest(days: Iterable[date], *kinds: str) -> QuerySet[SeriesDay]:
    rows = SeriesDay.objects.filter(day__in=list(days), kind__in=kinds or Kind.values)
    newest = rows.order_by("day", "kind", "key", "-id").distinct("day", "kind", "key")
    with_values = rows.filter(pk__in=newest.values("pk")).exclude(values__len=0)
    return with_values.order_by("day", "kind", "key")


def values_of(row: SeriesDay) -> Ints:
    """By field and period, with MISSING."""
    cells = [[MISSING if cell is None else cell for cell in field] for field in row.values]
    return np.array(cells, dtype=np.int64)


def as_series(rows: Iterable[SeriesDay]) -> dict[Key, Series]:
    """Of rows of one kind, in the order of their days."""
    by_key: dict[Key, list[SeriesDay]] = defaultdict(list)
    for row in rows:
        by_key[tuple(row.key)].append(row)
    return {
        key: Series.of(
            np.concatenate([as_array(day_periods(row.day)) for row in own]),
            np.concatenate([values_of(row) for row in own], axis=1),
        )
        for key, own in by_key.items()
    }


def day_ahead_prices(days: Iterable[date]) -> dict[str, Series]:
    """In cents, by zone. A period with no price is left out."""
    return {key[0]: series for key, series in as_series(latest(days, Kind.PRICES)).items()}


def known_cases(day: date) -> list[str]:
    """Return the cases of the demands of this day, and of the last day before it that has any."""
    earlier = SeriesDay.objects.filter(kind=Kind.DEMAND, day__lt=day).order_by("-day")
    days = [day, *earlier.values_list("day", flat=True)[:1]]
    return sorted({key[3] for key in latest(days, Kind.DEMAND).values_list("key", flat=True)})
