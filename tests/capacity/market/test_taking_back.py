"""Slips in the capacity market: what is refused, and what is taken back."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied

from capacity.models import Curtailment, Disclosure, Fallback, LimitChange, Topic, Upload
from capacity.operations import bids, events, fallbacks
from capacity.operations.publications import publish_use
from capacity.operations.storing import store_series
from capacity.queries.days import curtailment_costs, days_of, usage_of
from capacity.queries.inputs import standing_bids
from capacity.queries.phases import Phase, Phases
from capacity.queries.series import as_series, latest
from capacity.queries.terms import Market
from formats.reading import ReadError
from grid.acts import Act
from grid.models import Mail, Tso
from grid.operations.taking_back import take_back
from market.errors import RefusedError
from market.series import Series
from market.time import as_array, start_of
from tests.capacity import stored
from tests.capacity.market.test_events import ARC, PERIODS, curtail
from tests.capacity.stored import DAY, ONE_DAY, TSOS, after, analyst, before, demand, send, span
from tests.support.world import MARCH, SYSTEM

NORTH = ("EE", "mfrr", "up", "north")


def undo(row, act=None):
    return take_back(row, reason="A slip.", act=act or before())


def tso(zone):
    return Tso.objects.get(code=TSOS[zone])


def demands_mw(key=NORTH):
    found = as_series(latest([DAY], "demand")).get(key)
    return found and (found.values[0] // 1000).tolist()


def offers():
    return sorted((e.name, e.mw) for e in standing_bids(Market().on(DAY)).filter(zone="EE"))


def test_a_demand_under_a_mistyped_case_is_gone_from_the_auction(sent):
    own = before(user=analyst("EE"))
    undo(send("demand", [demand(900, case="nort")], own).upload, own)
    assert demands_mw(("EE", "mfrr", "up", "nort")) is None
    assert stored.clear().cost_millicents == 4 * 1728 * 100_000


def test_a_demand_that_a_later_upload_repeated_stays(market):
    send("demand", [demand(10, **span(stop=3))])
    wrong = send("demand", [demand(99, **span(stop=4))]).upload
    again = send("demand", [demand(99, **span(stop=1))]).upload
    undo(wrong)
    assert demands_mw() == [99, 10, 10]
    undo(again)
    assert demands_mw() == [10, 10, 10]


def test_an_upload_of_an_earlier_release_is_taken_back_by_what_it_changed(market):
    for mw, stop in ((10, 2), (99, 3)):
        upload, periods = Upload.keep("demand", None, before()), as_array(PERIODS[:stop])
        store_series({NORTH: Series.of(periods, 0 * periods + mw * 1000)}, upload)
    undo(upload)
    assert demands_mw() == [10, 10]


def test_inputs_are_taken_back_only_while_they_could_be_sent(sent):
    upload = send("demand", [demand(101)], before(user=analyst("EE"))).upload
    with pytest.raises(RefusedError, match="gate for 2025-03-19 closed"):
        undo(upload, after(user=analyst("EE")))
    with pytest.raises(PermissionDenied):
        undo(upload, before(user=analyst("LV")))
    undo(upload, after())
    stored.clear()
    with pytest.raises(RefusedError, match="is published, and its allocations are firm"):
        undo(Upload.objects.get(kind="capacity"), after())


def test_replaced_and_withdrawn_bids_stand_again(sent):
    original = offers()
    first = send("bids", [stored.bid("secret-gas", mw=1), stored.bid("new")]).upload
    bids.withdraw(DAY, act=before())
    withdrawal = Upload.objects.first()
    with pytest.raises(RefusedError, match=f"Upload {withdrawal.pk} has replaced or withdrawn"):
        undo(first)
    undo(withdrawal)
    assert offers() == [("new", 10), ("secret-battery", 50), ("secret-gas", 1)]
    undo(first)
    assert offers() == original


def test_a_curtailment_and_its_costs_stop_counting_and_the_use_is_published_anew(
    cleared, signed_in
):
    untouched, cut = usage_of(cleared), curtail()
    events.set_cost(cut, tso=tso("EE"), amount_cents=120_000, description="Gas.", act=after())
    first = publish_use(DAY, act=SYSTEM)
    with pytest.raises(RefusedError, match="Ask an operator"):
        undo(cut, Act(analyst("LV"), start_of(cut.first + 1)))
    with pytest.raises(PermissionDenied):
        undo(cut, after(user=analyst("EE")))

    entry = undo(cut, SYSTEM)

    assert "AST no longer owes ELERING 1,200.00 EUR." in entry.consequences
    assert usage_of(cleared) == untouched
    assert not curtailment_costs([cleared])
    newest, oldest = Disclosure.objects.filter(topic=Topic.USE)
    assert oldest.file_id == first.file_id != newest.file_id
    assert Mail.objects.filter(subject__startswith="Taken back: curtailment").exists()
    page = signed_in("operator").get(f"/capacity/runs/{cleared.pk}/use/").text
    assert "A line tripped." in page
    assert "A slip." in page
    assert "Set a cost" not in page
    with pytest.raises(RefusedError, match="was taken back"):
        events.set_cost(cut, tso=tso("EE"), amount_cents=1, description="Gas.", act=after())


def test_a_release_is_taken_back_by_its_own_tso_before_it_begins(cleared):
    untouched, own = usage_of(cleared), after(user=analyst("LV"))
    made = events.release(ARC, PERIODS[:4], product="mfrr", kw=20_000, act=own)
    with pytest.raises(RefusedError, match="Ask an operator"):
        undo(made, Act(own.user, start_of(made.first)))
    undo(made, own)
    assert usage_of(cleared) == untouched


def test_a_day_that_was_given_up_by_mistake_can_still_be_cleared(short):
    fallbacks.give_up(DAY, note="Bought at home.", act=after())
    undo(Fallback.objects.get(), after())
    assert Phases(Market(), [DAY], after().at).of(DAY) == Phase.FALLBACK
    assert DAY in days_of(MARCH).outstanding
    with pytest.raises(RefusedError, match="Only the decision"):
        undo(Fallback.objects.first(), after())
    send("demand", [demand(100, **span(stop=stored.BUSY))], after())
    assert stored.clear().state == "published"


def test_a_change_of_the_default_limit_is_taken_back_until_its_gate(short):
    about = {"zone": "EE", "neighbour": "LV", "first_day": DAY, "at": before().at}
    steps = {"added_bp": 200, "old_limit_bp": 5000, "new_limit_bp": 5200}
    change = LimitChange.objects.create(**about, **steps, recipients=["nra@tieline.example"])
    with pytest.raises(RefusedError, match="has closed"):
        undo(change, after())
    undo(change)
    assert Market().on(DAY).arcs[ARC].limit_bp == 5000
    assert Mail.objects.filter(recipients=["nra@tieline.example"]).exists()


def test_what_is_plainly_wrong_is_refused(cleared):
    with pytest.raises(RefusedError, match="On LV→EE that is AST or ELERING"):
        curtail(requested_by=tso("LT"), act=after())
    with pytest.raises(RefusedError, match="would pay itself"):
        events.set_cost(curtail(), tso=tso("LV"), amount_cents=1, description="Gas.", act=after())
    far = DAY.replace(year=2062)
    for kind, row in (("demand", demand(1, day=far)), ("bids", stored.bid("far", day=far))):
        with pytest.raises(ReadError, match="Check the year"):
            send(kind, [row])


def test_times_outside_the_day_of_the_page_or_the_run_are_refused(cleared, clock, signed_in, api):
    stored.send_day(other := DAY + ONE_DAY)
    stored.clear(other)
    start = span(other)["start"]
    times = {"start": start.isoformat(), "end": (start + timedelta(hours=1)).isoformat()}
    cut = times | {
        "remaining_mw": "5",
        "requested_by": "AST",
        "ground": "emergency",
        "reason": "So.",
    }
    page, refusal = signed_in("operator"), "but this is the allocation of 2025-03-19"
    for name, form in (("curtail", cut), ("release", times | {"product": "mfrr", "mw": "5"})):
        path = f"/capacity/runs/{cleared.pk}/{name}/"
        assert refusal in page.post(path, form | {"direction": "LV→EE"}).text
    body = cut | {"zone": "LV", "neighbour": "EE", "run": cleared.pk}
    assert refusal in api("operator").post("/api/v1/capacity/curtailments/", body).json()["detail"]
    row = times | {"zone": "EE", "product": "mfrr", "direction": "up", "mw": "5"}
    assert "lie outside 19 Mar 2025" in page.post(f"/capacity/days/{DAY}/demand/add/", row).text
    assert not Curtailment.objects.exists()
