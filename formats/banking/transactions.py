"""The payments inside one entry of a camt.053 statement."""

from dataclasses import dataclass, replace
from decimal import Decimal

from formats.banking.messages import (
    NO_REFERENCE,
    compact_iban,
    euros_at,
    find_all,
    number_at,
    reference_at,
    text_at,
    texts_at,
)
from formats.banking.reasons import Reason, read_reason
from formats.entsoe.tree import Element

SIGNS = {"CRDT": 1, "DBIT": -1}
DETAILS = "NtryDtls/TxDtls"
REMITTANCE = (
    "RmtInf/Ustrd",
    "RmtInf/Strd/RfrdDocInf/Nb",
    "RmtInf/Strd/CdtrRefInf/Ref",
    "RmtInf/Strd/AddtlRmtInf",
    "Refs/EndToEndId",
)
_ZERO_EUR = Decimal("0.00")


@dataclass(frozen=True)
class Payment:
    amount_eur: Decimal  # positive: it came in
    name: str  # of the other side
    iban: str
    reference: str


@dataclass(frozen=True)
class Transaction(Payment):
    """A payment, with all else that the bank says about it."""

    end_to_end_id: str = ""
    message_id: str = ""  # of the file that ordered it
    payment_info_id: str = ""  # of its block in that file
    bank_reference: str = ""
    # What banks kept, within the amount: 300 debited as 325 has 25, and 200 credited as 185 has 15.
    charges_eur: Decimal = _ZERO_EUR
    instructed_eur: Decimal | None = None  # what the payer ordered, with the amount's sign
    returned: Reason | None = None  # set if this is an earlier payment coming back

    @property
    def before_charges_eur(self) -> Decimal:
        return self.amount_eur + self.charges_eur


@dataclass(frozen=True)
class Batch:
    """A block of a payment file, which the bank booked as one sum."""

    message_id: str
    payment_info_id: str
    count: int | None
    total_eur: Decimal | None  # never negative


@dataclass(frozen=True)
class _Context:
    """What an entry says about all its parts."""

    account: str
    is_reversal: bool
    is_return: bool


def is_reversal(entry: Element) -> bool:
    return text_at(entry, "RvslInd").lower() in ("true", "1")


def read_batches(entry: Element) -> tuple[Batch, ...]:
    return tuple(
        Batch(
            reference_at(batch, "MsgId"),
            reference_at(batch, "PmtInfId"),
            number_at(batch, "NbOfTxs"),
            euros_at(batch, "TtlAmt"),
        )
        for batch in find_all(entry, "NtryDtls/Btch")
    )


def read_payments(entry: Element, amount_eur: Decimal) -> tuple[Payment, ...]:
    """Split a batch if its parts add up to it. `Booking.key` rests on this, so it must stay."""
    details = find_all(entry, DETAILS)
    side = "Dbtr" if (amount_eur > 0) != is_reversal(entry) else "Cdtr"
    parts = [_part_eur(each, amount_eur) for each in details]
    if len(parts) > 1 and all(parts) and sum(parts) == amount_eur:
        return tuple(_payment(eur, [each], side) for eur, each in zip(parts, details, strict=True))
    return (_payment(amount_eur, details, side, *texts_at(entry, "AddtlNtryInf")),)


def read_transactions(entry: Element, amount_eur: Decimal, account: str) -> tuple[Transaction, ...]:
    """Split a batch if its parts add up to it, with or without the bank's charges."""
    details = find_all(entry, DETAILS)
    parts = [_part_eur(each, amount_eur) for each in details]
    context = _Context(account, is_reversal(entry), _is_coded_as_return(entry))
    if len(parts) > 1 and all(parts):
        split = [
            _transaction([each], eur, context) for eur, each in zip(parts, details, strict=True)
        ]
        charges = [_charges_eur(each) for each in details]
        if not (missing_eur := sum(parts, -amount_eur)):
            return tuple(split)
        if missing_eur == sum(charges):
            return tuple(
                replace(each, amount_eur=each.amount_eur - eur, charges_eur=eur)
                for each, eur in zip(split, charges, strict=True)
            )
        if missing_eur == _charges_eur(entry):
            return (*split, Transaction(-missing_eur, "", "", "Charges", charges_eur=missing_eur))
    return (_transaction(details, amount_eur, context, entry),)


def _part_eur(detail: Element, entry_eur: Decimal) -> Decimal:
    eur = euros_at(detail, "Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt") or _ZERO_EUR
    return eur * SIGNS.get(text_at(detail, "CdtDbtInd"), 1 if entry_eur > 0 else -1)


def _gathered(details: list[Element], *paths: str) -> list[str]:
    return list(dict.fromkeys(text for each in details for text in texts_at(each, *paths)))


def _shared(elements: list[Element], path: str) -> str:
    """Return the reference that all the elements have, if they agree."""
    references = {reference_at(each, path) for each in elements}
    return references.pop() if len(references) == 1 else ""


def _payment(amount_eur: Decimal, details: list[Element], side: str, *remarks: str) -> Payment:
    ibans = _gathered(details, f"RltdPties/{side}Acct/Id/IBAN")
    references = [*_gathered(details, *REMITTANCE, "AddtlTxInf"), *remarks]
    return Payment(
        amount_eur,
        name=", ".join(_gathered(details, f"RltdPties/{side}/Nm", f"RltdPties/{side}/Pty/Nm")),
        iban=compact_iban(ibans[0]) if len(ibans) == 1 else "",
        reference=" ".join(text for text in references if text.upper() not in NO_REFERENCE),
    )


def _transaction(
    details: list[Element], amount_eur: Decimal, context: _Context, entry: Element | None = None
) -> Transaction:
    """Read one part of an entry or, if `entry` is given, all of it as one."""
    returns = [each for detail in details for each in find_all(detail, "RtrInf")]
    is_return = returns or context.is_return or any(map(_is_coded_as_return, details))
    returned = read_reason(returns) or (Reason() if is_return else None)
    # What comes back keeps the roles of the first payment, but some banks swap them.
    is_undoing, account = context.is_reversal or returned is not None, context.account
    sides = ("Dbtr", "Cdtr") if (amount_eur > 0) != is_undoing else ("Cdtr", "Dbtr")
    remarks = texts_at(entry, "AddtlNtryInf") if entry is not None else []
    payment, swapped = (_payment(amount_eur, details, side, *remarks) for side in sides)
    if is_undoing and (payment.iban == account or not (payment.iban or payment.name)):
        payment = payment if swapped.iban == account else swapped

    holders = [*(details if len(details) == 1 else []), *([] if entry is None else [entry])]
    instructed = (euros_at(each, "AmtDtls/InstdAmt/Amt") for each in holders)
    instructed_eur = next((eur.copy_sign(amount_eur) for eur in instructed if eur), None)
    charges_eur = sum(map(_charges_eur, details), _ZERO_EUR)
    if entry is not None:
        charges_eur = _charges_eur(entry) or charges_eur
    return Transaction(
        **vars(payment),
        end_to_end_id=_shared(details, "Refs/EndToEndId"),
        message_id=_shared(details, "Refs/MsgId"),
        payment_info_id=_shared(details, "Refs/PmtInfId"),
        bank_reference=_shared(details, "Refs/AcctSvcrRef"),
        # If all that was ordered has moved, the charges are billed apart.
        charges_eur=_ZERO_EUR if instructed_eur == amount_eur else charges_eur,
        instructed_eur=instructed_eur,
        returned=returned,
    )


def _is_coded_as_return(element: Element) -> bool:
    return text_at(element, "BkTxCd/Domn/Fmly/SubFmlyCd") == "RRTN"


def _charges_eur(element: Element) -> Decimal:
    """Add up the charges in euros, but for those that the bank says are not in the amount."""
    total_eur = _ZERO_EUR
    for charges in find_all(element, "Chrgs"):
        # Version 02 has no records: each <Chrgs> is one.
        for record in find_all(charges, "Rcrd") or [charges]:
            if text_at(record, "ChrgInclInd").lower() not in ("false", "0"):
                eur = euros_at(record, "Amt", "TtlChrgsAndTaxAmt") or _ZERO_EUR
                total_eur += -eur if text_at(record, "CdtDbtInd") == "CRDT" else eur
    return total_eur
