"""Checking that each bank account in use is one that people have stood for."""

from datetime import datetime

from grid import binding
from grid.models import BankChange, BillingDetails

_ACCOUNT = ("party_id", "iban", "bic", "account_holder")


def _account(values: binding.Values) -> tuple[object, ...]:
    return tuple(map(values.get, _ACCOUNT))


def _confirmed_accounts(details: binding.History) -> set[tuple[object, ...]]:
    """Return each party's first account, and those of its confirmed changes.

    They are taken as Tieline wrote them, whatever their rows say now.
    """
    firsts: dict[int | None, str] = {}
    for row_id in sorted(details.written, key=int):
        firsts.setdefault(details.written[row_id].get("party_id"), row_id)
    forged = binding.rows_with_changed_bindings(BillingDetails)
    accounts = {_account(details.written[each]) for each in set(firsts.values()) - forged}
    forged = binding.rows_with_changed_bindings(BankChange)
    return accounts | {
        _account(values)
        for row_id, values in binding.history_of(BankChange).written.items()
        if values.get("state") == BankChange.State.CONFIRMED and row_id not in forged
    }


def unsafe_accounts(now: datetime) -> dict[int | None, str]:
    """Say by party id why its account must not be used. None is the settlement entity."""
    in_use = list(BillingDetails.objects.at(now).values_list("pk", "party_id", "iban"))
    details = binding.history_of(BillingDetails)
    confirmed, found = _confirmed_accounts(details), {}
    for pk, party_id, iban in in_use:
        whose = "Its" if party_id else "The settlement entity's"
        written = details.written.get(str(pk), {})
        if written.get("iban") != iban or _account(written) not in confirmed:
            cause = f"{whose} account {iban} does not match a confirmed change of bank details."
        elif str(pk) in details.faults:
            cause = f"{whose} billing details were changed outside Tieline."
        else:
            continue
        found[party_id] = f"{cause} Run “tieline audit”, and enter the right details again."
    return found
