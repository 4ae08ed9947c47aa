"""FSkar's estimate of a month: the rules of a run, on inputs whose gaps are filled."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import numpy as np

from formats import kinds
from market.errors import RefusedError
from market.fixed import MILLICENTS_PER_CENT, MISSING, Bools, Ints, divide, to_decimal
from market.time import Month, as_array, day_of, day_periods
from reconciliation.rules.gaps import find_gaps
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.matching import Standing
from reconciliation.rules.volumes import area_volumes
from settlement.fskar.rules.filling import Fill, NoPriceError, filled, with_one_side
from settlement.fskar.rules.results import Results, price
from settlement.rules.estimates import AccrualDraft, EstimateDraft, Substitute, days_in_words
from settlement.rules.statements import PositionDraft

# The ramps of the days beside it give a day this many schedules, which do not make it count.
_RAMP_PERIODS = 2


def estimate(
    agreed: Inputs, standings: Sequence[Standing], month: Month, today: date
) -> EstimateDraft | None:
    """Estimate the days that have values. `standings` are those of the series with open cases."""
    periods = _covered_periods(with_one_side(agreed, standings), month, today)
    if not len(periods):
        return None
    layout = Layout(agreed.registry, periods)
    try:
        inputs, fills = filled(agreed, standings, layout)
    except NoPriceError:
        raise RefusedError(f"No price has arrived for {month.name} yet.") from None
    results = price(inputs, layout, area_volumes(inputs, layout))
    days = _days_of(periods)
    remarks = []
    if left_out := sorted(set(month.days) - set(days)):
        remarks.append(f"It leaves out {days_in_words(left_out)}, for which there are no values.")
    if partial := [day for day in days if not np.isin(day_periods(day), periods).all()]:
        remarks.append(f"It covers only a part of {days_in_words(partial)}.")
    if any(each.areas for each in fills):
        remarks.append(
            "Not every border's values are complete and agreed. A party's amount feels "
            "other borders only through the price, so their gaps do not count as its own."
        )
    is_whole = not (fills or remarks)
    if is_whole and find_gaps(agreed, layout):
        remarks.append("Some values contradict each other or the registry, so a run would stop.")
    accruals = [_accrual(position, results, fills) for position in results.positions]
    return EstimateDraft(accruals, days, days_in_words(days), remarks, is_whole and not remarks)


def _covered_periods(inputs: Inputs, month: Month, today: date) -> Ints:
    """Take past periods with a meter value or schedule, and today up to its last meter value."""
    layout = Layout(inputs.registry, as_array(month.periods))

    def has_value(kind: kinds.Kind, keys: list[tuple[str, ...]]) -> Bools:
        return np.asarray((inputs.table(kind, keys, layout.periods)[0] != MISSING).any(axis=0))

    is_metered = has_value(kinds.METERS, [*layout.borders, *layout.lines])
    is_scheduled = has_value(kinds.SCHEDULES, layout.borders)
    is_covered = np.zeros_like(is_metered)
    for day in month.days:
        own = np.flatnonzero(np.isin(layout.periods, day_periods(day)))
        if day < today:
            counts = is_metered[own].any() or is_scheduled[own].sum() > _RAMP_PERIODS
            is_covered[own] = counts & (is_metered[own] | is_scheduled[own])
        else:
            is_covered[own] = np.logical_or.accumulate(is_metered[own][::-1])[::-1]
    return layout.periods[is_covered & layout.is_member.any(axis=0)]


def _days_of(periods: Ints) -> list[date]:
    month = Month.of(day_of(periods[0]))
    starts = [*(day_periods(day).start for day in month.days), month.periods.stop]
    counts = np.diff(np.searchsorted(periods, starts))
    return [day for day, count in zip(month.days, counts, strict=True) if count]


def _accrual(position: PositionDraft, results: Results, fills: Sequence[Fill]) -> AccrualDraft:
    """Count as estimated the periods in which the party's volumes, or all prices, are filled."""
    layout = results.layout
    is_own = layout.areas_in(position.party)
    is_estimated, substitutes = np.zeros(len(layout.periods), dtype=bool), []
    for fill in fills:
        rows = [layout.areas.index(area) for area in fill.areas if area in layout.areas]
        if (where := fill.where & (is_own[rows] if fill.areas else is_own).any(axis=0)).any():
            is_estimated |= where
            days = days_in_words(_days_of(layout.periods[where]))
            substitutes.append(Substitute(fill.series, fill.used, int(where.sum()), days))
    amounts_millicents = (results.amounts_millicents * is_own).sum(axis=0)
    estimated_eur: dict[str, Decimal] = {}
    for row in position.annex if substitutes else ():
        periods = day_periods(date.fromisoformat(row.label))
        day = slice(*np.searchsorted(layout.periods, [periods.start, periods.stop]))
        if is_estimated[day].all():
            estimated_eur[row.label] = row.amount_eur  # so that it has the same rounding
        elif is_estimated[day].any():
            part = amounts_millicents[day][is_estimated[day]].astype(object).sum(keepdims=True)
            estimated_eur[row.label] = to_decimal(divide(part, MILLICENTS_PER_CENT)[0], 2)
    return AccrualDraft(position, estimated_eur, substitutes)
