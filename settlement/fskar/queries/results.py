"""The stored results of an FSkar run, as the rules' own objects."""

from dataclasses import fields

from grid.db import fetch, packed, unpack
from market.fixed import Ints
from market.time import day_periods, days_touching
from reconciliation.models import Basis
from reconciliation.queries.basis import area_arrays, inputs_of, layout_of, volumes_of
from reconciliation.rules.layout import Layout
from settlement.fskar.rules.prices import PRICE_KINDS, Prices, falls_back
from settlement.fskar.rules.results import Results
from settlement.models import Run
from settlement.queries.runs import as_draft, positions_of

PRICE_COLUMNS = [field.name for field in fields(Prices)]


def basis_of(run: Run) -> Basis:
    return Basis.objects.defer("series_day_ids").get(pk=run.fskar.basis_id)


def prices_of(run: Run, periods: range) -> Prices:
    days = days_touching(periods)
    rows = run.price_days.filter(day__range=(days[0], days[-1])).order_by("day")
    skip = periods.start - day_periods(days[0]).start
    deviation, reference, frequency, is_unweighted, is_split = (
        unpack(arrays)[skip : skip + len(periods)]
        for arrays in zip(*fetch(rows.values_list(*map(packed, PRICE_COLUMNS))), strict=True)
    )
    return Prices(deviation, reference, frequency, is_unweighted > 0, is_split > 0)


def amounts_of(run: Run, layout: Layout) -> Ints:
    return area_arrays(run.amount_days.all(), layout, ["amount_millicents"])[0]


def results_of(run: Run, periods: range | None = None) -> Results:
    """Of the month, with its statement and fallbacks; or of some consecutive periods, without."""
    basis = basis_of(run)
    layout = layout_of(basis, periods)
    return Results(
        layout,
        volumes_of(basis, layout),
        prices_of(run, periods or run.month.periods),
        amounts_of(run, layout),
        [] if periods else [as_draft(position) for position in positions_of(run)],
        None if periods else falls_back(inputs_of(basis, only=PRICE_KINDS), layout),
    )
