"""Uploads and fallbacks of the aFRR platform that were entered by mistake."""

from datetime import timedelta

import pytest

from afrr.models import Fallback, Upload
from afrr.operations import notices
from afrr.queries.inputs import snapshot_of, versions_of
from afrr.queries.platform import Platform
from formats.reading import ReadError
from grid.models import Mail
from grid.operations.taking_back import take_back
from market.errors import RefusedError
from tests.afrr.conftest import DAY, END, PERIODS, START, send
from tests.afrr.test_settling import euros, run  # noqa: F401
from tests.support.world import SYSTEM
from tieline.packs import published_faults

HOUR = timedelta(hours=1)
SLIPS = {
    "bids": [("wrong", START, "FR", "up", 1, 9999)],
    "capacity": [(START, END, "FR", "BE", "intraday", 6000)],
    "demands": [(START, "FR", 5000)],
}


def inputs():
    platform = Platform.on(DAY)
    return snapshot_of(platform, DAY, PERIODS).to_bytes(), versions_of(platform, DAY)


def undo(row, act=SYSTEM):
    return take_back(row, reason="A slip.", act=act)


@pytest.mark.parametrize("kind", SLIPS)
def test_what_an_upload_replaced_counts_again(one_day, kind, act, signed_in):
    earlier, in_time = inputs(), act("fr-analyst", START - 2 * HOUR)
    upload, _ = send(kind, SLIPS[kind], in_time)
    assert inputs()[0] != earlier[0]
    if kind != "demands":
        with pytest.raises(RefusedError, match="Ask an operator"):
            undo(upload, act("fr-analyst", START))
    undo(upload, in_time)
    assert inputs() == earlier
    assert "By fr-analyst" in signed_in("fr-analyst").get("/afrr/uploads/").text


def test_an_area_takes_part_again_when_its_fallback_is_taken_back(one_day, signed_in):
    earlier, page = inputs(), signed_in("be-analyst")
    notices.record_fallback("BE", cause="Wrong area.", start=START, end=START + HOUR, act=SYSTEM)
    undo(Fallback.objects.get())
    assert inputs() == earlier
    assert Mail.objects.filter(subject__startswith="Taken back: the aFRR fallback of BE").exists()
    assert all(text in page.get("/afrr/live/").text for text in ("Wrong area.", "A slip."))


def test_a_published_month_stays_as_it_is(run):  # noqa: F811
    before, (upload,) = euros(run), Upload.objects.filter(kind="capacity")
    assert undo(upload).consequences[-1].startswith("March 2025 is published.")
    assert euros(run) == before
    assert published_faults(run) == []
    assert run.scheme.changes_since(run) == ["Capacity, 30 Mar 2025"]


def test_a_date_in_2062_is_refused(platform):
    far = START.replace(year=2062)
    with pytest.raises(RefusedError, match="Check the year"):
        notices.record_fallback("BE", cause="Typed.", start=START, end=far, act=SYSTEM)
    with pytest.raises(ReadError, match="Check the year"):
        send("demands", [(far, "FR", 5)])
