"""The check before publishing, and what an approval records of it."""

import json
import re
from datetime import date
from decimal import Decimal

import pytest

from formats import kinds, pack
from formats.output import series_csv
from formats.reading import Source
from grid.acts import Act
from grid.models import Mail
from market.errors import RefusedError
from market.series import Series
from market.time import PERIOD, day_periods
from reconciliation.models import Channel
from reconciliation.operations.submitting import submit
from reconciliation.queries.plans import unpacked
from settlement.fskar.scheme import Fskar
from settlement.models import Acceptance, Approval
from settlement.operations import publishing, reviews
from settlement.operations.keeping import keep_evidence
from settlement.queries.checks import check_of
from settlement.queries.kept import EVIDENCE, kept_file
from settlement.queries.previews import Question
from settlement.queries.reviews import totals_of
from settlement.queries.runs import evidence, evidence_entries
from settlement.rules.checks import DraftWarning
from tests.reconciliation.helpers import BORDER, DAY, csv_of, prices, true_values
from tests.support import world
from tests.support.world import MARCH, SYSTEM
from tieline.audit import runs as audit

pytestmark = pytest.mark.usefixtures("clock")
SMALL = DraftWarning("receipt", "A small matter", "It is small.", Decimal("5.00"))
LARGE = DraftWarning("finding", "A large matter", "It is large.", Decimal("900.00"))
ACKNOWLEDGE = {"parameters.csv": "name,valid_from,value\nacknowledge_warnings,2025-03-15,on\n"}


@pytest.fixture
def warnings(monkeypatch):
    """The scheme's warnings, which a test can change."""
    monkeypatch.setattr(Fskar, "warnings", lambda self, run: list(found))
    return (found := [SMALL])


@pytest.fixture
def send(act):
    def send_file(username, kind, content):
        parcel = unpacked(kind, Source(f"{kind}.csv", content), {})
        receipt, _ = submit(parcel, channel=Channel.API, act=act(username))
        assert not receipt.faults
        return receipt

    return send_file


def of_kind(kind, run=None):
    return [each for each in check_of(run or world.settle()).warnings if each.kind == kind]


def test_a_sound_month_has_no_warning(draft, signed_in):
    assert "no warnings" in signed_in("operator").get(draft.get_absolute_url()).text


def test_a_party_is_compared_with_its_past_months(published):
    april = world.inputs(MARCH + 1)
    meters = april.of(kinds.METERS)[BORDER]
    world.import_files(world.files(MARCH + 1))
    world.import_files({"meters.csv": csv_of(Series(meters.periods, meters.values + 300_000))})
    run = world.settle(MARCH + 1)
    found = {each.title[:2]: each for each in of_kind("past_months", run)}
    assert set(found) == set(BORDER)
    assert found["FR"].eur == abs(totals_of(run)["FR"] - totals_of(published)["FR"])


def test_a_fallback_price_and_an_area_with_no_border_are_named(db):
    inputs, gap = world.inputs(MARCH, (*world.AREAS, "PT")), day_periods(DAY)
    by_zone = dict(inputs.of(kinds.DAY_AHEAD_PRICES))
    swiss = by_zone["CH",]
    is_kept = (swiss.periods < gap.start) | (swiss.periods >= gap.stop)
    by_zone["CH",] = Series(swiss.periods[is_kept], swiss.values[:, is_kept])
    imbalance = "start,end,block,short_eur_per_mwh\n2025-03-09T23:00Z,2025-03-10T23:00Z,CH,90\n"
    files = {"day_ahead_prices.csv": series_csv(kinds.DAY_AHEAD_PRICES, by_zone)}
    world.import_files(inputs.files() | files | {"imbalance_prices.csv": imbalance})
    run = world.settle()
    (fallback,), (alone,) = of_kind("fallback_price", run), of_kind("no_border", run)
    assert fallback.text.startswith("10 Mar 2025. The zone has no price, so block CH uses its imb")
    swiss_day = run.statement.positions.get(party__code="CH").annex[9]
    assert abs(fallback.eur - abs(swiss_day.amount_eur)) <= Decimal("0.01")
    assert alone.title == "PT has no border"


def test_a_zone_with_no_market_is_named_only_in_its_first_month(db):
    title = "TR has a fallback price"
    for month, count in ((MARCH, 1), (MARCH + 1, 0)):
        act = Act(None, month.end)
        world.import_files(world.inputs(month, ("BG", "TR")).files(), act)
        run = world.publish(world.settle(month, act), act)
        assert [each.title for each in of_kind("fallback_price", run)].count(title) == count


def test_prices_that_one_tso_overwrote_are_named_with_the_money_moved(imported, send, monkeypatch):
    monkeypatch.setattr("reconciliation.queries.plans.MATCHED_PRICES", ())  # as in release 0.1.0
    send("de-amp-analyst", "day_ahead_prices", prices("DE-LU", 70, 71, 72))
    before = totals_of(world.settle())
    send("de-tbw-analyst", "day_ahead_prices", prices("DE-LU", 70, 400, 500))
    run = world.settle()
    (warning,) = of_kind("overwritten_price", run)
    assert re.fullmatch("Day-ahead prices, DE-LU: TRANSNET.* overwrote AMPRION", warning.title)
    assert warning.text.startswith("10 Mar 2025 00:15 to 00:45")
    moved_eur = sum(max(eur - before[party], 0) for party, eur in totals_of(run).items())
    assert abs(warning.eur - moved_eur) < Decimal("0.05") < moved_eur


def test_a_price_case_holds_up_a_draft_and_once_closed_is_no_overwrite(imported, send):
    send("de-amp-analyst", "day_ahead_prices", prices("DE-LU", 70))
    run = world.settle()
    send("de-tbw-analyst", "day_ahead_prices", prices("DE-LU", 80))
    with pytest.raises(RefusedError, match="open cases"):
        world.publish(run)
    send("de-tbw-analyst", "day_ahead_prices", prices("DE-LU", 70))
    for username in ("de-amp-analyst", "de-tbw-analyst"):
        send(username, "day_ahead_prices", prices("DE-LU", 75))
    assert of_kind("overwritten_price") == []


def test_a_receipts_warning_counts_until_its_days_are_replaced(imported, send):
    two_days = range(day_periods(DAY).start, day_periods(date(2025, 3, 11)).stop)
    true = true_values(periods=day_periods(DAY))
    sent = true_values(periods=two_days)
    sent = Series(sent.periods, sent.values + 50).overlaid(-true)
    for username in ("be-analyst", "fr-analyst"):
        assert send(username, "meters", csv_of(sent)).warnings
    (warning,) = of_kind("receipt")
    assert warning.title == "Meter values, BE→FR: a receipt warned"
    assert warning.text.startswith("10 Mar 2025")
    world.import_files({"meters.csv": csv_of(true)})
    assert of_kind("receipt") == []
    send("fr-analyst", "k_factors", b"area,valid_from,k_mw_per_hz\nFR,2025-03-20,46000\n")
    (warning,) = of_kind("receipt")
    assert warning.text == "K goes from 4,600 to 46,000 MW/Hz. Check its unit."


def test_newer_data_shows_in_the_api_of_an_outdated_draft(draft, api):
    world.import_files({"day_ahead_prices.csv": prices("FR", 1)})
    (warning,) = api("auditor").get(f"/api/v1/runs/{draft.pk}/check/").json()["warnings"]
    assert (warning["kind"], warning["eur"]) == ("newer_data", None)
    assert "Day-ahead prices, FR" in warning["text"]


def test_a_correction_s_own_values_are_no_newer_data(published, act):
    question = Question("meters/FR/BE", MARCH.start, MARCH.start + PERIOD, "12.5")
    review = reviews.ask(published, question, reason="Wrong.", act=act("operator"))
    reviews.accept(review, text="Checked.", act=act("operator"))
    correction = world.settle()
    assert of_kind("newer_data", correction) == []
    world.import_files({"day_ahead_prices.csv": prices("FR", 1)})
    (warning,) = of_kind("newer_data", correction)
    assert warning.text == "The run does not use the latest of: Day-ahead prices, FR."


def test_an_approval_covers_only_the_warnings_that_were_on_the_screen(draft, warnings, signed_in):
    first, second = signed_in("operator"), signed_in("second-operator")
    page = draft.get_absolute_url()

    def on_screen(client):
        return re.search(r'name="version" value="([^"]+)"', client.get(page).text)[1]

    def approve(client, version):
        reply = client.post(f"{page}publish/", {"version": version}, HTTP_REFERER=page, follow=True)
        draft.refresh_from_db()
        return reply.text

    approve(first, on_screen(first))
    assert "Approve March" not in first.get("/").text
    seen = on_screen(second)
    warnings.append(LARGE)
    assert "A large matter: you saw none; now “It is large." in approve(second, seen)
    assert Approval.objects.count() == 1
    assert "The approval of operator no longer counts" in approve(second, on_screen(second))
    assert draft.state == "draft"
    assert Mail.objects.latest("id").recipients == ["operator@tieline.example"]
    assert "Approve March" in first.get("/").text
    assert "New since you approved" in first.get(page).text
    warnings.remove(SMALL)  # fewer warnings are still covered
    approve(first, on_screen(first))
    assert draft.state == "published"
    approvals = json.loads(evidence(draft)["approvals.json"])["approvals"]
    assert [(e["by"], [w["eur"] for w in e["warnings"]], e["acknowledged"]) for e in approvals] == [
        ("operator", ["5.00"], True),
        ("second-operator", ["900.00", "5.00"], True),
        ("operator", ["900.00"], True),
    ]
    warnings.clear()
    assert "A large matter" in signed_in("fr-analyst").get(f"{page}check/").text


def test_an_approval_from_before_the_check_accepts_no_warning(draft, warnings, act, person):
    Approval.objects.create(run=draft, user=person("operator"), at=world.NOW)
    assert publishing.publish(draft, act=act("second-operator")) is None
    assert publishing.publish(draft, act=act("operator"))


def test_a_program_publishes_as_before_and_gets_the_warnings(draft, warnings, api, settings):
    settings.SECOND_APPROVAL = False
    for _ in range(2):
        reply = api("operator").post(f"/api/v1/runs/{draft.pk}/publish/").json()
        assert (reply["state"], reply["warnings"]) == ("published", [SMALL.to_json()])
    assert not Acceptance.objects.get().is_acknowledged


def test_a_dated_setting_makes_a_program_acknowledge_the_warnings(draft, warnings, api, settings):
    settings.SECOND_APPROVAL = False
    world.import_files(ACKNOWLEDGE)
    client, path = api("operator"), f"/api/v1/runs/{draft.pk}/publish/"
    for body in ({}, {"version": "outdated"}):
        refused = client.post(path, body, content_type="application/json")
        assert (refused.status_code, refused.json()["warnings"]) == (409, [SMALL.to_json()])
    assert not Approval.objects.exists()
    reply = client.post(path, {"version": refused.json()["warnings_version"]})
    assert reply.json()["state"] == "published"


@pytest.mark.parametrize("part_bytes", [2000, pack.PART_BYTES])
def test_the_approvals_join_a_pack_that_was_made_for_the_draft(
    draft, warnings, part_bytes, monkeypatch
):
    monkeypatch.setattr(pack, "PART_BYTES", part_bytes)
    downloaded, before = keep_evidence(draft), evidence(draft)
    publishing.publish(draft, act=SYSTEM)
    after, published = evidence(draft), kept_file(draft, EVIDENCE)
    assert after == dict(evidence_entries(draft))
    assert after.keys() - before.keys() == {"approvals.json"}
    assert published.digests[:-1] == downloaded.digests[:-1]
    assert pack.unzipped(b"".join(downloaded.parts())) == before
    assert [fault for check in audit.CHECKS for fault in check(draft)] == []
    Acceptance.objects.create(**Acceptance.objects.values()[0] | {"id": None})
    assert list(audit.approval_faults(draft))
