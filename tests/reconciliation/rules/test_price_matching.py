import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats import kinds
from market.fixed import MISSING
from market.time import Month
from reconciliation.rules.price_matching import PLATFORM, PriceStanding

MONTH, SIDES = Month(2025, 2), ("A", "B", "C", PLATFORM)
COUNT = len(MONTH.periods)
EVERYWHERE = np.ones(COUNT, dtype=bool)


def after(steps):
    """Each step is a side and its price, or the name of a method and a TSO."""
    standing = PriceStanding(
        kinds.DAY_AHEAD_PRICES,
        ("Z",),
        MONTH,
        SIDES,
        agreed=np.full((1, COUNT), MISSING),
        reports=np.full((len(SIDES), 1, COUNT), MISSING),
        is_set_aside=np.zeros((len(SIDES), COUNT), dtype=bool),
        is_fetched=~EVERYWHERE,
    )
    for what, value in steps:
        if what in SIDES:
            standing = standing.reported(what, np.full((1, COUNT), value))
        else:
            standing = getattr(standing, what)(value, EVERYWHERE)
    return standing


@pytest.mark.parametrize(
    ("steps", "price", "is_contested"),
    [
        ([("A", 1), ("A", 2)], 2, False),
        ([("A", 1), ("B", 2), ("C", 2)], 1, True),
        ([("A", 1), ("B", 1), ("A", 2)], 1, True),
        ([("A", 1), ("B", 1), ("A", 2), ("B", 2)], 2, False),
        ([("A", 1), ("B", 1), ("C", 2), ("accepted_by", "A")], 1, True),
        ([("A", 1), ("B", 1), ("C", 2), ("accepted_by", "A"), ("accepted_by", "B")], 2, False),
        ([("A", 1), ("B", 2), (PLATFORM, 3), ("accepted_by", "A")], 2, True),
        ([("A", 1), ("B", 2), (PLATFORM, 2), ("kept_by", "A")], 1, True),
        ([("A", 1), (PLATFORM, 2), ("kept_by", "A"), (PLATFORM, 2)], 1, False),
        ([("A", 1), (PLATFORM, 2), ("kept_by", "A"), (PLATFORM, 3)], 1, True),
        ([(PLATFORM, 1), ("A", 1), (PLATFORM, 2)], 1, True),
    ],
)
def test_which_price_counts(steps, price, is_contested):
    standing = after(steps)
    assert (standing.agreed[0, 0], standing.is_contested[0]) == (price, is_contested)


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from(SIDES), st.integers(-1, 1)), min_size=1, max_size=8))
def test_in_any_order_a_tsos_last_price_counts_and_any_difference_is_a_case(steps):
    standing, last = after(steps), dict(steps)
    of_tsos = {price for side, price in last.items() if side != PLATFORM}
    assert standing.agreed[0, 0] in (of_tsos or {last[PLATFORM]})
    assert standing.is_contested[0] == (len(set(last.values())) > 1)
