"""With real connections and commits."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import OperationalError, connection, transaction

from invoicing.models import BankLine, Document, Transfer
from invoicing.operations.payouts import create_payout
from invoicing.operations.rendering import file_of
from market.errors import RefusedError
from tests.invoicing.helpers import documents, open_eur, publish, take_in
from tests.support import bank, world

pytestmark = pytest.mark.django_db(transaction=True)


def together(*calls):
    """Each call's result, or the refusal or lost connection that ended it."""
    barrier = threading.Barrier(len(calls))

    def run(call):
        try:
            barrier.wait()
            return call()
        except (RefusedError, OperationalError) as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def test_numbers_have_no_gap_and_the_feed_misses_none_while_publishers_race_and_die(registry, api):
    client, seen, finished = api("auditor"), [], []

    def publisher(n):
        try:
            with transaction.atomic():
                publish(world.MARCH + -n, CH="100", FR="-100")
                if n % 3 == 0:
                    connection.cursor().execute("SELECT pg_terminate_backend(pg_backend_pid())")
        finally:
            finished.append(n)

    def reader():
        url, is_last = "/api/v1/invoices/feed/", False
        while not is_last:
            is_last = len(finished) == 6
            feed = client.get(url).json()
            seen.extend(each["number"] for each in feed["results"])
            url = feed["next"]

    results = together(reader, *(lambda n=n: publisher(n) for n in range(6)))
    assert sum(isinstance(each, OperationalError) for each in results) == 2
    assert seen == [each.number for each in documents()] == [f"TL-2025-{n:06}" for n in range(1, 9)]


def test_two_at_once_pay_import_and_render_once(invoiced, credit_line, quick_pdfs):
    results = together(*[lambda: create_payout(act=world.SYSTEM)] * 2)
    assert sum(isinstance(each, RefusedError) for each in results) == Transfer.objects.count() == 1
    payment = bank.paying(documents("FR")[0])
    assert sorted(
        each.known for each in together(*[lambda: take_in(payment, account=bank.ACCOUNT)] * 2)
    ) == [0, 1]
    assert (BankLine.objects.count(), open_eur("FR")) == (1, [0])
    files = together(*[lambda: file_of(Document.objects.get(pk=1), "pdf")] * 3)
    assert (set(files), len(quick_pdfs)) == ({b"%PDF TL-2025-000001"}, 1)
