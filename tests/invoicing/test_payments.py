from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction
from lxml import etree

from grid import attention
from grid.models import AuditEntry, Mail
from invoicing.models import Account, BankStatement, EntryKind
from invoicing.operations import payments, payouts
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.operations.ledger import book
from invoicing.operations.reminders import send_reminders
from invoicing.queries.bank import bank_lines, transfers, unassigned
from market.errors import RefusedError
from tests.invoicing.helpers import OTHER_IBAN, balances, documents, on, open_eur, publish, take_in
from tests.support import bank, world

LATER = on(5, 14)


@pytest.fixture
def invoice(invoiced):
    return documents("FR")[0]


def test_when_all_have_paid_and_been_paid_only_the_vat_is_in_the_bank(invoiced, credit_line):
    payouts.create_payout(act=world.SYSTEM)
    paid = [bank.paying(each) for each in documents() if each.open_eur]
    imported = take_in(*paid, *bank.payouts_executed())
    assert (imported.matched, imported.unmatched) == (3, 0)
    assert balances() == {"bank": 21, "output_vat": -21}
    assert [each.state for each in transfers()] == ["paid"]


def test_a_statement_imported_twice_or_overlapping_counts_each_payment_once(invoice):
    payment, day = bank.paying(invoice), date(2025, 5, 12)
    take_in(payment, on=day)
    before = balances(), AuditEntry.objects.count(), BankStatement.objects.count()
    assert take_in(payment, on=day).known == 1
    assert (balances(), AuditEntry.objects.count(), BankStatement.objects.count()) == before
    again = take_in(payment, payment, on=day)
    assert (again.known, [line.outcome for line in again.lines]) == (1, ["nothing open"])


def test_one_payment_may_net_several_documents(invoice):
    publish(world.MARCH + -1, CH="-50", FR="50")
    both = " and ".join(each.number for each in documents("FR"))
    assert take_in(bank.Payment(Decimal(150), "", "", both)).matched == 1
    assert open_eur("FR") == [0, 0]


def test_paying_a_cancelled_invoice_pays_its_replacement(invoice):
    payment = bank.paying(invoice)
    cancel_and_reissue(invoice, reason="Address", act=world.SYSTEM)
    assert take_in(payment).matched == 1
    assert open_eur("FR") == [0, 0, 0]


def test_a_part_payment_waits_for_a_person_and_leaves_the_rest_open(invoice):
    (line,) = take_in(bank.paying(invoice, Decimal(120))).lines
    assert (line.outcome, line.document, open_eur("FR")) == ("part payment", invoice, [-200])
    payments.assign(line, invoice, act=LATER)
    assert open_eur("FR") == [-80]
    assert take_in(bank.paying(invoice)).matched == 1
    with pytest.raises(RefusedError, match="already been assigned"):
        payments.assign(line, invoice, act=LATER)


def test_an_overpayment_is_refunded_by_the_next_payout(invoice):
    (line,) = take_in(bank.paying(invoice, Decimal("200.01"))).lines
    payments.assign(line, invoice, act=LATER)
    payout = payouts.create_payout([invoice], act=LATER)
    assert [each.amount_eur for each in payout.transfers.all()] == [Decimal("0.01")]
    assert take_in(*bank.payouts_executed()).matched == 1
    assert (open_eur("FR"), balances()["bank"]) == ([0], 200)


def test_an_unknown_payment_can_be_split_set_aside_and_undone(invoice):
    (line,) = take_in(bank.Payment(Decimal(250), "Stranger", OTHER_IBAN, "")).lines
    before = balances()
    assert line.outcome == "unknown payer"
    with pytest.raises(RefusedError, match=r"to 250\.00 EUR"):
        payments.assign(line, invoice, amount_eur=Decimal(251), act=LATER)
    payments.assign(line, invoice, amount_eur=Decimal(200), act=LATER)
    payments.set_aside(line, reason="Sent back", act=LATER)
    assert (open_eur("FR"), balances()["other"], list(unassigned(bank_lines()))) == ([0], -50, [])
    payments.unassign(line, act=LATER)
    assert (balances(), list(unassigned(bank_lines()))) == (before, [line])


def test_a_known_account_alone_matches_nothing(invoice):
    (line,) = take_in(replace(bank.paying(invoice), reference="March")).lines
    assert (line.outcome, line.party.code) == ("no reference", "FR")


def test_a_payout_is_dated_for_the_due_date_and_never_made_twice(invoiced, credit_line):
    payout = payouts.create_payout(act=world.SYSTEM)
    xml, owed = etree.fromstring(payout.file.read()), documents("CH")[0]
    found = [
        xml.findtext(f".//{{*}}{name}") for name in ("InstdAmt", "Dt", "CdtrAcct/{*}Id/{*}IBAN")
    ]
    assert found == ["300.00", "2025-05-12", owed.content.party.iban]
    with pytest.raises(RefusedError, match="nothing to pay"):
        payouts.create_payout(act=world.SYSTEM)
    with pytest.raises(DatabaseError, match="cannot exceed"), transaction.atomic():
        book(EntryKind.PAYOUT, "", [(owed, 1), (Account.IN_TRANSIT, -1)], act=LATER)


def test_a_rejected_transfer_is_withdrawn_and_paid_again_but_a_paid_one_is_not(
    invoiced, credit_line
):
    first = payouts.create_payout(act=world.SYSTEM).transfers.get()
    payouts.withdraw(first, reason="Rejected", act=LATER)
    second = payouts.create_payout(act=LATER).transfers.get()
    assert (second.end_to_end_id, second.execute_on) == ("TL-2025-000002-P2", date(2025, 5, 14))
    take_in(*bank.payouts_executed())
    for transfer, words in ((first, "already been withdrawn"), (second, "as paid")):
        with pytest.raises(RefusedError, match=words):
            payouts.withdraw(transfer, reason="Again", act=LATER)


def test_a_payout_that_comes_back_is_owed_again(invoiced, credit_line):
    payouts.create_payout(act=world.SYSTEM)
    (debit,) = bank.payouts_executed()
    _, returned = take_in(debit, replace(debit, amount_eur=-debit.amount_eur)).lines
    payments.assign(returned, returned.document, act=LATER)
    assert (open_eur("CH"), transfers().get().state) == ([300], "returned")


def test_what_was_paid_by_hand_is_not_paid_again(invoiced, credit_line):
    (line,) = take_in(bank.paying(documents("CH")[0], Decimal(-100))).lines
    with pytest.raises(RefusedError, match="nothing to pay"):
        payouts.create_payout(act=LATER)
    payments.assign(line, line.document, act=LATER)
    assert payouts.create_payout(act=LATER).transfers.get().amount_eur == 200


def test_reminders_start_after_three_working_days_and_repeat_weekly(invoice):
    take_in(bank.paying(documents("BE")[0], Decimal(1)))
    sent = {day: send_reminders(act=on(5, day)) for day in range(12, 24)}
    levels = {day: [(e.document, e.level) for e in each] for day, each in sent.items() if each}
    assert levels == {15: [(invoice, 1)], 22: [(invoice, 2)]}
    assert "200.00 EUR is still open" in Mail.objects.first().body
    take_in(bank.paying(invoice))
    assert send_reminders(act=on(6, 30)) == []


def test_the_first_page_says_what_to_pay_and_what_to_look_into(invoice, credit_line, person):
    def items(username, act):
        return {item.title: item for item in attention.items_for(person(username), act.at)}

    early, late = (items("fr-analyst", act)[f"Pay {invoice}"] for act in (on(5, 12), on(5, 13)))
    assert (early.due, early.is_urgent, late.is_urgent) == (date(2025, 5, 12), False, True)
    take_in(bank.paying(invoice, Decimal(1)))
    expected = {"Payments to assign: 1", "Payouts to make: 1", "Overdue invoices: 2"}
    assert expected <= items("operator", LATER).keys()
    payouts.create_payout(act=LATER)
    assert "Transfers on no statement yet: 1" in items("operator", on(5, 19))


def test_only_an_operator_moves_money(invoice, act):
    (line,) = take_in(bank.paying(invoice, Decimal(1))).lines
    for operation in (
        lambda who: payments.import_statement("a.xml", bank.statement([]), act=who),
        lambda who: payments.assign(line, invoice, act=who),
        lambda who: payments.set_aside(line, reason="No", act=who),
        lambda who: payments.unassign(line, act=who),
        lambda who: payouts.create_payout(act=who),
    ):
        with pytest.raises(PermissionDenied):
            operation(act("auditor"))
