"""FSkar's gaps are filled as the manual says. Each estimate is set against a run's own rules."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from formats import kinds
from market.errors import RefusedError
from market.fixed import MISSING
from market.series import Series
from market.time import as_array, day_periods
from reconciliation.queries.basis import cut_to
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.matching import Standing
from reconciliation.rules.volumes import border_volumes
from settlement.fskar.rules import filling
from settlement.fskar.rules.estimating import estimate
from settlement.fskar.rules.results import settle
from settlement.rules.estimates import days_in_words
from tests.support import world
from tests.support.world import MARCH

BORDER, LATER = ("BE", "FR"), date(2025, 4, 2)
SECOND = day_periods(date(2025, 3, 2))
THREE_DAYS = range(MARCH.periods.start, SECOND.stop + 96)
WHOLE = Inputs(world.inputs().registry, cut_to(THREE_DAYS, world.inputs().series))


def changed(inputs, kind, keys=None, value=MISSING, periods=SECOND):
    series = dict(inputs.of(kind))
    for key in keys or list(series):
        values = series[key].values.copy()
        values[:, np.isin(series[key].periods, periods)] = value
        series[key] = Series.of(series[key].periods, values)
    return replace(inputs, series=inputs.series | {kind.name: series})


def settled(inputs, periods=THREE_DAYS):
    return settle(inputs, as_array(periods)).positions


def estimated(inputs, *standings, today=LATER):
    draft = estimate(inputs, standings, MARCH, today)
    assert sum(each.position.amount_eur for each in draft.accruals) == 0
    return draft, {each.position.party: each for each in draft.accruals}


def positions(accruals):
    return [each.position for each in accruals.values()]


def used(accrual):
    return {each.used: each.period_count for each in accrual.substitutes}


def standing(agreed, first=None, second=None, leader=0):
    periods = as_array(MARCH.periods)
    is_open = np.isin(periods, SECOND)
    reports = [
        np.where(is_open, e.of(kinds.METERS)[BORDER].at(periods)[0], MISSING)
        if e
        else np.full(len(periods), MISSING)
        for e in (first, second)
    ]
    return Standing(
        *(kinds.METERS, BORDER, MARCH, np.zeros_like(periods), np.full(len(periods), leader)),
        agreed=agreed.of(kinds.METERS)[BORDER].at(periods)[0],
        reports=np.vstack(reports),
        is_set_aside=np.zeros((2, len(periods)), dtype=bool),
        is_contested=is_open,
    )


def test_complete_days_are_settled_as_a_run_would_and_the_rest_is_named():
    draft, accruals = estimated(WHOLE)
    assert positions(accruals) == settled(WHOLE)
    assert (draft.covers, draft.is_complete) == ("1–3 March", False)
    assert draft.remarks == ["It leaves out 4–31 March, for which there are no values."]
    assert not any(each.substitutes or each.estimated_eur for each in draft.accruals)
    assert estimated(world.inputs())[0].is_complete


@pytest.mark.parametrize("leader", [0, 1])
def test_one_sides_values_come_first_and_of_two_the_one_nearer_to_the_schedule(leader):
    agreed = changed(WHOLE, kinds.METERS, [BORDER])
    wrong = changed(WHOLE, kinds.METERS, [BORDER], 10**9)
    accruals = estimated(agreed, standing(agreed, None, WHOLE, leader))[1]
    assert positions(accruals) == settled(WHOLE)
    france = accruals["FR"]
    assert used(france) == {filling.ONE_SIDE: 96}
    assert france.estimated_eur == {"2025-03-02": france.position.annex[1].amount_eur}
    assert (accruals["CH"].substitutes, accruals["CH"].estimated_eur) == ([], {})
    both = estimated(agreed, standing(agreed, WHOLE, wrong, leader))[1]
    assert positions(both) == settled(WHOLE)
    assert used(both["FR"]) == {filling.NEARER_SIDE: 96}


def test_an_agreed_value_stands_while_it_is_contested():
    accruals = estimated(WHOLE, standing(WHOLE, changed(WHOLE, kinds.METERS, [BORDER], 7)))[1]
    assert positions(accruals) == settled(WHOLE)
    assert used(accruals["BE"]) == {filling.CONTESTED: 96}


def as_scheduled(periods):
    layout = Layout(WHOLE.registry, as_array(periods))
    volumes, n = border_volumes(WHOLE, layout), layout.borders.index(BORDER)
    intended_kwh = volumes.metered_kwh[n] - volumes.rest_kwh[n]
    return changed(WHOLE, kinds.METERS, [BORDER], intended_kwh, periods)


def test_without_a_meter_value_the_border_keeps_to_its_schedule():
    gap = SECOND[10:14]
    accruals = estimated(changed(WHOLE, kinds.METERS, [BORDER], periods=gap))[1]
    assert positions(accruals) == settled(as_scheduled(gap))
    assert used(accruals["FR"]) == {filling.SCHEDULES: 4}
    alone = next(each for each in settled(as_scheduled(gap), gap) if each.party == "FR")
    assert abs(accruals["FR"].estimated_eur["2025-03-02"] - alone.amount_eur) * 100 <= 1


def test_a_missing_schedule_does_not_turn_trade_into_unintended_exchange():
    accruals = estimated(changed(WHOLE, kinds.SCHEDULES, [BORDER]))[1]
    assert used(accruals["FR"]) == {filling.METERS: 96, filling.NEAREST_SCHEDULE: 2}
    expected = next(each for each in settled(as_scheduled(SECOND)) if each.party == "FR")
    mwh = [each.annex[1].quantities_mwh for each in (accruals["FR"].position, expected)]
    assert mwh[0]["unintended"] == mwh[1]["unintended"]


def test_trade_over_a_border_with_no_line_is_no_deviation_while_all_meters_are_missing():
    no_line = [
        replace(link, metered="no") if {link.area, link.neighbour} == {*BORDER} else link
        for link in WHOLE.registry.borders
    ]
    inputs = replace(WHOLE, registry=replace(WHOLE.registry, borders=no_line))
    inputs = changed(inputs, kinds.METERS, [BORDER], periods=THREE_DAYS)
    assert positions(estimated(inputs)[1]) == settled(inputs)
    accruals = estimated(changed(inputs, kinds.METERS))[1]
    assert all(abs(each.position.annex[1].amount_eur) * 100 <= 1 for each in accruals.values())


def test_a_missing_frequency_is_50_hz_and_concerns_everyone():
    accruals = estimated(changed(WHOLE, kinds.FREQUENCY))[1]
    assert positions(accruals) == settled(changed(WHOLE, kinds.FREQUENCY, value=0))
    assert all(used(each) == {filling.NOMINAL_FREQUENCY: 96} for each in accruals.values())


def test_missing_prices_come_from_other_blocks_then_from_other_days():
    prices, first = kinds.DAY_AHEAD_PRICES, THREE_DAYS[:96]
    flat = changed(WHOLE, prices, value=5000, periods=THREE_DAYS)
    flat = replace(flat, series=flat.series | {kinds.IMBALANCE_PRICES.name: {}})
    flat = changed(flat, prices, value=9000, periods=THREE_DAYS[-96:])
    for gappy, same_as, how in (
        (changed(flat, prices, [("FR",)]), flat, filling.OTHER_BLOCKS),
        (changed(flat, prices), flat, filling.EARLIER_DAY),
        (
            changed(flat, prices, periods=first),
            changed(flat, prices, value=7000, periods=first),
            filling.MEAN_PRICE,
        ),
    ):
        accruals = estimated(gappy)[1]
        assert positions(accruals) == settled(same_as)
        assert used(accruals["CH"]) == {how: 96}
    with pytest.raises(RefusedError, match="No price has arrived for March 2025"):
        estimated(changed(flat, prices, periods=THREE_DAYS))


def test_a_missing_k_factor_is_zero():
    others = [each for each in WHOLE.registry.k_factors if each.area != "FR"]
    france = estimated(replace(WHOLE, registry=replace(WHOLE.registry, k_factors=others)))[1]["FR"]
    assert used(france) == {filling.NO_K_FACTOR: 288}
    assert france.position.lines[0].amount_eur == 0


def test_today_counts_up_to_its_last_meter_value_and_tomorrows_schedules_not_at_all():
    so_far = changed(WHOLE, kinds.METERS, periods=range(SECOND[40], THREE_DAYS.stop))
    draft, accruals = estimated(so_far, today=date(2025, 3, 2))
    assert positions(accruals) == settled(WHOLE, range(THREE_DAYS.start, SECOND[40]))
    assert "It covers only a part of 2 March." in draft.remarks
    assert estimate(WHOLE, [], MARCH + -1, LATER) is None


def test_days_are_written_as_stretches():
    assert (
        days_in_words(date(2025, 3, day) for day in (11, 1, 2, 3, 30, 31)) == "1–3, 11, 30–31 March"
    )
