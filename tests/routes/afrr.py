from datetime import UTC, datetime, timedelta

from afrr import models
from afrr.files import bids
from afrr.operations import days, live, notices, terms
from afrr.operations.bids import change_bid
from afrr.queries.platform import Platform
from afrr.rules.gates import LateChange
from formats.output import rows_csv
from grid.models import Area, Border
from grid.operations.registry import set_parameter
from market.time import start_of
from tests.afrr.conftest import DAY, END, PERIODS, START, send
from tests.support.world import NOW, SYSTEM

LATER = datetime(2025, 4, 10, 12, tzinfo=UTC)


def make(made):
    """Belgium and France, with one cycle a quarter-hour."""
    set_parameter(name="afrr_cycle_seconds", value="900", valid_from=START, act=SYSTEM)
    for area in Area.objects.filter(code__in=("BE", "FR")):
        terms.set_participation(area, platforms="both", first_day=DAY, act=SYSTEM)
    starts = [start_of(period) for period in PERIODS]
    send("bids", [("bid", start, "FR", "up", 200, 50) for start in (*starts, LATER)])
    send("capacity", [(START, END, "FR", "BE", "intraday", 60)])
    send("demands", [(start, area, 10) for start in starts for area in ("BE", "FR")])
    made.afrr_day = days.start_day(DAY, act=SYSTEM)
    days.compute(made.afrr_day.pk, act=SYSTEM)
    made.afrr_period, made.afrr_part = PERIODS.start, models.CapacityPart.objects.get()
    made.afrr_upload = made.afrr_part.upload
    made.afrr_border = Border.objects.get(area__code="BE", neighbour__code="FR")
    made.bid_list = models.BidList.objects.latest("period")
    change = LateChange(mw=100, available=True, reason="conditional", requested_by="provider")
    made.bid_change = change_bid(made.bid_list, 0, change, act=SYSTEM)
    made.bids = rows_csv(bids.COLUMNS, [("new", LATER, "FR", "up", 5, 50)])
    notices.record_fallback(
        "BE", cause="A test.", start=NOW - timedelta(hours=1), end=NOW, act=SYSTEM
    )
    made.fallback = models.Fallback.objects.get()
    sizes = {"offered_kw": 1000, "additional_kw": 1000}
    notices.note_excess(Platform.on(NOW.date()), "FR", "up", **sizes, act=SYSTEM)
    made.excess = models.Excess.objects.get()
    live.run_cycle(act=SYSTEM)


TABLE = """
anon oper audi own  othr dele admn
in   200  200  200  200  404  200  GET /afrr/
in   200  200  200  200  404  200  GET /afrr/demands/?day=2025-03-30
in   302  403  403  403  404  403  POST /afrr/compute/
     day=2025-03-30
in   200  200  200  200  404  200  GET /afrr/days/$afrr_day/
in   200  200  200  200  404  200  GET /afrr/days/$afrr_day/cycles.zip
in   200  200  200  200  404  200  GET /afrr/days/$afrr_day/compare/
in   no   no   no   no   404  no   POST /afrr/days/$afrr_day/compare/
     file=@bids
in   200  200  200  200  404  200  GET /afrr/days/$afrr_day/$afrr_period/
in   200  200  200  200  404  200  GET /afrr/days/$afrr_day/$afrr_period/0/
in   404  404  404  404  404  404  GET /afrr/reports/2025.pdf
in   200  403  200  200  404  200  GET /afrr/send/bids/
in   302  403  302  no   404  302  POST /afrr/send/bids/
     file=@bids
in   200  200  200  200  404  200  GET /afrr/bids/
in   200  403  200  200  404  200  GET /afrr/bids/add/
in   302  403  302  no   404  302  POST /afrr/bids/add/
     name=n&start=2025-04-10T12:00Z&area=FR&direction=up&mw=5&eur_per_mwh=1
in   200  403  200  404  404  200  GET /afrr/bids/$bid_list/0/
in   302  403  302  404  404  302  POST /afrr/bids/$bid_list/0/
     mw=5&reason=conditional&requested_by=provider
in   200  403  200  404  404  200  GET /afrr/bids/$bid_list/0/edit/
in   302  403  302  404  404  302  POST /afrr/bids/$bid_list/0/edit/
     name=n&direction=up&mw=5&eur_per_mwh=1
in   200  403  200  404  404  200  GET /afrr/bids/$bid_list/0/withdraw/
in   302  403  302  404  404  302  POST /afrr/bids/$bid_list/0/withdraw/
in   200  200  200  200  404  200  GET /afrr/capacity/
in   200  403  200  200  404  200  GET /afrr/capacity/add/
in   302  403  302  no   404  302  POST /afrr/capacity/add/
     border=FR→BE&kind=intraday&start=2025-04-10T12:00Z&end=2025-04-10T13:00Z&mw=5
in   200  200  200  200  404  200  GET /afrr/live/
in   200  200  200  200  404  200  GET /afrr/uploads/
in   200  403  403  403  404  403  GET /afrr/live/fallback/
in   302  403  403  403  404  403  POST /afrr/live/fallback/
     area=FR&start=2025-04-10T12:00Z&end=2025-04-10T13:00Z&cause=c
in   200  200  200  200  404  200  GET /afrr/members/
in   200  403  403  403  404  403  GET /afrr/members/add/
in   302  403  403  403  404  403  POST /afrr/members/add/
     area=$area&platforms=netting&first_day=2025-06-01
in   200  403  403  403  404  403  GET /afrr/members/share/
in   302  403  403  403  404  403  POST /afrr/members/share/
     border=$afrr_border&percent=40&first_day=2025-06-01
in   200  403  403  403  404  403  GET /afrr/members/set/
in   302  403  403  403  404  403  POST /afrr/members/set/
     name=N&arcs=FR→BE&mw=5&start=2025-04-10T12:00Z

401  200  200  200  nil  nil  200  GET /api/v1/afrr/bid-changes/
401  200  200  200  404  404  200  GET /api/v1/afrr/bid-changes/$bid_change/
401  200  200  200  200  nil  200  GET /api/v1/afrr/capacity/
401  200  200  200  200  404  200  GET /api/v1/afrr/capacity/$afrr_part/
401  200  200  200  200  nil  200  GET /api/v1/afrr/days/
401  200  200  200  200  404  200  GET /api/v1/afrr/days/$afrr_day/
401  200  200  nil  nil  nil  nil  GET /api/v1/afrr/uploads/
401  200  200  404  404  404  404  GET /api/v1/afrr/uploads/$afrr_upload/
401  200  403  404  404  404  404  GET /api/v1/afrr/uploads/$afrr_upload/take-back/
401  201  403  404  404  404  404  POST /api/v1/afrr/uploads/$afrr_upload/take-back/
     reason=r
401  200  403  403  403  404  403  GET /api/v1/afrr/fallbacks/$fallback/take-back/
401  201  403  403  403  404  403  POST /api/v1/afrr/fallbacks/$fallback/take-back/
     reason=r
401  200  200  200  200  nil  200  GET /api/v1/afrr/fallbacks/
401  200  200  200  200  404  200  GET /api/v1/afrr/fallbacks/$fallback/
401  200  200  200  200  nil  200  GET /api/v1/afrr/excesses/
401  200  200  200  200  404  200  GET /api/v1/afrr/excesses/$excess/
401  201  403  201  400  403  201  POST /api/v1/afrr/files/
     kind=bids&file=@bids
401  200  200  200  nil  404  200  GET /api/v1/afrr/bids/?start=2025-04-10T12:00Z
401  201  403  201  400  403  201  POST /api/v1/afrr/bids/
     {"bids": [{"bid": "b", "start": "2025-04-10T12:00Z", "area": "FR", "direction": "up",
     "mw": "5", "eur_per_mwh": "1"}]}
401  201  403  201  404  404  201  POST /api/v1/afrr/bid-changes/
     bid_list=$bid_list&position=0&mw=5&available=true&reason=conditional&requested_by=provider
401  201  403  201  409  403  201  POST /api/v1/afrr/capacity/
     area=FR&neighbour=BE&part=intraday&start=2025-04-10T12:00Z&end=2025-04-10T13:00Z&mw=5
401  200  200  200  200  404  200  GET /api/v1/afrr/limits/?start=2025-04-10T12:00Z
401  204  403  204  403  403  204  POST /api/v1/afrr/demands/
     area=FR&mw=5
401  200  200  200  200  404  200  GET /api/v1/afrr/live/latest/
401  200  200  200  200  404  200  GET /api/v1/afrr/live/documents/?area=FR&start=2025-03-30T12:00Z
401  201  403  403  403  403  403  POST /api/v1/afrr/days/
     day=2025-03-30
401  200  200  200  200  404  200  GET /api/v1/afrr/days/$afrr_day/cycle/?time=2025-03-30T12:00Z
401  200  200  200  200  404  200  GET /api/v1/afrr/days/$afrr_day/file/?form=cycles
"""
