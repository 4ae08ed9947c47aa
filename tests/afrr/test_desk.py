"""An analyst's day with her bids, and what others see of them."""

import io
from datetime import timedelta

import pytest

from afrr.models import BidChange, BidList
from afrr.queries.bids import standing_rows
from afrr.queries.days import days_of
from market.time import iso_utc, start_of
from settlement.models import Run
from tests.afrr.conftest import PERIODS, START, settle_month
from tests.support.world import MARCH, publish

MINUTE = timedelta(minutes=1)
PERIOD = PERIODS[48]
NOON = start_of(PERIOD)
AT_NOON = {"start": iso_utc(NOON)}
NOON_LIST = "/afrr/bids/?start=2025-03-30T11%3A00Z"
HYDRO = AT_NOON | {"name": "Hydro-1", "area": "FR", "direction": "up", "mw": 50}
REASON = {"reason": "conditional", "requested_by": "provider"}


def standing():
    return [(each.name, each.mw, each.eur_per_mwh) for each in standing_rows("FR", PERIOD)]


def url_of(position, action=""):
    held = BidList.objects.filter(area__code="FR", period=PERIOD).latest("id")
    return f"/afrr/bids/{held.pk}/{position}/{action}"


@pytest.fixture
def trader(platform, signed_in, clock):
    clock.move_to(NOON - 60 * MINUTE)
    return signed_in("fr-analyst")


def test_a_bid_is_corrected_and_withdrawn_before_the_gate(trader, clock):
    for eur in (850, 85):
        assert trader.post("/afrr/bids/add/", HYDRO | {"eur_per_mwh": eur}).url == NOON_LIST
    assert standing()[2:] == [("Hydro-1", 50, 85)]
    stale = url_of(2, "edit/")
    assert stale in trader.get(NOON_LIST).text
    assert trader.post(stale, HYDRO | {"name": "Hydro-2", "eur_per_mwh": 80}).url == NOON_LIST
    assert standing()[2:] == [("Hydro-2", 50, 80)]
    assert "A later list has replaced" in trader.post(stale, HYDRO | {"eur_per_mwh": 1}).text
    for _ in range(3):
        trader.post(url_of(0, "withdraw/"))
    assert (standing(), BidChange.objects.count()) == ([], 0)
    assert "There are none" in trader.get(NOON_LIST).text
    trader.post("/afrr/bids/add/", HYDRO | {"eur_per_mwh": 85})
    clock.move_to(NOON - 9 * MINUTE)
    assert "/edit/" not in trader.get(NOON_LIST).text
    refusal = "The gate for 30 Mar 2025, 13:00 CEST closed on 30 Mar 2025, 12:50 CEST"
    assert refusal in trader.post(url_of(0, "withdraw/")).text
    assert refusal in trader.post("/afrr/bids/add/", HYDRO | {"eur_per_mwh": 1}).text


def test_a_downloaded_list_is_sent_back_and_she_lands_on_it(trader):
    content = trader.get(f"{NOON_LIST}&download=list").content.replace(b",200,", b",70,")
    assert trader.post("/afrr/send/bids/", {"file": io.BytesIO(content)}).url == NOON_LIST
    assert standing() == [("FR-secret-up", 70, 50), ("FR-secret-down", 70, 55)]


def test_a_restriction_never_offers_more_than_stood_at_the_gate(trader, clock):
    def restrict(position, mw, available="on"):
        return trader.post(url_of(position), REASON | {"mw": mw, "available": available}).text

    assert "than the 200 MW that were sent" in restrict(0, 201)
    assert restrict(0, 50) == restrict(1, 200, available="") == ""
    clock.move_to(NOON - 9 * MINUTE)
    assert "than the 50 MW that stood at the gate" in restrict(0, 51)
    assert "unavailable at the gate" in restrict(1, 200)
    assert restrict(0, 20) == restrict(0, 50) == ""
    assert [each.is_late for each in BidChange.objects.order_by("id")] == [False, False, True, True]


def test_a_tso_that_joins_tomorrow_can_bid_today(platform, signed_in, clock):
    clock.move_to(START - 600 * MINUTE)
    trader = signed_in("fr-analyst")
    form = trader.get("/afrr/bids/add/").context["form"]
    assert (form.fields["area"].choices, form.initial["start"]) == ([("FR", "FR")], START)
    assert "FR→BE" in trader.get("/afrr/capacity/add/").text


def test_others_bids_show_only_to_members_and_after_their_quarter_hour(trader, api, clock):
    def seen(user):
        bids = api(user).get("/api/v1/afrr/bids/", AT_NOON).json()["results"]
        changes = api(user).get("/api/v1/afrr/bid-changes/").json()["results"]
        return sorted({each["area"] for each in bids}), len(changes)

    trader.post(url_of(0), REASON | {"mw": 20})
    clock.move_to(NOON + 14 * MINUTE)
    assert (seen("be-analyst"), seen("fr-analyst")) == ((["BE"], 0), (["FR"], 1))
    assert not trader.get(NOON_LIST).context["half_charts"]
    clock.move_to(NOON + 15 * MINUTE)
    assert (seen("be-analyst"), seen("ch-analyst")) == ((["BE", "DE-AMP", "FR"], 1), ([], 0))
    assert trader.get(NOON_LIST).context["half_charts"]


def test_a_drafts_amounts_show_to_no_tso_and_a_days_bids_only_to_members(one_day, signed_in):
    (day,) = days_of(run := settle_month())
    start = day.get_absolute_url()
    quarter, cycle = f"{start}{PERIOD}/?area=FR", f"{start}{PERIOD}/0/?area=FR"
    member, outsider = signed_in("be-analyst"), signed_in("ch-analyst")

    def shows_amounts(client):
        income = client.get("/afrr/").context["table"].rows[0][-1] is not None
        return {income, *("Amount" in client.get(url).text for url in (start, quarter, cycle))}

    assert shows_amounts(member) == {False}
    assert b"amount_eur" not in member.get(start, {"download": "areas"}).content
    publish(run)
    assert (shows_amounts(member), shows_amounts(outsider)) == ({True}, {False})
    for client, sees_bids in ((member, True), (outsider, False)):
        assert bool(client.get(quarter).context["merit_charts"]) == sees_bids
        assert ("Selected bids of FR" in client.get(cycle).text) == sees_bids
        assert (client.get(f"{start}inputs.zip").status_code == 200) == sees_bids


def test_a_tso_that_has_left_sees_no_later_month(one_day, person):
    started = {"scheme_code": "afrr", "number": 1, "started_at": START}
    march, _ = (Run.objects.create(first_day=e.first_day, **started) for e in (MARCH, MARCH + 1))
    assert list(Run.objects.filter(march.scheme.audience(person("be-analyst")))) == [march]
