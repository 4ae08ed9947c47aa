"""Priorities, three steps and sets, against HiGHS. AFRR_SEEDS=500 runs the long form."""

import os
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from afrr.rules import sets
from afrr.rules.kernels import simplex
from afrr.rules.merit import both_ladders
from afrr.rules.model import AFRR_ONLY, NETTING_ONLY, NO_LIMIT_KW, ROLES
from afrr.rules.optimiser import optimise
from afrr.rules.programme import InfeasibleError, Programme
from afrr.rules.set_shares import satisfied_within_sets_kw
from benchmarks import afrr_data
from tests.afrr import plain, sequence
from tests.afrr.test_optimiser import mw, problem_of

seeded = pytest.mark.parametrize("seed", range(int(os.environ.get("AFRR_SEEDS", "15"))))
ROUNDING_KW = 4  # up to 1 kW in each round, which the plain model does not round


def objectives(problem, outcome):
    selected_kw = outcome.selected_kw[0]
    sizes = (abs(outcome.satisfied_kw[0]).sum(), abs(selected_kw).sum())
    return [*sizes, plain.cost_of(problem, selected_kw), abs(outcome.flows_kw[0]).sum()]


def limited(problem, limit_mw, *arcs):
    marks = np.array([[a + b in arcs for a, b in problem.grid.arcs]])
    return replace(problem, sets=marks, set_limits_kw=np.array([[round(1000 * limit_mw)]]))


@seeded
def test_procured_and_allocated_capacity_get_what_plain_programmes_give(seed):
    problem = sequence.case(seed)
    found_kw = abs(optimise(problem).satisfied_kw[0])
    assert found_kw == approx(sequence.shares_kw(problem), abs=ROUNDING_KW)


@seeded
def test_the_three_steps_are_those_of_plain_programmes(seed):
    problem = sequence.case(seed, roles=(*ROLES, ROLES[0]))
    if not problem.grid.having(NETTING_ONLY).any():
        first, *others = problem.grid.members
        members = (replace(first, role=NETTING_ONLY), *others)
        problem = replace(problem, grid=replace(problem.grid, members=members))
    outcome = optimise(problem)
    found = (outcome.selected_kw, outcome.flows_kw, outcome.netted_kw)
    for ours_kw, plain_kw in zip(found, sequence.three_steps(problem), strict=True):
        assert ours_kw[0] == approx(plain_kw, abs=2 * ROUNDING_KW)


@seeded
def test_with_sets_the_objectives_are_those_of_integer_programmes_and_so_are_the_shares(seed):
    problem = sequence.case(seed, sets=True)
    outcome = optimise(problem)
    sizes_kw = abs(outcome.satisfied_kw[0])
    assert objectives(problem, outcome) == sequence.whole_optima(problem, sizes_kw)
    assert sizes_kw == approx(sequence.shares_kw(problem), abs=2 * ROUNDING_KW)


@seeded
def test_with_sets_that_never_bind_the_slow_path_agrees_with_the_kernels(seed):
    problem = sequence.case(seed, sets=True)
    problem = replace(problem, set_limits_kw=problem.set_limits_kw * 0 + NO_LIMIT_KW)
    fast, ladders = optimise(problem), both_ladders(problem.bids, len(problem.grid.members))
    satisfied_kw = fast.satisfied_kw[0]
    assert satisfied_within_sets_kw(problem, 0, ladders) == approx(satisfied_kw, abs=2)
    flows_kw = sets.best_flows_kw(problem, 0, ladders, satisfied_kw, 0 * satisfied_kw)[None]
    selected_kw = satisfied_kw - problem.grid.imports_kw(flows_kw)
    slow = replace(fast, flows_kw=flows_kw, selected_kw=selected_kw)
    assert objectives(problem, slow) == objectives(problem, fast)


@seeded
def test_with_sets_a_cycle_alone_gives_what_it_gives_among_others(seed):
    problem = sequence.case(seed, cycles=3, sets=True, roles=ROLES if seed % 2 else ROLES[:1])
    together, alone = optimise(problem), optimise(problem.cycles(slice(2, 3)))
    for name, values in vars(alone).items():
        assert (values[0] == getattr(together, name)[2]).all(), name


@seeded
def test_the_exact_programme_finds_what_trying_every_point_finds(seed):
    random, programme = np.random.default_rng(seed), Programme()
    rows, aims = random.integers(-5, 6, (3, 4)), random.integers(-3, 4, (2, 4))
    for _ in range(4):
        programme.column(-1, 3)
    for row in rows.tolist():
        programme.row(dict(enumerate(row)), 1, 7)
    points = [p for p in product(range(-1, 4), repeat=4) if (abs(rows @ p - 4) <= 3).all()]
    try:
        found = tuple(programme.minimise(*(dict(enumerate(aim)) for aim in aims.tolist()))[:4])
    except InfeasibleError:
        found = None
    assert found == min(points, key=lambda p: (*aims @ p, p), default=None)


@pytest.mark.parametrize("seed", range(5))
def test_no_result_rests_on_64_bits_or_on_the_floats_that_guide_the_search(seed, monkeypatch):
    problem = sequence.case(seed, sets=True)
    wanted_kw, search = optimise(problem).flows_kw, simplex.search

    def unguided(tableau, bounds, values, row, *rest):
        return search(tableau, bounds * (row != simplex.NO_ROW), values, row, *rest)

    def overflowing(*_):
        return simplex.TOO_LARGE

    overflowing.__wrapped__ = search.__wrapped__
    for stand_in in (unguided, overflowing):
        monkeypatch.setattr(simplex, "search", stand_in)
        assert (optimise(problem).flows_kw == wanted_kw).all()


def test_at_full_size_no_guess_at_the_marginal_bids_changes_the_result(monkeypatch):
    problem = afrr_data.inputs(1).problem(afrr_data.FIRST_PERIOD).cycles(slice(1))
    marks = np.array([problem.grid.tails < 12])
    problem = replace(problem, sets=marks, set_limits_kw=np.array([[150_001]]))
    narrow = optimise(problem)
    monkeypatch.setattr(sets, "_MARGIN_BIDS", 80)
    assert problem.set_use_kw(narrow.flows_kw) >= 150_000
    assert (optimise(problem).flows_kw == narrow.flows_kw).all()


def test_a_route_that_crosses_a_set_twice_gets_half_of_it_in_whole_kilowatts():
    limits = dict.fromkeys(("AB", "BD", "AC", "CD"), 99)
    problem = limited(problem_of([0, 0, 0, 90], [(0, 1, 99, 50)], limits), 60.001, *limits)
    assert mw(optimise(problem).satisfied_kw) == [0, 0, 0, 30]


def test_a_block_is_owed_only_what_its_sets_let_it_satisfy_alone():
    limits = dict.fromkeys(("AB", "AC", "CB"), 99)
    problem = problem_of([0, 60, 60], [(0, 1, 60, 50)], limits, blocks="XXY")
    assert mw(optimise(problem).satisfied_kw) == [0, 60, 0]
    assert mw(optimise(limited(problem, 20, "AB")).satisfied_kw) == [0, 36, 24]


def test_the_most_demand_comes_before_a_priority_that_would_waste_a_set():
    limits = dict.fromkeys(("AB", "BC", "AD"), 99)
    problem = problem_of([0, 0, 50, 30], [(0, 1, 99, 50)], limits, blocks="XXXY")
    assert mw(optimise(limited(problem, 40, *limits)).satisfied_kw) == [0, 0, 5, 30]


def test_taking_back_an_earlier_steps_flow_frees_its_set():
    roles = {"C": AFRR_ONLY, "D": NETTING_ONLY}
    bids = [(0, 1, 99, 50), (1, 1, 99, 90), (2, 1, 99, 10)]
    problem = problem_of([0, 50, 0, 0], bids, {"AB": 99, "CB": 99}, roles=roles)
    outcome = optimise(limited(problem, 30, "AB", "CB"))
    assert mw(outcome.selected_kw) == [0, 20, 30, 0]


def test_procured_capacity_has_its_priority_once_in_the_three_steps():
    roles, limits = {"D": AFRR_ONLY, "E": NETTING_ONLY}, dict.fromkeys(("AB", "AC", "DB", "DC"), 99)
    problem = problem_of([0, 100, 60, 0, 0], [(0, 1, 40, 50), (3, 1, 40, 50)], limits, roles=roles)
    outcome = optimise(replace(problem, procured_up_kw=np.array([[0, 40_000, 0, 0, 0]])))
    assert mw(outcome.satisfied_kw) == [0, 60, 20, 0, 0]
