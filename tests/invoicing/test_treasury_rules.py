from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from invoicing.rules.funds import Claim, share_out
from invoicing.rules.interest import stretches
from invoicing.rules.netting import OpenItem, set_offs
from invoicing.rules.statements import Page, link

TODAY = date(2025, 5, 14)
CENT = Decimal("0.01")
euros = st.integers(1, 10**11).map(lambda cents: cents * CENT)


def days(count):
    return TODAY + timedelta(days=count)


def shares(funds_eur, *claims):
    found = share_out(Decimal(funds_eur), claims, TODAY)
    return [found[each] for each in claims]


@given(euros, st.lists(euros, min_size=1, max_size=8))
def test_pro_rata_gives_out_all_funds_each_share_within_a_cent(funds_eur, open_eur):
    found = shares(funds_eur, *(Claim(n, days(-n), eur) for n, eur in enumerate(open_eur)))
    assert sum(found) == min(funds_eur, sum(open_eur))
    for share_eur, eur in zip(found, open_eur, strict=True):
        assert abs(share_eur - eur * sum(found) / sum(open_eur)) < CENT


@given(euros, st.lists(st.tuples(euros, euros | st.just(Decimal(0))), min_size=1, max_size=8))
def test_no_share_is_negative_or_more_than_is_open(funds_eur, amounts_eur):
    claims = [Claim(n, TODAY, *each) for n, each in enumerate(amounts_eur)]
    found = shares(funds_eur, *claims)
    assert sum(found) == min(funds_eur, sum(each.open_eur for each in claims))
    assert all(0 <= eur <= each.open_eur for eur, each in zip(found, claims, strict=True))


def test_refunds_come_first_then_earlier_rests_then_what_is_due_then_the_others():
    claims = [
        Claim(1, days(9), Decimal(10), is_refund=True),
        Claim(2, days(-30), Decimal(10), Decimal(90), days(-20)),
        Claim(3, days(-5), Decimal(10)),
        Claim(4, days(0), Decimal(30)),
        Claim(5, days(1), Decimal(10)),
    ]
    assert shares(15, *claims) == [10, 5, 0, 0, 0]
    assert shares(40, *claims) == [10, 10, 5, 15, 0]
    assert shares(65, *claims) == [10, 10, 10, 30, 5]


def test_a_claim_meets_only_debts_that_are_due_by_its_own_day():
    items = [
        OpenItem(1, Decimal(100), days(5), "March"),
        OpenItem(2, Decimal(-30), days(5), "aFRR"),
        OpenItem(3, Decimal(-30), days(6), "April"),
        OpenItem(4, Decimal(-10), days(40), "March"),
    ]
    assert set_offs(items, TODAY, across_bills=True) == [(1, 4, 10), (1, 2, 30)]
    assert set_offs(items, TODAY, across_bills=False) == [(1, 4, 10)]


def test_interest_runs_on_what_is_left_after_each_payment():
    paid = [(days(0), Decimal(400)), (days(10), Decimal(1800)), (days(12), Decimal(9000))]
    found = stretches(Decimal(4000), paid, [(date.min, Decimal(10))], due_on=TODAY, until=days(99))
    assert [(e.days, e.overdue_eur, e.interest_eur) for e in found] == [
        (10, 3600, 10),
        (2, 1800, 1),
    ]


def sheet(day, opening, lines=(), number=None, *, until=None, paging=(1, True)):
    """A page whose lines are known by their amounts."""
    span = days(day), days(day if until is None else until)
    return Page(
        0, *span, number, *paging, opening, opening + sum(lines), sum(lines), list(lines), False
    )


@pytest.mark.parametrize(
    ("pages", "gaps"),
    [
        ([sheet(0, 0, [5]), sheet(2, 9, [1])], [("", 4)]),
        ([sheet(0, 0, [5], 1), sheet(5, 5, [1], 5)], [("statements 2 to 4", 0)]),
        ([sheet(0, 0, [5], 250), sheet(240, 5, [1], 1)], []),
        ([sheet(0, 0, [5], 250), sheet(240, 5, [1], 2)], [("statement 1", 0)]),
        ([sheet(0, 0, [5], 2025250), sheet(240, 5, [1], 2026001)], []),
        (
            [sheet(0, 0, [5], 1, paging=(1, False)), sheet(0, 7, [1], 1, paging=(3, True))],
            [("page 2 of statement 1", 2)],
        ),
        ([sheet(0, 7, [1], 1, paging=(2, True))], [("page 1 of statement 1", 7)]),
        # A monthly statement fills the gap between two daily ones.
        (
            [
                sheet(0, 0, [5], 1),
                sheet(2, 7, [1], 3),
                sheet(0, 0, [5, 2, 1], 77, until=2),
                sheet(3, 8, [], 4),
            ],
            [],
        ),
        ([sheet(0, 0, [5, 2], until=6), sheet(3, 5, [2, 1], until=9)], []),
        ([sheet(0, 0, [5]), sheet(1, 7, [1]), sheet(1, 5, [2])], []),
    ],
)
def test_gaps_between_statements(pages, gaps):
    numbered = [each._replace(id=n) for n, each in enumerate(pages)]
    links = link(numbered, {eur: eur for eur in range(10)})
    assert [(each.missing, each.jump_eur) for each in links if each.has_gap] == gaps
