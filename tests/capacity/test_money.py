import random
import re
from collections import Counter
from dataclasses import replace
from datetime import date, time
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capacity.rules.evaluating import evaluate
from capacity.rules.model import Auction, Bid, Capacity, Demand, Forecast
from capacity.rules.money_days import Cleared, DayTotals, MoneyDay, Repayment
from capacity.rules.money_month import MoneyMonth, amount_millicents, savings_millicents
from capacity.rules.results import Allocation, Decision, Substitution
from capacity.rules.terms import ArcTerms, Terms, ZoneTerms
from capacity.views import money_formulas
from market.time import day_periods

DAY = date(2025, 6, 3)
FIRST = day_periods(DAY).start
ARCS = [("A", "B"), ("B", "A"), ("B", "C"), ("C", "B"), ("A", "C"), ("C", "A")]
EUR = 100_000


def bid(zone, mw, eur, product="afrr", direction="up"):
    return Bid("", zone, product, direction, FIRST, FIRST + 1, mw, 1, round(eur * 100))


def demand(zone, mw, case="", product="afrr", direction="up"):
    return Demand(FIRST, zone, product, direction, round(mw * 1000), case)


def allocation(arc, mw, product="afrr"):
    return Allocation(FIRST, *arc, product, mw)


def day(bids, demands, allocations=(), *, alone=(), substituted=(), share_bp=5000, **more):
    """One period, in which `bids` are selected; without exchange, `alone` are.

    With no `limit_bp`, every allocation is at a raised limit, so a way that is full is congested.
    """
    auction = Auction(
        tuple(Forecast(FIRST, zone, 5000, 0, 0) for zone in "ABC"),
        tuple(Capacity(FIRST, *arc, 1_000_000, more.get("limit_bp", 0), 7000, 10) for arc in ARCS),
        tuple(demands),
        (*bids, *alone),
        substitution=True,
    )
    terms = Terms(
        DAY,
        {zone: ZoneTerms("", f"TSO-{zone}", zone, "", 0, True) for zone in "ABC"},
        {
            a: ArcTerms(5000, 5000, 7000, share_bp if a[0] < a[1] else 10_000 - share_bp)
            for a in ARCS
        },
        *(400_000, time(8), True, Decimal(0), 1),
    )
    chosen = (*(each.mw for each in bids), *[0] * len(alone))
    result = evaluate(auction, Decision(chosen, tuple(allocations), tuple(substituted)))
    others = Decision((*[0] * len(bids), *(each.mw for each in alone)))
    cleared = Cleared(terms, auction, result, evaluate(auction.without_exchange(), others))
    prices = {
        zone: [cents] * 96 for zone, cents in zip("ABC", more.get("cents", (0, 0, 0)), strict=True)
    }
    return MoneyDay(cleared, prices, more.get("repayments", ()))


def eur(found, figure):
    by_party = found.totals.parties.items()
    return {party: each[figure] / EUR for party, each in by_party if each.get(figure)}


def test_with_exchange_each_zone_bears_its_own_demand_at_its_own_price():
    found = day(
        [bid("A", 140, 10), bid("B", 20, 30)],
        [demand("A", 40), demand("B", 120)],
        [allocation("AB", 100)],
    )
    assert eur(found, "paid") == {"A": 350, "B": 150}
    assert eur(found, "borne") == {"A": 100, "B": 900}
    assert eur(found, "income") == {"A": 250, "B": 250}
    assert [each.amount_eur for each in MoneyMonth([found.totals]).positions()] == [500, -500]


def test_a_zone_that_reserve_only_crosses_bears_none_of_it():
    found = day(
        [bid("A", 40, 10), bid("C", 10, 30)],
        [demand("C", 50)],
        [allocation("AB", 40), allocation("BC", 40)],
        share_bp=7000,
    )
    assert eur(found, "borne") == {"C": 375}
    assert eur(found, "income") == {"B": 140, "C": 60}


def test_shared_reserves_are_borne_by_demand_and_capacity_both_ways_earns_nothing():
    found = day(
        [bid("A", 60, 8), bid("B", 60, 20)],
        [demand("A", 120, "a"), demand("B", 80, "b")],
        [allocation("BA", 60), allocation("AB", 20)],
        cents=(0, 400, 0),
        limit_bp=5000,
    )
    assert eur(found, "paid") == {"A": 300, "B": 300}
    assert eur(found, "borne") == {"A": 360, "B": 240}
    assert eur(found, "income") == {}
    assert eur(found, "day_ahead") == {"A": 10, "B": 10}


def test_a_megawatt_that_several_cases_use_earns_once():
    found = day(
        [bid("A", 50, 10), bid("B", 10, 30)],
        [demand("B", 60, "one"), demand("B", 59.5, "other")],
        [allocation("AB", 50)],
    )
    assert sum(eur(found, "income").values()) == 50 * 20 / 4


def test_up_and_down_each_earn_on_what_they_use_and_day_ahead_counts_it_once():
    down = {"direction": "down"}
    found = day(
        [bid("A", 100, 10), bid("B", 1, 30), bid("B", 100, 2, **down), bid("A", 1, 6, **down)],
        [demand("B", 101), demand("A", 101, **down)],
        [allocation("AB", 100)],
        cents=(1000, 1800, 0),
    )
    assert found.totals.borders == {
        "A–B": {"income": (100 * 20 + 100 * 4) * EUR // 4, "day_ahead": 100 * 8 * EUR // 4}
    }


def test_a_surplus_is_borne_by_its_pool_or_by_a_zone_on_its_own():
    found = day(
        [bid("A", 100, 12), bid("C", 10, 4)],
        [demand("A", 20), demand("B", 40)],
        [allocation("AB", 40)],
    )
    assert eur(found, "borne") == {"A": 100, "B": 200, "C": 10}


def test_substituted_afrr_is_paid_as_afrr_and_borne_by_the_demand_for_mfrr():
    found = day(
        [bid("A", 50, 8), bid("B", 20, 4, "mfrr")],
        [demand("A", 10), demand("B", 60, product="mfrr")],
        [allocation("AB", 40, "mfrr")],
        substituted=[Substitution(FIRST, "A", "up", 40)],
    )
    assert eur(found, "paid") == {"A": 100, "B": 20}
    assert eur(found, "afrr") == {}
    assert eur(found, "borne") == {"A": 20, "B": 60 + 80}


def test_demand_that_only_exchange_covers_saves_the_price_limit_only_in_edition_1():
    found = day(
        [bid("A", 50, 10)], [demand("B", 60)], [allocation("AB", 50)], alone=[bid("B", 20, 30)]
    )
    assert savings_millicents(found.totals.parties["B"]) / EUR == 150 - 125
    assert savings_millicents(found.totals.parties["B"], 1) / EUR == 150 + 30 * 1000 - 125


def test_a_way_toward_a_lower_price_earns_nothing_and_costs_nothing():
    found = day(
        [bid("A", 500, 5), bid("B", 300, 200)],
        [demand("A", 501, "a"), demand("B", 800, "b")],
        [allocation("AB", 500), allocation("BA", 1)],
    )
    (pool,) = found.cleared.pools
    assert [each.price_cents for each in pool.earnings] == [19_500, 0]
    assert sum(eur(found, "income").values()) == 500 * 195 / 4


def test_a_zones_demand_is_that_of_its_largest_case_and_edition_1_does_not_keep_it():
    demands = [demand("A", 30, "x"), demand("A", 20, "y"), demand("A", 5, product="mfrr")]
    found = day([], demands)
    assert found.totals.parties["A"]["demand_kw"] == 35_000
    assert "demand_kw" not in replace(found, edition=1).totals.parties["A"]


def test_the_tso_that_asks_for_a_curtailment_repays_its_costs():
    found = day([], [], repayments=(Repayment(1, "TSO-C", "TSO-A", 12_345),))
    assert eur(found, "curtailment") == {"A": 123.45, "C": -123.45}


def month(edition=2, **parties):
    figures = {p: {name: n * EUR for name, n in each.items()} for p, each in parties.items()}
    return MoneyMonth([DayTotals(DAY, figures, {}, {p: [p] for p in parties}, ["A", "B"])], edition)


@pytest.mark.parametrize(
    ("edition", "a", "b", "paid"),
    [
        (1, {"alone": 30}, {"alone": 15, "cover": 15, "borne": 20}, [-90, -30, 0]),
        (2, {"alone": 30}, {"alone": 30, "cover": 900, "borne": 20}, [-90, -30, 0]),
        (2, {"alone": 1}, {"borne": 20}, [-120, 0, 0]),  # a loss is no saving
        (1, {"borne": 10}, {"alone": 50, "borne": 50}, [-20, -100, 0]),  # nobody saves
        (2, {"borne": 10, "demand_kw": 3}, {"cover": 50, "demand_kw": 1}, [-90, -30, 0]),
        (2, {}, {}, [-60, -60, 0]),
    ],
)
def test_a_deficit_is_paid_by_savings_and_received_by_income_lost(edition, a, b, paid):
    found = month(edition, A=a | {"day_ahead": 50}, B=b | {"income": 80}, C={"day_ahead": 150})
    lines = found.lines_millicents.values()
    assert [each["deficit"] / EUR for each in lines] == paid
    assert [each["compensation"] / EUR for each in lines] == [30, 0, 90]


def test_one_borders_gain_makes_up_for_anothers_loss():
    found = month(A={"day_ahead": 50, "alone": 9}, B={"income": 50, "reserves": -50})
    assert found.deficit_millicents == 0
    assert [each.party for each in found.positions()] == ["B"]


def random_day(draw):
    reserves = [(p, d) for p in ("afrr", "mfrr") for d in ("up", "down")]

    def bids():
        return [
            bid(zone, draw.randint(1, 90), draw.choice([0, draw.randint(1, 400_000) / 100]), *r)
            for zone in "ABC"
            for r in reserves
            if draw.random() < 0.6
        ]

    chosen = bids()
    return day(
        chosen,
        [
            demand(zone, draw.randint(1, 99_999) / 1000, case, *reserve)
            for zone in "ABC"
            for reserve in reserves
            for case in "xy"
            if draw.random() < 0.4
        ],
        [allocation(arc, draw.randint(1, 60), p) for arc in ARCS for p in ("afrr", "mfrr")][
            :: draw.randint(1, 5)
        ],
        alone=bids(),
        substituted=[
            Substitution(FIRST, each.zone, each.direction, draw.randint(1, each.mw))
            for each in chosen
            if each.product == "afrr" and draw.random() < 0.2
        ],
        share_bp=draw.randint(0, 10_000),
        limit_bp=draw.choice([0, 300, 5000]),
        cents=[draw.randint(-50_000, 400_000) for _ in "ABC"],
        repayments=(Repayment(1, "TSO-A", "TSO-B", draw.randint(0, 999)),),
    )


@settings(max_examples=80)
@given(st.integers(0, 2**32))
def test_any_month_adds_up_to_zero_and_is_rounded_once(seed):
    draw = random.Random(seed)
    days = [random_day(draw) for _ in range(3)]
    for each in days:
        by_zone, result = each.periods[FIRST], each.cleared.result
        assert sum(map(amount_millicents, by_zone.values())) == 0
        prices, owed = {p[1:4]: p.cents for p in result.prices}, Counter()
        for one, mw in zip(each.cleared.auction.bids, result.decision.selected_mw, strict=True):
            owed[one.zone] += mw * prices[one[1:4]] * 250
        assert all(by_zone[zone]["paid"] == owed[zone] for zone in "ABC")
        assert all(figures["income"] >= 0 for figures in by_zone.values())
    found = MoneyMonth([replace(e.totals, day=DAY.replace(day=n + 1)) for n, e in enumerate(days)])
    positions = found.positions()
    assert sum(each.amount_eur for each in positions) == 0
    for each in positions:
        assert abs(each.amount_eur * EUR - found.amounts_millicents[each.party]) < 1000
        assert sum(row.amount_eur for row in each.annex) == each.amount_eur
        for line in each.lines:
            assert (
                abs(line.amount_eur * EUR - found.lines_millicents[each.party][line.code]) <= 1000
            )


def worked_out(filled):
    text = filled.translate({ord("×"): "*", ord("−"): "-"}).replace(" %", " / 100")
    text = re.sub(r"[0-9](?:[0-9.]|,(?=[0-9]))*", lambda m: f"F('{m[0].replace(',', '')}')", text)
    return eval(text, {"F": Fraction})


@settings(max_examples=30)
@given(st.integers(0, 2**32))
def test_every_formula_as_it_is_shown_gives_the_amount_beside_it(seed):
    found = replace(random_day(random.Random(seed)), edition=1 + seed % 2)
    shown = [each for zone in "ABC" for each in money_formulas.of_period(found, FIRST, zone)]
    for each in [*shown, *money_formulas.of_month(MoneyMonth([found.totals], found.edition))]:
        value = worked_out(each.filled) * (-1 if each.title == "Share of the deficit" else 1)
        assert abs(value - Fraction(each.eur)) < Fraction(2, EUR), each
