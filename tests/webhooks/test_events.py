from datetime import UTC, datetime, timedelta

import pytest
from django.db import transaction

from access.operations import people
from grid.models import User
from settlement.operations import reviews
from settlement.queries.previews import Question
from tests.governance.helpers import Committee
from tests.invoicing.helpers import publish
from tests.support import world
from tests.webhooks.conftest import deliver
from webhooks.models import Delivery

TEN = datetime(2025, 3, 10, 10, tzinfo=UTC)


def types(receiver, username):
    return [each["type"] for each in receiver.messages(f"/{username}")]


@pytest.fixture
def billed(areas):
    world.import_files({"billing.csv": world.billing_csv()})


def test_each_subscriber_hears_of_runs_invoices_and_reviews_as_far_as_it_may_see(
    draft, subscribe, receiver, act, api
):
    for name in ("operator", "fr-analyst", "be-analyst", "ch-analyst", "fr-delegate"):
        subscribe(name)
    world.publish(draft)
    question = Question("meters/FR/BE", TEN, TEN + timedelta(minutes=15), "500", None)
    for decide in (reviews.reject, reviews.accept):
        request = reviews.ask(draft, question, reason="Wrong.", act=act("fr-analyst"))
        reviews.comment(request, text="A private word.", act=act("be-analyst"))
        decide(request, text="So it is.", act=act("operator"))
    deliver()

    publication = ["invoice.issued", "run.published"]
    review = ["review.opened", "review.updated", "review.decided"]
    for name in ("fr-analyst", "be-analyst"):
        heard = types(receiver, name)
        assert (sorted(heard[:2]), heard[2:]) == (publication, 2 * review)
    assert sorted(types(receiver, "ch-analyst")) == sorted([*publication, "review.decided"])
    assert types(receiver, "operator").count("invoice.issued") == 5
    assert types(receiver, "fr-delegate") == []
    outsider = api("ch-analyst")
    for message in receiver.messages("/ch-analyst"):
        assert outsider.get(message["data"]["url"]).json()["id"] == message["data"]["id"]
    assert not Delivery.objects.filter(body__contains="private")


def test_delegates_hear_of_a_vote_that_they_may_see(clock, receiver, subscribe):
    committee = Committee()
    for name in ("RTE", "FINGRID", "RTE-analyst"):
        subscribe(committee.user(name))
    committee.draft(by="RTE")
    motion = committee.adopt(title="Čas")
    deliver(motion.closes_at)
    opened, closed = receiver.messages("/RTE")
    assert (opened["type"], opened["data"]["title"]) == ("motion.opened", "Čas")
    assert (closed["type"], closed["data"]["outcome"]) == ("motion.closed", "adopted")
    assert len(receiver.requests) == 2


def test_only_the_chosen_events_are_sent(billed, subscribe, receiver):
    subscribe("fr-analyst", ["invoice.issued"])
    publish(BE="-100", FR="100")
    deliver()
    [message] = receiver.messages("/fr-analyst")
    assert (message["data"]["party"], message["data"]["month"]) == ("FR", "2025-03")


def test_a_message_stands_or_falls_with_its_event(billed, subscribe):
    subscribe("operator")
    with transaction.atomic():
        publish(BE="-100", FR="100")
        assert Delivery.objects.count() == 3
        transaction.set_rollback(True)
    assert not Delivery.objects.exists()


def test_what_its_owner_may_no_longer_see_is_withheld(billed, subscribe, receiver, person):
    subscribe("fr-analyst", ["invoice.issued"])
    publish(BE="-100", FR="100")
    User.objects.filter(username="fr-analyst").update(tso=person("ch-analyst").tso)
    deliver()
    assert (Delivery.objects.get().state, receiver.requests) == ("withheld", [])


def test_removing_a_person_ends_its_webhooks(billed, subscribe, receiver, act):
    subscription = subscribe("fr-analyst")
    publish(BE="-100", FR="100")
    people.remove(subscription.owner, act=act("fr-admin"))
    deliver()
    subscription.refresh_from_db()
    assert (subscription.state, subscription.secret, receiver.requests) == ("ended", "", [])
