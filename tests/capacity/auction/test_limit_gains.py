from dataclasses import replace
from types import SimpleNamespace

from capacity.rules.limit_gains import Gain, limit_gains
from capacity.rules.money_days import Cleared
from capacity.rules.solving import solve
from capacity.rules.terms import ArcTerms
from tests.capacity.auction.test_solving import bid, day, need

EUR = 100_000


def gains(auction, base_bp):
    arcs = dict.fromkeys([("A", "B"), ("B", "A")], ArcTerms(base_bp, 5000, 7000, 5000))
    terms = SimpleNamespace(arcs=arcs, gap_percent=0, time_limit_s=9, price_limit_cents=400_000)
    return limit_gains(Cleared(terms, auction, solve(auction).result, None))


def test_a_raise_gains_the_back_up_and_the_shortage_that_it_avoids():
    bids = [bid("a", "A", 200, 10), bid("spare", "B", 8, 500, is_backup=True)]
    auction = day([*bids, bid("later", "B", 9, 1, 1)], [need("B", 120)], periods=2, spread=4)
    found = gains(replace(auction, received=(3, 2, 1)), 5000)
    saved_eur, short_eur, lost_eur = (8 * 500 - 20 * 10) / 4, 12 * 4000 / 4, 20 * 4 / 4
    assert found == {"raises": (saved_eur * EUR, short_eur * EUR, lost_eur * EUR), "steps": Gain()}


def test_an_increased_default_limit_gains_the_cheaper_bids_that_it_lets_through():
    auction = day([bid("a", "A", 200, 10), bid("b", "B", 99, 30)], [need("B", 120)], spread=4)
    found = gains(auction, 4800)
    assert found == {"raises": Gain(), "steps": (4 * 20 / 4 * EUR, 0, 4 * 4 / 4 * EUR)}
    assert found["steps"].net_millicents == 16 * EUR
