"""Billing details. Whoever can change an account can divert a payout, so that takes two people."""

from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.dispatch import Signal
from django.urls import reverse

from formats import checks, peppol
from grid import parties, queries
from grid.acts import Act
from grid.db import lock
from grid.models import BankChange, BillingDetails, Party
from grid.operations.dated import INPUTS_LOCK, Fields, assign, assign_until_next
from grid.operations.mail import addresses, queue_mail
from market.errors import RefusedError

# Sent inside the transaction, with `act`.
billing_changed = Signal()

_BANK = ("iban", "bic", "account_holder")
# Older files and callers do not know these, and must not wipe them out.
_KEPT_UNLESS_GIVEN = ("account_holder", "buyer_reference", "peppol_address")
_CHECKS = {
    "country": checks.clean_billing_country,
    "vat_number": checks.clean_vat_number,
    "vat_treatment": checks.clean_vat_treatment,
    "iban": checks.clean_iban,
    "bic": checks.clean_bic,
    "peppol_address": peppol.clean_address,
}


@transaction.atomic
def set_billing(
    *, party: Party | None, valid_from: datetime | None = None, act: Act, **values: Any
) -> bool:
    """With no date, the first details hold since ever, and later ones from now.

    Another account than the one on record is only proposed. All else counts at once.
    """
    act.require_operator()
    left_out = tuple(name for name in _KEPT_UNLESS_GIVEN if values.get(name) is None)
    values = _checked(party, values | dict.fromkeys(left_out, ""))
    lock(INPUTS_LOCK)
    known = BillingDetails.objects.filter(party=party).current()
    is_proposed = False
    if held := known.at(valid_from or act.at).first() or known.order_by("valid").first():
        values |= held.fields_of(left_out)
        bank = {name: values[name] for name in _BANK}
        is_proposed = bank != held.fields_of(_BANK) and _propose(held, bank, valid_from, act)
        values |= held.fields_of(_BANK)
        if (valid_from or act.at) in held.valid and held.fields_of(held.VALUES) == values:
            return is_proposed
        valid_from = valid_from or act.at
    changed = assign_until_next(
        BillingDetails, {"party": party}, values, valid_from=valid_from, act=act
    )
    if changed:
        billing_changed.send(BillingDetails, act=act)
    return changed or is_proposed


def _checked(party: Party | None, given: Fields) -> Fields:
    who, values = party or "The settlement entity", dict.fromkeys(BillingDetails.VALUES, "") | given
    try:
        for text in values.values():
            checks.clean_one_line(str(text))
        values |= {name: check(values[name]) for name, check in _CHECKS.items() if values[name]}
    except ValueError as error:
        raise RefusedError(f"{who}: {error}") from None
    if values["vat_treatment"] in ("reverse_charge", "standard") and not values["vat_number"]:
        raise RefusedError(f"{who} needs a VAT number, unless it is out of the scope of VAT.")
    return values


def pending_for(party: Party | None) -> BankChange | None:
    return queries.pending_bank_changes().filter(party=party).first()


def _bank_of(change: BankChange, prefix: str = "") -> Fields:
    return {name: getattr(change, prefix + name) for name in _BANK}


def _described(bank: Fields) -> str:
    holder = bank["account_holder"] and f"held by {bank['account_holder']}"
    return " ".join(filter(None, [bank["iban"], bank["bic"], holder]))


def _propose(held: BillingDetails, bank: Fields, valid_from: datetime | None, act: Act) -> bool:
    if earlier := pending_for(held.party):
        if (_bank_of(earlier), earlier.valid_from) == (bank, valid_from):
            return False
        _close(earlier, BankChange.State.REPLACED, act)
    change = BankChange.objects.create(
        party=held.party,
        old_iban=held.iban,
        old_bic=held.bic,
        old_account_holder=held.account_holder,
        valid_from=valid_from,
        proposed_at=act.at,
        proposed_by=act.user,
        **bank,
    )
    act.record("proposed bank change", change, before=held.fields_of(_BANK), after=bank)
    tsos = parties.tsos_behind(held.party, act.at)
    queue_mail(
        [held.email, *addresses(queries.operators() | queries.analysts_of(tsos))],
        subject=f"Please check the new {change}",
        body=(
            f"The account {_described(held.fields_of(_BANK))} is to be replaced by "
            f"{_described(bank)}. That takes a second person. "
            "If you did not expect it, reject it or tell the settlement entity."
        ),
        path=reverse("bank-changes"),
        now=act.at,
    )
    return True


def may_decide(change: BankChange, act: Act) -> bool:
    """An operator, or an analyst of the party itself."""
    visible = queries.visible_bank_changes(act.person, act.at)
    return (act.is_operator or act.person.is_analyst) and visible.filter(pk=change.pk).exists()


def may_confirm(change: BankChange, act: Act) -> bool:
    is_next = change.proposed_by != act.user if change.proposed_by else act.is_operator
    return is_next and may_decide(change, act)


def _take_up(change: BankChange, act: Act) -> None:
    if not may_decide(change, act):
        raise PermissionDenied("Only an operator or the party's analyst can do this.")
    lock(INPUTS_LOCK)
    change.refresh_from_db()
    if change.state != BankChange.State.PENDING:
        raise RefusedError(f"This change has already been {change.state}.")


def _close(change: BankChange, state: BankChange.State, act: Act) -> None:
    change.state, change.decided_at, change.decided_by = state, act.at, act.user
    change.save(update_fields=["state", "decided_at", "decided_by"])
    act.record(f"{state} bank change", change, **_bank_of(change))


@transaction.atomic
def confirm_bank_change(change: BankChange, *, act: Act) -> bool:
    """Whether it now counts. The command line does not say who is at it, so it is no person."""
    _take_up(change, act)
    if not may_confirm(change, act):
        raise RefusedError("It takes two people: first an operator, and then someone else.")
    if not change.proposed_by:
        change.proposed_by = act.user
        change.save(update_fields=["proposed_by"])
        act.record("vouched for bank change", change, **_bank_of(change))
        return False
    _close(change, BankChange.State.CONFIRMED, act)
    subject, since = {"party": change.party}, change.valid_from or act.at
    old = BillingDetails.objects.filter(**subject, **_bank_of(change, "old_"))
    if not (rows := list(old.during(since, None))):
        raise RefusedError("The account that it replaces is no longer in use. Propose it again.")
    for row in rows:
        values = row.fields_of(row.VALUES) | _bank_of(change)
        start = max(since, row.valid_from or since)
        assign(BillingDetails, subject, values, valid_from=start, valid_to=row.valid_to, act=act)
    billing_changed.send(BillingDetails, act=act)
    return True


@transaction.atomic
def reject_bank_change(change: BankChange, *, act: Act) -> None:
    _take_up(change, act)
    _close(change, BankChange.State.REJECTED, act)
