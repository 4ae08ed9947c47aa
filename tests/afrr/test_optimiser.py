from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from afrr.rules.frce import Ramp
from afrr.rules.model import AFRR_ONLY, NETTING_ONLY, ROLES, Grid, Member, Problem, by_arc
from afrr.rules.optimiser import optimise
from market.fixed import MISSING
from tests.afrr import plain
from tests.afrr.plain import Programme, bids_of, random_problem


def problem_of(demands_mw, bids, limits_mw, *, blocks=None, roles=None):
    """Areas A, B, …, with limits by pairs such as "AB"."""
    areas = "ABCDEF"[: len(demands_mw)]
    members = [
        Member(area, area, (blocks or areas)[n], (roles or {}).get(area, "both"))
        for n, area in enumerate(areas)
    ]
    grid = Grid.of(members, map(tuple, limits_mw))
    limits_kw = np.array([[1000 * limits_mw.get(a + b, 0) for a, b in grid.arcs]], dtype=np.int64)
    return Problem.plain(grid, bids_of(*bids), 1000 * np.array([demands_mw]), limits_kw)


def mw(values_kw):
    return (values_kw[0] / 1000).tolist()


@pytest.mark.parametrize("seed", range(80))
def test_all_four_objectives_and_the_prices_are_those_of_plain_programmes(seed):
    problem = random_problem(seed)
    outcome = optimise(problem)
    for cycle, selected_kw in enumerate(outcome.selected_kw):
        model, flows_kw = Programme(problem, cycle), outcome.flows_kw[cycle]
        sizes_kw = abs(outcome.satisfied_kw[cycle])
        assert sizes_kw.sum() == round(model.most_satisfied())
        assert abs(selected_kw).sum() == round(model.least_volume())
        assert plain.cost_of(problem, selected_kw) == approx(model.least_cost(), abs=0.5)
        for variable, size_kw in zip(model.satisfied, sizes_kw.tolist(), strict=True):
            model.highs.addConstr(variable == size_kw)
        assert abs(flows_kw).sum() == round(model.least_exchange())
        wanted = plain.prices_cents(problem, cycle, selected_kw, flows_kw)
        assert outcome.prices_cents[cycle].tolist() == wanted


@pytest.mark.parametrize("seed", range(100, 140))
def test_a_shortage_is_shared_as_plain_programmes_share_it(seed):
    problem = random_problem(seed, cycles=2)
    for cycle, satisfied_kw in enumerate(optimise(problem).satisfied_kw):
        assert abs(satisfied_kw) == approx(plain.fair_shares_kw(problem, cycle), abs=2)


@pytest.mark.parametrize("seed", range(20))
def test_a_warm_start_gives_what_a_cold_one_gives(seed):
    problem = random_problem(seed, cycles=12, roles=ROLES if seed % 3 == 0 else ROLES[:1])
    warm = optimise(problem)
    for cycle in range(12):
        cold = optimise(problem.cycles(slice(cycle, cycle + 1)))
        for name, values in vars(cold).items():
            assert (values[0] == getattr(warm, name)[cycle]).all(), name


def test_bids_are_never_activated_against_each_other_even_at_the_price_limits():
    problem = problem_of([0, 0], [(0, 1, 50, -99_999), (1, -1, 50, 99_999)], {"AB": 99, "BA": 99})
    assert mw(optimise(problem).selected_kw) == [0, 0]


def test_of_equal_prices_the_nearer_goes_first_and_then_the_one_submitted_first():
    bids = [(3, 1, 10, 50), (2, 1, 10, 50), (1, 1, 10, 50)]
    outcome = optimise(problem_of([15, 0, 0, 0], bids, {"BA": 99, "CA": 99, "DB": 99}))
    assert mw(outcome.selected_kw) == [0, 5, 10, 0]


def test_the_last_kilowatt_of_a_shortage_goes_by_largest_remainder():
    problem = problem_of([0, 10, 10, 10], [(0, 1, 1, 50)], {"AB": 99, "AC": 99, "AD": 99})
    assert mw(optimise(problem).satisfied_kw) == [0, 0.334, 0.333, 0.333]


SPARE_IN_A = ([0, 100, 100], [(0, 1, 60, 50)], {"AB": 99, "AC": 99})


def test_procured_capacity_comes_before_sharing_but_after_the_block():
    procured = {"procured_up_kw": np.array([[0, 0, 40_000]])}
    shared = optimise(replace(problem_of(*SPARE_IN_A), **procured))
    assert mw(shared.satisfied_kw) == [0, 12.5, 47.5]
    in_a_block = optimise(replace(problem_of(*SPARE_IN_A, blocks="XXY"), **procured))
    assert mw(in_a_block.satisfied_kw) == [0, 60, 0]


def test_downward_capacity_procured_abroad_has_its_priority_too():
    problem = problem_of([0, -100, -100], [(0, -1, 40, 5)], {"BA": 99, "CA": 99})
    outcome = optimise(replace(problem, procured_down_kw=np.array([[0, 40_000, 0]])))
    assert mw(outcome.satisfied_kw) == [0, -40, 0]


def test_allocated_capacity_is_first_for_those_who_allocated_it():
    problem = problem_of([0, 100, 100], [(0, 1, 500, 50)], {"AB": 50, "BC": 99})
    problem = replace(problem, procured_up_kw=np.array([[0, 0, 50_000]]))
    assert mw(optimise(problem).satisfied_kw) == [0, 0, 50]
    allocated = replace(problem, allocated_kw=np.array([[30_000, 0, 0, 0]]))
    assert mw(optimise(allocated).satisfied_kw) == [0, 30, 20]
    unused = replace(allocated, demands_kw=np.array([[0, 0, 100_000]]))
    assert mw(optimise(unused).satisfied_kw) == [0, 0, 50]


def test_a_netting_only_member_nets_what_the_participants_leave():
    limits = dict.fromkeys(("AB", "BA", "BC", "CB"), 99)
    problem = problem_of([50, -20, -70], [(0, 1, 99, 80)], limits, roles={"C": NETTING_ONLY})
    outcome = optimise(problem)
    assert mw(outcome.satisfied_kw) == [50, -20, -30]
    assert (mw(outcome.flows_kw), mw(outcome.netted_kw)) == ([-20, 0], [-30, -30])
    assert outcome.prices_cents[0].tolist() == [8000, 8000, MISSING]


def test_a_participant_that_does_not_net_joins_in_the_third_step():
    roles = {"B": NETTING_ONLY, "C": AFRR_ONLY}
    bids = [(0, 1, 99, 80), (2, 1, 99, 10)]
    outcome = optimise(problem_of([50, -20, 0], bids, {"BA": 99, "CA": 25}, roles=roles))
    assert mw(outcome.selected_kw) == [5, 0, 25]
    assert outcome.prices_cents[0].tolist() == [8000, MISSING, 1000]


@pytest.mark.parametrize("seed", range(200, 215))
def test_the_third_step_is_optimal_on_what_netting_left(seed):
    problem = random_problem(seed, roles=("both", "both", NETTING_ONLY))
    outcome, grid = optimise(problem), problem.grid
    among = np.flatnonzero(~grid.having(NETTING_ONLY)).tolist()
    assert not outcome.selected_kw[:, grid.having(NETTING_ONLY)].any()
    exchange_kw = outcome.flows_kw + outcome.netted_kw
    rest = replace(
        problem,
        demands_kw=problem.demands_kw - grid.imports_kw(exchange_kw),
        limits_kw=problem.limits_kw - by_arc(exchange_kw),
    )
    for cycle, selected_kw in enumerate(outcome.selected_kw):
        model = Programme(rest, cycle, among)
        assert (
            abs(selected_kw).sum() == round(model.most_satisfied()) == round(model.least_volume())
        )
        assert plain.cost_of(problem, selected_kw) == approx(model.least_cost(), abs=0.5)


def test_a_full_set_shares_a_shortage_in_proportion_and_parts_prices():
    bids = [(0, 1, 500, 50), (1, 1, 10, 70), (2, 1, 10, 90)]
    problem = problem_of([0, 40, 100], bids, dict.fromkeys(("AB", "AC", "BA", "CA"), 99))
    sets = np.array([[True, False, True, False]])
    outcome = optimise(replace(problem, sets=sets, set_limits_kw=np.array([[60_000]])))
    assert mw(outcome.satisfied_kw) == [0, 25, 55]
    assert outcome.prices_cents[0].tolist() == [5000, 7000, 9000]


def test_the_frce_adjustment_turns_a_step_into_a_ramp_of_five_minutes_across_quarter_hours():
    times_s, flows_kw = 800 + 4 * np.arange(100), np.full((100, 1), 75_000)
    ramp = Ramp(1)
    parts = [
        ramp.adjusted_kw(times_s[each], flows_kw[each], cycle_s=4, ramp_s=300)
        for each in (slice(25), slice(25, 100))
    ]
    assert np.concatenate(parts).ravel().tolist() == [*range(1000, 75_001, 1000), *[75_000] * 25]
