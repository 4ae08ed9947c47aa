"""Parts of months, small grids and gaps: the rules find what they can, and never fail."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.findings_data import random_network, true_month
from benchmarks.findings_faults import Planted, with_faults
from formats import kinds
from formats.records import LinkRecord
from market.fixed import MISSING
from market.series import Series
from market.time import Month, as_array, day_periods, start_of
from settlement.fskar.rules.findings import Cause, find

MARCH = Month(2025, 3)
BORDER = ("A00", "A01")
START = MARCH.periods.start
REVERSED = Planted(Cause.SIGN, BORDER, range(START + 300, START + 380))


def grid(areas=6, loops=3, days=6, seed=5):
    return true_month(seed, random_network(seed, areas, loops), MARCH, days)


def changed(inputs, kind, change, keys=None):
    """Replace each series' values by `change(periods, values)`. MISSING leaves a gap."""
    series = {
        key: Series.of(each.periods, change(each.periods, each.values[0]))
        if keys is None or key in keys
        else each
        for key, each in inputs.of(kind).items()
    }
    return replace(inputs, series={**inputs.series, kind.name: series})


def without(inputs, kind, span, keys=None):
    def change(periods, values):
        return np.where((periods >= span.start) & (periods < span.stop), MISSING, values)

    return changed(inputs, kind, change, keys)


def named(inputs, periods=None):
    periods = grid().metered_periods() if periods is None else periods
    return [(each.cause, each.key) for each in find(inputs, periods)]


@pytest.mark.parametrize("count", [0, 1, 2, 5, 47, 48, 49, 96, 200, 290])
def test_the_first_periods_of_a_true_month_give_nothing(count):
    assert named(grid(), as_array(range(START, START + count))) == []


@pytest.mark.parametrize(("areas", "loops"), [(2, 0), (3, 0), (3, 1), (8, 0)])
def test_small_and_radial_grids(areas, loops):
    inputs = grid(areas, loops)
    assert named(inputs) == []
    assert named(with_faults(inputs, [REVERSED])) == [(Cause.SIGN, BORDER)]


@pytest.mark.parametrize("kind", [kinds.FREQUENCY, kinds.DAY_AHEAD_PRICES], ids=lambda k: k.name)
@pytest.mark.parametrize("span", [range(START + 250, START + 420), MARCH.periods])
def test_borders_are_checked_without_prices_or_frequency(kind, span):
    inputs = without(with_faults(grid(), [REVERSED]), kind, span)
    assert named(inputs) == [(Cause.SIGN, BORDER)]


@pytest.mark.parametrize("kind", [kinds.METERS, kinds.SCHEDULES], ids=lambda k: k.name)
@pytest.mark.parametrize("span", [range(START + 100, START + 200), MARCH.periods])
@pytest.mark.parametrize("keys", [[BORDER], None])
def test_values_that_have_not_arrived_are_no_fault(kind, span, keys):
    assert named(without(grid(), kind, span, keys)) == []


def test_a_price_fault_is_found_beside_gaps_and_its_patch_fills_none():
    zone, span = ("A02",), range(START + 192, START + 384)
    inputs = with_faults(grid(), [Planted(Cause.PRICE_SCALE, zone, span, 10)])
    inputs = without(inputs, kinds.DAY_AHEAD_PRICES, span, [("A01",)])
    inputs = without(inputs, kinds.DAY_AHEAD_PRICES, range(START + 240, START + 252), [zone])
    [found] = find(inputs, inputs.metered_periods())
    assert (found.cause, found.span, len(found.expected)) == (Cause.PRICE_SCALE, span, 180)


def test_days_that_are_left_out():
    periods = grid().metered_periods()
    periods = periods[(periods < START + 96) | (periods >= START + 192)]
    assert named(with_faults(grid(), [REVERSED]), periods) == [(Cause.SIGN, BORDER)]


@pytest.mark.parametrize("field", ["valid_from", "valid_to"])
@pytest.mark.parametrize("after_periods", [10, 192])
def test_an_area_joins_or_leaves(field, after_periods):
    inputs, moment = with_faults(grid(loops=0), [REVERSED]), start_of(START + after_periods)
    areas = [
        replace(row, **{field: moment}) if row.area == "A05" else row
        for row in inputs.registry.areas
    ]
    inputs = replace(inputs, registry=replace(inputs.registry, areas=areas))
    assert named(inputs) == [(Cause.SIGN, BORDER)]


def test_no_k_factors_and_no_areas():
    inputs = with_faults(grid(), [REVERSED])
    registry = inputs.registry
    assert named(replace(inputs, registry=replace(registry, k_factors=[]))) == [
        (Cause.SIGN, BORDER)
    ]
    assert named(replace(inputs, registry=replace(registry, areas=[]))) == []
    assert named(replace(inputs, registry=replace(registry, areas=registry.areas[:1]))) == []


@pytest.mark.parametrize("month", [MARCH, Month(2025, 10)], ids=str)
def test_prices_that_miss_the_clock_change(month):
    inputs = true_month(5, random_network(5, 6, 3), month)
    change = next(day_periods(day) for day in month.days if len(day_periods(day)) != 96)
    span = range(change.start, month.periods.stop)
    assert named(inputs, inputs.metered_periods()) == []
    inputs = with_faults(inputs, [Planted(Cause.PRICE_SHIFT, ("A02",), span, 4)])
    [found] = find(inputs, inputs.metered_periods())
    assert (found.cause, found.key, found.span) == (Cause.PRICE_SHIFT, ("A02",), span)


@pytest.mark.parametrize("value", [0, 40_000])
def test_a_grid_in_which_nothing_ever_changes_has_no_wrong_border_or_price(value):
    inputs = grid()
    for kind in (kinds.METERS, kinds.SCHEDULES, kinds.DAY_AHEAD_PRICES, kinds.FREQUENCY):
        scaled = value * 4000 if kind == kinds.SCHEDULES else value
        inputs = changed(inputs, kind, lambda _, values, to=scaled: np.full_like(values, to))
    assert named(inputs) == [(Cause.FREQUENCY_FROZEN, ())]


def test_hourly_meter_values_and_a_coarse_frequency_are_not_frozen():
    inputs = changed(grid(), kinds.FREQUENCY, lambda _, values: values // 20_000 * 20_000)
    inputs = changed(inputs, kinds.METERS, lambda _, v: np.repeat(v.reshape(-1, 4).sum(1) // 4, 4))
    assert named(inputs) == []


def test_a_link_that_runs_steadily_as_scheduled_is_not_frozen():
    inputs, span = grid(loops=0), range(START + 100, START + 300)
    link = ("A00", "A05")
    assert link not in inputs.of(kinds.METERS)
    periods = inputs.of(kinds.SCHEDULES)[BORDER].periods
    mw = np.where((periods >= span.start) & (periods < span.stop), 700, periods % 7)
    inputs.series["schedules"][link] = Series.of(periods, mw * 10**6)
    inputs.series["meters"][link] = Series.of(periods[1:-1], mw[1:-1] * 250)
    registry = replace(inputs.registry.with_borders([link]), hvdc=[LinkRecord(*link)])
    assert named(replace(inputs, registry=registry)) == []


def test_a_meter_in_kwh_is_found():
    inputs = with_faults(grid(), [replace(REVERSED, cause=Cause.RATIO, size=1000)])
    [found] = find(inputs, inputs.metered_periods())
    assert (found.cause, found.key, found.span) == (Cause.RATIO, BORDER, REVERSED.span)
    assert "1,000 times too high" in found.why
