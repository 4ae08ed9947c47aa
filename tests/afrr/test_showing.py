"""The price of capacity, and the time that the yearly report covers."""

from datetime import timedelta

import pytest

from afrr.models import BidChange, BidList
from afrr.operations.notices import record_fallback
from afrr.queries import report
from afrr.rules.optimiser import optimise
from afrr.rules.report import Year
from afrr.rules.showing import cycle_result
from afrr.views.cycles import result_tables
from market.time import start_of
from tests.afrr.conftest import DAY, END, PERIODS, START, send
from tests.afrr.test_optimiser import problem_of
from tests.support.world import SYSTEM


def border_row(problem):
    outcome = optimise(problem)
    _, borders = result_tables(cycle_result(problem, outcome, 0, outcome.flows_kw[0]))
    return [str(cell) for cell in borders.rows[0][:-1]]


@pytest.mark.parametrize(("cheap", "dear"), ["AB", "BA"])
@pytest.mark.parametrize("limit_mw", [60, 0])
def test_the_price_of_capacity_does_not_depend_on_the_order_of_the_codes(cheap, dear, limit_mw):
    bids = [("AB".index(cheap), 1, 99, 40), ("AB".index(dear), 1, 99, 250)]
    demands_mw = [90 * (area == dear) for area in "AB"]
    problem = problem_of(demands_mw, bids, {cheap + dear: limit_mw, dear + cheap: 5})
    flow = f"{limit_mw}.000"
    assert border_row(problem) == [f"{cheap}→{dear}", flow, flow, "5.000", flow, "210.00", dear]


def test_the_yearly_report_counts_changes_and_fallbacks_only_on_its_days(platform):
    send("bids", [("later", start_of(PERIODS.stop), "FR", "up", 5, 50)])
    for period in (PERIODS[0], PERIODS[-1], PERIODS.stop):
        BidChange.objects.create(
            bid_list=BidList.objects.get(area__code="FR", period=period),
            position=0,
            mw=1,
            available=True,
            reason=next(iter(report.gates.REASONS)),
            requested_by=next(iter(report.gates.REQUESTERS)),
            at=START,
        )
    for start in (START, END):
        end = start + timedelta(hours=1)
        record_fallback(area="FR", start=start, end=end, cause="No link", act=SYSTEM)
    for days, changes, fallbacks in (([DAY], [2], 1), ([DAY - timedelta(days=1)], [], 0)):
        assert [row[-1] for row in report._changes(Year(days)).rows] == changes
        assert report._fallback_count(Year(days)) == fallbacks
