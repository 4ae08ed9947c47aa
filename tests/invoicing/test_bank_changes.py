import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction

from grid import attention
from grid.models import BankChange, BillingDetails, Mail
from grid.operations.billing import confirm_bank_change, reject_bank_change
from invoicing.operations.payouts import create_payout
from invoicing.queries.terms import Registry
from market.errors import RefusedError
from tests.invoicing.helpers import OTHER_IBAN, change_details, on
from tests.support import world

LATER = on(4, 11).at


def details(at=LATER):
    return BillingDetails.objects.at(at).get(party__code="CH")


@pytest.fixture
def change(invoiced, act):
    change_details("CH", act("operator"), iban=OTHER_IBAN, city="Moved")
    return BankChange.objects.get()


def test_a_new_account_waits_while_the_other_details_count_at_once(change, person):
    assert (details().iban, details().city) == (change.old_iban, "Moved")
    assert "invoices@ch.example" in Mail.objects.first().recipients
    for username, is_asked in (("operator", False), ("ch-analyst", True), ("fr-analyst", False)):
        titles = [item.title for item in attention.items_for(person(username), LATER)]
        assert ("Check the new bank details of CH" in titles) == is_asked


@pytest.mark.parametrize("username", ["second-operator", "ch-analyst"])
def test_payouts_wait_for_the_second_person_and_then_use_the_new_account(
    change, credit_line, act, username
):
    with pytest.raises(RefusedError, match="nothing to pay"):
        create_payout(act=world.SYSTEM)
    assert confirm_bank_change(change, act=act(username, LATER))
    assert create_payout(act=on(4, 12)).transfers.get().iban == OTHER_IBAN
    assert (details().city, details(world.NOW).iban) == ("Moved", change.old_iban)


def test_neither_the_proposer_nor_an_outsider_can_confirm(change, act):
    with pytest.raises(RefusedError, match="two people"):
        confirm_bank_change(change, act=act("operator"))
    for outsider in (act("fr-analyst"), act("ch-delegate"), act("auditor"), world.SYSTEM):
        with pytest.raises(PermissionDenied):
            confirm_bank_change(change, act=outsider)
    with pytest.raises(DatabaseError), transaction.atomic():
        BankChange.objects.update(state="confirmed", decided_by=change.proposed_by)


def test_a_rejected_or_replaced_change_cannot_be_confirmed(change, act):
    change_details("CH", act("operator"), iban="DE89370400440532013000")
    reject_bank_change(latest := BankChange.objects.first(), act=act("ch-analyst"))
    for each, words in ((change, "replaced"), (latest, "rejected")):
        with pytest.raises(RefusedError, match=words):
            confirm_bank_change(each, act=act("second-operator"))
    assert details().iban == change.old_iban


@pytest.mark.parametrize("valid_from", [None, world.MARCH.start])
def test_an_imported_account_takes_two_named_people(registry, act, valid_from):
    files = {"billing.csv": world.billing_csv(("CH",), iban=OTHER_IBAN, valid_from=valid_from)}
    assert "two people" in " ".join(world.import_files(files).notes)
    world.import_files(files, again=True)
    change = BankChange.objects.get()
    assert not confirm_bank_change(change, act=act("operator"))
    assert details().iban != OTHER_IBAN
    assert confirm_bank_change(change, act=act("second-operator"))
    world.import_files(files, on(4, 11), again=True)
    assert (details().iban, BankChange.objects.count()) == (OTHER_IBAN, 1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"iban": OTHER_IBAN[:-1] + "7"}, "not an IBAN"),
        ({"vat_number": "FR00999999998"}, "not a VAT number"),
        ({"vat_number": "", "vat_treatment": "reverse_charge"}, "needs a VAT number"),
    ],
)
def test_wrong_numbers_are_refused(registry, changes, words):
    with pytest.raises(RefusedError, match=words):
        change_details("FR", **changes)


def test_the_pages_lead_from_the_form_to_the_confirmation(registry, signed_in, api):
    row = details()
    typed = row.fields_of(row.VALUES) | {"party": row.party_id, "iban": OTHER_IBAN}
    page = signed_in("operator").post(f"/registry/billing/{row.pk}/", typed, follow=True)
    assert OTHER_IBAN in page.text
    assert 'value="confirm"' not in page.text
    url = f"/registry/bank-changes/{BankChange.objects.get().pk}/"
    assert signed_in("fr-analyst").post(url, {"decision": "confirm"}).status_code == 404
    assert (
        "Confirmed." in signed_in("ch-analyst").post(url, {"decision": "confirm"}, follow=True).text
    )
    (listed,) = api("auditor").get("/api/v1/bank-changes/?state=confirmed").json()["results"]
    assert (listed["proposed_by"], listed["decided_by"]) == ("operator", "ch-analyst")


def test_a_new_account_holder_takes_two_people_and_goes_to_the_bank(invoiced, credit_line, act):
    change_details("CH", act("operator"), account_holder="Treasury of CH")
    assert details().account_holder == ""
    assert Registry(LATER).trader("CH").holder_name == details().legal_name
    confirm_bank_change(BankChange.objects.get(), act=act("ch-analyst", LATER))
    assert b"<Nm>Treasury of CH</Nm>" in create_payout(act=on(4, 12)).file.read()


def test_a_file_without_the_newer_columns_leaves_them_as_they_are(areas):
    newer = {"account_holder": "A", "buyer_reference": "7", "peppol_address": "0088:9999999999994"}
    world.import_files({"billing.csv": world.billing_csv(("CH",), **newer)})
    older = world.billing_csv(("CH",), city="Moved", **dict.fromkeys(newer))
    world.import_files({"billing.csv": older}, on(4, 11))
    assert (details().fields_of(tuple(newer)), details().city) == (newer, "Moved")
    assert not BankChange.objects.exists()
