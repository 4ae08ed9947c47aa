"""Each thing that `tieline audit` vouches for is tampered with, past the triggers."""

import pytest
import time_machine
from django.db import connection, transaction

from grid import chain
from grid.models import StoredFile
from invoicing.rendering import pdf
from settlement import schemes
from tests.support import world
from tests.upgrades import sample
from tieline import audit

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def anchor(services, django_db_blocker):
    """Of a sample installation, which is made once and then rolled back."""
    with django_db_blocker.unblock(), transaction.atomic():
        with time_machine.travel(world.NOW), pytest.MonkeyPatch.context() as patch:
            patch.setattr(pdf, "write", lambda content, xml: b"%PDF")
            sample.fill()
        connection.check_constraints()  # what a commit would do
        yield chain.head()
        transaction.set_rollback(True)


@pytest.fixture
def faults_after(anchor):
    def tamper(statements, name):
        with connection.cursor() as cursor:
            cursor.execute(f"SET LOCAL session_replication_role = replica; {statements}")
        (check,) = [each for each in audit.checks([("the anchor", anchor)]) if each.name == name]
        return "\n".join(check.faults())

    with transaction.atomic():
        yield tamper
        transaction.set_rollback(True)


def test_an_untouched_installation_has_no_fault(anchor):
    assert [fault for check in audit.checks([("it", anchor)]) for fault in check.faults()] == []


THIRD = "(SELECT entry_id FROM grid_auditlink WHERE position = 3)"
LAST = "(SELECT max(id) FROM grid_auditentry)"
PDF = "(SELECT pdf_id FROM invoicing_document WHERE id = 1)"
FIRST_RUN = "(SELECT min(id) FROM settlement_run)"


def entries(kind):
    return f"entry_id = (SELECT min(id) FROM invoicing_entry WHERE kind = '{kind}')"


def doubled(kind):
    return f"UPDATE invoicing_posting SET debit_eur = 2 * debit_eur WHERE {entries(kind)}"


def removed(kind):
    return f"DELETE FROM invoicing_posting WHERE {entries(kind)}"


# fmt: off
TAMPERINGS = [
    ("chain", f"UPDATE grid_auditentry SET subject = 'x' WHERE id = {THIRD}",
     "at position 3, has been changed"),
    ("chain", f"UPDATE grid_auditentry SET at = at + '1 microsecond' WHERE id = {THIRD}",
     "at position 3, has been changed"),
    ("chain", f"UPDATE grid_auditentry SET details = details || '{{\"a\": 1}}' WHERE id = {THIRD}",
     "at position 3, has been changed"),
    ("chain", f"DELETE FROM grid_auditentry WHERE id = {LAST}", "has been removed"),
    ("chain", f"DELETE FROM grid_auditentry WHERE id = {THIRD};"
     "DELETE FROM grid_auditlink WHERE position = 3", "position 3 has been removed"),
    ("chain", f"DELETE FROM grid_auditlink WHERE entry_id = {LAST};"
     f"DELETE FROM grid_auditentry WHERE id = {LAST}", "by the anchor, the chain had reached"),
    ("chain", "UPDATE grid_auditlink SET sha256 = repeat('0', 64) WHERE position = 3",
     "position 4 does not follow"),
    ("chain", "INSERT INTO grid_auditentry (at, action, subject, details) "
     "VALUES (now(), 'forged', '', '{}')", "(“forged”) is not in the chain"),
    ("rows", "UPDATE grid_billingdetails SET iban = 'NL00'",
     "(in grid_billingdetails) was changed outside Tieline: iban from “"),
    ("rows", "UPDATE governance_ballot SET vote = 'against'", "vote from “for” to “against”"),
    ("rows", "DELETE FROM governance_ballot", "(in governance_ballot) was deleted"),
    ("rows", "UPDATE invoicing_transfer SET execute_on = '2030-01-01'", "to “2030-01-01”"),
    ("rows", "UPDATE invoicing_entry SET booked_on = '2030-01-01'", "to “2030-01-01”"),
    ("rows", "UPDATE invoicing_bankline SET name = 'X'", "name from “Example Trading” to “X”"),
    ("guards", "ALTER TABLE invoicing_posting DISABLE TRIGGER USER",
     "balances of invoicing_posting is missing or switched off"),
    ("references", f"DELETE FROM grid_storedfile WHERE sha256 = {PDF}",
     "is gone, though invoicing_document refers to it"),
    ("files", f"UPDATE grid_storedfile SET content = 'x' WHERE sha256 = {PDF}",
     "(the pdf of document TL-2025-000001) has been changed"),
    ("numbering", "DELETE FROM invoicing_document WHERE id = 2", "a gap before TL-2025-000003"),
    ("numbering", "DELETE FROM invoicing_document WHERE replaces_id = 1",
     "was issued, but there is no such document"),
    ("numbering", "UPDATE invoicing_document SET number = 'TL-2025-000099' WHERE id = 2",
     "document 2 is numbered TL-2025-000099"),
    ("documents", "UPDATE invoicing_document SET net_eur = net_eur * 2 WHERE id = 2",
     "TL-2025-000002: its net amount is"),
    ("documents", "UPDATE invoicing_document "
     "SET content_json = jsonb_set(content_json, '{party,iban}', '\"NL00\"') WHERE id = 2",
     "TL-2025-000002: its content has been changed"),
    ("documents", "UPDATE invoicing_document SET content_json = '{}' WHERE id = 2",
     "TL-2025-000002: its content cannot be read"),
    ("documents", "UPDATE invoicing_document SET pdf_id = xml_id WHERE id = 1",
     "TL-2025-000001: its PDF has the hash"),
    ("documents", "DELETE FROM invoicing_document WHERE id = 2", "the documents of FR add up to"),
    ("ledger", "UPDATE invoicing_posting SET debit_eur = debit_eur + 0.01 "
     "WHERE id = (SELECT min(id) FROM invoicing_posting)", "does not balance: 0.01 EUR is left"),
    ("ledger", "DELETE FROM invoicing_balance", "is 0.00 EUR, but its postings give"),
    ("ledger", doubled("document"), "TL-2025-000001 is not booked with its amounts"),
    ("ledger", removed("document"), "TL-2025-000001 is booked 0 times"),
    ("ledger", removed("set_off"), "is printed, but not booked"),
    ("ledger", doubled("payout"), "is not booked once"),
    ("ledger", doubled("bank"), "is not booked once"),
    ("ledger", removed("payment"), "0.00 EUR is assigned"),
    ("ledger", doubled("reversal"), "is not the reverse of entry"),
    ("ledger", "UPDATE invoicing_bankline SET amount_eur = 13 WHERE amount_eur = 12.5",
     "has a payment of 12.50 EUR that no line has"),
    ("ledger", "UPDATE invoicing_statementpage SET sequence_number = 9",
     "as its sequence_number, but 9 is stored"),
    ("ledger", "DELETE FROM invoicing_statementpage", "is on no statement"),
    ("ledger", "UPDATE invoicing_transfer SET iban = 'NL00'", "is not stored as the file of"),
    ("runs", "UPDATE settlement_line SET amount_eur = amount_eur + 1 "
     "WHERE id = (SELECT min(id) FROM settlement_line)", "fskar 2025-03, run 1: BE, line fcp"),
    ("runs", "UPDATE reconciliation_seriesday SET values[5] = 999000 WHERE kind = 'meters'",
     "but the stored inputs give"),
    ("runs", "UPDATE settlement_priceday SET reference_cents[5] = 1",
     "fskar 2025-03, run 1: the stored results are not those of the pack's out/prices.csv"),
    ("runs", "UPDATE settlement_publication SET review_deadline = now()", "its review deadline is"),
    ("runs", f"UPDATE settlement_run SET state = 'draft' WHERE id = {FIRST_RUN}",
     "FSkar 2025-03, run 1 was published"),
]
# fmt: on


@pytest.mark.parametrize(
    ("check", "statements", "said"), TAMPERINGS, ids=[each[0] for each in TAMPERINGS]
)
def test_tampering_is_found_and_named(faults_after, check, statements, said):
    assert said in faults_after(statements, check)


def test_the_published_runs_of_each_scheme_are_checked(faults_after):
    rubbish = StoredFile.keep(b"no zip").pk
    said = faults_after(
        f"UPDATE settlement_publication SET pack_id = '{rubbish}';"
        f"UPDATE settlement_runfilepart SET file_id = '{rubbish}';"
        "UPDATE settlement_line SET amount_eur = amount_eur + 1",
        "runs",
    ).splitlines()
    published = set(audit.runs.published().values_list("scheme_code", flat=True))
    assert published == {each.code for each in schemes.registered()}
    for words in ("its evidence pack", "but the stored inputs give"):
        assert {line.split()[0] for line in said if words in line} == published
