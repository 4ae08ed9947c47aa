"""How many queries each main page makes, and that history adds none."""

import re
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from benchmarks.load.pages import PAGES, pages_of
from grid.acts import Act
from invoicing.models import Document
from invoicing.queries.documents import open_items
from settlement.operations.reviews import reject
from tests.governance.helpers import Committee, cost
from tests.support import bank, world
from tieline.demo import payments, reviews

USERNAMES = ("operator", "fr-analyst", "RTE")
# Once the server remembers what it can: the most of any role, without those for signing in.
PINNED = {
    "/": 1,
    "/months/": 1,
    "/runs/{run}/": 4,
    "/runs/{run}/parties/{party}/": 3,
    "/data/{month}/": 2,
    "/data/submissions/": 3,
    "/data/cases/": 3,
    "/reviews/": 3,
    "/invoices/": 3,
    "/invoices/{invoice}/": 6,
    "/invoices/accounts/": 1,
    "/invoices/accounts/{party}/": 2,
    "/invoices/payments/": 2,
    "/invoices/ledger/": 2,
    "/governance/": 4,
    "/governance/motions/{motion}/": 4,
    "/governance/decisions/": 3,
    "/audit/": 3,
    "/afrr/": 2,
    "/capacity/": 2,
    "/api/v1/runs/": 3,
    "/api/v1/statements/": 4,
    "/api/v1/submissions/": 2,
    "/api/v1/cases/": 1,
    "/api/v1/reviews/": 3,
    "/api/v1/invoices/": 2,
    "/api/v1/accounts/": 2,
    "/api/v1/payments/": 2,
    "/api/v1/motions/": 4,
    "/api/v1/afrr/days/": 1,
    "/api/v1/capacity/runs/": 1,
}
_SIGNING_IN = re.compile(r'SELECT [^()]* FROM "(django_session|grid_user|mfa_\w+)"')


def live_through(month, committee, clock):
    clock.move_to(month.end + timedelta(days=8))
    operator = committee.act()
    world.import_files(world.files(month), act=Act.of_system())
    run = world.publish(world.settle(month, Act.of_system()), Act.of_system())
    asking = Act(committee.user("RTE-analyst"), timezone.now())
    for _ in range(2):
        review = reviews.ask(run, "meters/FR/BE", more_mwh="1", reason="Misread.", act=asking)
    reject(review, text="It is right.", act=operator)
    committee.draft(committee.meeting())
    _, *due = open_items(Document.objects.filter(run=run))
    payments.pay(due[0].due_on, due, [], bank.ACCOUNT)
    return run


def counts(clients, names, *, only_pages=False):
    found = {}
    for username, client in clients.items():
        for page in pages_of("delegate" if username == "RTE" else username):
            if only_pages and page.startswith("/api/"):
                continue
            with CaptureQueriesContext(connection) as queries:
                assert client.get(page.format(**names)).status_code == 200, (username, page)
            found[page, username] = sum(not _SIGNING_IN.match(each["sql"]) for each in queries)
    return found


@pytest.mark.django_db(transaction=True)
def test_each_main_page_makes_a_set_number_of_queries_however_long_the_history(
    clock, signed_in, settings
):
    settings.SECOND_APPROVAL = False
    world.import_files(world.files())
    committee = Committee()
    motion = committee.open(effect=cost())
    committee.adopt()
    run = live_through(world.MARCH, committee, clock)
    invoice = Document.objects.get(run=run, party__code="FR")
    names = {"run": run.pk, "party": "FR", "invoice": invoice.pk, "motion": motion.pk}
    names["month"] = world.MARCH

    def measure():
        """With nothing remembered, as inside a transaction; and with all."""
        clock.move_to(world.NOW)
        clients = {
            name: committee.client(name) if name == "RTE" else signed_in(name) for name in USERNAMES
        }
        with transaction.atomic():
            afresh = counts(clients, names)
        counts(clients, names, only_pages=True)
        return afresh, afresh | counts(clients, names, only_pages=True)

    young = measure()
    committee.adopt()
    live_through(world.MARCH + -2, committee, clock)
    for before, after in zip(young, measure(), strict=True):
        assert after == before
    most = {page: max(young[1].get((page, name), 0) for name in USERNAMES) for page in PAGES}
    assert max(most.values()) <= 40, str(most)
