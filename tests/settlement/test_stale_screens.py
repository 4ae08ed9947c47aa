"""What a user confirms is what the user saw, and reviews and cases stay coherent."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from lxml import html

from formats.reading import Source
from grid import attention
from grid.models import Mail
from market.errors import RefusedError
from market.time import PERIOD, period_of
from reconciliation.models import Case, Channel
from reconciliation.operations import deciding
from reconciliation.operations.submitting import submit
from reconciliation.queries.plans import unpacked
from settlement.models import Confirmation, RunState
from settlement.operations import reviews, runs
from settlement.queries.previews import Question
from settlement.queries.reviews import totals_of
from tests.reconciliation.helpers import flows, stored
from tests.support import world
from tests.support.forms import hidden_beside
from tests.support.world import NOW
from web.templatetags.figures import unsigned

pytestmark = pytest.mark.usefixtures("published", "clock")

TEN = datetime(2025, 3, 10, 10, tzinfo=UTC)
START = period_of(TEN)
LATER = NOW + timedelta(minutes=5)


@pytest.fixture
def ask(published, act):
    def ask(typed, by="fr-analyst"):
        question = Question("meters/BE/FR", TEN, TEN + PERIOD, typed)
        return reviews.ask(published, question, reason=f"It was {typed}.", act=act(by))

    return ask


@pytest.fixture
def correct(act):
    def correct(review):
        reviews.accept(review, text="Checked.", act=act("operator"))
        return world.publish(world.settle())

    return correct


@pytest.fixture
def send(act):
    def send(username, *values, at=LATER):
        parcel = unpacked("meters", Source("meters.csv", flows(*values, start=START)), {})
        submit(parcel, channel=Channel.API, act=act(username, at))

    return send


@pytest.mark.parametrize(
    ("username", "button"),
    [
        ("be-analyst", "Confirm"),
        ("be-analyst", "Dispute"),
        ("operator", "Accept"),
        ("operator", "Reject"),
    ],
)
def test_a_step_on_values_that_have_since_changed_shows_the_difference_and_asks_again(
    username, button, ask, act, signed_in
):
    review, client = ask("38.140"), signed_in(username)
    url, step = review.get_absolute_url(), {"step": button.lower(), "text": "As shown."}
    seen = hidden_beside(client.get(url), button)
    reviews.amend(review, typed="500", act=act("fr-analyst"))

    refused = client.post(url, seen | step)
    assert "you saw 38.140 MWh at 10 Mar" in refused.text
    assert "now 500.000 MWh" in refused.text
    review.refresh_from_db()
    assert (review.state, Confirmation.objects.count()) == ("submitted", 0)

    assert client.post(url, hidden_beside(refused, button) | step).status_code == 302
    assert review.events.last().text == "As shown."


def test_an_acceptance_also_rests_on_the_neighbour_s_answer_as_it_was_shown(ask, act, api):
    review, operator = ask("500"), api("operator")
    url = f"/api/v1/reviews/{review.pk}/"
    reviews.answer(review, agrees=True, act=act("be-analyst"))
    seen = operator.get(url).json()["version"]
    reviews.answer(review, agrees=False, text="After all, no.", act=act("be-analyst"))

    refused = operator.post(f"{url}accept/", {"text": "Fine.", "version": seen})
    assert refused.status_code == 409
    assert "now disputes" in refused.json()["detail"]
    assert operator.post(f"{url}accept/", {"text": "Fine."}).json()["state"] == "accepted"


def test_a_second_review_of_one_figure_shows_its_effect_on_the_run_in_force(
    ask, correct, signed_in, api
):
    first, second = ask("300"), ask("500")
    in_force = correct(first)
    shown = api("operator").get(f"/api/v1/reviews/{second.pk}/values/").json()
    page = signed_in("fr-analyst").get(second.get_absolute_url()).text

    before, after = totals_of(in_force), totals_of(correct(second))
    assert shown["run"] == in_force.pk
    assert {each["party"]: Decimal(each["difference_eur"]) for each in shown["parties"]} == {
        party: after[party] - before[party] for party in after
    }
    assert unsigned(after["FR"] - before["FR"]) in page
    assert "before VAT" in page
    assert api("operator").get(f"/api/v1/reviews/{second.pk}/values/").json()["run"] == in_force.pk


@pytest.mark.parametrize(
    "page", ["parties/FR/", "parties/FR/2025-03-10/", "days/2025-03-10/", "days/2025-03-10/45/"]
)
def test_the_pages_of_a_corrected_run_say_so_and_lead_to_the_figures_in_force(
    page, published, ask, act, signed_in
):
    client, old = signed_in("fr-analyst"), f"/runs/{published.pk}/{page}"
    reviews.accept(ask("500"), text="Checked.", act=act("operator"))
    correction = world.settle()
    assert "outdated" not in client.get(old).text  # a draft shows to no TSO
    new = f"/runs/{world.publish(correction).pk}/{page}"
    assert "These figures are outdated: run 2 has corrected them" in client.get(old).text
    assert f'href="{new}"' in client.get(old).text
    assert "outdated" not in client.get(new).text


def test_rejecting_an_accepted_review_takes_its_draft_back(ask, act, person):
    review, operator = ask("300"), act("operator")
    reviews.accept(review, text="Checked.", act=operator)
    draft = runs.start_run("fskar", world.MARCH, act=operator)
    with pytest.raises(RefusedError, match="Run 2 is correcting the month"):
        reviews.reject(review, text="A mistake.", act=operator)
    runs.finish(draft, act=operator)
    reviews.reject(review, text="A mistake.", act=operator)
    draft.refresh_from_db()
    assert draft.state == RunState.TAKEN_BACK
    titles = [each.title for each in attention.items_for(person("operator"), LATER)]
    assert [each for each in titles if "March" in each] == []


def test_a_rejected_review_is_no_reason_for_a_later_correction(ask, act, correct, signed_in):
    rejected = ask("300")
    reviews.accept(rejected, text="Checked.", act=act("operator"))
    world.settle()
    reviews.reject(rejected, text="A mistake.", act=act("operator"))
    page = signed_in("operator").get(f"/runs/{correct(ask('500')).pk}/compare/").text
    assert "It was 500." in page
    assert "It was 300." not in page


def offers(user):
    return [each for each in attention.items_for(user, LATER) if "Ask for a review" in each.title]


def test_a_value_agreed_after_publication_is_offered_as_a_review_to_both_sides(
    send, person, signed_in
):
    send("fr-analyst", 500, None, 7)
    assert offers(person("fr-analyst")) == []
    send("be-analyst", 500, None, 7)
    assert offers(person("ch-analyst")) == []
    (offer,), (other,) = offers(person("fr-analyst")), offers(person("be-analyst"))
    assert "meters%2FBE%2FFR" in other.url

    client = signed_in("fr-analyst")
    fields = dict(html.fromstring(client.get(offer.url).text).forms[-1].form_values())
    assert fields["typed"].split()[::2] == ["-500.000", "-7.000"]
    path = offer.url.partition("?")[0]
    shown = client.post(path, fields)
    assert (
        client.post(path, fields | hidden_beside(shown, "Send") | {"send": "1"}).status_code == 302
    )
    assert offers(person("fr-analyst")) == offers(person("be-analyst")) == []


def test_a_correction_leaves_open_a_case_about_another_value(ask, send, correct):
    review = ask("500")
    send("fr-analyst", 600)
    correct(review)
    case = Case.objects.get()
    assert (case.is_open, case.neighbour_values, case.agreed_values) == (True, [600_000], [500_000])
    assert case.events.last().action == f"published the values of {review}"


def test_a_correction_closes_the_case_about_its_own_value(ask, send, correct):
    send("fr-analyst", 500)
    correct(ask("500"))
    assert not Case.objects.get().is_open


@pytest.mark.parametrize(("minutes", "agreed_mwh"), [(5, 600), (-5, 500)])
def test_a_correction_replaces_an_agreed_value_only_if_that_is_older_than_its_review(
    minutes, agreed_mwh, ask, send, correct, person
):
    for username in ("fr-analyst", "be-analyst"):
        send(username, 600, at=NOW + timedelta(minutes=minutes))
    correct(ask("500"))
    assert stored(1, start=START) == [agreed_mwh]
    assert len(offers(person("be-analyst"))) == (agreed_mwh == 600)


def test_a_neighbour_can_keep_an_agreed_value(send, signed_in, act, person):
    agreed, client = stored(1, start=START), signed_in("be-analyst")
    send("fr-analyst", 600)
    case = Case.objects.get()
    with pytest.raises(RefusedError, match="only the other side wants changed"):
        deciding.keep(case, revision=case.revision, act=act("fr-analyst"))
    url = case.get_absolute_url()
    seen = hidden_beside(client.get(url), "Keep the agreed values")

    send("fr-analyst", 700)
    refused = client.post(f"{url}keep/", seen, headers={"Referer": url}, follow=True)
    assert "you saw FR 600.000" in refused.text
    client.post(
        f"{url}keep/", hidden_beside(refused, "Keep the agreed values") | {"reason": "Ours."}
    )
    assert not Case.objects.get().is_open
    assert stored(1, start=START) == agreed
    told = Mail.objects.filter(subject__contains="keeps the agreed values")
    assert person("fr-analyst").email in told.get().recipients
