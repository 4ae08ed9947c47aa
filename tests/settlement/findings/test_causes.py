"""Each cause is found, placed and priced, and true data is left alone."""

from dataclasses import replace
from decimal import Decimal
from functools import cache

import numpy as np
import pytest

from benchmarks.findings_data import europe, random_network, true_month
from benchmarks.findings_faults import (
    BORDER_CAUSES,
    PRICE_CAUSES,
    Planted,
    Score,
    random_faults,
    with_faults,
)
from formats import kinds
from market.series import Series
from market.time import Month, as_array, day_periods
from reconciliation.rules.patches import Patch, patched
from settlement.fskar.rules.findings import Cause, find, sent_and_expected
from settlement.fskar.rules.results import settle
from tests.support import world
from tieline.demo.data import inputs_for

MONTH = Month(2025, 6)
BORDER, ZONE = ("A00", "A01"), ("A03",)


def days(first, last):
    return range(day_periods(MONTH.days[first - 1]).start, day_periods(MONTH.days[last - 1]).stop)


@cache
def true_inputs():
    return true_month(3, random_network(3, 8, 4), MONTH, days=10)


def findings_of(inputs):
    return find(inputs, inputs.metered_periods())


def added(inputs, kind, key, span, amounts):
    series = inputs.of(kind)[key].during(span)
    changed = Series(series.periods, series.values + amounts)
    return patched(inputs, [Patch({kind.name: {key: changed}})])


FAULTS = [
    (Planted(Cause.RATIO, BORDER, days(3, 7), 1.3), "% too high"),
    (Planted(Cause.RATIO, BORDER, days(3, 7), 0.7), "% too low"),
    (Planted(Cause.RATIO, BORDER, days(4, 4), 4), "4 times too high"),
    (Planted(Cause.SIGN, BORDER, days(4, 4)), "reversed"),
    (Planted(Cause.FROZEN, BORDER, days(4, 4)), "96 quarter-hours"),
    (Planted(Cause.SHIFT, BORDER, days(4, 5), 4), "an hour late"),
    (Planted(Cause.SHIFT, BORDER, days(4, 5), -4), "an hour early"),
    (Planted(Cause.SHIFT, BORDER, days(4, 5), 8), "2 hours late"),
    (Planted(Cause.SCHEDULE, BORDER, days(4, 4), -300), "from A00 to A01"),
    (Planted(Cause.PRICE_SIGN, ZONE, days(4, 4)), "reversed"),
    (Planted(Cause.PRICE_SHIFT, ZONE, days(4, 5), 4), "an hour late"),
    (Planted(Cause.PRICE_SHIFT, ZONE, days(4, 5), -4), "an hour early"),
    (Planted(Cause.PRICE_SCALE, ZONE, days(4, 4), 10), "10 times"),
    (Planted(Cause.PRICE_SCALE, ZONE, days(4, 4), 0.001), "1/1,000 of"),
    (Planted(Cause.PRICE_SCALE, ZONE, days(1, 10), 7.46), "currency"),
    (Planted(Cause.FREQUENCY_SIGN, (), days(4, 4)), "reversed"),
    (Planted(Cause.FREQUENCY_SHIFT, (), days(4, 6), 4), "an hour late"),
    (Planted(Cause.SIGN, BORDER, days(1, 10)), "reversed"),
    (Planted(Cause.RATIO, BORDER, days(1, 10), 1000), "1,000 times too high"),
    (Planted(Cause.FROZEN, BORDER, days(1, 10)), "stuck"),
    (Planted(Cause.FREQUENCY_FROZEN, (), days(4, 4)), "stuck"),
]


@pytest.mark.parametrize(("fault", "words"), FAULTS, ids=lambda each: getattr(each, "cause", each))
def test_a_fault_is_named_and_its_patch_comes_closer_to_the_truth(fault, words):
    inputs = with_faults(true_inputs(), [fault])
    [found] = findings_of(inputs)
    assert (found.cause, found.kind, found.key) == (fault.cause, fault.kind, fault.key)
    assert abs(found.span.start - fault.span.start) <= len(fault.span) / 4
    assert abs(found.span.stop - fault.span.stop) <= len(fault.span) / 4
    assert words in found.why
    true, sent, mended = (
        each.of(fault.kind)[fault.key].values
        for each in (true_inputs(), inputs, patched(inputs, [found.patch()]))
    )
    share_left = 0.8 if fault.cause in (Cause.FROZEN, Cause.FREQUENCY_FROZEN) else 0.4
    assert np.abs(mended - true).sum() < share_left * np.abs(sent - true).sum()


@pytest.mark.parametrize("fault", [FAULTS[n][0] for n in (3, 9, 10, 12, 15)], ids=lambda f: f.cause)
def test_two_faults_with_a_true_day_between_them_are_two_findings(fault):
    faults = [replace(fault, span=span) for span in (days(4, 4), days(6, 6))]
    score = Score().add(faults, findings_of(with_faults(true_inputs(), faults)))
    assert (score.named, score.false) == (faults, [])


@pytest.mark.parametrize(("cause", "factor"), [(Cause.PRICE_SIGN, -1), (Cause.PRICE_SCALE, 10)])
@pytest.mark.parametrize("count", [3, 7])
def test_a_day_on_which_several_zones_are_wrong_alike(cause, factor, count):
    zones = sorted(true_inputs().of(kinds.DAY_AHEAD_PRICES))[-count:]
    faults = [Planted(cause, zone, days(4, 4), factor) for zone in zones]
    score = Score().add(faults, findings_of(with_faults(true_inputs(), faults)))
    assert (score.named, score.false) == (faults, [])


def test_a_frequency_that_is_reversed_throughout():
    inputs = inputs_for(MONTH)
    inputs = with_faults(inputs, [Planted(Cause.FREQUENCY_SIGN, (), MONTH.periods)])
    [found] = find(inputs, as_array(days(1, 5)))
    assert found.cause is Cause.FREQUENCY_SIGN
    assert len(found.span) >= len(days(1, 5)) - 4


def test_a_few_areas_cannot_show_that_the_frequency_is_reversed_throughout():
    inputs = world.inputs(MONTH, ("BE", "CH", "DE-AMP", "DE-TBW", "FR", "ES", "PT"))
    assert find(inputs, as_array(days(1, 5))) == []


def test_true_data_has_no_finding():
    assert findings_of(true_inputs()) == []


def test_the_effect_is_what_a_run_with_the_patch_would_change():
    faults = [FAULTS[8][0], Planted(Cause.PRICE_SIGN, ZONE, days(4, 5)), FAULTS[-1][0]]
    inputs = with_faults(true_inputs(), faults)
    periods = inputs.metered_periods()

    def totals(inputs):
        return {each.party: each.amount_eur for each in settle(inputs, periods).positions}

    before, found = totals(inputs), find(inputs, periods)
    assert len(found) == 3
    assert [each.eur for each in found] == sorted((each.eur for each in found), reverse=True)
    for finding in found:
        assert sum(finding.effects_cents.values()) == 0
        for party, eur in totals(patched(inputs, [finding.patch()])).items():
            assert abs((eur - before[party]) * 100 - finding.effects_cents.get(party, 0)) <= 2


def test_the_chart_differs_only_inside_the_span():
    inputs = with_faults(true_inputs(), [Planted(Cause.SIGN, BORDER, days(4, 4))])
    [found] = findings_of(inputs)
    sent, expected = sent_and_expected(inputs, found, margin_periods=4)
    assert len(sent) == len(expected) == 96 + 8
    signs = np.where(np.isin(sent.periods, as_array(days(4, 4))), -1, 1)
    assert (expected.values == sent.values * signs).all()


def test_an_areas_own_trouble_is_no_fault_of_its_borders():
    """The area exports 600 MW too much for two days. All areas take their share of that."""
    inputs, span = true_inputs(), days(4, 5)
    k_factors = {row.area: float(row.k_mw_per_hz) for row in inputs.registry.k_factors}
    borders, total = sorted(inputs.of(kinds.METERS)), sum(k_factors.values())
    exports = [600 * ((area == "A02") - k / total) for area, k in k_factors.items()]
    ends = [[(a == area) - (b == area) for a, b in borders] for area in k_factors]
    for key, mw in zip(borders, np.linalg.lstsq(ends, exports)[0], strict=True):
        inputs = added(inputs, kinds.METERS, key, span, round(mw * 250))
    inputs = added(inputs, kinds.FREQUENCY, (), span, round(600 / total * 10**6))
    assert [each for each in findings_of(inputs) if each.area] == []


def test_a_line_that_is_out_of_service_is_not_frozen():
    inputs, span = true_inputs(), days(4, 5)
    meters = inputs.of(kinds.METERS)
    a, b, c = next((a, b, c) for a, b in meters for _, c in meters if {(a, c), (c, b)} <= {*meters})
    flow = meters[a, b].during(span).values
    for key, sign in (((a, b), -1), ((a, c), 1), ((c, b), 1)):
        inputs = added(inputs, kinds.METERS, key, span, sign * flow)
    assert findings_of(inputs) == []


def test_a_meter_that_is_stuck_at_zero_is_frozen():
    flow = true_inputs().of(kinds.METERS)[BORDER].during(days(4, 4)).values
    [found] = findings_of(added(true_inputs(), kinds.METERS, BORDER, days(4, 4), -flow))
    assert (found.cause, found.span) == (Cause.FROZEN, days(4, 4))


@pytest.mark.parametrize("factor", [0, 2])
def test_a_whole_schedule_that_is_missing_or_doubled_is_one_finding(factor):
    schedule = true_inputs().of(kinds.SCHEDULES)[BORDER].during(days(4, 4)).values
    inputs = added(true_inputs(), kinds.SCHEDULES, BORDER, days(4, 4), (factor - 1) * schedule)
    [found] = findings_of(inputs)
    assert (found.cause, found.key) == (Cause.SCHEDULE, BORDER)
    assert float(found.mwh) == pytest.approx(np.abs(schedule).sum() / 4e6, rel=0.2)


def test_of_two_zones_with_one_price_the_shifted_one_is_blamed():
    prices = true_inputs().of(kinds.DAY_AHEAD_PRICES)
    twins = {**prices, ("A04",): prices[ZONE]}
    inputs = replace(true_inputs(), series={**true_inputs().series, "day_ahead_prices": twins})
    for zone in (ZONE, ("A04",)):
        [found] = findings_of(
            with_faults(inputs, [Planted(Cause.PRICE_SHIFT, zone, days(4, 4), 4)])
        )
        assert (found.cause, found.key) == (Cause.PRICE_SHIFT, zone)


@pytest.mark.parametrize(("first_day", "days_known"), [(1, 2), (8, 9), (8, 14), (8, 30)])
def test_400_mw_too_much_and_late_prices_are_flagged_as_days_complete(first_day, days_known):
    week = days(first_day, first_day + 6)
    inputs = added(inputs_for(MONTH), kinds.METERS, ("ES", "FR"), week, 100_000)
    inputs = with_faults(inputs, [Planted(Cause.PRICE_SHIFT, ("FR",), week, 4)])
    known = days(1, days_known)
    so_far = range(week.start, min(week.stop, known.stop))
    border, prices = find(inputs, as_array(known))
    assert (border.cause, border.key) == (Cause.SCHEDULE, ("ES", "FR"))
    assert abs(border.span.start - so_far.start) + abs(border.span.stop - so_far.stop) <= 2
    assert float(border.mwh) == pytest.approx(100 * len(so_far), rel=0.15)
    assert border.effects_cents["FR"] > 0 > border.effects_cents["ES"]
    assert border.eur > Decimal(50) * border.mwh
    assert (prices.cause, prices.bidding_zone, prices.span) == (Cause.PRICE_SHIFT, "FR", so_far)


def test_a_constant_on_the_meter_is_corrected_in_the_meter():
    [found] = findings_of(added(true_inputs(), kinds.METERS, BORDER, days(3, 6), 100_000))
    assert (found.cause, found.kind, found.span) == (Cause.SCHEDULE, kinds.METERS, days(3, 6))


def test_a_month_of_europe_with_many_faults_meets_the_targets():
    inputs = true_month(11, europe(), Month(2025, 10))  # with a day of 25 hours
    faults = random_faults(11, inputs, BORDER_CAUSES * 3 + PRICE_CAUSES * 4)
    score = Score().add(faults, findings_of(with_faults(inputs, faults)))
    assert len(score.named) >= 0.95 * len(faults)
    assert len(score.false) <= 2
