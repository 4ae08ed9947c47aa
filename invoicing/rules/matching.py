"""Recognising a payment by its reference and amount. Whatever is in doubt is left to a person."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum

from market.workdays import add_working_days

# Statements come a day or two after the money.
GRACE_WORKING_DAYS = 3
DAYS_BETWEEN_REMINDERS = 7


class Outcome(StrEnum):
    MATCHED = "matched"
    PART_PAYMENT = "part payment"
    OVERPAYMENT = "overpayment"
    NOTHING_OPEN = "nothing open"
    SEVERAL_PARTIES = "several parties"
    NO_REFERENCE = "no reference"
    UNKNOWN_PAYER = "unknown payer"
    UNKNOWN_PAYEE = "unknown payee"
    REVERSAL = "reversal"
    OTHER_ACCOUNT = "other account"
    OTHER_PAYER = "another party's account"
    OTHER_PAYEE = "wrong account"
    OTHER_AMOUNT = "wrong amount"
    DEBITED_AGAIN = "debited again"
    LESS_CHARGES = "less charges"
    MAYBE_RETURNED = "possible return"
    RETURNED = "returned"
    DOUBLE_PAYMENT = "double payment"
    CHARGES = "bank charges"

    @property
    def is_booked(self) -> bool:
        """Whether such a payment is assigned without a person."""
        return self in (Outcome.MATCHED, Outcome.RETURNED, Outcome.DOUBLE_PAYMENT, Outcome.CHARGES)

    @property
    def explanation(self) -> str:
        return _EXPLANATIONS[self]


_EXPLANATIONS = {
    Outcome.MATCHED: "Its reference and amount fitted what was open.",
    Outcome.PART_PAYMENT: "It is less than what was open on the documents that it names.",
    Outcome.OVERPAYMENT: "It is more than what was open on the documents that it names.",
    Outcome.NOTHING_OPEN: "No payment in this direction was due on the documents that it names.",
    Outcome.SEVERAL_PARTIES: "It names documents of more than one party.",
    Outcome.NO_REFERENCE: "The account is a party's, but the reference names no document.",
    Outcome.UNKNOWN_PAYER: "Neither the reference nor the payer's account is known.",
    Outcome.UNKNOWN_PAYEE: "Neither the reference nor the payee's account is known.",
    Outcome.REVERSAL: "The bank has reversed an earlier booking.",
    Outcome.OTHER_ACCOUNT: "The statement is of an account that is not the settlement entity's.",
    Outcome.OTHER_PAYER: "It names one party's documents, but came from another party's account.",
    Outcome.OTHER_PAYEE: "It went to another account than the one ordered, or than the party's. "
    "Ask the bank before you assign it.",
    Outcome.OTHER_AMOUNT: "It names transfers, but its amount is not what was ordered.",
    Outcome.DEBITED_AGAIN: "It names a transfer that an earlier line has already paid.",
    Outcome.LESS_CHARGES: "The payer sent what was open, but banks kept charges. Assign it, and "
    "then write off the rest or leave it open.",
    Outcome.MAYBE_RETURNED: "It may be a transfer that came back. If so, assign it.",
    Outcome.RETURNED: "A transfer came back, and its documents were opened again.",
    Outcome.DOUBLE_PAYMENT: "The bank has made a transfer that was withdrawn. Its documents had "
    "been ordered again or settled since, so the party gets too much.",
    Outcome.CHARGES: "These are the bank's charges, which the settlement entity bears.",
}


def numbers_in(reference: str) -> list[str]:
    """Banks drop hyphens, change case and break lines anywhere."""
    found = re.findall(r"TL([0-9]{4})([0-9]{6})", re.sub(r"[\W_]", "", reference.upper()))
    return list(dict.fromkeys(f"TL-{year}-{serial}" for year, serial in found))


def serials_in(reference: str) -> list[int]:
    """Find the running part of each document number in a text."""
    return [int(number.rpartition("-")[2]) for number in numbers_in(reference)]


def transfer_ids_in(reference: str) -> list[str]:
    """Find our end-to-end ids in a text, in any case and with any single separator."""
    found = re.findall(r"TL\W?([0-9]{4})\W?([0-9]{6})\W?P([0-9]{1,19})", reference.upper())
    return list(dict.fromkeys(f"TL-{year}-{serial}-P{count}" for year, serial, count in found))


@dataclass(frozen=True)
class Expected:
    """What a named document should still bring to the bank account. A payout is negative."""

    party: str
    amount_eur: Decimal


def judge(amount_eur: Decimal, named: Sequence[Expected], *, is_known_account: bool) -> Outcome:
    if not named:
        unknown = Outcome.UNKNOWN_PAYER if amount_eur > 0 else Outcome.UNKNOWN_PAYEE
        return Outcome.NO_REFERENCE if is_known_account else unknown
    if len({each.party for each in named}) > 1:
        return Outcome.SEVERAL_PARTIES
    expected_eur = sum((each.amount_eur for each in named), Decimal(0))
    if expected_eur * amount_eur <= 0:
        return Outcome.NOTHING_OPEN
    if amount_eur == expected_eur:
        return Outcome.MATCHED
    return Outcome.PART_PAYMENT if abs(amount_eur) < abs(expected_eur) else Outcome.OVERPAYMENT


def next_reminder_on(due_on: date, last_sent_on: date | None) -> date:
    if last_sent_on:
        return last_sent_on + timedelta(days=DAYS_BETWEEN_REMINDERS)
    return add_working_days(due_on, GRACE_WORKING_DAYS)
