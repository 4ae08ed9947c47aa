import re
from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext

from afrr.models import BidList, Day, Excess
from afrr.operations import bids, notices, terms
from afrr.queries.days import days_of
from afrr.queries.inputs import parts_during
from afrr.rules.gates import LateChange
from grid.models import Area, Border
from market.time import iso_utc, period_of
from tests.afrr.conftest import CYCLE, DAY, END, PERIODS, START, send, settle_month
from tests.support import world
from tests.support.world import SYSTEM

# Signing in is not the platform's.
OURS = re.compile(r'FROM "?(afrr_|settlement_|grid_(area|border|member|param|stored))')
QUERIES = {
    "/afrr/": 6,
    "/afrr/live/": 3,
    "/afrr/bids/?start={start}": 8,
    "/afrr/capacity/?day={date}": 6,
    "/afrr/members/": 3,
    "/afrr/days/{day}/": 18,
    "/afrr/days/{day}/{period}/": 3,
    "/afrr/days/{day}/{period}/1/": 5,
    "/api/v1/afrr/bids/?start={start}": 6,
    "/api/v1/afrr/limits/?start={start}": 5,
    "/api/v1/afrr/bid-changes/": 2,
    "/api/v1/afrr/capacity/": 2,
    "/api/v1/afrr/days/": 2,
    "/api/v1/afrr/fallbacks/": 2,
    "/api/v1/afrr/excesses/": 2,
}


def add_history(day, years):
    """Something of every kind in each of these later years."""
    borders = list(Border.objects.all())
    for year in years:
        later = timedelta(days=364 * year)
        start, area = START + later, Area.objects.get(code="FR")
        for each in Area.objects.filter(code__in=("BE", "FR")):
            terms.set_participation(each, platforms="both", first_day=DAY + later, act=SYSTEM)
        terms.set_share(borders[year], percent=year, first_day=DAY + later, act=SYSTEM)
        terms.limit_set(f"S{year}", arcs=["FR→BE"], limit_kw=1, start=start, end=None, act=SYSTEM)
        send("bids", [("a", start, "FR", "up", 5, 20)])
        send("capacity", [(start, END + later, "FR", "BE", "intraday", year)])
        send("demands", [(start, "FR", 1)])
        notices.record_fallback("FR", cause="Down.", start=start, end=start + CYCLE, act=SYSTEM)
        change = LateChange(year, True, "conditional", "provider")
        for bid_list in (BidList.objects.latest("id"), BidList.objects.earliest("id")):
            bids.change_bid(bid_list, 0, change, act=SYSTEM)
        sizes = {"offered_kw": 1, "additional_kw": 1, "direction": "up"}
        Excess.objects.create(area=area, period=period_of(start), first_at=start, **sizes)
        other = Day.objects.get(pk=day.pk)
        other.pk, other.day = None, DAY + later
        other.save(force_insert=True)


def test_pages_and_lists_take_as_many_queries_after_years_as_after_one(one_day, signed_in, api):
    (day,) = days_of(world.publish(settle_month()))
    names = {"day": day.pk, "date": DAY, "start": iso_utc(START), "period": PERIODS[0]}
    pages, tokens = signed_in("be-analyst"), api("be-analyst")

    def count(url):
        with CaptureQueriesContext(connection) as queries:
            assert (tokens if "api" in url else pages).get(url.format(**names)).status_code == 200
        return sum(bool(OURS.search(each["sql"])) for each in queries)

    add_history(day, [1])
    assert {url: count(url) for url in QUERIES} == QUERIES
    add_history(day, [2, 3, 4])
    assert {url: count(url) for url in QUERIES} == QUERIES


def test_a_days_parts_of_limits_are_found_by_their_index(db):
    connection.cursor().execute("SET LOCAL enable_seqscan = off")
    assert "afrr_parts_by_time" in parts_during(PERIODS).order_by().explain()
