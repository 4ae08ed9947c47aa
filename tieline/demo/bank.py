"""A made-up bank, which writes camt.053 statements."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from formats.banking.camt053 import Payment
from formats.markup import Node, optional, serialise
from invoicing.models import Document, StatementPage, Transfer

__all__ = ["Payment", "confirming", "next_statement", "paying", "statement"]

_NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"


def paying(document: Document, amount_eur: Decimal | None = None) -> Payment:
    """Of a document with its balances."""
    party = document.content.party
    amount_eur = -document.open_eur if amount_eur is None else amount_eur
    return Payment(amount_eur, party.legal_name, party.iban, document.number)


def confirming(transfer: Transfer) -> Payment:
    name = transfer.document.content.party.legal_name
    return Payment(-transfer.amount_eur, name, transfer.iban, transfer.end_to_end_id)


def next_statement(payments: Iterable[Payment], *, on: date, account: str) -> bytes:
    """Write the statement that follows those imported: with the next number, at their balance."""
    last = StatementPage.objects.filter(account=account).first()
    return statement(
        payments,
        on=max(on, last.last_day) if last else on,
        account=account,
        opening_eur=(last and last.closing_eur) or Decimal(0),
        number=(last.sequence_number or 0) + 1 if last else 1,
    )


def statement(
    payments: Iterable[Payment],
    *,
    on: date,
    account: str,
    opening_eur: Decimal = Decimal(0),
    number: int | None = None,
) -> bytes:
    listed = list(payments)
    closing_eur = sum((each.amount_eur for each in listed), opening_eur)
    body = (
        "Stmt",
        ("Id", f"EXAMPLE-{on}"),
        optional("ElctrncSeqNb", str(number or "")),
        ("Acct/Id/IBAN", account),
        *(
            ("Bal", ("Tp/CdOrPrtry/Cd", code), *_amount(eur), ("Dt/Dt", str(on)))
            for code, eur in (("OPBD", opening_eur), ("CLBD", closing_eur))
        ),
        *(_entry(each, on) for each in listed),
    )
    header = ("GrpHdr", ("MsgId", f"EXAMPLE-{on}"), ("CreDtTm", f"{on}T20:00:00Z"))
    return serialise("Document", {None: _NAMESPACE}, ("BkToCstmrStmt", header, body), prefix=None)


def _amount(eur: Decimal) -> list[Node]:
    return [
        ("Amt", f"{abs(eur):.2f}", {"Ccy": "EUR"}),
        ("CdtDbtInd", "DBIT" if eur < 0 else "CRDT"),
    ]


def _entry(payment: Payment, on: date) -> Node:
    side = "Dbtr" if payment.amount_eur > 0 else "Cdtr"
    return (
        "Ntry",
        *_amount(payment.amount_eur),
        ("Sts/Cd", "BOOK"),
        ("BookgDt/Dt", str(on)),
        ("BkTxCd/Prtry/Cd", "TRANSFER"),
        (
            "NtryDtls/TxDtls",
            (
                "RltdPties",
                optional(f"{side}/Pty/Nm", payment.name),
                optional(f"{side}Acct/Id/IBAN", payment.iban),
            ),
            optional("RmtInf/Ustrd", payment.reference),
        ),
    )
