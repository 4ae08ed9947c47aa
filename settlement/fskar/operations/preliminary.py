"""The preliminary result of release 0.1.0. Pages show estimates; only its API route has this."""

from datetime import date

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from grid.acts import Act
from grid.compiled import compiled
from grid.db import lock
from grid.operations.dated import INPUTS_LOCK
from market.errors import RefusedError
from market.fixed import TooLargeError
from market.time import Month, as_array, day_periods
from reconciliation.queries.completeness import Completeness
from settlement.fskar.declaration import DECLARATION, FSKAR
from settlement.fskar.models import Preliminary
from settlement.fskar.rules.results import settle
from settlement.models import Run, RunState
from settlement.rules.statements import PositionDraft


@compiled
def _published_first_days() -> QuerySet[Run, date]:
    runs = Run.objects.filter(scheme_code=FSKAR, state=RunState.PUBLISHED)
    return runs.values_list("first_day", flat=True)


def published_months() -> list[Month]:
    return [Month.of(day) for day in _published_first_days()]


@transaction.atomic
def make_preliminary(month: Month, *, act: Act) -> Preliminary | None:
    """Of the days with no gap and no open case. A result that has not changed is not kept twice."""
    act.require_operator()
    lock(INPUTS_LOCK)
    completeness = Completeness(month)
    days = completeness.complete_days(act.at)
    last = Preliminary.objects.filter(first_day=month.first_day).first()
    positions = [
        {
            "party": draft.party,
            "tsos": list(draft.tsos),
            "amount_eur": str(draft.amount_eur),
            "annex": [row.to_json() for row in draft.annex],
        }
        for draft in _drafts(completeness, days)
    ]
    if positions == (last.positions_json if last else []):
        return last
    result = Preliminary.objects.create(
        first_day=month.first_day,
        made_at=act.at,
        edition=DECLARATION.newest_edition,
        days=days,
        positions_json=positions,
    )
    act.record("calculated preliminary result", month, days=len(days))
    return result


def _drafts(completeness: Completeness, days: list[date]) -> list[PositionDraft]:
    if not days:
        return []
    periods = np.concatenate([as_array(day_periods(day)) for day in days])
    try:
        return settle(completeness.inputs, periods).positions
    except TooLargeError as error:
        raise RefusedError(f"{completeness.month.name}: {error}") from None
