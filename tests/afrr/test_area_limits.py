"""Limits on an area's exports or imports, and common dimensioning: what edition 2 changed."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from afrr.rules import optimiser
from afrr.rules.model import NETTING_ONLY, ROLES
from afrr.rules.optimiser import optimise
from tests.afrr import plain, sequence
from tests.afrr.test_optimiser import SPARE_IN_A, mw, problem_of
from tests.afrr.test_sequence import ROUNDING_KW, limited, objectives, seeded


def case(seed, **options):
    return sequence.with_area_sets(sequence.case(seed, **options), seed)


def without_common_dimensioning(problem, areas):
    members = [replace(e, common_dimensioning=e.area not in areas) for e in problem.grid.members]
    return replace(problem, grid=replace(problem.grid, members=tuple(members)))


@seeded
def test_the_objectives_and_the_shares_are_those_of_plain_programmes(seed):
    problem = case(seed)
    outcome = optimise(problem)
    sizes_kw = abs(outcome.satisfied_kw[0])
    assert objectives(problem, outcome) == sequence.whole_optima(problem, sizes_kw)
    assert sizes_kw == approx(sequence.shares_kw(problem), abs=2 * ROUNDING_KW)


@seeded
def test_after_earlier_steps_the_network_finds_what_the_exact_programme_finds(seed):
    problem = case(seed, cycles=3, roles=(*ROLES, ROLES[0]))
    among = ~problem.grid.having(NETTING_ONLY)
    earlier = optimise(replace(problem, demands_kw=np.roll(problem.demands_kw, 1, axis=1)))
    exchange_kw = earlier.flows_kw + earlier.netted_kw
    found = [optimiser._step(replace(problem, edition=n), among, exchange_kw) for n in (1, 2)]
    (exact_kw, exact_flows_kw), (selected_kw, flows_kw) = found
    assert not problem.breaks_a_set(exchange_kw + flows_kw).any()
    assert abs(selected_kw).sum(axis=1).tolist() == abs(exact_kw).sum(axis=1).tolist()
    assert [plain.cost_of(problem, e) for e in selected_kw] == [
        plain.cost_of(problem, e) for e in exact_kw
    ]
    assert abs(flows_kw).sum(axis=1) == approx(abs(exact_flows_kw).sum(axis=1), abs=8 * ROUNDING_KW)


@seeded
def test_a_cycle_alone_gives_what_it_gives_among_others(seed):
    problem = case(seed, cycles=8, roles=ROLES if seed % 2 else ROLES[:1])
    together = optimise(problem)
    for cycle in range(8):
        for name, values in vars(optimise(problem.cycles(slice(cycle, cycle + 1)))).items():
            assert (values[0] == getattr(together, name)[cycle]).all(), name


def test_nested_limits_count_what_passes_through_and_need_no_programme(monkeypatch):
    monkeypatch.delattr(optimiser, "satisfied_within_sets_kw")
    problem = problem_of([0, 0, 60, 60], [(0, 1, 200, 50)], {"AB": 200, "BC": 99, "BD": 99})
    sets = np.array([[0, 0, 1, 0, 1, 0], [0, 0, 1, 0, 0, 0], [1, 0, 0, 0, 0, 0]], dtype=bool)
    problem = replace(problem, sets=sets, set_limits_kw=np.array([[50_000, 20_000, 80_000]]))
    assert mw(optimise(problem).satisfied_kw) == [0, 0, 20, 30]


def test_each_edition_has_its_own_choice_among_equal_routes():
    limits = dict.fromkeys(("AB", "BD", "AC", "CD"), 99)
    problem = problem_of([0, 0, 0, 90], [(0, 1, 99, 50), (3, 1, 99, 70)], limits)
    problem = limited(problem, 60, "AB", "AC")
    assert mw(optimise(replace(problem, edition=1)).flows_kw) == [0, 60, 0, 60]
    assert mw(optimise(problem).flows_kw) == [60, 0, 60, 0]


@pytest.mark.parametrize("sets", [(), ("AB", "BA")])
def test_a_block_has_priority_only_with_common_dimensioning(sets):
    problem = problem_of(*SPARE_IN_A, blocks="XXY")
    problem = limited(problem, 99, *sets) if sets else problem
    assert mw(optimise(problem).satisfied_kw) == [0, 60, 0]
    for areas in ("AB", "A", "B"):
        assert mw(optimise(without_common_dimensioning(problem, areas)).satisfied_kw) == [0, 30, 30]


def test_a_control_area_keeps_its_priority_without_common_dimensioning():
    problem = problem_of(*SPARE_IN_A, blocks="XXX")
    one, other, third = problem.grid.members
    grid = replace(problem.grid, members=(one, replace(other, control_area="A"), third))
    for areas in ("ABC", "B"):
        apart = without_common_dimensioning(replace(problem, grid=grid), areas)
        assert mw(optimise(apart).satisfied_kw) == [0, 60, 0]
