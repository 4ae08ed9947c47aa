"""A restore repeats nothing that the parties or the bank have seen."""

from contextlib import contextmanager
from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, connection, transaction

from grid import attention, lineage
from grid.models import AuditEntry
from invoicing.models import BankLine, Document, LostNumbers, Payout, Restore
from invoicing.operations import holding, payments, payouts, restores
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.operations.reminders import send_reminders
from invoicing.queries.restores import progress_of
from invoicing.rules.matching import transfer_ids_in
from market.errors import RefusedError
from tests.invoicing.helpers import (
    change_details,
    check_deferred,
    documents,
    iban_of,
    ledger_faults,
    on,
    publish,
)
from tests.support import world
from tests.support.simulated_bank import Bank
from tieline.audit.documents import numbering_faults

FEBRUARY = world.MARCH + -1
MARCH_EUR = {"BE": "100", "CH": "300", "FR": "-400"}
TODAY = on(5, 14)


@contextmanager
def lost_time(act=TODAY):
    """Undo all that is done inside, and mark the database as `tieline restore` does."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
    with connection.cursor() as cursor:
        cursor.execute(lineage.marking_as_restored("1 April").as_string(connection.connection))
    holding.notice_restore(act=act)


@pytest.fixture
def february(registry, credit_line):
    """Documents 1 and 2: CH is owed 50 EUR, which FR owes."""
    change_details("BE", vat_treatment="reverse_charge")
    publish(FEBRUARY, CH="50", FR="-50")


@pytest.fixture
def bank(february):
    """In the lost time March got the numbers 3 to 5, FR paid it, and BE and CH were paid out."""
    bank = Bank()
    with lost_time():
        publish(**MARCH_EUR)
        bank.book(400, documents("FR")[-1].number, iban=iban_of("FR"))
        for order in bank.accept(payouts.create_payout(act=world.SYSTEM).file.read()):
            bank.execute(order)
    return bank


def restore():
    return Restore.objects.first()


def give(number):
    return restores.record_last_number(restore(), last_number=number, act=TODAY)


def take_statement(bank, day=14):
    return payments.import_statement("s.xml", bank.statement(date(2025, 5, day)), act=TODAY)


def finish(act=TODAY, **options):
    restores.finish(restore(), **{"no_orders_pending": True} | options, act=act)


def faults():
    return [*numbering_faults(), *ledger_faults()]


@pytest.mark.parametrize("is_statement_first", [True, False])
def test_back_up_publish_pay_out_restore_and_go_on(bank, is_statement_first):
    assert AuditEntry.objects.get(action="restored database").details == {
        "cause": "The backup of 1 April was restored.",
        "last_stored_serial": 2,
    }
    publish(act=TODAY, **MARCH_EUR)
    assert Document.objects.count() == 2
    if is_statement_first:
        assert take_statement(bank).unmatched == 3
    assert str(give("tl-2025-000005")) == "000003 to 000005"
    assert [each.pk for each in documents()] == [1, 2, 6, 7, 8]
    assert "000003 to 000005 were lost" in documents("FR")[-1].content.remark
    with pytest.raises(RefusedError, match="not yet reconciled"):
        payouts.create_payout(act=TODAY)
    if is_statement_first:
        with pytest.raises(RefusedError, match="fit no document: 3"):
            finish()
        assert restores.match_payments(restore(), act=TODAY) == 3
    else:
        assert take_statement(bank).matched == 3
    finish()

    assert {each.pk: each.open_eur for each in documents() if each.open_eur} == {2: -50}
    with pytest.raises(RefusedError, match="nothing to pay out"):
        payouts.create_payout(act=TODAY)
    assert [each.document_id for each in send_reminders(act=on(7, 1))] == [2]
    publish(act=TODAY, BE="100", CH="301", FR="-401")
    assert "lost" not in documents("CH")[-1].content.remark
    check_deferred()
    assert faults() == []


def test_all_that_would_go_out_is_held(february):
    payout = payouts.create_payout(act=world.SYSTEM)
    with lost_time():
        pass
    for attempt in (
        lambda: cancel_and_reissue(documents()[0], reason="r", act=TODAY),
        lambda: payouts.create_payout(act=TODAY),
        lambda: payouts.book_set_offs(act=TODAY),
        lambda: payouts.file_of(payout),
    ):
        with pytest.raises(RefusedError, match="was restored"):
            attempt()
    assert "was restored" in payouts.objections_to([], TODAY)[0]
    assert send_reminders(act=on(7, 1)) == []
    copy = Document.objects.get(pk=2)
    copy.pk, copy.number = 3, "TL-2025-000003"
    with pytest.raises(DatabaseError, match="before a restore"), transaction.atomic():
        copy.save(force_insert=True)
    give("3")
    with pytest.raises(DatabaseError, match="no gap"), transaction.atomic():
        copy.save(force_insert=True)


def test_no_id_is_used_again_even_if_one_backup_is_restored_twice(february):
    def pay_out(act):
        (order,) = Bank().accept(payouts.create_payout(act=act).file.read())
        return order

    with lost_time():
        orders = [pay_out(world.SYSTEM)]
    for act in (on(5, 15), on(5, 16)):
        with lost_time(act):
            give("2")
            finish(act, without_statements_because="The bank never got the file.")
            orders.append(pay_out(act))
    ids = [each.end_to_end_id for each in orders]
    assert len(set(ids)) == len({each.file_id for each in orders}) == 3
    assert transfer_ids_in(" ".join(ids)) == ids
    assert max(map(len, ids)) <= 35
    give("2")
    finish(without_statements_because="The bank never got a file.")
    assert not Restore.objects.filter(reconciled_at=None).exists()
    assert faults() == []


def test_a_lost_payout_of_stored_documents_that_the_bank_books_as_one_sum(february):
    bank = Bank()
    with lost_time():
        (order,) = bank.accept(payouts.create_payout(act=world.SYSTEM).file.read())
        bank.execute_block(order.block_id)
    (line,) = take_statement(bank).lines
    assert give("2") is None
    payments.set_aside(line, reason="Unknown.", act=TODAY)
    assert "50.00 EUR" in progress_of(restore(), TODAY.at).warnings[0]
    payments.unassign(line, act=TODAY)
    payments.assign(line, documents("CH")[0], act=TODAY)
    assert progress_of(restore(), TODAY.at).warnings == []
    finish()
    with pytest.raises(RefusedError, match="nothing to pay out"):
        payouts.create_payout(act=TODAY)
    assert not Payout.objects.exists()


def test_a_number_that_cannot_be_the_last_is_refused(bank):
    take_statement(bank)
    for number, said in (
        ("", "Write the number"),
        ("TL-2025-5x", "Write the number"),
        ("1", "known to be used"),
        ("3", "paid out on number 000004"),
        ("900000", "at most 10,000"),
    ):
        with pytest.raises(RefusedError, match=said):
            give(number)
    assert not restore().numbered_at
    assert [str(give("4")), str(give("5"))] == ["000003 to 000004", "000005"]
    publish(act=TODAY, **MARCH_EUR)
    assert faults() == []


def test_payouts_wait_for_every_step(bank):
    def refusal(act=TODAY, **options):
        with pytest.raises(RefusedError) as refused:
            finish(act, **options)
        return str(refused.value)

    assert "Give the last number" in refusal(without_statements_because="None needed.")
    give("2")
    assert "up to 14 May 2025. They are missing" in refusal()
    take_statement(bank, day=13)
    assert "They end on 13 May 2025" in refusal()
    assert "has paid out on number 000004" in refusal()
    give("5")
    publish(act=TODAY, **MARCH_EUR)
    restores.match_payments(restore(), act=TODAY)
    take_statement(bank)
    assert "up to 16 May 2025" in refusal(on(5, 19))  # a Monday: lost orders may have run since
    assert "none is pending" in refusal(no_orders_pending=False)
    assert "has changed" in refusal(version="another")
    finish()
    assert "already reconciled" in refusal()


def test_a_payment_of_another_amount_is_left_to_a_person(bank):
    give("5")
    publish(act=TODAY, BE="101", CH="299", FR="-400")
    take_statement(bank)
    matched = BankLine.objects.filter(outcome="matched")
    assert [each.amount_eur for each in matched] == [Decimal(400)]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("UPDATE invoicing_lostnumbers SET last_serial = 6", "000006 has a number that was lost"),
        ("DELETE FROM invoicing_lostnumbers", "no document has the number 3 to 5"),
        ("INSERT INTO invoicing_lostnumbers (restore_id, first_serial, last_serial) "
         "VALUES (1, 9, 9)", "only the table of lost numbers says that the numbers 9 to 9"),
        ("DELETE FROM invoicing_document WHERE id = 6", "no document has the number 6"),
        ("UPDATE invoicing_restore SET reconciled_at = now()", "not stored as the audit trail"),
        ("DELETE FROM invoicing_restore", "which is not stored"),
    ],
)  # fmt: skip
def test_the_audit_accepts_exactly_the_recorded_gaps(february, change, said):
    with lost_time():
        pass
    give("5")
    publish(act=TODAY, **MARCH_EUR)
    assert list(numbering_faults()) == []
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(change)
    assert said in " ".join(numbering_faults())
    transaction.set_rollback(True)


def test_a_cursor_from_the_lost_time_is_told_where_to_go_on(february, api):
    client = api("fr-analyst")

    def feed(after):
        return client.get("/api/v1/invoices/feed/", {"after": after})

    assert feed(99).json()["cursor"] == 99  # as in 0.1.0
    with lost_time():
        publish(**MARCH_EUR)
        cursor = feed(2).json()["cursor"]
    assert feed(cursor).status_code == 409
    give("5")
    publish(act=TODAY, **MARCH_EUR)
    refused = feed(cursor).json()
    assert (cursor, refused["code"], refused["after"]) == (5, "cursor_lost", 2)
    assert "call again with after=2" in refused["detail"]
    assert [[e["id"] for e in feed(n).json()["results"]] for n in (0, 2, 8)] == [[2, 8], [8], []]


def test_a_process_that_ran_through_a_recovery_holds_at_once(february):
    with connection.cursor() as cursor:
        cursor.execute("COMMENT ON TABLE django_migrations IS 'another timeline'")
    publish(**MARCH_EUR)
    assert Document.objects.count() == 2
    assert "it was another timeline, and is cluster" in Restore.objects.get().cause
    assert lineage.change() is None


def test_an_operator_is_led_from_the_first_page_to_the_end(bank, clock, signed_in, person, api):
    clock.move_to(TODAY.at)
    publish(act=TODAY, **MARCH_EUR)
    client, items = signed_in("operator"), attention.items_for(person("operator"), TODAY.at)
    (url,) = [each.url for each in items if each.title == "Reconcile after the restore"]
    assert not [each for each in items if "billing details" in each.title]
    assert "given the last number" in client.get("/invoices/").text
    take_statement(bank)
    assert "A payment names <b>000005</b>" in " ".join(client.get(url).text.split())
    assert "known to be used" in client.post(url, {"last_number": "1"}).text
    assert "000003 to 000005" in client.post(url, {"last_number": "5"}, follow=True).text
    assert "fit no document: 3" in client.post(url, {"no_orders_pending": "on"}).text
    assert "matched: 3" in client.post(f"{url}match/", follow=True).text
    (shown,) = api("auditor").get("/api/v1/restores/").json()["results"]
    assert (shown["steps"], shown["lost"]) == ([], [{"first_serial": 3, "last_serial": 5}])
    sent = {"no_orders_pending": "on", "version": shown["version"]}
    assert "It holds nothing" in client.post(url, sent, follow=True).text


def test_the_api_reconciles(february, api, clock):
    with lost_time(world.SYSTEM):
        pass
    client, url = api("operator"), f"/api/v1/restores/{restore().pk}"

    def post(step, **body):
        return client.post(f"{url}/{step}/", body, content_type="application/json")

    assert post("last-number", last_number="TL-2025-000003").json()["numbered_at"]
    assert len(post("match").json()["steps"]) == 1
    assert post("finish", no_orders_pending=True).status_code == 409
    done = post("finish", no_orders_pending=True, without_statements_because="A planned move.")
    assert done.json()["reconciled_at"]
    assert str(LostNumbers.objects.get()) == "000003"
