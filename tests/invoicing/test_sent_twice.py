from dataclasses import replace
from decimal import Decimal

import pytest

from invoicing.models import BankLine
from invoicing.operations.payments import import_statement
from tests.invoicing.helpers import documents, open_eur, publish
from tests.support import bank, forms, world


@pytest.fixture
def payment(registry):
    """45,000 EUR that wait to be assigned, for an invoice of 50,000."""
    publish(FR="-50000", CH="50000")
    stray = replace(bank.paying(documents("FR")[0], Decimal(45_000)), reference="?")
    import_statement(
        "statement.xml", bank.statement([stray], on=world.NOW.date()), act=world.SYSTEM
    )
    return BankLine.objects.get()


def test_a_double_click_on_a_part_assign_of_20000_books_20000(payment, signed_in):
    client, page = signed_in("operator"), payment.get_absolute_url()
    part = {"document": documents("FR")[0].pk, "amount_eur": "20000"}
    forms.send_twice(client, page, part)
    assert open_eur("FR") == [-30_000]
    forms.send_twice(client, page, part)  # from the page loaded anew, so it is meant
    assert open_eur("FR") == [-10_000]


def test_a_part_assign_that_a_program_repeats_books_once(payment, api):
    client, address = api("operator"), f"/api/v1/payments/{payment.pk}/assign/"
    part = {"document": documents("FR")[0].number, "amount_eur": "20000"}
    first, second = (client.post(address, part, headers={"Idempotency-Key": "k"}) for _ in "12")
    assert (second.status_code, second.json()) == (200, first.json())
    assert open_eur("FR") == [-30_000]
