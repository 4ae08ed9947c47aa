"""The split of a change, on FSkar's real rules and by hand."""

from dataclasses import fields, replace
from decimal import Decimal
from functools import cache

import numpy as np
import pytest

from market.time import Month, as_array
from reconciliation.rules.layout import Layout
from reconciliation.rules.volumes import Volumes
from settlement.fskar.rules.amounts import area_amounts_millicents, positions
from settlement.fskar.rules.change import FskarBreakdown
from settlement.fskar.rules.results import Results, settle
from settlement.rules.change import Breakdown, movers_by_name, movers_in_time, sentences, split
from settlement.rules.statements import LineDraft
from tests.support import world

JANUARY, JULY = Month(2025, 1), Month(2025, 7)  # of the same length


@cache
def settled(month=JANUARY):
    return settle(world.inputs(month), as_array(month.periods))


def july_like_january(volumes=lambda kwh: kwh, **prices):
    """Return July, with January's figures but for what is given."""
    old = settled()
    layout = Layout(old.layout.registry, as_array(JULY.periods))
    kwh = Volumes(*(volumes(getattr(old.volumes, each.name)) for each in fields(Volumes)))
    cents = replace(old.prices, **{n: alter(getattr(old.prices, n)) for n, alter in prices.items()})
    amounts = area_amounts_millicents(kwh, cents)
    return Results(layout, kwh, cents, amounts, positions(layout, kwh, cents, amounts))


def effects_eur(earlier, later):
    """Return each party's effects, having checked that they add up."""
    found = {}
    for old, new in zip(earlier.positions, later.positions, strict=True):
        pairs = ((earlier, old), (later, new))
        effects = split(*(FskarBreakdown.of(r, p.party, p.lines) for r, p in pairs))
        assert sum(each.amount_eur for each in effects) == new.amount_eur - old.amount_eur
        assert all(
            abs(t.amount_eur) < 0.1 for e in effects for t in e.terms if t.title == "Rounding"
        )
        found[new.party] = {each.code: each.amount_eur for each in effects if each.amount_eur}
    return found


@pytest.mark.parametrize(
    ("code", "changed"),
    [
        ("volume", {"volumes": lambda kwh: kwh * 3}),
        ("price_level", {"reference_cents": lambda cents: cents + 1234}),
        ("price_level", {"reference_cents": lambda cents: cents * 11 // 10}),
        ("price_level", {"reference_cents": lambda cents: np.where(cents > 9000, -500, cents)}),
        ("timing", {"volumes": lambda kwh: np.roll(kwh, 40, axis=1)}),
        ("frequency", {"frequency_cents": lambda cents: cents * 5 // 4}),
        ("frequency", {"frequency_cents": lambda cents: cents[::-1]}),
    ],
)
def test_one_thing_alone_moves_only_its_effect(code, changed):
    found = effects_eur(settled(), july_like_january(**changed))
    assert {party: list(each) for party, each in found.items()} == {p: [code] for p in world.AREAS}


def test_volume_and_price_level_together_leave_timing_and_frequency_alone():
    later = july_like_january(lambda kwh: kwh * 2, reference_cents=lambda cents: cents * 3 - 700)
    assert all(list(e) == ["volume", "price_level"] for e in effects_eur(settled(), later).values())


def test_the_same_month_again_has_no_effect():
    assert not any(effects_eur(settled(), july_like_january()).values())


@pytest.mark.parametrize("month", [Month(2025, 2), Month(2025, 3), Month(2025, 10)])
def test_months_of_other_lengths_and_with_a_clock_change_add_up(month):
    assert all(len(each) == 4 for each in effects_eur(settled(), settled(month)).values())


def trade(mwh, prices_eur, components_eur=0):
    kwh, cents = np.array(mwh) * 1000, np.array(prices_eur) * 100
    extra = np.zeros_like(cents) + np.array(components_eur) * 100
    amounts = kwh * (cents + extra)
    lines = [LineDraft("all", "All", Decimal(int(amounts.sum())) / 100_000)]
    periods = JANUARY.periods.start + np.arange(len(mwh))
    return FskarBreakdown(lines, periods, kwh, amounts, kwh * extra, cents, extra)


def by_code(earlier, later):
    return {each.code: each.amount_eur for each in split(earlier, later)}


def test_the_example_of_the_manual():
    earlier, later = trade([10, -10], [60, 40], [2, 0]), trade([-10, 30], [90, 50], [0, 5])
    effects = split(earlier, later)
    assert [(each.code, each.amount_eur) for each in effects] == [
        ("volume", 1240),  # 20 MWh more at 62
        ("price_level", 800),  # exports of 30 at 90 for 60, imports of 10 at 50 for 40
        ("timing", -1600),  # exports at 50 for 90, imports at 90 for 50
        ("frequency", 90),
    ]
    assert [each.value for each in later.figures()] == [30, 55, 10, 90, 70, 20]
    assert later.workings().rows == {"2025-01-01": [30, 1650, 10, 900]}
    assert sentences("FR", ("May", "June"), (earlier.total_eur, later.total_eur), effects) == [
        "For June, FR receives 750.00 EUR; for May it received 220.00 EUR, "
        "so it is 530.00 EUR better off.",
        "Timing made it 1,600.00 EUR worse off: "
        "exports came at 20.00 EUR/MWh below the month's mean "
        "reference price, against 10.00 EUR/MWh above before; imports came at 20.00 EUR/MWh above "
        "the month's mean reference price, against 10.00 EUR/MWh below before.",
        "Volume made it 1,240.00 EUR better off: exports rose from 10 to 30 MWh, "
        "and imports stayed at 10 MWh.",
    ]


@pytest.mark.parametrize(
    ("earlier", "later", "eur"),
    [
        (trade([10, -4], [60, 40], [2, 1]), trade([10, -4] * 2, [60, 40] * 2, [2, 1] * 2), 456),
        (trade([10, 10], [50, 50], 3), trade([-10, -10], [50, 50], 3), -2120),
        (trade([0, 0], [50, 50]), trade([7, 0], [50, 50]), 350),
        (trade([7, 0], [60, 40]), trade([0, 0], [10, 90]), -420),
    ],
)
def test_a_longer_month_a_turn_and_a_month_of_nothing_are_volume(earlier, later, eur):
    assert by_code(earlier, later) == {"volume": eur, "price_level": 0, "timing": 0, "frequency": 0}


def test_a_cent_of_rounding_goes_to_the_largest_effect_or_stands_alone():
    def a_cent_more(month):
        return replace(month, lines=[*month.lines, LineDraft("cent", "Cent", Decimal("0.01"))])

    month = trade([10], [50])
    assert by_code(month, a_cent_more(trade([20], [50])))["volume"] == Decimal("500.01")
    assert by_code(month, a_cent_more(month))["rounding"] == Decimal("0.01")


def test_by_default_each_line_is_an_effect_and_a_party_may_come_or_go():
    earlier = Breakdown([LineDraft("a", "A", Decimal(5)), LineDraft("b", "B", Decimal(2))])
    later = Breakdown([LineDraft("b", "B", Decimal(3)), LineDraft("c", "C", Decimal(-9))])
    assert by_code(earlier, later) == {"a": -5, "b": 1, "c": -9}
    assert by_code(earlier, trade([1], [50])) == {"a": -5, "b": -2, "all": 50}
    assert by_code(None, later) == {"new": -6}
    assert by_code(earlier, None) == {"left": -7}


def test_an_unusual_day_of_either_month_moves_most_and_a_correction_is_paired():
    def ranked(movers):
        return [(each.key, each.moved_millicents) for each in movers]

    earlier, later = {1: 100, 2: 100, 3: -200}, {4: 100, 5: 260, 6: 120}
    assert ranked(movers_in_time(earlier, later))[:2] == [(3, 280), (5, 180)]
    assert ranked(movers_in_time(earlier, earlier | {2: 101})) == [(2, 1)]
    assert ranked(movers_by_name({"old": -7}, {"new": -3})) == [("old", 7), ("new", -3)]
