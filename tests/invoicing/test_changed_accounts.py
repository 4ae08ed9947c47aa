"""No money goes to an account that the database's owner has put in."""

import pytest

from grid.models import BankChange
from grid.operations.billing import confirm_bank_change
from invoicing.operations.payouts import approve_payout, create_payout
from invoicing.queries.payouts import plan_payout
from market.errors import RefusedError
from tests.invoicing.helpers import (
    OTHER_IBAN,
    change_details,
    check_deferred,
    iban_of,
    on,
    publish,
    set_to,
)
from tests.support.sql import as_owner

LATER = on(4, 12)
CH = "party_id = (SELECT id FROM grid_party WHERE code = 'CH')"
DIVERT = f"UPDATE grid_billingdetails SET iban = '{OTHER_IBAN}' WHERE {CH};"
UNCONFIRMED = f"Its account {OTHER_IBAN} does not match a confirmed change"


@pytest.fixture
def owed(registry, credit_line):
    publish(BE="-500", CH="300", FR="200")


def tamper(statements):
    as_owner(statements, past_the_triggers=True)


def hold_of_ch():
    return plan_payout(LATER.at).creditors[0].hold


def confirm(iban, act, day):
    change_details("CH", act("operator", on(4, day).at), iban=iban)
    confirm_bank_change(BankChange.objects.first(), act=act("ch-analyst", on(4, day).at))


def test_a_changed_account_holds_only_its_party_until_two_people_set_it_right(owed, act):
    right = iban_of("CH")
    tamper(DIVERT)
    assert UNCONFIRMED in hold_of_ch()
    assert create_payout(act=LATER).transfers.get().iban == iban_of("FR")
    confirm(right, act, 11)
    assert create_payout(act=LATER).transfers.get().iban == right


def test_a_new_address_does_not_make_a_changed_account_count(owed):
    tamper(DIVERT)
    change_details("CH", on(4, 11), city="Moved")
    assert UNCONFIRMED in hold_of_ch()
    tamper("DELETE FROM grid_billingdetails WHERE superseded_at IS NOT NULL")
    assert UNCONFIRMED in hold_of_ch()


def test_other_changed_details_hold_until_they_are_entered_again(owed):
    tamper(f"UPDATE grid_billingdetails SET city = 'Elsewhere' WHERE {CH}")
    assert "Its billing details were changed outside Tieline" in hold_of_ch()
    change_details("CH", on(4, 11), city="Moved")
    assert not hold_of_ch()


def test_a_proposal_that_is_changed_before_it_is_confirmed_confirms_nothing(owed, act):
    change_details("CH", act("operator"), iban="DE89370400440532013000")
    tamper(f"UPDATE grid_bankchange SET iban = '{OTHER_IBAN}'")
    confirm_bank_change(BankChange.objects.get(), act=act("ch-analyst", on(4, 11).at))
    assert UNCONFIRMED in hold_of_ch()


def test_a_long_name_of_the_holder_is_confirmed_like_any_other(owed, act):
    change_details("CH", act("operator"), account_holder="Société " * 12 + "SA")
    confirm_bank_change(BankChange.objects.get(), act=act("ch-analyst", on(4, 11).at))
    assert not hold_of_ch()


def test_a_confirmed_change_that_was_itself_changed_confirms_nothing(owed, act):
    confirm("DE89370400440532013000", act, 11)
    tamper(f"{DIVERT} UPDATE grid_bankchange SET iban = '{OTHER_IBAN}'")
    assert UNCONFIRMED in hold_of_ch()


def test_an_earlier_account_cannot_be_brought_back(owed, act):
    confirm(OTHER_IBAN, act, 11)
    confirm("DE89370400440532013000", act, 12)
    tamper(DIVERT)
    assert UNCONFIRMED in hold_of_ch()


def test_replacing_an_account_in_the_bindings_too_does_not_help(owed, act):
    confirm(right := "DE89370400440532013000", act, 11)
    check_deferred()
    tamper(
        f"UPDATE grid_billingdetails SET iban = '{OTHER_IBAN}' WHERE iban = '{right}';"
        f"UPDATE grid_bankchange SET iban = '{OTHER_IBAN}';"
        f"UPDATE grid_binding SET after = replace(after::text, '{right}', '{OTHER_IBAN}')::jsonb"
    )
    assert UNCONFIRMED in hold_of_ch()


def test_a_changed_account_of_the_entity_stops_all_payouts(owed):
    tamper(f"UPDATE grid_billingdetails SET iban = '{OTHER_IBAN}' WHERE party_id IS NULL")
    with pytest.raises(RefusedError, match=f"The settlement entity's account {OTHER_IBAN} does"):
        create_payout(act=LATER)


def test_the_account_is_checked_again_at_the_approval(owed, act):
    set_to(payout_approval="on")
    payout = create_payout(act=act("operator", LATER.at))
    tamper(DIVERT)
    with pytest.raises(RefusedError, match=f"CH is held back. {UNCONFIRMED}"):
        approve_payout(payout, act=act("second-operator", LATER.at))
