from decimal import Decimal

from governance.operations import members
from market.time import Month
from settlement.queries.checks import check_of
from tests.governance.helpers import SINCE, TSOS, cost, tso


def test_a_draft_names_a_repeated_cost_and_a_slip_in_consumption(committee):
    committee.adopt(effect=cost(), title="Optimiser")
    first = committee.split(Month(2025, 1))
    assert check_of(first).warnings == []
    committee.publish(first)
    slip = Decimal(TSOS["ELIA"][2]) * 1000
    members.set_consumption(
        tso=tso("ELIA"), consumption_mwh=slip, source="Test", valid_from=SINCE, act=committee.act()
    )
    committee.adopt(effect=cost(), title="Optimiser")
    found = {each.kind: each for each in check_of(committee.split(Month(2025, 2))).warnings}
    assert (found["repeated_cost"].eur, found["consumption"].title) == (
        8000,
        "The consumption of ELIA has changed sharply",
    )
    assert 4000 < found["consumption"].eur <= 5000  # nearly all of the five eighths
