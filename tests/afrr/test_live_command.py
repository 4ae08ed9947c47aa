"""`tieline afrr live` on the test's database, with a clock that moves only while it sleeps."""

from datetime import timedelta
from types import SimpleNamespace

import pytest
import time_machine
from django.db import OperationalError

from afrr.files.documents import read_prices
from afrr.models import Fallback
from afrr.operations import live
from formats import pack
from formats.reading import Source
from grid.acts import Act
from market.time import PERIOD, iso_utc
from tests.afrr.conftest import CYCLE, START
from tests.support.cli import invoke
from tieline.commands import afrr as command
from tieline.commands.common import plain_errors


@pytest.fixture
def demands_kw(db, monkeypatch):
    """What the TSOs send whenever the command has slept."""
    sent = {}
    with time_machine.travel(START, tick=False) as clock:

        def sleep(seconds):
            clock.shift(timedelta(seconds=seconds))
            for area, kw in sent.items():
                live.send_demand(area, demand_kw=kw, activated_kw=None, act=Act.of_system())

        monkeypatch.setattr(command, "application", plain_errors)
        monkeypatch.setattr(command, "time", SimpleNamespace(sleep=sleep))
        yield sent


def test_it_runs_each_cycle_once_and_a_quarter_hour_is_published_when_it_ends(
    platform, demands_kw, api
):
    demands_kw |= {"BE": 100_000, "FR": 0}
    assert invoke("afrr", "live", "--cycles", 4).stdout.splitlines() == [
        "2025-03-29T23:00:00Z  0 of 3 areas",
        *(f"2025-03-29T23:{minute:02}:00Z  2 of 3 areas" for minute in (5, 10, 15)),
    ]
    client = api("be-analyst")
    assert client.get("/api/v1/afrr/live/latest/").json()["areas"][0]["import_mw"] == "60.000"

    def documents(start, asker=client):
        return asker.get("/api/v1/afrr/live/documents/", {"start": iso_utc(start), "area": "BE"})

    up, _ = read_prices(Source("p.xml", pack.unzipped(documents(START).content)["prices.xml"]))
    assert up.prices_cents.tolist() == [8000, 15_000, 15_000]
    assert b"has not ended yet" in documents(START + PERIOD).content
    assert documents(START, api("be-delegate")).status_code in (403, 404)


def test_it_outlives_a_failure_and_what_it_missed_is_a_fallback(platform, demands_kw, monkeypatch):
    demands_kw |= {"BE": 0, "DE-AMP": 0, "FR": 0}
    outcomes, run_cycle = iter([True, False, True]), live.run_cycle

    def failing_once(*, act):
        if not next(outcomes):
            raise OperationalError("The server closed the connection.")
        return run_cycle(act=act)

    monkeypatch.setattr(live, "run_cycle", failing_once)
    monkeypatch.setattr(command, "_RETRY_SECONDS", CYCLE.seconds)
    done = invoke("afrr", "live", "--cycles", 2)
    assert done.stdout.splitlines()[1] == "2025-03-29T23:10:00Z  3 of 3 areas"
    assert "The server closed the connection" in done.stderr
    missed = Fallback.objects.filter(cause__contains="no result").values_list("start", "end")
    assert list(missed) == [(START + CYCLE, START + 2 * CYCLE)] * 3


def test_with_no_members_it_says_what_to_do(demands_kw):
    done = invoke("afrr", "live")
    assert done.exit_code == 1
    assert "Add the members" in done.stderr
