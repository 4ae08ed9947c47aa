"""Findings reach people. The story: for a week, ES–FR is 400 MW too high and FR's prices late."""

import html
import re
import time
from datetime import date, timedelta
from decimal import Decimal
from functools import cache

import pytest
from django.db import DatabaseError, transaction

from formats import kinds
from formats.output import series_csv
from formats.reading import Source
from grid.acts import Act
from grid.models import Attempt, Mail
from grid.operations.taking_back import take_back
from market.series import Series
from market.time import day_periods, midnight
from reconciliation.models import Case, Channel
from reconciliation.operations.submitting import submit
from reconciliation.queries.basis import cut_to
from reconciliation.queries.plans import unpacked
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.patches import Patch, patched
from settlement.fskar.models import Finding, FindingAnswer, FindingSearch
from settlement.fskar.operations import findings
from settlement.models import ReviewRequest
from settlement.operations import reviews
from settlement.queries.checks import check_of
from settlement.queries.reviews import totals_of
from tests.support import world
from tests.support.replaying import replayed
from tests.support.world import MARCH, NOW, SYSTEM
from tieline.demo import data

pytestmark = pytest.mark.usefixtures("clock")
AREAS = (*world.AREAS, "ES", "PT")
BORDER = ("ES", "FR")
WEEK = range(day_periods(date(2025, 3, 10)).start, day_periods(date(2025, 3, 16)).stop)


def true_inputs():
    return world.inputs(MARCH, AREAS)


@cache
def story():
    prices = true_inputs().of(kinds.DAY_AHEAD_PRICES)["FR",]
    earlier = prices.during(range(WEEK.start - 4, WEEK.stop - 4))
    late = {kinds.DAY_AHEAD_PRICES.name: {("FR",): Series(earlier.periods + 4, earlier.values)}}
    return patched(data.with_wrong_meter(true_inputs(), MARCH), [Patch(late)])


def import_until(day, inputs=None):
    """Import March up to the end of a day, and return the next morning."""
    inputs, so_far = inputs or story(), range(MARCH.periods.start, day_periods(day).stop)
    morning = Act(None, midnight(day + timedelta(1)) + timedelta(hours=9))
    world.import_files(Inputs(inputs.registry, cut_to(so_far, inputs.series)).files(), morning)
    return morning


def planted():
    """Seven areas cut out of the made-up grid do not answer to its frequency, so leave that out."""
    return Finding.objects.exclude(kind="frequency")


def meter_finding():
    return Finding.objects.get(key="ES/FR")


@pytest.fixture
def found(db):
    def make():
        import_until(MARCH.last_day)
        findings.search_month(MARCH, act=SYSTEM)
        return meter_finding()

    return replayed("story", make)


def hidden_fields(page, action=""):
    """Read the hidden fields of the form that posts to `action`, or to the page itself."""
    start = f'method="post" action="{action}"' if action else 'class="form" method="post">'
    form = page.text.partition(start)[2].partition("</form>")[0]
    fields = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', form)
    return {name: html.unescape(value) for name, value in fields}


def test_the_story_is_flagged_as_its_days_complete_and_again_at_the_draft(
    db, act, clock, signed_in, api
):
    findings.search_month(MARCH, act=import_until(date(2025, 3, 9)))
    assert not planted().exists()
    french, spanish, swiss = (signed_in(f"{area}-analyst") for area in ("fr", "es", "ch"))

    # Both sides send the same wrong values, so they agree.
    first_days = range(WEEK.start, WEEK.start + 3 * 96)
    wrong = series_csv(kinds.METERS, {BORDER: story().of(kinds.METERS)[BORDER].during(first_days)})
    clock.move_to(now := midnight(date(2025, 3, 13)) + timedelta(hours=8))
    for name in ("es-analyst", "fr-analyst"):
        parcel = unpacked("meters", Source("meters.csv", wrong), {})
        receipt, _ = submit(parcel, channel=Channel.API, act=act(name, now))
    assert "has not seen these values yet" in french.get(receipt.get_absolute_url()).text
    morning = import_until(date(2025, 3, 12))
    assert findings.months_due(morning.at) == [MARCH]
    findings.attempt_search(MARCH, act=morning)
    assert findings.months_due(morning.at) == []
    early = meter_finding()
    assert (early.when, early.cause) == ("10 Mar 2025 to 12 Mar 2025", "schedule")
    link = early.get_absolute_url()
    for client, path in [(french, receipt.get_absolute_url()), (french, "/"), (spanish, "/")]:
        page = client.get(path).text
        assert all(text in page for text in (link, "ES→FR", early.when, f"{early.eur:,} EUR"))
        assert "has not seen these values yet" not in page
    assert link in signed_in("operator").get("/").text
    assert link not in swiss.get("/").text
    assert swiss.get(link).status_code == 404
    listed = api("fr-analyst").get(f"/api/v1/findings/?submission={receipt.pk}").json()["results"]
    assert [(each["area"], each["neighbour"]) for each in listed] == [BORDER]
    mail = Mail.objects.get(subject__contains=early.title)
    assert mail.recipients == ["es-analyst@tieline.example", "fr-analyst@tieline.example"]

    clock.move_to(NOW)
    findings.search_month(MARCH, act=import_until(MARCH.last_day))
    grown, prices = meter_finding(), Finding.objects.get(key="FR")
    assert (grown.pk, grown.span, planted().count()) == (early.pk, WEEK, 2)
    assert abs(grown.mwh / (400 * 24 * 7) - 1) < 0.02
    assert (prices.cause, prices.tsos) == ("price_shift", ["RTE"])

    draft = world.settle()
    page = signed_in("operator").get(draft.get_absolute_url()).text
    largest, *others = api("operator").get(f"/api/v1/runs/{draft.pk}/check/").json()["warnings"]
    assert largest["title"] == "ES→FR: Flow does not match the schedule"
    assert largest["text"].startswith("10 Mar 2025 to 16 Mar 2025.")
    assert Decimal(largest["eur"]) == grown.eur
    assert prices.title in [each["title"] for each in others]
    assert page.index(link) < page.index(prices.get_absolute_url())
    assert f"{grown.eur:,}" in page

    # The estimate is close to what the true values change.
    world.import_files(true_inputs().files())
    true_eur = totals_of(world.settle())["FR"] - totals_of(draft)["FR"]
    assert abs(grown.effects_cents["FR"] / 100 / float(true_eur) - 1) < 0.05
    findings.search_month(MARCH, act=SYSTEM)
    assert [each.state for each in planted()] == ["closed", "closed"]
    assert link not in signed_in("fr-analyst").get("/").text
    assert "no longer show this" in signed_in("fr-analyst").get(link).text
    with pytest.raises(DatabaseError), transaction.atomic():
        Finding.objects.all().delete()


@pytest.mark.slow
def test_a_real_worker_searches_values_as_they_arrive(worker):
    import_until(date(2025, 3, 12))
    deadline = time.perf_counter() + 300
    while not FindingSearch.objects.exists() and time.perf_counter() < deadline:
        time.sleep(0.2)
    assert meter_finding().when == "10 Mar 2025 to 12 Mar 2025"


def test_one_step_leads_to_a_corrected_file_and_so_to_a_case(found, signed_in):
    french = signed_in("fr-analyst")
    preview = french.post(f"{found.get_absolute_url()}correct/", follow=True)
    fingerprint = preview.context["plan"].fingerprint
    french.post(preview.redirect_chain[-1][0], {"previewed": fingerprint})
    findings.search_month(MARCH, act=SYSTEM)
    assert meter_finding().state == "open"  # nothing else is agreed yet
    case = Case.objects.get()
    assert case.get_absolute_url() in signed_in("es-analyst").get(found.get_absolute_url()).text
    expected = french.get(f"{found.get_absolute_url()}file/").content
    world.import_files({"meters.csv": expected})
    findings.search_month(MARCH, act=SYSTEM)
    assert meter_finding().state == "closed"


def test_in_a_published_month_the_step_is_a_review_and_only_a_correction_closes_it(
    found, signed_in, act
):
    run = world.publish(world.settle())
    true_meters = {"meters.csv": true_inputs().files()["meters.csv"]}
    world.import_files(true_meters)
    findings.search_month(MARCH, act=SYSTEM)
    assert meter_finding().state == "open"
    french, path = signed_in("fr-analyst"), f"/runs/{run.pk}/review/"
    page = french.get(found.get_absolute_url())
    assert "All other parties" not in page.text
    fields = hidden_fields(page, path)
    fields = {name: fields[name] for name in ("subject", "start", "end", "typed", "reason")}
    shown = french.post(path, fields).context["shown"]
    assert not ReviewRequest.objects.exists()
    gain_eur = shown.totals_eur["FR"] - totals_of(run)["FR"]
    assert abs(gain_eur - Decimal(found.effects_cents["FR"]) / 100) < 1
    french.post(path, fields | {"send": "", "previewed": shown.fingerprint})
    review = ReviewRequest.objects.get()
    assert review.get_absolute_url() in french.get(found.get_absolute_url()).text
    reviews.accept(review, text="The meter was wrong.", act=act("operator"))

    correction = world.settle()
    warnings = check_of(correction).warnings
    titles = [each.title for each in warnings]
    assert found.title not in titles
    assert Finding.objects.get(key="FR").title in titles
    assert "newer_data" in [each.kind for each in warnings]
    findings.search_month(MARCH, act=SYSTEM)
    assert meter_finding().state == "open"  # a TSO must learn nothing of a draft
    world.publish(correction)
    findings.search_month(MARCH, act=SYSTEM)
    assert meter_finding().state == "closed"


def test_before_publication_a_tso_sees_the_effects_on_other_parties_only_as_a_sum(found, api):
    def effects(username):
        rows = api(username).get(f"/api/v1/findings/{found.pk}/").json()["effects"]
        return {each["party"]: Decimal(each["eur"]) for each in rows}

    assert set(effects("fr-analyst")) == {"ES", "FR", None}
    assert set(effects("auditor")) == set(AREAS)
    assert sum(effects("fr-analyst").values()) == 0


def test_both_sides_answer_and_an_answer_can_be_taken_back(found, signed_in, api, act):
    link, french = found.get_absolute_url(), signed_in("fr-analyst")
    version = hidden_fields(french.get(link))["version"]
    assert french.post(link, {"reason": " ", "version": version}).context["form"].errors
    for _ in range(2):
        french.post(link, {"reason": "<b>Redispatch</b>", "version": version})
    assert FindingAnswer.objects.count() == 1
    assert link not in french.get("/").text
    assert link in signed_in("es-analyst").get("/").text
    assert "&lt;b&gt;Redispatch" in signed_in("es-analyst").get(link).text
    draft = world.settle()
    assert check_of(draft).warnings[0].note == "Only RTE has said that it is right."

    reply = (
        api("es-analyst").post(f"/api/v1/findings/{found.pk}/answer/", {"reason": "Yes."}).json()
    )
    assert (reply["state"], [each["covers"] for each in reply["answers"]]) == ("answered", [1, 1])
    assert found.title not in [each.title for each in check_of(draft).warnings]
    take_back(FindingAnswer.objects.first(), reason="Another week.", act=act("fr-analyst"))
    assert link in french.get("/").text
    assert check_of(draft).warnings[0].title == found.title


def test_an_answer_does_not_cover_a_finding_that_has_grown(db, signed_in, act):
    findings.search_month(MARCH, act=import_until(date(2025, 3, 13)))
    french, link = signed_in("fr-analyst"), meter_finding().get_absolute_url()
    seen = hidden_fields(french.get(link))["version"]
    for name in ("fr-analyst", "es-analyst"):
        findings.answer(meter_finding(), reason="Agreed help.", version=seen, act=act(name))
    assert meter_finding().state == "answered"
    findings.search_month(MARCH, act=import_until(date(2025, 3, 16)))
    assert (meter_finding().state, meter_finding().answered_by) == ("open", [])
    assert link in french.get("/").text
    page = french.post(link, {"reason": "Still right.", "version": seen}).text
    assert "you saw 10 Mar 2025 to 13 Mar 2025; now 10 Mar 2025 to 16 Mar 2025" in page
    assert "The finding has grown" in page
    assert "Still right." in page
    assert FindingAnswer.objects.count() == 2


def test_a_search_can_run_twice_and_pauses_once_it_has_killed_workers(found):
    before = list(Finding.objects.values())
    FindingSearch.objects.all().delete()
    Attempt.objects.create(key="searching March 2025 for findings", tries=3, began_at=NOW)
    findings.attempt_search(MARCH, act=SYSTEM)
    assert not FindingSearch.objects.exists()
    findings.attempt_search(MARCH, act=Act(None, NOW + timedelta(minutes=10)))
    assert FindingSearch.objects.get().day_count == 31
    assert list(Finding.objects.values()) == before
    assert not Attempt.objects.exists()


def test_a_search_that_fails_says_so_and_stops_no_publication(found, monkeypatch, signed_in):
    monkeypatch.setattr(findings.rules, "find", lambda *_: 1 / 0)
    FindingSearch.objects.all().delete()
    findings.search_month(MARCH, act=SYSTEM)
    assert meter_finding().state == "open"
    assert "The search failed" in signed_in("operator").get("/data/2025-03/findings/").text
    run = world.publish(world.settle())
    assert [each.kind for each in check_of(run).warnings] == ["not_searched"]
