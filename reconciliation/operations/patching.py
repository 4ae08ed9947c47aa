"""The inputs of a correction: those of the published run, with the accepted changes alone."""

from collections.abc import Mapping
from datetime import datetime

import numpy as np
from django.db import transaction

from formats.kinds import KINDS, Kind
from formats.output import series_csv
from formats.reading import Reading, Source
from grid.acts import Act
from grid.db import lock
from grid.models import Area, KFactor
from grid.operations.dated import INPUTS_LOCK, assign
from market.series import Key, Series
from market.time import start_of
from reconciliation.models.submissions import CORRECTED, Channel, Submission
from reconciliation.models.volumes import Basis
from reconciliation.operations.matching import agree
from reconciliation.operations.reconciling import store_volumes
from reconciliation.operations.storing import changed_periods, held_around, keep_file, store_series
from reconciliation.queries.basis import inputs_of, versions_of
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.patches import Patch, patched


def _keep(name: str, kind: Kind, series: dict[Key, Series], act: Act) -> Submission:
    source = Source(f"{name} {kind.file_name}", series_csv(kind, series))
    return keep_file(Reading(kind.name, source), channel=Channel.REVIEW, act=act)


@transaction.atomic
def reconcile_patched(
    basis: Basis, patches: Mapping[str, Patch], *, edition: int | None = None, act: Act
) -> Basis:
    """`patches` are by the name of their review."""
    published = inputs = inputs_of(basis)
    columns = ("kind", "key", "day", "id")
    ids = {row[:3]: row[3] for row in versions_of(basis).values_list(*columns)}
    for name, patch in patches.items():
        for kind, series in patch.series.items():
            submission = _keep(name, KINDS[kind], series, act)
            held = inputs.of(KINDS[kind])
            store_series(submission, KINDS[kind], series, side=CORRECTED, over=held)
            ids |= {row[:3]: row[3] for row in submission.days.values_list(*columns)}
        inputs = patched(inputs, [Patch(patch.series)])
    corrected = patched(published, patches.values())
    return store_volumes(basis.month, sorted(ids.values()), corrected, edition)


def _without_overtaken(
    kind: Kind, series: dict[Key, Series], replaced: Inputs, proposed_at: datetime
) -> dict[Key, Series]:
    """Leave out the periods in which yet another value was agreed after these were proposed."""
    now, then = (held_around(kind, series, before=at) for at in (None, proposed_at))
    kept = {}
    for key, each in series.items():
        held, held_then, billed = (
            Inputs(replaced.registry, {kind.name: by_key}).table(kind, [key], each.periods)[:, 0]
            for by_key in (now, then, replaced.of(kind))
        )
        is_overtaken = np.all(
            [(held != other).any(axis=0) for other in (held_then, billed, each.values)], axis=0
        )
        if not is_overtaken.all():
            kept[key] = Series(each.periods[~is_overtaken], each.values[:, ~is_overtaken])
    return kept


@transaction.atomic
def adopt(
    patches: Mapping[str, Patch],
    *,
    replaced: Inputs | None = None,
    proposed_at: Mapping[str, datetime] | None = None,
    act: Act,
) -> None:
    """Make corrected values the agreed ones: the next month's first ramp may rest on them.

    Given the inputs that they replace, and when each review proposed them, a newer agreed value
    stays. It then shows as data that has arrived since the run.
    """
    lock(INPUTS_LOCK)
    for name, patch in patches.items():
        for kind, series in ((KINDS[kind], series) for kind, series in patch.series.items()):
            if replaced and proposed_at:
                series = _without_overtaken(kind, series, replaced, proposed_at[name])
            if changed_periods(held_around(kind, series), series):
                agree(_keep(name, kind, series, act), kind, series, correction=name, act=act)
        for each in patch.k_factors:
            assign(
                KFactor,
                {"area": Area.objects.get(code=each.area)},
                {"k_mw_per_hz": each.k_mw_per_hz},
                valid_from=start_of(each.first),
                valid_to=start_of(each.stop),
                act=act,
            )
