"""Keeping a file, and its values as new versions of the days that they change."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime

import numpy as np
from django.db import transaction

from formats.kinds import Kind
from formats.reading import Reading
from grid.acts import Act
from grid.db import copy_rows, lock, pack
from grid.models import StoredFile, Tso
from grid.operations.dated import INPUTS_LOCK
from market.fixed import Ints
from market.series import Key, Series
from market.time import as_array, day_of, day_periods
from reconciliation.models.submissions import AGREED, SeriesDay, Submission, key_text
from reconciliation.operations.summarising import summarise_open_months
from reconciliation.queries.series import latest, load, on_days

_COLUMNS = {
    "submission_id": "int8",
    "kind": "text",
    "key": "text",
    "side": "text",
    "day": "date",
    "values": "bytea",
}


def keep_file(
    reading: Reading, *, channel: str, sender: Tso | None = None, act: Act, **receipt: object
) -> Submission:
    submission = Submission.objects.create(
        kind=reading.kind,
        file_name=reading.source.name[-255:],
        file=StoredFile.keep(reading.source.content),
        sender=sender,
        user=act.user,
        channel=channel,
        received_at=act.at,
        notes=reading.notes,
        **receipt,
    )
    action = "sent a file that was refused" if submission.faults else "submitted data"
    act.record(action, submission, sha256=submission.file_id, sender=sender)
    transaction.on_commit(lambda: summarise_open_months(act.at), robust=True)
    return submission


def _days_of(periods: Ints) -> Iterator[date]:
    while len(periods):
        yield (day := day_of(periods[0]))
        periods = periods[np.searchsorted(periods, day_periods(day).stop) :]


def held_around(
    kind: Kind, series: Mapping[Key, Series], side: str = AGREED, *, before: datetime | None = None
) -> dict[Key, Series]:
    """Return what is stored for these series on all their days, or what was before a time."""
    if not (filled := [each for each in series.values() if each]):
        return {}
    first = day_of(min(each.periods[0] for each in filled))
    last = day_of(max(each.periods[-1] for each in filled))
    rows = on_days([kind.name], first, last).filter(key__in=map(key_text, series))
    if before:
        rows = rows.filter(submission__received_at__lt=before)
    return load(latest(rows, side)).get(kind.name, {})


def changed_periods(held: Mapping[Key, Series], series: Mapping[Key, Series]) -> dict[Key, Ints]:
    changed = {
        key: new.periods[(held[key].at(new.periods) != new.values).any(axis=0)]
        if key in held
        else new.periods
        for key, new in series.items()
    }
    return {key: periods for key, periods in changed.items() if len(periods)}


def store_series(
    submission: Submission,
    kind: Kind,
    series: Mapping[Key, Series],
    *,
    side: str = AGREED,
    over: Mapping[Key, Series] | None = None,
) -> dict[Key, Ints]:
    """Lay values over the side's latest ones, or over others. Returns the periods that changed."""
    lock(INPUTS_LOCK)
    held = held_around(kind, series, side) if over is None else over
    changed = changed_periods(held, series)
    merged = {
        key: held[key].overlaid(series[key]) if key in held else series[key] for key in changed
    }
    store_days(submission, kind, merged, changed, side=side)
    return changed


def store_days(
    submission: Submission,
    kind: Kind,
    whole: Mapping[Key, Series],
    changed: Mapping[Key, Ints],
    *,
    side: str = AGREED,
) -> None:
    """A new version of each day with a changed period, holding just what `whole` has for it."""
    rows = []
    for key, periods in changed.items():
        for day in _days_of(periods):
            values = whole[key].at(as_array(day_periods(day))).T.ravel()
            rows.append((submission.pk, kind.name, key_text(key), side, day, pack(values)))
    if rows:
        copy_rows(SeriesDay, _COLUMNS, rows)
