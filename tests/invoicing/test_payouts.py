"""Funds, netting, approval, and what becomes of a transfer."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction

from grid import attention
from grid.models import BankChange, Mail
from grid.operations.billing import confirm_bank_change
from invoicing.models import Account, AccountStop, EntryKind, Payout, PayoutApproval
from invoicing.operations import payments, payouts
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.operations.ledger import book
from invoicing.operations.stops import confirm_account
from invoicing.queries.bank import double_payments, transfers
from invoicing.queries.documents import state_of
from invoicing.queries.payouts import plan_payout
from market.errors import RefusedError
from reconciliation.queries.basis import current_registry
from tests.invoicing.helpers import (
    OTHER_IBAN,
    book_in,
    change_details,
    documents,
    ledger_faults,
    load,
    on,
    open_eur,
    publish,
    set_to,
)
from tests.support import world
from tests.support.simulated_bank import Movement, orders_in, page, rejection
from web.versions import ChangedError

LATER = on(5, 14)
FEBRUARY = world.MARCH + -1


def receive(amount_eur, document):
    for line in book_in(Movement(Decimal(amount_eur), document.number)).lines:
        if line.outcome != "matched":
            payments.assign(line, document, act=LATER)


def pay_out(*chosen, act=LATER):
    payout = payouts.create_payout(chosen or None, act=act)
    return {each.document.party.code: each.amount_eur for each in payout.transfers.all()}


def debit(order):
    return Movement(-order.amount_eur, iban=order.iban, end_to_end_id=order.end_to_end_id)


def titles(user):
    return [each.title for each in attention.items_for(user, LATER.at)]


@pytest.fixture
def two_creditors(registry):
    """FR owes 400. BE is owed 100, with no VAT, and CH 300. Gives FR's invoice."""
    change_details("BE", vat_treatment="reverse_charge")
    publish(BE="100", CH="300", FR="-400")
    return documents("FR")[0]


def test_with_no_funds_nothing_is_ordered_and_postgresql_sees_to_it(invoiced):
    with pytest.raises(RefusedError, match="no funds"):
        payouts.create_payout(act=LATER)
    assert not Payout.objects.exists()
    legs = [(documents("CH")[0], 1), (Account.IN_TRANSIT, -1)]
    with pytest.raises(DatabaseError, match="money in the bank"), transaction.atomic():
        book(EntryKind.PAYOUT, "", legs, act=LATER)


def test_funds_leave_out_what_is_in_transit_or_not_the_entitys(invoiced):
    receive(121, documents("BE")[0])
    (fee,) = load(
        page([Movement(Decimal(-20), "Fee")], on=date(2025, 5, 9), opening_eur=20, number=0)
    ).lines
    payments.set_aside(fee, reason="An old fee", act=LATER)
    _, stranger, own = book_in(
        *(Movement(Decimal(eur), f"Order {eur}") for eur in (7, 50, 30))
    ).lines
    payments.set_aside(stranger, reason="Not ours", act=LATER)
    payments.set_aside(own, reason="Capital", purpose=Account.OWN_FUNDS, act=LATER)
    assert pay_out() == {"CH": 130}
    assert vars(plan_payout(LATER.at).funds) == {
        "bank_eur": 208,
        "in_transit_eur": 130,
        "unassigned_eur": 7,
        "set_aside_eur": 50,
        "vat_eur": 21,
        "credit_line_eur": 0,
    }


def test_a_credit_line_counts_from_its_date_and_is_in_no_run(invoiced):
    set_to(since=on(5, 14).at, credit_line_eur="120.50")
    with pytest.raises(RefusedError, match="no funds"):
        pay_out(act=on(5, 13))
    assert pay_out() == {"CH": Decimal("120.50")}
    assert "credit_line_eur" not in {each.name for each in current_registry(world.MARCH).parameters}


def test_in_a_shortfall_creditors_are_paid_pro_rata_and_the_rest_follows(two_creditors):
    receive(100, two_creditors)
    assert pay_out() == {"BE": 25, "CH": 75}
    receive(300, two_creditors)
    assert pay_out() == {"BE": 75, "CH": 225}
    assert (open_eur("BE"), open_eur("CH")) == ([0], [0])


def test_the_share_of_a_creditor_that_is_held_back_is_kept(two_creditors, act, signed_in, clock):
    receive(100, two_creditors)
    change_details("CH", act("operator"), iban=OTHER_IBAN)
    shown = signed_in("auditor").get("/invoices/payouts/")
    assert "A change of bank details is not yet confirmed. 75.00 EUR is kept for it" in shown.text
    assert [each.paid_eur for each in shown.context["plan"].creditors] == [25, 0]
    assert pay_out() == {"BE": 25}
    with pytest.raises(RefusedError, match="share of other creditors"):
        pay_out()
    confirm_bank_change(BankChange.objects.get(), act=act("second-operator"))
    assert pay_out() == {"CH": 75}


def test_choosing_one_document_gives_it_no_more_than_its_share(two_creditors):
    receive(100, two_creditors)
    assert pay_out(documents("BE")[0]) == {"BE": 25}


def test_a_transfer_outside_sepa_waits_for_the_bic(registry, credit_line, act):
    change_details("CH", act("operator"), iban="TR330006100519786457841326", bic="")
    confirm_bank_change(BankChange.objects.get(), act=act("second-operator"))
    publish(CH="1", FR="-1")
    with pytest.raises(RefusedError, match="needs the BIC"):
        pay_out()


def test_a_payout_is_made_only_as_it_was_shown(two_creditors):
    receive(100, two_creditors)
    seen = plan_payout(LATER.at).version.id
    receive(100, two_creditors)
    with pytest.raises(ChangedError, match=r"CH: now 150\.00 EUR to CH"):
        payouts.create_payout(version=seen, act=LATER)
    assert payouts.create_payout(version=plan_payout(LATER.at).version.id, act=LATER)


def test_a_second_operator_approves_the_payout_that_it_saw(
    two_creditors, credit_line, act, api, person
):
    set_to(payout_approval="on")
    payout, second = payouts.create_payout(act=act("operator")), act("second-operator")
    url, client = f"/api/v1/payouts/{payout.pk}/", api("second-operator")
    seen = client.get(url).json()
    assert {each["state"] for each in seen["transfers"]} == {"awaiting approval"}
    assert client.get(f"{url}xml/").status_code == 409
    assert f"Approve {payout}" in titles(second.user)
    assert f"Approve {payout}" not in titles(person("operator"))
    with pytest.raises(RefusedError, match="another operator"):
        payouts.approve_payout(payout, act=act("operator"))
    with pytest.raises(DatabaseError, match="who made it"), transaction.atomic():
        PayoutApproval.objects.create(
            payout=payout, approved_at=LATER.at, approved_by=payout.created_by
        )
    payouts.withdraw(payout.transfers.first(), reason="Later", act=second)
    with pytest.raises(ChangedError):
        payouts.approve_payout(payout, version=seen["version"], act=second)
    set_to(credit_line_eur=60)
    with pytest.raises(RefusedError, match=r"40\.00 EUR short"):
        payouts.approve_payout(payout, act=second)
    set_to(credit_line_eur=100)
    assert not Mail.objects.filter(subject__startswith="Payment advice").exists()
    payouts.approve_payout(payout, version=client.get(url).json()["version"], act=second)
    assert [each.amount_eur for each in orders_in(client.get(f"{url}xml/").content)] == [100]
    assert Mail.objects.filter(subject__startswith="Payment advice").count() == 1


def test_a_party_gets_one_transfer_with_an_advice(invoiced, credit_line, signed_in):
    publish(FEBRUARY, CH="50", FR="-50")
    numbers = [each.number for each in documents("CH")]
    (order,) = orders_in(payouts.create_payout(act=LATER).file.read())
    assert (order.amount_eur, order.text) == (350, " ".join(numbers))
    assert f"{numbers[0]}: 300.00 EUR\n{numbers[1]}: 50.00 EUR" in Mail.objects.latest("pk").body
    advice = signed_in("ch-analyst").get(transfers().get().get_absolute_url()).text
    assert all(each in advice for each in numbers)
    assert [each.in_transit_eur for each in documents("CH")] == [300, 50]
    book_in(debit(order))
    assert [state_of(each, LATER.at.date()) for each in documents("CH")] == ["settled"] * 2


def test_what_a_party_is_owed_is_first_set_off_against_what_it_has_due(invoiced, credit_line):
    publish(FEBRUARY, CH="-120", FR="120")
    assert pay_out() == {"CH": 180}
    assert (open_eur("CH"), open_eur("FR"), ledger_faults()) == ([0, 0], [-80, 0], [])
    notice = Mail.objects.get(subject="Set-off: 120.00 EUR").body
    assert "Still open on TL-2025-000003: you pay 80.00 EUR" in notice
    assert "120.00 EUR of TL-2025-000002 is set off" in Mail.objects.latest("pk").body


def test_with_set_off_switched_off_an_overdue_party_is_paid_with_a_warning(invoiced, credit_line):
    set_to(set_off="off")
    publish(FEBRUARY, CH="-120", FR="120")
    assert "200.00 EUR overdue itself" in plan_payout(LATER.at).creditors[1].remarks[0]
    assert pay_out() == {"CH": 300, "FR": 120}


def test_set_offs_take_no_funds(invoiced):
    publish(FEBRUARY, CH="-120", FR="120")
    assert payouts.book_set_offs(act=LATER) == 240
    assert (open_eur("CH"), open_eur("FR")) == ([180, 0], [-80, 0])


def test_a_withdrawn_transfer_leaves_its_file(two_creditors, credit_line, signed_in):
    payout, client = payouts.create_payout(act=LATER), signed_in("operator")
    kept, _ = orders_in(payout.file.read())
    payouts.withdraw(payout.transfers.first(), reason="No", act=LATER)
    content = client.get(f"/invoices/payouts/{payout.pk}/").content
    assert (orders_in(content), content[:19]) == ([kept], b'<?xml version="1.0"')
    payouts.withdraw_payout(payout, reason="No", act=LATER)
    with pytest.raises(RefusedError, match="no file to send"):
        payouts.file_of(payout)


def test_a_debit_for_a_withdrawn_transfer_goes_to_it_and_flags_the_second(ordered, person):
    payouts.withdraw(first := transfers().get(), reason="Lost", act=LATER)
    second = payouts.create_payout(act=LATER).transfers.get()
    assert book_in(debit(ordered)).lines[0].outcome == "double payment"
    assert [each.state for each in transfers()] == ["ordered", "paid"]
    assert double_payments() == {second.pk: first}
    assert "Double payments: 1" in titles(person("operator"))
    with pytest.raises(RefusedError, match="double payment"):
        payouts.file_of(second.payout)
    payouts.withdraw(second, reason="Stopped at the bank", act=LATER)
    assert (open_eur("CH"), double_payments()) == ([0], {})


def test_a_returned_transfer_shows_why_and_its_account_waits_for_confirmation(
    ordered, act, signed_in
):
    book_in(debit(ordered), replace(debit(ordered), amount_eur=Decimal(300), return_code="AC04"))
    reason = "AC04: The account is closed"
    assert [(each.state, each.reason) for each in transfers()] == [("returned", reason)]
    assert reason in signed_in("ch-analyst").get("/invoices/2/").text
    with pytest.raises(RefusedError, match=f"confirmed again. {reason}"):
        pay_out()
    stop = AccountStop.objects.get()
    assert f"Confirm the {stop}" in titles(act("ch-analyst").user)
    with pytest.raises(PermissionDenied):
        confirm_account(stop, reason="Open", act=act("fr-analyst"))
    confirm_account(stop, reason="Open", act=act("ch-analyst"))
    assert pay_out() == {"CH": 300}


@pytest.mark.parametrize(
    ("code", "of_file", "state", "stops"),
    [("AC01", False, "withdrawn", 1), ("FF01", True, "withdrawn", 0), ("DU01", True, "ordered", 0)],
)
def test_the_banks_rejection_withdraws_a_transfer_unless_it_refuses_a_copy(
    ordered, code, of_file, state, stops
):
    content = rejection(ordered, code, of_file=of_file)
    assert code in payments.import_statement("answer.xml", content, act=LATER).notes[0]
    assert payments.import_statement("answer.xml", content, act=LATER).rejected == []
    assert (transfers().get().state, AccountStop.objects.count()) == (state, stops)


def test_withdrawing_the_transfer_of_a_reissued_document_opens_its_replacement(ordered):
    for _ in range(2):
        cancel_and_reissue(documents("CH")[-1], reason="Address", act=world.SYSTEM)
    payouts.withdraw(transfers().get(), reason="Rejected", act=LATER)
    assert open_eur("CH") == [0, 0, 0, 0, 300]
    assert payouts.create_payout(act=LATER).transfers.get().document == documents("CH")[-1]


def test_a_credit_note_issued_during_a_withdrawn_transfer_lowers_the_next(ordered):
    set_to(set_off="off")
    publish(BE="-100", CH="270", FR="-170")
    payouts.withdraw(transfers().get(), reason="Rejected", act=LATER)
    (transfer,) = payouts.create_payout(act=LATER).transfers.all()
    assert (transfer.amount_eur, transfer.execute_on) == (270, date(2025, 5, 14))
