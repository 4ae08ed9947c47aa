"""Cross-zonal prices, the value of capacity, shared reductions and the least volume."""

from dataclasses import replace
from itertools import product

import pytest

from capacity.rules.evaluating import evaluate
from capacity.rules.explaining import Explainer
from capacity.rules.model import Bound, Reduction
from capacity.rules.pricing import ways
from capacity.rules.results import Allocation, Decision
from capacity.rules.solving import solve
from tests.capacity.auction.exhaustive import T0, small_auction
from tests.capacity.auction.test_solving import bid, day, need, selected


def prices(auction):
    return [each.cents / 100 for each in solve(auction).result.prices]


def borders(auction):
    """What congests each way, and its price and value, where it has any."""
    found = ways(auction, solve(auction))
    return {e.zone + e.neighbour: (e[5], e[6] / 100, e[7] / 100) for e in found if any(e[5:])}


def test_a_price_crosses_every_open_border_whichever_way_reserve_flows():
    bids = [bid("a", "A", 30, 12), bid("b", "B", 5, 3), bid("c", "C", 10, 20)]
    auction = day(bids, [need("C", 45)], zones="ABC")
    assert (prices(auction), borders(auction)) == ([20, 20, 20], {})
    explainer = Explainer(auction, solve(auction).result)
    assert explainer.of(0).details[1].startswith("The highest selected bid in C set that price.")


@pytest.mark.parametrize(
    ("mw", "more", "cause"),
    [(110, {}, "limit"), (220, {}, "limit"), (90, {"spread": 9.9, "alpha": 0.1}, "day_ahead")],
)
def test_prices_part_at_a_limit_a_raised_limit_or_a_day_ahead_flow(mw, more, cause):
    auction = day([bid("a", "A", 200, 10), bid("b", "B", 99, 30)], [need("B", mw)], **more)
    assert (prices(auction), borders(auction)) == ([10, 30], {"AB": (cause, 20, 20)})
    why = Explainer(auction, solve(auction).result).of(0)
    assert why.code == {"limit": "border_limit"}.get(cause, cause)
    assert "A→B" in why.summary


def test_downward_reserve_is_congested_on_the_way_back():
    down = {"direction": "down"}
    bids = [bid("a", "A", 200, 10, **down), bid("b", "B", 99, 30, **down)]
    assert borders(day(bids, [need("B", 110, **down)])) == {"BA": ("limit", 20, 20)}


def test_a_mutual_draw_does_not_carry_a_price_back_across_congestion():
    bids = [bid("a", "A", 100, 5), bid("a2", "A", 50, 5.05), bid("b", "B", 600, 200)]
    auction = day(bids, [need("A", 101, case="a"), need("B", 400, case="b")])
    assert (prices(auction), prices(replace(auction, edition=1))) == ([5, 200], [200, 200])
    why = Explainer(auction, solve(auction).result).of(1)
    assert why.summary == (
        "Not selected: it asked more than the zone's price, and the limit of A→B let no more "
        "through to B, where it was worth more."
    )


@pytest.mark.parametrize(
    ("bound", "expected"),
    [(("A", 0, 40), [10, 30]), (("B", 20, None), [10, 30]), (("A", 0, 70), [10, 10])],
)
def test_a_procurement_bound_parts_prices_only_where_it_binds(bound, expected):
    bounds = (Bound(T0, (bound[0],), "mfrr", "up", *bound[1:]),)
    bids = [bid("a", "A", 99, 10), bid("b", "B", 99, 30)]
    assert prices(day(bids, [need("B", 60)], bounds=bounds)) == expected


def test_the_value_of_capacity_is_not_its_price():
    # One more MW would come from the next bid in A, and the indivisible bid in B would stay.
    bids = [bid("a", "A", 100, 10), bid("next", "A", 50, 14), bid("b", "B", 9, 25)]
    bids.append(bid("whole", "B", 20, 40, min_mw=20))
    assert borders(day(bids, [need("B", 125)])) == {"AB": ("limit", 30, 11)}


@pytest.mark.parametrize(("later_mw", "values_cents"), [(130, [2000, 2000]), (120, [])])
def test_a_block_gives_capacity_a_value_only_if_its_periods_are_alike(later_mw, values_cents):
    bids = [bid("a", "A", 200, 10, stop=2), bid("b", "B", 99, 30, stop=2)]
    outcome = solve(day(bids, [need("B", 130), need("B", later_mw, 1)], periods=2))
    assert [each.cents for each in outcome.values] == values_cents


def test_a_reduction_is_shared_unpaid_and_counts_before_a_bid_at_zero():
    bids = [bid("free", "A", 50, 0), bid("b", "B", 99, 30)]
    demands = [need("A", 60, case="a"), need("B", 90, case="b")]
    auction = day(bids, demands, reductions=(Reduction(T0, "A", "mfrr", "up", 70_000),))
    assert (selected(auction), prices(auction)) == ({"free": 20}, [0, 0])
    assert selected(replace(auction, edition=1)) == {"free": 50, "b": 40}


def test_a_large_auction_takes_the_least_volume_of_bids_at_zero_too():
    bids = [bid(f"dear{n}", "A", 1, 900) for n in range(300)]
    bids += [bid(f"whole{mw}", "A", mw, 0, stop=2, min_mw=mw) for mw in (90, 70, 45, 20)]
    bids += [bid(f"free{n}", "A", 500, 0, n) for n in (1, 2)]
    auction = day(bids, [need("A", 60), need("A", 80, 1), need("A", 7, 2)], periods=3)
    assert selected(auction) == {"whole45": 45, "whole20": 20, "free1": 15, "free2": 7}


def is_congested(auction, result, period, reserve, provider, receiver):
    """Straight from the rule."""
    arc = (provider, receiver) if reserve[1] == "up" else (receiver, provider)
    capacity = auction.slots[period].capacities.get(arc)
    for bound in auction.slots[period].bounds:
        pairs = zip(auction.bids, result.decision.selected_mw, strict=True)
        inside = [(zone, *reserve) for zone in bound.zones]
        mw = sum(mw for each, mw in pairs if each[1:4] in inside and period in each.periods)
        binds = mw == bound.max_mw or (bound.min_mw and mw <= bound.min_mw)
        if bound[2:4] == reserve and binds and len({*arc} & {*bound.zones}) == 1:
            return True
    if not capacity:
        return True
    mws = {e.product: e.mw for e in result.decision.allocations if e[:3] == (period, *arc)}
    way = (period, *reserve, provider, receiver)
    used_kw = max((e.kw for e in result.transfers if (*e[:3], *e[4:6]) == way), default=0)
    after = {e.zone: e.price_cents for e in result.shifts if e.period == period}
    is_taken = sum(mws.values()) >= capacity.limit_mw or (
        after[arc[1]] > after[arc[0]]
        and next(e.kw for e in result.flows if e[:3] == (period, *arc))
        > capacity.kw - 1000 * (sum(mws.values()) + 1)
    )
    return is_taken and used_kw + 1000 > 1000 * mws.get(reserve[0], 0)


def assert_lowest_prices(auction, result):
    """Of all prices that meet the three conditions, the result has the lowest."""
    chosen = [b for b, mw in zip(auction.bids, result.decision.selected_mw, strict=True) if mw]
    for (period, slot), reserve in product(auction.slots.items(), auction.reserves):
        asked = [
            (b.zone, b.price_cents) for b in chosen if b[2:4] == reserve and period in b.periods
        ]
        drawn = {e[4:6] for e in result.transfers if e[:3] == (period, *reserve)}
        pairs = [(a, b) for a in slot.forecasts for b in slot.forecasts if a != b]
        shut = {way for way in pairs if is_congested(auction, result, period, reserve, *way)}
        allowed = []
        for cents in product({0, *(c for _, c in asked)}, repeat=len(slot.forecasts)):
            at = dict(zip(slot.forecasts, cents, strict=True))
            if (
                all(at[zone] >= c for zone, c in asked)
                and all(at[a] >= at[b] for a, b in pairs if (a, b) not in shut)
                and all(at[b] >= at[a] for a, b in drawn if (b, a) not in drawn & shut)
            ):
                allowed.append(cents)
        found = [e.cents for e in result.prices if (e.period, *e[2:4]) == (period, *reserve)]
        assert found == [min(each) for each in zip(*allowed, strict=True)]
        at = dict(zip(slot.forecasts, found, strict=True))
        assert all(at[a] == at[b] or {(a, b), (b, a)} & shut for a, b in pairs)


def roomier(seed):
    """A small auction whose borders are not nearly always at their limit."""
    auction = small_auction(seed)
    wider = (each._replace(kw=each.kw * (1 + seed % 3)) for each in auction.capacities)
    return replace(auction, capacities=tuple(wider))


def test_random_auctions_have_the_lowest_prices_that_the_rules_allow():
    for seed in range(1000, 1050):
        auction = roomier(seed)
        assert_lowest_prices(auction, solve(auction).result)


def cheapest_cover_cents(auction, result, allocations):
    """Of one period and reserve whose bids are all flexible, by trying every selection."""
    short = {each[:5]: each.kw for each in result.shortages}
    demands = (
        d._replace(kw=d.kw - short.get((d[0], (d[1],), *d[2:4], d.case), 0))
        for d in auction.demands
    )
    covered = replace(auction, demands=tuple(demands))
    by_cost = sorted(
        (sum(mw * each.price_cents for each, mw in zip(auction.bids, mws, strict=True)), mws)
        for mws in product(*(range(each.mw + 1) for each in auction.bids))
    )
    return next(
        c for c, mws in by_cost if not evaluate(covered, Decision(mws, allocations)).shortages
    )


def test_the_value_of_capacity_is_what_one_more_megawatt_saves_in_random_auctions():
    above_zero = 0
    for seed in range(40):
        whole = small_auction(seed)
        rows = {n: getattr(whole, n) for n in ("forecasts", "capacities", "demands", "reductions")}
        rows = {n: tuple(e for e in own if e.period == T0) for n, own in rows.items()}
        for name in ("demands", "reductions"):
            same = {e[1::4]: e._replace(product="mfrr", direction="up") for e in rows[name]}
            rows[name] = tuple(same.values())
        bids = tuple(bid(b.name, b.zone, b.mw, b.price_cents / 100) for b in whole.bids[:4])
        auction = replace(whole, **rows, bids=bids, bounds=())
        outcome = solve(auction)
        result, values = outcome.result, {each[1:3]: each.cents for each in outcome.values}
        now = cheapest_cover_cents(auction, result, result.decision.allocations)
        for arc in auction.slots[T0].capacities:
            mws = {each[1:3]: each.mw for each in result.decision.allocations}
            mws[arc] = mws.get(arc, 0) + 1
            more = tuple(Allocation(T0, *ends, "mfrr", mw) for ends, mw in mws.items())
            assert values.get(arc, 0) == now - cheapest_cover_cents(auction, result, more), seed
        above_zero += len(values)
    assert above_zero >= 5
