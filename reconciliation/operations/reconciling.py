"""The reconciliation step of a run."""

from datetime import date

from django.db import transaction

from grid.db import copy_rows, lock, pack_stretches
from grid.models import Membership
from grid.operations.dated import INPUTS_LOCK
from market.errors import RefusedError
from market.time import Month, as_array, day_periods
from reconciliation.models import Basis, VolumeDay
from reconciliation.queries.basis import VOLUME_COLUMNS, current_inputs
from reconciliation.queries.cases import CASE_ARRAYS, cases_blocking
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.volumes import reconcile


def day_stretches(month: Month) -> dict[date, slice]:
    first = month.periods.start
    return {
        day: slice(day_periods(day).start - first, day_periods(day).stop - first)
        for day in month.days
    }


def check_ready(month: Month) -> None:
    """Raise RefusedError if no run of the month may start."""
    if not Membership.objects.during(month.start, month.end).exists():
        raise RefusedError(f"No area is registered for {month.name}. Import its data first.")
    _refuse_open_cases(month)


def _refuse_open_cases(month: Month) -> None:
    if names := [str(case) for case in cases_blocking(month).defer(*CASE_ARRAYS)]:
        raise RefusedError("\n".join([f"{month.name} has open cases. Close them first:", *names]))


@transaction.atomic
def reconcile_month(month: Month, edition: int | None = None) -> Basis:
    """From the latest agreed data. Raises GapError, with every gap, if that is incomplete."""
    lock(INPUTS_LOCK)
    _refuse_open_cases(month)
    return store_volumes(month, *current_inputs(month), edition)


@transaction.atomic
def store_volumes(
    month: Month, series_day_ids: list[int], inputs: Inputs, edition: int | None = None
) -> Basis:
    layout = Layout(inputs.registry, as_array(month.periods), edition)
    volumes = reconcile(inputs, layout)
    basis = Basis.objects.create(
        first_day=month.first_day,
        registry_json=inputs.registry.to_json(),
        series_day_ids=series_day_ids,
        edition=layout.edition,
    )
    days = day_stretches(month)
    stretches = list(days.values())
    copy_rows(
        VolumeDay,
        {"basis_id": "int8", "area": "text", "day": "date"}
        | dict.fromkeys(VOLUME_COLUMNS, "bytea"),
        (
            (basis.pk, area, *row)
            for n, area in enumerate(layout.areas)
            for row in zip(
                days,
                *(pack_stretches(getattr(volumes, name)[n], stretches) for name in VOLUME_COLUMNS),
                strict=True,
            )
        ),
    )
    return basis
