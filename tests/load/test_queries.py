"""How many queries each main page makes, and that history adds none."""

import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from benchmarks.load.pages import PAGES, pages_of
from formats.reading import Source
from grid.acts import Act
from invoicing.models import Document
from invoicing.queries.documents import open_items
from reconciliation.models import Channel
from reconciliation.operations.submitting import submit
from reconciliation.queries.plans import unpacked
from settlement import schemes
from settlement.operations.estimating import current_estimate
from settlement.operations.reviews import reject
from tests.governance.helpers import Committee, cost
from tests.reconciliation.helpers import prices
from tests.support import bank, world
from tieline.demo import payments, reviews

USERNAMES = ("operator", "fr-analyst", "RTE")
# For any role, without those for signing in. Before you raise one, measure with `make load`.
MOST = {
    "/": 28,
    "/months/": 13,
    "/runs/{run}/": 9,
    "/runs/{run}/parties/{party}/": 6,
    "/runs/{run}/parties/{party}/change/": 5,
    "/trend/": 3,
    "/accruals/": 12,
    "/accruals/invoiced/": 5,
    "/accruals/fskar/{month}/": 9,
    "/accruals/fskar/{month}/{party}/": 9,
    "/data/{month}/": 6,
    "/data/submissions/": 8,
    "/data/cases/": 7,
    "/reviews/": 5,
    "/invoices/": 6,
    "/invoices/{invoice}/": 8,
    "/invoices/accounts/": 6,
    "/invoices/accounts/{party}/": 5,
    "/invoices/lines/": 5,
    "/invoices/ageing/": 3,
    "/invoices/ageing/?until={year}-01-01": 3,
    "/invoices/vat/": 4,
    "/invoices/vat/?since={year}-01-01": 4,
    "/invoices/payments/": 9,  # 5 once there are more statements than it shows
    "/invoices/ledger/": 6,
    "/governance/": 9,
    "/governance/motions/{motion}/": 12,
    "/governance/decisions/": 6,
    "/audit/": 4,
    "/afrr/": 5,
    "/capacity/": 10,
    "/api/v1/runs/": 4,
    "/api/v1/statements/": 5,
    "/api/v1/submissions/": 4,
    "/api/v1/cases/": 2,
    "/api/v1/reviews/": 4,
    "/api/v1/invoices/": 3,
    "/api/v1/accruals/?month={month}": 41,
    "/api/v1/invoice-lines/": 3,
    "/api/v1/accounts/": 3,
    "/api/v1/payments/": 3,
    "/api/v1/motions/": 5,
    "/api/v1/afrr/days/": 2,
    "/api/v1/capacity/runs/": 2,
}
_SIGNING_IN = re.compile(r'SELECT [^()]* FROM "(django_session|grid_user|mfa_\w+)"')


def live_through(month, committee, clock):
    clock.move_to(month.end + timedelta(days=8))
    operator = committee.act()
    world.import_files(world.files(month), act=Act.of_system())
    current_estimate(schemes.get("fskar"), month, timezone.now())
    run = world.publish(world.settle(month, Act.of_system()), Act.of_system())
    asking = Act(committee.user("RTE-analyst"), timezone.now())
    for _ in range(2):
        review = reviews.ask(run, "meters/FR/BE", more_mwh="1", reason="Misread.", act=asking)
    reject(review, text="It is right.", act=operator)
    committee.draft(committee.meeting())
    _, *due = open_items(Document.objects.filter(run=run))
    payments.pay(due[0].due_on, due, [], bank.ACCOUNT)
    return run


def count_queries(client, path):
    with CaptureQueriesContext(connection) as queries:
        assert client.get(path).status_code == 200, path
    return sum(not _SIGNING_IN.match(each["sql"]) for each in queries)


def counts(clients, names, *, only_pages=False):
    found = {}
    for username, client in clients.items():
        for page in pages_of("delegate" if username == "RTE" else username):
            if only_pages and page.startswith("/api/"):
                continue
            found[page, username] = count_queries(client, page.format(**names))
    return found


@pytest.mark.django_db(transaction=True)
def test_each_main_page_makes_few_queries_however_long_the_history(
    clock, signed_in, person, settings
):
    settings.SECOND_APPROVAL = False
    world.import_files(world.files())
    committee = Committee()
    motion = committee.open(effect=cost())
    committee.adopt()
    run = live_through(world.MARCH, committee, clock)
    invoice = Document.objects.get(run=run, party__code="FR")
    names = {"run": run.pk, "party": "FR", "invoice": invoice.pk, "motion": motion.pk}
    names |= {"month": world.MARCH, "year": world.MARCH.year}

    def measure():
        clock.move_to(world.NOW)
        clients = {
            name: committee.client(name) if name == "RTE" else signed_in(name) for name in USERNAMES
        }
        counts(clients, names, only_pages=True)  # which fills the cache of finished results
        return counts(clients, names)

    def send_a_price(eur):
        content = prices("FR", eur, start=world.MARCH.periods.stop)
        parcel = unpacked("day_ahead_prices", Source("prices.csv", content), {})
        submit(parcel, channel=Channel.API, act=Act(person("operator"), world.NOW))

    send_a_price(50)
    young = measure()
    committee.adopt()
    live_through(world.MARCH + -2, committee, clock)
    assert measure() == young
    most = {page: max(young.get((page, name), 0) for name in USERNAMES) for page in PAGES}
    assert {page: count for page, count in most.items() if count > MOST[page]} == {}, str(most)

    operator = signed_in("operator")
    send_a_price(60)
    assert count_queries(operator, "/") == young["/", "operator"]
