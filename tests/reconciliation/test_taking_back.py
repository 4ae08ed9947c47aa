"""A submission that is taken back leaves things as if it had never been sent."""

import random
from datetime import timedelta

import pytest
from django.db import transaction

from formats import kinds
from formats.reading import Source
from grid.models import KFactor, Mail
from grid.operations.taking_back import preview, take_back
from market.errors import RefusedError
from reconciliation.models import Case, Channel, SeriesDay, Submission
from reconciliation.operations import deciding
from reconciliation.operations.submitting import submit
from reconciliation.operations.summarising import current_summary
from reconciliation.queries.completeness import Completeness, has_data
from reconciliation.queries.plans import unpacked
from reconciliation.queries.series import months_with
from reconciliation.queries.standings import standings
from settlement.operations import reviews
from settlement.queries.previews import Question
from settlement.queries.reviews import totals_of
from tests.reconciliation.helpers import BORDER, START, decimals, flows, prices, stored
from tests.support import cli, world
from tieline.audit import runs as audit
from tieline.commands.common import plain_errors


@pytest.fixture
def undo(act):
    return lambda row, username="operator": take_back(row, reason="A slip.", act=act(username))


def stored_prices(count):
    return stored(count, "day_ahead_prices", ("FR",))


def test_the_earlier_values_count_again_and_the_old_versions_stay(registered, send, undo):
    send("fr-analyst", prices("FR", 10, 20), "day_ahead_prices")
    wrong = send("fr-analyst", prices("FR", 11, 20, 33), "day_ahead_prices")
    versions = list(SeriesDay.objects.values_list("id", "values"))
    entry = undo(wrong, "fr-analyst")
    assert stored_prices(3) == decimals("10", "20", None)
    assert "counts again in 1 period; no agreed value is left in 1 period" in entry.consequences[0]
    assert all(each in SeriesDay.objects.values_list("id", "values") for each in versions)
    with pytest.raises(RefusedError, match="taken back already, by fr-analyst"):
        undo(wrong)


def test_values_that_a_later_file_repeated_stay_until_that_goes_too(registered, send, undo):
    first = send("fr-analyst", prices("FR", 10, 999, 30), "day_ahead_prices")
    second = send("fr-analyst", prices("FR", 10, 20), "day_ahead_prices")
    assert f"receipt {second.pk}" in undo(first).consequences[-1]
    assert stored_prices(3) == decimals("10", "20", None)
    undo(second)
    assert stored_prices(3) == [None] * 3


def test_a_report_that_opened_a_case_closes_it_when_it_goes(registered, send, undo):
    send("be-analyst", flows(5, 6)), send("fr-analyst", flows(5, 6))
    wrong = send("fr-analyst", flows(50, 6))
    assert Case.objects.get().is_open
    undo(wrong, "fr-analyst")
    assert not Case.objects.get().is_open
    assert stored(2) == decimals("5", "6")
    assert Case.objects.get().events.last().reason == "A slip."


def test_a_match_is_undone_and_the_neighbour_is_told(registered, send, undo):
    send("be-analyst", flows(5, 6))
    undo(send("fr-analyst", flows(5, 6)), "fr-analyst")
    assert stored(2) == [None, None]
    assert Case.objects.get().awaited == ["FR"]
    told = Mail.objects.filter(subject__contains="taken back").values_list("recipients", flat=True)
    assert ["be-analyst@tieline.example"] in told


@pytest.mark.parametrize("side", ["BE", deciding.NEITHER])
def test_a_ruling_is_taken_back_and_its_case_opens_again(registered, send, undo, act, side):
    send("be-analyst", flows(5)), send("fr-analyst", flows(7))
    case = Case.objects.get()
    undo(deciding.rule(case, side=side, reason="So.", revision=case.revision, act=act("operator")))
    assert stored(1) == [None]
    assert Case.objects.get().is_open


def test_a_withdrawal_is_taken_back(registered, send, undo, act):
    send("fr-analyst", prices("FR", 10, 20), "day_ahead_prices")
    place = (kinds.DAY_AHEAD_PRICES, ("FR",), range(START, START + 2))
    undo(deciding.withdraw(*place, reason="Wrong.", act=act("operator")))
    assert stored_prices(2) == decimals("10", "20")


def test_any_history_ends_as_if_the_files_had_never_come(registered, send, undo):
    """Files with gaps from both sides and the operator, against really leaving some out."""

    def state():
        each = standings(kinds.METERS, [BORDER], world.MARCH)[0]
        parts = (each.agreed, each.reports, each.is_set_aside, each.is_contested)
        return [part.tolist() for part in parts]

    chance = random.Random(13)
    for _ in range(4):
        senders = chance.choices(["be-analyst", "fr-analyst", "operator"], [3, 3, 1], k=6)
        files = [(who, flows(1, *chance.choices([None, 5, 9], k=24))) for who in senders]
        gone = chance.sample(range(len(files)), 3)
        with transaction.atomic():
            for n, each in enumerate(files):
                if n not in gone:
                    send(*each)
            expected = state()
            transaction.set_rollback(True)
        with transaction.atomic():
            receipts = [send(*each) for each in files]
            for n in gone:
                undo(receipts[n])
            assert state() == expected
            transaction.set_rollback(True)


def test_k_factors_go_back_in_the_order_of_their_files(registered, act):
    def later(minutes):
        return act("fr-analyst", world.NOW + timedelta(minutes=minutes))

    def send_k(value, minutes):
        content = f"area,valid_from,k_mw_per_hz\nFR,2025-04-01T00:00Z,{value}\n".encode()
        parcel = unpacked("k_factors", Source("k.csv", content), {})
        return submit(parcel, channel=Channel.API, act=later(minutes))[0]

    def in_force():
        return KFactor.objects.at(world.NOW).get(area__code="FR").k_mw_per_hz

    original, first, second = in_force(), send_k(9999, 1), send_k(8888, 2)
    with pytest.raises(RefusedError, match=f"Submission {second.pk}"):
        preview(first, act=later(3))
    take_back(second, reason="A slip.", act=later(3))
    assert in_force() == 9999
    take_back(first, reason="A slip.", act=later(4))
    assert in_force() == original


def test_a_published_month_stays_as_it_is_and_passes_the_audit(published, signed_in, undo):
    entry = undo(Submission.objects.get(kind="meters"))
    assert entry.consequences[-1].startswith("March 2025 is published.")
    assert stored(1) == [None]
    assert published.scheme.changes_since(published)
    assert [fault for check in audit.CHECKS for fault in check(published)] == []
    for path in (published.get_absolute_url(), "/", "/data/2025-03/"):
        assert signed_in("operator").get(path).status_code == 200


def test_pages_and_api_show_who_took_it_back_and_why(registered, send, signed_in, api):
    wrong, page, program = send("fr-analyst", flows(5)), signed_in("fr-analyst"), api("fr-analyst")
    path = f"/take-back/submission/{wrong.pk}/"
    assert path in page.get(wrong.get_absolute_url()).text
    assert "the report of FR is gone in 1 period" in page.get(path).text
    route = f"/api/v1/submissions/{wrong.pk}/take-back/"
    seen = program.get(route).json()["version"]
    send("be-analyst", flows(5))
    body = {"reason": "Wrong month.", "version": seen}
    assert program.post(route, body, "application/json").status_code == 409
    again = page.post(path, body).text
    assert "has changed since you saw it" in again
    assert "no agreed value is left" in again

    assert program.post(route, {"reason": "Wrong month."}, "application/json").status_code == 201

    for shown in (wrong.get_absolute_url(), "/data/submissions/"):
        text = page.get(shown).text
        assert "Taken back" in text
        assert "Wrong month." in text
        assert path not in text
    rows = {e["id"]: e["taken_back"] for e in program.get("/api/v1/submissions/").json()["results"]}
    assert rows.pop(wrong.pk)["by"] == "fr-analyst"
    assert list(rows.values()) == [None]


def test_a_month_that_only_a_mistake_filled_has_no_data_again(registered, send, undo):
    april = world.MARCH + 1
    wrong = send("operator", flows(5, start=april.periods.start))
    lacking = current_summary(april)
    assert has_data(april)
    assert april in months_with(kinds.METERS)
    undo(wrong)
    assert not has_data(april)
    assert months_with(kinds.METERS) == [world.MARCH]
    assert current_summary(april) == Completeness(april).summary() != lacking


def test_late_data_that_is_taken_back_no_longer_shows_on_the_published_run(published, send, undo):
    late = send("operator", flows(5))
    assert published.scheme.changes_since(published)
    undo(late)
    assert published.scheme.changes_since(published) == []


def test_a_review_corrects_a_month_for_a_file_that_was_taken_back(draft, send, undo, act):
    right, wrong = totals_of(draft), send("operator", flows(5000))
    billed = world.publish(world.settle())
    undo(wrong)
    assert totals_of(billed) != right
    late = Question("late", world.MARCH.start, world.MARCH.end)
    request = reviews.ask(billed, late, reason="Taken back.", act=act("operator"))
    reviews.accept(request, text="Checked.", act=act("operator"))
    assert totals_of(world.publish(world.settle())) == right


def test_the_command_acts_only_with_a_reason(registered, send, monkeypatch):
    monkeypatch.setattr("tieline.commands.taking_back.application", plain_errors)
    wrong = send("operator", flows(5))
    assert "no agreed value is left" in cli.invoke("take-back", "submission", wrong.pk).output
    assert stored(1) == decimals("5")
    assert "Took back" in cli.invoke("take-back", "submission", wrong.pk, "--reason", "So.").output
    assert stored(1) == [None]
    assert "KIND is one of" in cli.invoke("take-back", "nothing", 1).output
