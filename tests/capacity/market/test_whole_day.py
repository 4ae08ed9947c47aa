"""One Baltic day on a moved clock. Analysts only bid, and the timetable does all the rest."""

from datetime import timedelta
from pkgutil import resolve_name

import pytest
from celery import current_app
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile

from capacity.models import Clearing, Disclosure, Fallback, LimitGains
from grid.models import Mail
from market.time import iso_utc, midnight
from tests.capacity import stored
from tests.capacity.stored import DAY, ONE_DAY

API, MINUTE = "/api/v1/capacity", timedelta(minutes=1)
NIGHT = {name: iso_utc(at) for name, at in stored.span(stop=stored.BUSY).items()}


@pytest.fixture
def minute_at(clock, monkeypatch, django_capture_on_commit_callbacks):
    """Moves the clock, and does what the timetable queues then, and what that queues in turn."""
    config, queue = apps.get_app_config("capacity"), []
    monkeypatch.setattr(current_app, "send_task", lambda *task, **_: queue.append(task))

    def run(at, *, with_timetable=False):
        clock.move_to(at)
        names = [*config.resuming_tasks, *(config.timetable if with_timetable else ())]
        queue.extend((name, ()) for name in names)
        while queue:
            name, arguments = queue.pop(0)
            if name.startswith("capacity."):
                with django_capture_on_commit_callbacks(execute=True):
                    resolve_name(name)(*arguments)

    return run


def test_a_day_goes_from_ordinary_bids_through_the_gate_to_its_publication(
    sent, minute_at, signed_in, api
):
    gate = stored.gate()
    minute_at(gate - 40 * MINUTE, with_timetable=True)

    def typed(name):
        fields = stored.bid(name, "EE", "mfrr", 10, 12) | NIGHT
        return signed_in("ee-analyst").post(f"/capacity/days/{DAY}/bids/add/", fields)

    assert typed("typed").status_code == 302
    content = "bid,zone,product,direction,start,end,mw,eur_per_mw_h\n"
    content += "filed,LV,afrr,up,{start},{end},20,8\n".format(**NIGHT)
    upload = {"kind": "bids", "file": SimpleUploadedFile("bids.csv", content.encode())}
    assert signed_in("lv-analyst").post("/capacity/send/", upload).status_code == 302
    posted = {"kind": "bids", "rows": [stored.bid("posted", "LT", "mfrr", 5, 3) | NIGHT]}
    assert api("lt-analyst").post(f"{API}/inputs/", posted, "application/json").status_code == 201

    minute_at(gate - MINUTE)
    assert not Clearing.objects.exists()
    minute_at(gate)
    assert typed("late").status_code == 200
    minute_at(gate + MINUTE)
    run = Clearing.objects.get()
    assert (run.state, run.started_by, run.edition, run.gap_percent) == ("published", None, 2, 0)
    assert run.outcome.result.decision.selected_mw == (30, 115, 0, 20, 0, 10, 20, 5)
    assert Mail.objects.filter(subject__contains=f"auction of {DAY} is published").count() == 1

    def first(path, **wanted):
        rows = api("lt-analyst").get(f"{API}/runs/{run.pk}/{path}/").json()["results"]
        return next(row for row in rows if wanted.items() <= row.items())

    lithuania = first("prices", zone="LT", product="mfrr")
    assert (lithuania["eur_per_mw_h"], lithuania["set_in"]) == ("5.00", "LV")
    way = first("congestion", zone="LV", neighbour="EE", product="mfrr")
    assert [*way.values()][-3:] == ["limit", "15.00", "15.00"]
    assert first("bids", bid="posted")["paid_eur"] == "100.00000"
    latvia = signed_in("lv-analyst")
    page = latvia.get(f"{run.get_absolute_url()}bids/2/").text
    assert "the limit of LV→EE let no more through to EE" in page
    page = latvia.get(f"{run.get_absolute_url()}{min(run.auction.slots)}/?download=congestion").text
    assert "mFRR up,LV,EE,LV→EE,its limit,15.00,15.00" in page

    allocation = Disclosure.objects.get(topic="allocation")
    assert (allocation.made_at < gate + 2 * MINUTE, allocation.is_late) == (True, False)
    values = next(part for part in allocation.content.parts if part.name == "values")
    assert next(row[-4:] for row in values.rows if row[1:3] == ["LV", "EE"]) == [0, 0, 15, 0]
    assert latvia.get(allocation.get_absolute_url()).status_code == 200

    minute_at(midnight(DAY) + 7 * 60 * MINUTE, with_timetable=True)
    assert Clearing.objects.get() == LimitGains.objects.get().clearing == run
    assert Disclosure.objects.filter(topic="allocation").count() == 1
    assert not Fallback.objects.filter(day__in=(DAY, DAY + ONE_DAY)).exists()
