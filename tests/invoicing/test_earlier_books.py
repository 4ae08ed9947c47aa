"""Books as release 0.1.0 left them, carried over by the migration."""

from datetime import date
from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from formats.banking import camt053 as reader
from grid import queries as grid
from grid.models import StoredFile
from invoicing.models import Account, BankLine, BankStatement, EntryKind
from invoicing.operations import payments
from invoicing.operations.ledger import book
from invoicing.queries.payouts import plan_payout
from invoicing.queries.statements import reconcile
from market.errors import RefusedError
from tests.invoicing.helpers import (
    OTHER_IBAN,
    balances,
    check_deferred,
    documents,
    ledger_faults,
    load,
    on,
)
from tests.support.simulated_bank import Movement, camt053, page

MIGRATION = import_module("invoicing.migrations.0005_treasury_of_earlier_books")
LATER, MAY_12 = on(5, 14), date(2025, 5, 12)
PAYMENT = Movement(Decimal(200), "Order 1")


def upgrade(*files):
    """Store each file's lines as that release did, and then migrate."""
    for content in files:
        stored = BankStatement.objects.create(file=StoredFile.keep(content), imported_at=LATER.at)
        for booking in reader.read("old.xml", content):
            line, is_new = BankLine.objects.get_or_create(
                fingerprint=payments.fingerprint(booking, 0),
                defaults={
                    "statement": stored,
                    "account": booking.account,
                    "booked_on": booking.booked_on,
                    "amount_eur": booking.amount_eur,
                    "outcome": "unknown payer",
                },
            )
            if is_new:
                legs = [(Account.BANK, line.amount_eur), (Account.UNASSIGNED, -line.amount_eur)]
                book(EntryKind.BANK, "", legs, on=line.booked_on, act=LATER, bank_line=line)
    check_deferred()
    before = balances()
    with connection.schema_editor() as editor:
        for operation in MIGRATION.Migration.operations:
            operation.code(apps, editor)
    assert (balances(), ledger_faults()) == (before, [])


def test_set_off_is_on_for_a_new_installation_and_off_after_an_upgrade(registry):
    assert grid.parameters().at("set_off", LATER.at) == "on"
    upgrade()
    assert grid.parameters().at("set_off", LATER.at) == "off"


def test_old_statements_are_known_again_and_their_empty_days_are_no_gap(invoiced):
    first = page([PAYMENT], on=date(2025, 5, 5), opening_eur=50, number=1)
    upgrade(camt053(first), camt053(page([PAYMENT], on=MAY_12, opening_eur=250, number=6)))
    assert (reconcile().gaps, plan_payout(LATER.at).funds.available_eur) == ([], 50)
    assert (load(first).known, balances()["bank"]) == (1, 450)


def test_a_payment_that_was_lost_on_a_second_page_is_booked_by_importing_again(invoiced):
    pages = [
        page([PAYMENT], on=MAY_12, number=1, paging=(1, False)),
        page([PAYMENT], on=MAY_12, opening_eur=200, number=1, paging=(2, True)),
    ]
    upgrade(camt053(*pages))
    assert "page 2" in reconcile().gaps[0].gap
    imported = load(*pages)
    assert (imported.known, len(imported.lines), imported.notes) == (1, 1, [])
    assert (balances()["bank"], ledger_faults()) == (400, [])


def test_a_line_of_another_account_is_no_funds_and_can_only_be_taken_out(invoiced, signed_in):
    upgrade(camt053(page([PAYMENT], on=MAY_12, account=OTHER_IBAN)))
    assert plan_payout(LATER.at).funds.free_eur == 0
    assert "also holds 200.00 EUR" in signed_in("auditor").get("/invoices/payments/").text
    with pytest.raises(RefusedError, match="not the settlement entity's account"):
        payments.assign(line := BankLine.objects.get(), documents("FR")[0], act=LATER)
    payments.set_aside(line, reason="Not ours", act=LATER)
    assert ("bank" in balances(), ledger_faults()) == (False, [])
