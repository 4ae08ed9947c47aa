"""The inputs of a correction: those of the published run, with the accepted changes alone."""

from collections.abc import Mapping

from django.db import transaction

from formats.kinds import KINDS, Kind
from formats.output import series_csv
from formats.reading import Reading, Source
from grid.acts import Act
from grid.models import Area, KFactor
from grid.operations.dated import assign
from market.series import Key, Series
from market.time import start_of
from reconciliation.models.submissions import CORRECTED, Channel, Submission
from reconciliation.models.volumes import Basis
from reconciliation.operations.matching import agree
from reconciliation.operations.reconciling import store_volumes
from reconciliation.operations.storing import changed_periods, held_around, keep_file, store_series
from reconciliation.queries.basis import inputs_of, versions_of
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


@transaction.atomic
def adopt(patches: Mapping[str, Patch], *, act: Act) -> None:
    """Make corrected values the agreed ones: the next month's first ramp may rest on them."""
    for name, patch in patches.items():
        for kind, series in patch.series.items():
            if changed_periods(held_around(KINDS[kind], series), series):
                agree(_keep(name, KINDS[kind], series, act), KINDS[kind], series, act=act)
        for each in patch.k_factors:
            assign(
                KFactor,
                {"area": Area.objects.get(code=each.area)},
                {"k_mw_per_hz": each.k_mw_per_hz},
                valid_from=start_of(each.first),
                valid_to=start_of(each.stop),
                act=act,
            )
