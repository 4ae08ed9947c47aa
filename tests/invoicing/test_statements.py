"""The bank is the truth: statements, their gaps, and what their lines are taken for."""

import io
import zipfile
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from grid import attention
from invoicing.models import Account, BankLine, BankStatement, EntryKind, StatementPage
from invoicing.operations import payments, payouts
from invoicing.operations.ledger import book
from invoicing.operations.statements import accept_gap
from invoicing.operations.write_offs import write_off
from invoicing.queries.accounts import closing_balances
from invoicing.queries.bank import transfers
from invoicing.queries.statements import overview, reconcile
from market.errors import RefusedError
from tests.invoicing.helpers import (
    OTHER_IBAN,
    balances,
    book_in,
    documents,
    iban_of,
    ledger_faults,
    load,
    on,
    open_eur,
    publish,
)
from tests.support import world
from tests.support.simulated_bank import Bank, Movement, camt053, page
from web.versions import ChangedError

LATER = on(5, 14)
MAY_9, MAY_12, MAY_13 = (date(2025, 5, day) for day in (9, 12, 13))
FROM_BE, FROM_FR = (
    Movement(Decimal(121), "TL-2025-000001"),
    Movement(Decimal(200), "TL-2025-000003"),
)
FIRST = page([FROM_BE], on=MAY_9, number=1)
SECOND = page([FROM_FR], on=MAY_12, opening_eur=121, number=2)
THIRD = page([], on=MAY_13, opening_eur=321, number=3)


def beside():
    return [(each.page.closing_eur, each.ledger_eur) for each in reconcile().pages]


def test_a_missing_statement_is_named_and_stops_payouts_until_it_is_there(
    invoiced, signed_in, person
):
    load(FIRST)
    named = "Missing: statement 2, between 9 May 2025 and 13 May 2025. The balance rose by 200.00"
    assert named in load(THIRD).notes[0]
    assert beside() == [(121, 121), (321, 121)]
    assert named in signed_in("auditor").get("/invoices/payments/").text
    titles = [each.title for each in attention.items_for(person("operator"), LATER.at)]
    assert "A bank statement is missing" in titles
    with pytest.raises(RefusedError, match=named):
        payouts.create_payout(act=LATER)
    assert load(SECOND).notes == []
    assert beside() == [(121, 121), (321, 321), (321, 321)]
    assert payouts.create_payout(act=LATER).transfers.get().amount_eur == 300
    assert not StatementPage.objects.filter(has_gap=True).exists()


def test_a_gap_that_the_bank_cannot_fill_is_accepted_and_taken_back_if_it_can(invoiced):
    load(FIRST, THIRD)
    (gap,), after = reconcile().gaps, StatementPage.objects.first()
    with pytest.raises(ChangedError):
        accept_gap(after, reason="Lost", version="another", act=LATER)
    accept_gap(after, reason="Lost", version=gap.version.id, act=LATER)
    assert (reconcile().gaps, balances()["bank"], balances()["own_funds"]) == ([], 321, -200)
    load(SECOND)
    assert (balances()["bank"], "own_funds" in balances(), ledger_faults()) == (321, False, [])


def test_an_opening_balance_is_booked_and_follows_an_earlier_statement(invoiced):
    load(THIRD)
    assert (beside(), balances()["own_funds"]) == ([(321, 321)], -321)
    load(SECOND)
    assert (beside(), balances()["own_funds"]) == ([(321, 321)] * 2, -121)


def test_two_equal_payments_on_two_pages_are_both_booked(invoiced):
    first = load(page([FROM_FR], on=MAY_12, number=1, paging=(1, False)))
    assert "Missing: page 2 of statement 1" in first.notes[0]
    second = load(page([FROM_FR], on=MAY_12, opening_eur=200, number=1, paging=(2, True)))
    assert ([e.outcome for e in second.lines], second.notes) == (["nothing open"], [])
    assert balances()["bank"] == 400


@pytest.mark.parametrize("reference", ["TX1", ""])
def test_a_payment_that_is_delivered_again_with_more_text_is_booked_once(invoiced, reference):
    payment = replace(FROM_FR, detail_reference=reference)
    load(page([payment], on=MAY_12, number=1))
    assert load(page([replace(payment, remark="SEPA credit")], on=MAY_12, number=1)).known == 1
    assert (balances()["bank"], BankStatement.objects.count()) == (200, 1)


def test_a_page_is_checked_against_its_interim_balance(invoiced):
    written = page([FROM_FR], on=MAY_12, number=1, paging=(1, False))
    with pytest.raises(RefusedError, match=r"moves by 999\.00 EUR"):
        load(written.replace("200.00", "999.00", 1))
    assert not BankLine.objects.exists()


def test_a_euro_statement_is_read_beside_a_franc_one_with_a_note(invoiced):
    francs = page([FROM_FR], on=MAY_9, account="CH9300762011623852957").replace("EUR", "CHF")
    imported = load(FIRST, francs)
    assert (imported.matched, balances()["bank"]) == (1, 121)
    assert "CHF" in imported.notes[0]


def test_a_statement_of_another_account_or_of_the_future_is_not_booked(invoiced):
    other = page([FROM_FR], on=MAY_12, account=OTHER_IBAN)
    with pytest.raises(RefusedError, match=f"another account, {OTHER_IBAN}"):
        load(other)
    with pytest.raises(RefusedError, match="12 May 2026, which is in the future"):
        load(FIRST, page([FROM_FR], on=date(2026, 5, 12)))
    assert not BankStatement.objects.exists()
    assert OTHER_IBAN in load(FIRST, other).notes[0]
    assert (balances()["bank"], open_eur("FR")) == (121, [-200])


def test_zipped_and_concatenated_files_are_booked_in_the_banks_order(invoiced):
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        archive.writestr("a.xml", camt053(THIRD) + camt053(SECOND))
        archive.writestr("b.xml", camt053(FIRST))
    imported = payments.import_statement("may.zip", zipped.getvalue(), act=LATER)
    assert (imported.matched, imported.notes, ledger_faults()) == (2, [], [])


@pytest.mark.parametrize("names", ["block", "file"])
def test_a_payout_that_is_debited_as_one_sum_pays_its_transfers(registry, credit_line, names):
    publish(BE="-300", CH="200", FR="100")
    (bank := Bank()).accept(payouts.create_payout(act=world.SYSTEM).file.read())
    order = bank.pending[0]
    ids = {"block_id": order.block_id} if names == "block" else {"file_id": order.file_id}
    (line,) = book_in(Movement(Decimal(-299), **ids)).lines
    assert (line.outcome, [each.state for each in transfers()]) == ("wrong amount", ["ordered"] * 2)
    assert book_in(Movement(Decimal(-300), **ids)).matched == 1
    assert [each.state for each in transfers()] == ["paid"] * 2


def debit(order, **changes):
    return replace(Movement(-order.amount_eur, end_to_end_id=order.end_to_end_id), **changes)


def test_the_banks_charge_on_a_payout_is_the_entitys(ordered):
    book_in(debit(ordered, amount_eur=Decimal(-325), charges_eur=25))
    assert (open_eur("CH"), transfers().get().state, balances()["charges"]) == ([0], "paid", 25)


def test_the_charge_on_a_receipt_shows_and_the_rest_is_written_off(invoiced, signed_in):
    (line,) = book_in(replace(FROM_FR, amount_eur=Decimal(185), charges_eur=15)).lines
    assert line.outcome == "less charges"
    assert (
        "15.00 EUR. Without them it is 200.00"
        in signed_in("auditor").get(line.get_absolute_url()).text
    )
    payments.assign(line, line.document, act=LATER)
    write_off(line.document, reason="Charges", act=LATER)
    assert (open_eur("FR"), balances()["written_off"]) == ([0], 15)


def test_a_debit_to_another_account_than_was_ordered_pays_nothing(ordered):
    by_number = Movement(Decimal(-300), "TL-2025-000002", OTHER_IBAN)
    lines = book_in(debit(ordered, iban=OTHER_IBAN), by_number).lines
    assert [each.outcome for each in lines] == ["wrong account"] * 2
    assert transfers().get().state == "ordered"
    with pytest.raises(RefusedError, match="Assign it or set it aside first"):
        payouts.withdraw(transfers().get(), reason="Not paid", act=LATER)


def test_a_second_debit_of_one_transfer_is_left_to_a_person(ordered):
    first, second = book_in(debit(ordered), debit(ordered)).lines
    assert (first.outcome, second.outcome) == ("matched", "debited again")
    legs = [(Account.IN_TRANSIT, 300), (Account.UNASSIGNED, -300)]
    with pytest.raises(DatabaseError, match="cleared twice"), transaction.atomic():
        book(EntryKind.PAYMENT, "", legs, act=LATER, bank_line=second, transfer=transfers().get())
    assert "will owe that back" in payments.assign(second, second.document, act=LATER)[0]
    assert open_eur("CH") == [-300]
    with pytest.raises(DatabaseError, match="than it holds"), transaction.atomic():
        book(
            EntryKind.OTHER,
            "",
            [(Account.OTHER, 1), (Account.UNASSIGNED, -1)],
            act=LATER,
            bank_line=first,
        )


def test_money_from_another_partys_account_is_flagged(invoiced):
    (line,) = book_in(replace(FROM_FR, iban=iban_of("BE"))).lines
    assert (line.outcome, open_eur("FR")) == ("another party's account", [-200])
    assert "not an account of FR" in payments.assign(line, line.document, act=LATER)[0]


def test_money_in_raises_a_creditors_payout_only_after_a_warning(invoiced, signed_in):
    (line,) = book_in(Movement(Decimal(50), "Order 1", OTHER_IBAN)).lines
    warning, claim = "The next payout to CH rises by 50.00 EUR", documents("CH")[0]
    with pytest.raises(RefusedError, match=warning):
        payments.assign(line, claim, act=LATER)
    client, typed = signed_in("operator"), {"document": claim.pk, "amount_eur": 50}
    warned = client.post(line.get_absolute_url(), typed)
    assert (warning in warned.text, open_eur("CH")) == (True, [300])
    seen = {"version": warned.context["version"].id}
    assert (
        "by 40.00" in client.post(line.get_absolute_url(), typed | seen | {"amount_eur": 40}).text
    )
    client.post(line.get_absolute_url(), typed | seen)
    assert open_eur("CH") == [350]


def test_assigning_undoing_and_assigning_again_counts_once_on_past_days(invoiced):
    (line,) = book_in(FROM_FR).lines
    before = closing_balances(MAY_12)
    payments.unassign(line, act=LATER)
    payments.assign(line, line.document, act=LATER)
    assert closing_balances(MAY_12) == before == closing_balances(None)


def test_a_return_that_is_imported_before_its_debit_matches_afterwards(ordered):
    back = debit(ordered, amount_eur=Decimal(300), return_code="AC04")
    (line,) = load(page([back], on=MAY_13, opening_eur=-300, number=2)).lines
    with pytest.raises(RefusedError, match="still does not match"):
        payments.match_again(line, act=LATER)
    load(page([debit(ordered)], on=MAY_12, number=1))
    payments.match_again(line, act=LATER)
    assert (open_eur("CH"), transfers().get().state) == ([300], "returned")


SHARED_CASES = {
    "seq-1 seq-3": (["matched", "unknown payee"], 120, 1),
    "page-1 page-2": (["matched", "nothing open"], 400, 0),
    "copy-1 copy-2": (["matched"], 200, 0),
    "batch": (["matched"], 0, 0),
    "e2e": (["double payment"], 0, 0),
    "charge-on-payout": (["matched"], 675, 0),
    "charge-on-receipt": (["less charges"], 185, 0),
    "return": (["matched", "returned"], 300, 0),
    "two-accounts": (["unknown payer"], 1, 0),
}


@world.needs_shared
@pytest.mark.parametrize("names", SHARED_CASES)
def test_the_shared_statements(ordered, names):
    if names == "e2e":
        payouts.withdraw(transfers().get(), reason="Lost", act=world.SYSTEM)
        payouts.create_payout(act=world.SYSTEM)
    for name in names.split():
        content = (world.SHARED / f"cases/bank/{name}.xml").read_bytes()
        content = content.replace(b"PAYOUT-20250410-C2F2272D", ordered.file_id.encode())
        payments.import_statement(name, content, act=LATER)
    outcomes = [each.outcome for each in BankLine.objects.order_by("pk")]
    assert (outcomes, balances().get("bank", 0), len(reconcile().gaps)) == SHARED_CASES[names]


def test_the_latest_statements_are_compared_without_reading_the_others(
    invoiced, django_assert_num_queries
):
    for eur in range(1, 5):
        book_in(Movement(Decimal(eur)))
    with django_assert_num_queries(1):
        latest = overview(2).latest
    assert [(each.page.closing_eur, each.ledger_eur) for each in latest] == [(10, 10), (6, 6)]
    load(page([], on=MAY_13, opening_eur=11, number=5))
    assert [each.difference_eur for each in overview(2).latest] == [1, 0]
