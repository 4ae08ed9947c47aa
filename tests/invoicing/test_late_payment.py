"""Interest, write-offs and reminders."""

from datetime import date
from decimal import Decimal

import pytest

from invoicing.operations import payments
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.operations.interest import invoice_interest
from invoicing.operations.payouts import book_set_offs
from invoicing.operations.reminders import send_reminders
from invoicing.operations.write_offs import undo_write_off, write_off
from invoicing.queries.accounts import visible_accounts
from invoicing.queries.interest import interest_to_invoice
from invoicing.queries.payouts import plan_payout
from market.errors import RefusedError
from market.time import midnight
from tests.invoicing.helpers import (
    balances,
    book_in,
    check_deferred,
    documents,
    ledger_faults,
    load,
    on,
    open_eur,
    publish,
    set_to,
)
from tests.invoicing.test_electronic_invoices import broken_cross_industry_rules, broken_ubl_rules
from tests.support import world
from tests.support.simulated_bank import Movement, page
from tieline.demo import payments as demonstration

JUNE = on(6, 20)


@pytest.fixture
def late(registry):
    """FR's invoice of 36,000 EUR was due on 12 May, and is paid 30 days later."""
    publish(CH="36000", FR="-36000")
    (invoice,) = documents("FR")
    load(page([Movement(Decimal(36000), invoice.number)], on=date(2025, 6, 11)), act=JUNE)
    return invoice


def test_no_interest_is_charged_by_default(late):
    with pytest.raises(RefusedError, match="no interest"):
        invoice_interest(late, act=JUNE)


def test_interest_follows_the_dated_rate_and_has_a_document_of_its_own(late, signed_in):
    set_to(late_interest_percent=8)
    set_to(since=midnight(date(2025, 6, 2)), late_interest_percent=10)
    assert "260.00" in signed_in("auditor").get("/invoices/accounts/").text
    note = invoice_interest(late, version=interest_to_invoice()[0].version.id, act=JUNE)
    assert [(each.description, each.amount_eur) for each in note.content.figures.lines] == [
        ("8% a year on 36,000.00 EUR, 13 May 2025 to 1 Jun 2025 (20 days)", -160),
        ("10% a year on 36,000.00 EUR, 2 Jun 2025 to 11 Jun 2025 (10 days)", -100),
    ]
    assert (note.type_code, note.vat_eur, balances()["interest"]) == ("380", 0, -260)
    assert interest_to_invoice() == []
    assert f"All interest on {late}" in signed_in("fr-analyst").get(note.get_absolute_url()).text


def test_interest_stays_out_of_corrections_and_follows_them(late):
    set_to(late_interest_percent=10)
    cancel_and_reissue(invoice_interest(late, act=JUNE), reason="Address", act=JUNE)
    publish(world.MARCH, JUNE, CH="36100", FR="-36100")
    assert open_eur("FR") == [0, 0, 0, -300, -100]
    set_to(late_interest_percent=4)
    credit = invoice_interest(late, act=JUNE)
    assert (credit.type_code, open_eur("FR")) == ("381", [0, 0, 0, -120, -100, 0])
    for each in (documents("FR")[1], credit):
        assert broken_cross_industry_rules(each.content) == broken_ubl_rules(each.content) == []
    check_deferred()
    assert ledger_faults() == []


def test_a_set_off_stops_interest_from_when_both_documents_were_due(invoiced):
    set_to(late_interest_percent=10)
    publish(world.MARCH + -1, BE="-200", FR="200")
    load(page([], on=date(2025, 6, 11)), act=JUNE)
    book_set_offs(act=JUNE)
    assert {each.document.party.code for each in interest_to_invoice()} == {"BE"}


def test_only_a_small_rest_is_written_off_and_that_can_be_undone(invoiced):
    (invoice,) = documents("FR")
    with pytest.raises(RefusedError, match=r"up to 50\.00 EUR"):
        write_off(invoice, reason="Gone", act=JUNE)
    (line,) = book_in(Movement(Decimal("199.99"), invoice.number)).lines
    payments.assign(line, invoice, act=JUNE)
    write_off(invoice, reason="A cent", act=JUNE)
    assert (open_eur("FR"), balances()["written_off"]) == ([0], Decimal("0.01"))
    undo_write_off(invoice, act=JUNE)
    assert open_eur("FR") == [Decimal("-0.01")]


def test_an_invoices_page_shows_its_reminders(invoiced, signed_in):
    for day in (15, 22):
        send_reminders(act=on(5, day))
    rows = signed_in("fr-analyst").get("/invoices/3/?download=reminders").text.splitlines()
    assert rows[1:] == ["1,2025-05-15,200.00", "2,2025-05-22,200.00"]


def test_the_demonstration_has_one_late_payer_and_a_sound_bank(published, person):
    operator = person("operator")
    demonstration.add(JUNE.at)
    accounts = visible_accounts(operator, JUNE.at.date())
    assert len([each for each in accounts.values() if each.overdue_by_party_eur]) == 1
    plan = plan_payout(JUNE.at)
    assert all(each.page.closing_eur == each.ledger_eur >= 0 for each in plan.statements.pages)
    assert (plan.stop, plan.paid_eur > 0, plan.waiting_eur > 0) == ("", True, True)
