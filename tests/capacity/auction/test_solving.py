import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest

from benchmarks.capacity_data import make_day
from benchmarks.capacity_plain import plain_model
from capacity.rules import packing, solving
from capacity.rules.bounding import Parts, find_cuts
from capacity.rules.checking import faults
from capacity.rules.energy import day_ahead
from capacity.rules.evaluating import evaluate
from capacity.rules.explaining import Explainer
from capacity.rules.grouping import groups
from capacity.rules.model import Auction, Bid, Bound, Capacity, Demand, Forecast, Reduction
from capacity.rules.results import Allocation, Decision, Substitution
from capacity.rules.rounding import Relaxation
from capacity.rules.search import Search
from capacity.rules.solving import SolverError, solve
from capacity.rules.work import Work
from tests.capacity.auction.exhaustive import T0, best, day_ahead_eur, small_auction


def bid(name, zone, mw, eur, first=0, stop=None, product="mfrr", direction="up", min_mw=1, **more):
    span = (T0 + first, T0 + (stop or first + 1))
    return Bid(name, zone, product, direction, *span, mw, min_mw, round(100 * eur), **more)


def need(zone, mw, period=0, product="mfrr", direction="up", case=""):
    return Demand(T0 + period, zone, product, direction, 1000 * mw, case)


def day(bids, demands, *, zones="AB", periods=1, spread=0, alpha=0, **more):
    """Zones in a row, 200 MW apart, with the first cheaper than the rest by `spread`."""
    times, ends = range(T0, T0 + periods), list(pairwise(zones))
    exports_kw = {"A": 200_000, "B": -200_000} if spread else {}
    forecasts = [
        Forecast(
            t, z, 5000 - round(100 * spread) * (z == "A"), exports_kw.get(z, 0), round(alpha * 1e6)
        )
        for t in times
        for z in zones
    ]
    arcs = [*ends, *(each[::-1] for each in ends)]
    capacities = [Capacity(t, *arc, 200_000, 5000, 7000, 10) for t in times for arc in arcs]
    return Auction(*map(tuple, (forecasts, capacities, demands, bids)), **more)


def selected(auction):
    mws = solve(auction).result.decision.selected_mw
    return {each.name: mw for each, mw in zip(auction.bids, mws, strict=True) if mw}


def allocated(auction):
    return {each[1:4]: each.mw for each in solve(auction).result.decision.allocations}


def reasons(auction):
    explainer = Explainer(auction, solve(auction).result)
    return [explainer.of(n).code for n in range(len(auction.bids))]


@pytest.mark.parametrize("seeds", [range(n, n + 25) for n in (0, 25, 50, 75)])
def test_small_auctions_match_exhaustive_search_and_pay_what_was_asked(seeds):
    for seed in seeds:
        auction = replace(small_auction(seed), edition=1 if seed % 7 == 6 else 2)
        outcome = solve(auction)
        result, decision = outcome.result, outcome.result.decision
        chosen = [(b, mw) for b, mw in zip(auction.bids, decision.selected_mw, strict=True) if mw]
        score = (
            sum(each.kw for each in result.shortages) / 1000,
            sum(mw * len(each.periods) for each, mw in chosen if each.is_backup),
            sum(each.allocated_mw - each.limit_mw for each in result.raises),
            result.cost_millicents / 100_000,
            sum(each.mw for each in decision.allocations),
            sum(mw * len(each.periods) for each, mw in chosen),
        )
        assert score == pytest.approx(best(auction), abs=2e-4), seed
        assert outcome.gap_percent == 0
        prices = {each[:4]: each.cents for each in result.prices}
        assert all(prices[t, *b[1:4]] >= b.price_cents for b, _ in chosen for t in b.periods)


def test_the_day_ahead_market_matches_a_plain_descent_on_the_baltic_grid():
    for slot in list(make_day(bids=0).slots.values())[::8]:
        allocated_mw = {arc: n * 13 % 70 for n, arc in enumerate(slot.capacities)}
        left = tuple((arc, c.kw / 1000 - allocated_mw[arc]) for arc, c in slot.capacities.items())
        expected = day_ahead_eur(tuple(slot.forecasts.values()), left)
        assert day_ahead(slot, allocated_mw)[2] / 100_000 == pytest.approx(expected, abs=1e-3)


def test_exchange_adds_demands_up_and_sharing_counts_a_reserve_twice():
    bids = [bid("a", "A", 200, 10)]
    assert selected(day(bids, [need("A", 60), need("B", 40)])) == {"a": 100}
    assert selected(day(bids, [need("A", 60, case="x"), need("B", 40, case="y")])) == {"a": 60}


def test_up_and_down_share_capacity_within_a_product_but_products_add_up():
    bids = [bid("up", "A", 99, 1), bid("down", "B", 99, 1, direction="down")]
    demands = [need("B", 30), need("A", 20, direction="down")]
    assert allocated(day(bids, demands)) == {("A", "B", "mfrr"): 30}
    bids[1], demands[1] = (each._replace(product="afrr") for each in (bids[1], demands[1]))
    assert allocated(day(bids, demands)) == {("A", "B", "mfrr"): 30, ("A", "B", "afrr"): 20}


def test_alpha_stops_the_import_where_the_spread_has_grown_to_the_saving():
    # The nth MW costs 9.9 + 0.1 + 2 × 0.1 × (n − ½), and saves 20.
    bids = [bid("a", "A", 99, 10), bid("b", "B", 99, 30)]
    result = solve(day(bids, [need("B", 90)], spread=9.9, alpha=0.1)).result
    assert result.decision.selected_mw == (50, 40)
    per_hour = 50 * 10 + 40 * 30 + 50 * 10 + Fraction(1, 10) * 50**2
    assert result.cost_millicents == per_hour / 4 * 100_000


def test_remedies_come_in_order_reduction_raise_backup_shortage():
    bids = [bid("a", "A", 500, 10), bid("spare", "B", 25, 1, is_backup=True)]
    found = []
    for mw in (110, 130, 160, 200):
        reduction = Reduction(T0, "B", "mfrr", "up", 10_000)
        result = solve(day(bids, [need("B", mw)], reductions=(reduction,))).result
        raised, short = [r.allocated_mw for r in result.raises], [s.kw for s in result.shortages]
        found.append((result.decision.selected_mw, raised, short))
    assert found == [
        ((100, 0), [], []),
        ((120, 0), [120], []),
        ((140, 10), [140], []),
        ((140, 25), [140], [25_000]),
    ]


def test_afrr_stands_in_only_where_switched_on_and_never_counts_for_both():
    bids = [bid("fast", "A", 50, 5, product="afrr"), bid("slow", "A", 50, 9)]
    demands = [need("A", 20, product="afrr", case="x"), need("A", 40, case="y")]
    assert selected(day(bids, demands)) == {"fast": 20, "slow": 40}
    decision = solve(day(bids, demands, substitution=True)).result.decision
    assert decision.selected_mw == (50, 10)
    assert decision.substitutions == (Substitution(T0, "A", "up", 30),)


def test_in_edition_1_a_price_is_drawn_through_a_zone_in_between_and_never_flows_back():
    bids = [bid("a", "A", 30, 12), bid("b", "B", 5, 3), bid("c", "C", 10, 20)]
    result = solve(day(bids, [need("C", 45)], zones="ABC", edition=1)).result
    assert [each.cents for each in result.prices] == [1200, 1200, 2000]


def test_equal_prices_go_in_the_order_received_and_nothing_free_is_taken_unneeded():
    bids = [bid("first", "A", 30, 0), bid("second", "A", 50, 0), bid("third", "A", 30, 0)]
    assert selected(day(bids, [need("A", 40)])) == {"first": 30, "second": 10}


def test_a_resource_rests_after_its_greatest_duration():
    timed = {"resource": "r", "max_periods": 2, "rest_periods": 2}
    bids = [bid(f"r{n}", "A", 10, 1 + n / 10, n, **timed) for n in range(5)]
    bids += [bid(f"x{n}", "A", 10, 9, n) for n in range(5)]
    auction = day(bids, [need("A", 10, n) for n in range(5)], periods=5)
    assert set(selected(auction)) == {"r0", "r1", "x2", "x3", "r4"}
    assert reasons(auction)[2:4] == ["max_duration", "resting_time"]


def test_only_periods_that_a_bid_joins_are_solved_together():
    bids = [bid("block", "A", 1, 1, 0, 2), bid("alone", "A", 1, 1, 2)]
    bids += [bid(f"e{n}", "A", 1, 1, n, exclusive_group="e") for n in (3, 5)]
    bids += [bid(f"r{n}", "A", 1, 1, n, resource="r", rest_periods=2) for n in (6, 8, 11)]
    found = [(each.start - T0, len(each)) for each in groups(day(bids, [], periods=12))]
    assert found == [(0, 2), (2, 1), (3, 3), (6, 3), (9, 1), (10, 1), (11, 1)]


def test_each_bid_is_told_why():
    bids = {
        "selected": bid("1", "B", 10, 5, exclusive_group="e"),
        "partly": bid("2", "B", 50, 8),
        "exclusive": bid("3", "B", 10, 6, exclusive_group="e"),
        "too_dear": bid("4", "B", 10, 9),
        "tie": bid("5", "B", 10, 8),
        "inflexible": bid("6", "B", 90, 7, min_mw=90),
        "backup_unused": bid("7", "B", 10, 1, is_backup=True),
        "no_demand": bid("8", "B", 10, 1, direction="down"),
        "not_needed": bid("9", "A", 10, 1),
        "linked": bid("10", "B", 5, 7, linked_group="l"),
    }
    auction = day(
        [*bids.values(), bid("11", "B", 5, 99, linked_group="l")], [need("B", 30)], spread=24
    )
    assert reasons(auction) == [*bids, "too_dear"]
    explainer = Explainer(auction, solve(auction).result)
    assert explainer.of(1).details[1] == "It is paid the zone's price for 20 MW: 40.00 EUR."
    assert "the capacity A→B was worth 24.10 EUR/MWh" in explainer.of(8).details[1]


def _part(auction, count):
    stop = min(auction.slots) + count
    rows = (auction.forecasts, auction.capacities, auction.demands)
    bids = (each._replace(stop=min(each.stop, stop)) for each in auction.bids if each.first < stop)
    return Auction(*(tuple(r for r in each if r.period < stop) for each in rows), tuple(bids))


def test_a_real_sized_morning_keeps_its_gap_and_is_the_same_on_any_number_of_threads():
    auction = _part(make_day(), 8)
    outcome = solve(auction, gap_percent=0.3)
    assert outcome.gap_percent <= 0.3
    assert outcome == solve(auction, gap_percent=0.3, workers=1)
    plain = plain_model(auction)
    values, bound_eur, _ = plain.solve(math.inf, gap=0.01 * outcome.bound_millicents / 100_000)
    assert bound_eur <= outcome.result.cost_millicents / 100_000
    # Its tangents may understate a cost by about 10 EUR.
    assert outcome.bound_millicents / 100_000 <= values @ plain.costs + 10
    assert packing.outcome_from(packing.as_json(outcome)) == outcome
    assert packing.auction_from(packing.as_json(auction)) == auction


def test_overlapping_blocks_have_a_valid_result_in_no_time_and_a_better_one_in_more():
    auction = _part(make_day(overlapping=True), 18)
    hurried = solve(auction, time_limit_s=1e-6)
    assert hurried.hit_time_limit
    assert not faults(auction, hurried.result)
    assert not hurried.result.shortages
    gap_percent = float(hurried.gap_percent) * 0.6
    patient = solve(auction, gap_percent=gap_percent, time_limit_s=3000)
    assert patient.gap_percent <= gap_percent
    assert not patient.hit_time_limit
    assert hurried.bound_millicents <= patient.bound_millicents
    assert patient.result.cost_millicents <= hurried.result.cost_millicents


def test_the_parts_of_a_long_group_raise_its_bound_but_never_above_a_valid_cost():
    auction = _part(make_day(overlapping=True, bids=3500), 4)
    search = Search(auction, groups(auction)[0])
    search.start(Work())
    start = search.values()
    bound, cuts = find_cuts(search.model, start, lambda _: False, Work())
    least = search.model.with_whole_switches().solve(Work(), start).bound
    with ThreadPoolExecutor(1) as pool:
        for own in ([], cuts):
            parts = Parts(search.model, own, Relaxation(search.model, own))
            bounds = [parts.bound(count, 500, start, Work(), pool) for count in (1, 2)]
            assert max(bound, *bounds) <= least + 0.01
            assert own or min(bounds) > search.bound + 1


RULED = day(
    [
        bid("a", "A", 200, 10, min_mw=5),
        bid("e1", "B", 9, 50, exclusive_group="e"),
        bid("e2", "B", 9, 50, exclusive_group="e", resource="r", rest_periods=2),
        bid("l1", "B", 9, 50, linked_group="l"),
        bid("l2", "B", 9, 50, linked_group="l"),
        bid("m1", "B", 9, 50, multipart_group="m"),
        bid("m2", "B", 9, 60, multipart_group="m"),
        bid("r", "B", 9, 50, 2, resource="r", rest_periods=2),
        bid("long", "B", 9, 50, 0, 3, resource="s", max_periods=2),
    ],
    [need("B", 60)],
    periods=3,
    bounds=(Bound(T0, ("A",), "mfrr", "up", 10, 150),),
)
SOUND = Decision((60, *[0] * 8), (Allocation(T0, "A", "B", "mfrr", 60),))


@pytest.mark.parametrize(
    ("mws", "cause"),
    [
        ({0: 3}, "not a whole number from 5 to 200"),
        ({0: 151}, "more than the greatest volume"),
        ({1: 1, 2: 1}, "Exclusive group e"),
        ({3: 1}, "Linked group l"),
        ({5: 8, 6: 1}, "Multipart group m"),
        ({2: 1, 7: 1}, "rests too little"),
        ({8: 1}, "runs too long"),
    ],
)
def test_the_checker_finds_a_selection_that_breaks_a_rule(mws, cause):
    selection = tuple(mws.get(n, mw) for n, mw in enumerate(SOUND.selected_mw))
    (found,) = faults(RULED, evaluate(RULED, replace(SOUND, selected_mw=selection)))
    assert cause in found


def test_the_checker_finds_each_figure_that_does_not_follow():
    result = evaluate(RULED, SOUND)
    assert faults(RULED, result) == []

    def decided(**changes):
        return replace(result, decision=replace(SOUND, **changes))

    def first(name, **changes):
        row, *others = getattr(result, name)
        return replace(result, **{name: (row._replace(**changes), *others)})

    for wrong, cause in [
        (decided(allocations=(SOUND.allocations[0]._replace(mw=59),)), "more is used"),
        (decided(allocations=(SOUND.allocations[0]._replace(mw=101),)), "raise reported"),
        (decided(allocations=(SOUND.allocations[0]._replace(mw=141),)), "beyond the raised"),
        (decided(selected_mw=(59, *[0] * 8)), "neither covered nor reported"),
        (decided(selected_mw=(9, *[0] * 8)), "less than the least volume"),
        (decided(substitutions=(Substitution(T0, "A", "up", 1),)), "may not stand in"),
        (first("prices", cents=999), "not the highest bid"),
        (first("flows", kw=140_001), "does not fit"),
        (first("shifts", kw=1), "net positions"),
        (first("costs", bids_millicents=0), "The cost is not"),
    ]:
        assert cause in " ".join(faults(RULED, wrong))


def test_a_result_that_fails_its_check_is_never_returned(monkeypatch):
    broken = replace(SOUND, selected_mw=(60, 1, 1, *[0] * 6))
    monkeypatch.setattr(solving, "in_order_received", lambda *_: broken)
    with pytest.raises(SolverError, match="Exclusive group e"):
        solve(RULED)
