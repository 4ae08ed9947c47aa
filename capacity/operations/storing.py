"""Keeping what was sent. The callers have checked it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from django.db import transaction

from capacity.models import Kind, SeriesDay, Upload
from capacity.queries.series import latest, values_of
from formats.reading import Source
from grid.acts import Act
from grid.db import copy_rows, lock
from market.errors import RefusedError
from market.fixed import MISSING, Ints
from market.series import Key, Series
from market.time import as_array, day_of, day_periods, spans

# Held by whatever changes a day's inputs or its state, so that a run has all of a change or none.
MARKET_LOCK = "capacity market"
TEXT_LENGTH = 2000
_COLUMNS = {"upload_id": "int8", "kind": "text", "key": "text[]", "day": "date", "values": "int8[]"}


def record(
    kind: str,
    source: Source | None,
    act: Act,
    name: str = "typed",
    *,
    given: Mapping[Key, Series] | None = None,
    **more: Any,
) -> Upload:
    stretches = [
        [list(key), int(span.start), int(span.stop)]
        for key, each in (given or {}).items()
        for span in spans(each.periods)
    ]
    upload = Upload.keep(kind, source, act, name, given=None if given is None else stretches)
    act.record(f"sent {Kind(kind).label.lower()}", upload, **more)
    return upload


def cells_of(values: Ints) -> list[list[int | None]]:
    return [[None if value == MISSING else value for value in field] for field in values.tolist()]


def store_series(series: Mapping[Key, Series], upload: Upload) -> int:
    """A new version of each series and day that this changes. Says how many."""
    days = {key: sorted(set(map(day_of, each.periods.tolist()))) for key, each in series.items()}
    held = latest({day for own in days.values() for day in own}, upload.kind)
    before = {(tuple(row.key), row.day): values_of(row) for row in held}
    rows = []
    for key, each in series.items():
        for day in days[key]:
            values, old = each.at(as_array(day_periods(day))), before.get((key, day))
            if old is not None:
                values = np.where(values[0] == MISSING, old, values)
                if np.array_equal(values, old):
                    continue
            rows.append((upload.pk, str(upload.kind), [*key], day, cells_of(values)))
    copy_rows(SeriesDay, _COLUMNS, rows)
    return len(rows)


@transaction.atomic
def correct_prices(prices: Mapping[str, Series], *, name: str, act: Act) -> Upload:
    """Day-ahead prices by zone, as a review has found them. Published days keep their forecast."""
    act.require_operator()
    lock(MARKET_LOCK)
    given: dict[Key, Series] = {(zone,): series for zone, series in prices.items()}
    upload = record(Kind.PRICES, None, act, name, given=given)
    store_series(given, upload)
    return upload


def written(text: str, about: str) -> str:
    """A text that must be given."""
    if not text.strip() or len(text) > TEXT_LENGTH:
        raise RefusedError(f"Say {about}, in up to {TEXT_LENGTH:,} characters.")
    return text.strip()
