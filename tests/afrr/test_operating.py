from datetime import timedelta

import pytest
from django.db import DatabaseError, transaction

from afrr.models import BidList, DemandStretch, Excess, Fallback
from afrr.operations import live
from afrr.queries.inputs import snapshot_of
from afrr.queries.platform import Platform
from formats.reading import ReadError
from grid.acts import Act
from grid.models import AuditEntry, Mail
from grid.operations.registry import set_parameter
from market.fixed import MISSING
from market.time import iso_utc, start_of
from tests.afrr.conftest import DAY, END, PERIODS, START, send
from tests.support.world import SYSTEM

MINUTE = timedelta(minutes=1)
NOON = start_of(PERIODS[48])


def post(client, route, **data):
    return client.post(f"/api/v1/afrr/{route}/", data, content_type="application/json")


def listed(client, route):
    return client.get(f"/api/v1/afrr/{route}/", {"start": iso_utc(NOON)}).json()["results"]


def test_a_tso_sends_its_own_bids_until_ten_minutes_before(platform, act):
    bid = ("new", NOON, "FR", "up", 5, 20)
    send("bids", [bid, bid], act("fr-analyst", NOON - 10 * MINUTE))
    assert BidList.objects.latest("id").names == ["new", "new"]
    with pytest.raises(ReadError, match=r"row 2: The gate for .* closed"):
        send("bids", [bid], act("fr-analyst", NOON - 9 * MINUTE))
    with pytest.raises(ReadError, match="row 2: FR is not an area of your TSO"):
        send("bids", [bid], act("be-analyst", START))


def test_bids_come_by_api_and_page_and_others_see_no_names(platform, api, signed_in, clock):
    clock.move_to(START)
    client, bid = api("fr-analyst"), {"start": iso_utc(NOON), "area": "FR", "direction": "up"}
    sent = bid | {"bid": "=one", "mw": "5", "eur_per_mwh": "-20.5"}
    assert post(client, "bids", bids=[sent]).status_code == 201
    assert (
        "1 to 9,999"
        in post(client, "bids", bids=[sent | {"mw": "0"}]).json()["faults"][0]["message"]
    )
    typed = bid | {"name": "two", "mw": 7, "eur_per_mwh": "30"}
    assert signed_in("fr-analyst").post("/afrr/bids/add/", typed).status_code == 302
    own = [(e["bid"], e["eur_per_mwh"]) for e in listed(client, "bids") if e["area"] == "FR"]
    assert own == [("=one", "-20.50"), ("two", "30.00")]
    clock.move_to(NOON + 15 * MINUTE)
    assert {e["bid"] for e in listed(api("be-analyst"), "bids") if e["area"] == "FR"} == {None}
    assert post(api("auditor"), "bids", bids=[sent]).status_code == 403


def test_a_late_change_needs_its_reason_and_is_shown_to_all(platform, api, signed_in, clock):
    clock.move_to(NOON - 2 * MINUTE)
    client = api("fr-analyst")
    bid = next(each for each in listed(client, "bids") if each["bid"])
    change = {"bid_list": bid["bid_list"], "position": bid["position"], "mw": 9, "available": False}
    change |= {"reason": "security", "requested_by": "dso"}
    assert "Art 9(6)(b)" in post(client, "bid-changes", **change).json()["detail"]
    change |= {"operator_name": "The local DSO", "security_limit": "Transformer at 110%"}
    assert post(api("be-analyst"), "bid-changes", **change).status_code == 404
    assert post(client, "bid-changes", **change).status_code == 201
    assert bid | {"mw": 9, "available": False} in listed(client, "bids")
    clock.move_to(NOON + 15 * MINUTE)
    page = signed_in("be-analyst").get("/afrr/bids/", {"start": iso_utc(NOON)}).content
    assert b"Transformer at 110%" in page
    assert b"FR-secret" not in page
    assert AuditEntry.objects.filter(action="changed aFRR bid").count() == 1
    assert "has started" in post(client, "bid-changes", **change).json()["detail"]


def test_a_limit_follows_its_parts_and_only_its_sender_lifts_an_adjustment(platform, api, clock):
    clock.move_to(START)
    french, belgian = api("fr-analyst"), api("be-analyst")

    def limits_after(client, part, mw, area="FR", neighbour="BE", **more):
        when = {"start": iso_utc(NOON), "end": iso_utc(END), "area": area, "neighbour": neighbour}
        response = post(client, "capacity", part=part, mw=mw, **when, **more)
        found = {(e["area"], e["neighbour"]): e["mw"] for e in listed(client, "limits")}
        return response.json().get("detail") or (found["FR", "BE"], found["BE", "FR"])

    assert limits_after(french, "allocated", "30") == ("90.000", "0.000")
    assert limits_after(french, "mfrr", "25.5") == ("64.500", "25.500")
    assert "with its reason" in limits_after(french, "security", "40")
    assert limits_after(french, "security", "40", reason="An outage.")[0] == "40.000"
    assert limits_after(belgian, "security", "99999", reason="Fine here.")[0] == "40.000"
    assert limits_after(french, "security", "99999", reason="Repaired.")[0] == "64.500"
    assert "no HVDC link" in limits_after(french, "hvdc", "0", reason="Ramping.")
    assert "not your TSO's" in limits_after(french, "rr", "1", "BE", "DE-AMP")


def test_the_live_platform_takes_a_silent_tso_out_and_back(platform, api, person, clock):
    set_parameter(name="afrr_cycle_seconds", value="4", valid_from=START, act=SYSTEM)
    clients = {area: api(f"{area.lower()}-analyst") for area in ("BE", "DE-AMP", "FR")}

    def cycle(n, **demands_mw):
        clock.move_to(now := NOON + timedelta(seconds=4 * n))
        for area, mw in ({"DE-AMP": 0} | demands_mw).items():
            assert post(clients[area], "demands", area=area, mw=mw).status_code == 204
        live.run_cycle(act=Act(None, now))
        return clients["BE"].get("/api/v1/afrr/live/latest/").json()["borders"][1]

    assert post(clients["BE"], "demands", area="FR", mw=1).status_code == 403
    assert cycle(0, BE=100, FR=0)["frce_adjusted_mw"] == "-0.800"
    assert [cycle(n, BE=100)["flow_mw"] for n in range(1, 9)] == ["-60.000"] * 7 + ["0.000"]
    notice = Mail.objects.get(subject="aFRR fallback: FR")
    for part in ("No demand has arrived", "RTE (FR)", "11:00:32Z", "Estimated end"):
        assert part in notice.body
    assert person("be-analyst").email in notice.recipients
    assert cycle(9, BE=230, FR=0)["flow_mw"] == "-60.000"
    assert "11:00:36Z" in Mail.objects.get(subject="aFRR restored: FR").body
    assert Excess.objects.get().additional_kw == 30_000
    assert "30.000 MW up" in Mail.objects.get(subject__contains="more than it offered").body
    cycle(12, BE=5, FR=0)
    assert Fallback.objects.filter(cause__contains="no result").count() == 3
    kept = snapshot_of(Platform.on(DAY), DAY, PERIODS[48:49]).inputs
    assert kept.demands_kw[:13, 0].tolist() == [*[100_000] * 9, 230_000, 0, 0, 5000]
    with pytest.raises(DatabaseError), transaction.atomic():
        DemandStretch.objects.update(demands_kw=[7] * 20)


def test_a_stopped_live_platform_does_not_void_the_demands_loaded_since(platform):
    live.run_cycle(act=Act(None, START))
    send("demands", [(NOON, area, 7) for area in ("BE", "DE-AMP", "FR")])

    def around_noon():
        return snapshot_of(Platform.on(DAY), DAY, PERIODS[48:49]).inputs.demands_kw[:, 0].tolist()

    assert around_noon() == [7000, MISSING, MISSING]
    live.run_cycle(act=Act(None, NOON + 10 * MINUTE))
    assert around_noon() == [7000, 0, 0]


def test_only_an_operator_changes_the_terms_and_every_form_opens(platform, signed_in, clock):
    operator, analyst = signed_in("operator"), signed_in("fr-analyst")
    for path in ("members/add", "members/share", "members/set", "live/fallback"):
        assert operator.get(f"/afrr/{path}/").status_code == 200
        assert analyst.post(f"/afrr/{path}/").status_code == 403
    french = BidList.objects.filter(area__code="FR").first()
    for path in ("send/bids", "send/capacity", "capacity/add", f"bids/{french.pk}/0"):
        assert analyst.get(f"/afrr/{path}/").status_code == 200
    assert signed_in("be-analyst").get(f"/afrr/bids/{french.pk}/0/").status_code == 404
    limit = {"name": "FR-out", "arcs": ["FR→BE"], "mw": "12.5", "start": iso_utc(NOON)}
    assert b"12.500" in operator.post("/afrr/members/set/", limit, follow=True).content
    refused = operator.post("/afrr/compute/", {"day": DAY}, follow=True)
    assert b"A missing demand is not taken as zero" in refused.content


def test_for_a_thermal_limit_the_dearest_bid_goes_first_or_the_tso_says_why(platform, api, clock):
    send("bids", [(eur, NOON, "FR", "down", 5, eur) for eur in (30, 10, 20)])
    clock.move_to(NOON - 2 * MINUTE)
    client, french = api("fr-analyst"), BidList.objects.latest("id")
    change = {"bid_list": french.pk, "mw": 5, "available": False, "reason": "security"}
    change |= {"requested_by": "tso", "operator_name": "RTE", "security_limit": "N-1"}

    def refusal(position, thermal_limit="Line 7: 900 A", **more):
        sent = change | {"position": position, "thermal_limit": thermal_limit} | more
        return post(client, "bid-changes", **sent).json().get("detail", "")

    assert "(Art 9(7)). Dearer bids that are still available: 2" in refusal(0)
    assert refusal(1) == ""
    assert "still available: 1" in refusal(0, mw=4, available=True)
    assert refusal(0, "None.", mw=4, available=True) == ""
    assert refusal(0, impact="The other is in the south.") == ""
    clock.move_to(NOON + 15 * MINUTE)
    assert listed(api("be-analyst"), "bid-changes")[0]["impact"] == "The other is in the south."
