"""Three members from the last Sunday of March 2025, which has 92 quarter-hours."""

from datetime import date, timedelta

import pytest

from afrr.files import bids, demands, parts
from afrr.operations import terms
from afrr.operations.sending import SENDERS
from formats.output import rows_csv
from formats.reading import Source
from grid.models import Area
from grid.operations.registry import set_parameter
from market.time import day_periods, midnight, start_of
from settlement.operations import runs
from tests.support.replaying import replayed
from tests.support.world import MARCH, SYSTEM

DAY = date(2025, 3, 30)
PERIODS = day_periods(DAY)
START, END = midnight(DAY), midnight(DAY + timedelta(days=1))
CYCLE = timedelta(seconds=300)
PRICES = {"BE": 150, "DE-AMP": 400, "FR": 50}
_COLUMNS = {"bids": bids.COLUMNS, "capacity": parts.COLUMNS, "demands": demands.COLUMNS}


def send(kind, rows, act=SYSTEM, more=()):
    return SENDERS[kind](Source(f"{kind}.csv", rows_csv((*_COLUMNS[kind], *more), rows)), act=act)


def settle_month():
    return runs.finish(runs.start_run("afrr", MARCH, act=SYSTEM), act=SYSTEM)


@pytest.fixture
def platform(imported):
    replayed("platform", _set_up_platform, after="imported")


@pytest.fixture
def one_day(platform):
    replayed("one_day", _send_a_day, after="platform")


def _set_up_platform():
    """France is cheap, and can send Belgium 60 MW."""
    set_parameter(name="afrr_cycle_seconds", value="300", valid_from=START, act=SYSTEM)
    for area in Area.objects.filter(code__in=PRICES):
        terms.set_participation(area, platforms="both", first_day=DAY, act=SYSTEM)
    offers = [
        (f"{area}-secret-{way}", start_of(period), area, way, 200, eur)
        for period in PERIODS
        for area, up_eur in PRICES.items()
        for way, eur in (("up", up_eur), ("down", 55 if area == "FR" else 10))
    ]
    send("bids", offers)
    send("capacity", [(START, END, "FR", "BE", "intraday", 60)])


def _send_a_day():
    """Belgium is 100 MW short all day, and activates 1 MW too much. Then all leave."""
    cycles = [START + n * CYCLE for n in range(3 * len(PERIODS))]
    sizes = {"BE": (100, 41), "DE-AMP": (0, None), "FR": (0, 60)}
    rows = [(time, area, *mw) for time in cycles for area, mw in sizes.items()]
    send("demands", rows, more=["activated_mw"])
    for area in Area.objects.filter(code__in=PRICES):
        terms.set_participation(area, platforms="", first_day=DAY + timedelta(days=1), act=SYSTEM)
