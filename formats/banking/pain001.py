"""Writing credit transfers as pain.001.001.09."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from lxml import etree
from text_unidecode import unidecode

from formats.banking.messages import find_all, text_at, texts_at
from formats.entsoe.tree import Element, parse
from formats.markup import Node, optional, serialise, with_double_quotes

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"

# IBAN prefixes. Newer members, such as Albania and Montenegro, join bank by bank, so they are paid
# as any other country is: by an ordinary transfer in euros.
_SEPA = frozenset({
    "AD", "AT", "BE", "BG", "CH", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GB", "GI", "GR",
    "HR", "HU", "IE", "IS", "IT", "LI", "LT", "LU", "LV", "MC", "MT", "NL", "NO", "PL", "PT", "RO",
    "SE", "SI", "SK", "SM", "VA",
})  # fmt: skip
_MOST_SEPA_EUR = Decimal("999999999.99")
_NOT_FOR_BANKS = re.compile(r"[^A-Za-z0-9/?:().,'+-]+")


@dataclass(frozen=True)
class Holder:
    name: str  # as the bank knows the account's holder, since banks check it against the IBAN
    street: str
    postcode: str
    city: str
    country: str
    iban: str
    bic: str = ""


@dataclass(frozen=True)
class Order:
    end_to_end_id: str
    payee: Holder
    amount_eur: Decimal
    execute_on: date
    text: str


def is_sepa(payer_iban: str, payee_iban: str, amount_eur: Decimal = Decimal(0)) -> bool:
    """Say whether SEPA carries a transfer. Any other needs the BIC of the payee's bank."""
    return {payer_iban[:2], payee_iban[:2]} <= _SEPA and amount_eur <= _MOST_SEPA_EUR


def _blocks(message_id: str, payer: Holder, orders: Sequence[Order]) -> dict[str, list[Order]]:
    """Group orders under their blocks' ids: by day, with those outside SEPA apart."""
    blocks: dict[tuple[date, bool], list[Order]] = defaultdict(list)
    for order in orders:
        in_sepa = is_sepa(payer.iban, order.payee.iban, order.amount_eur)
        blocks[order.execute_on, in_sepa].append(order)
    return {f"{message_id}-{n}": blocks[key] for n, key in enumerate(sorted(blocks), 1)}


def block_ids(content: bytes) -> dict[str, str]:
    """Read back from a file that `write` made the block of each end-to-end id."""
    return {
        end_to_end_id: text_at(block, "PmtInfId")
        for block in find_all(parse(content), "CstmrCdtTrfInitn/PmtInf")
        for end_to_end_id in texts_at(block, "CdtTrfTxInf/PmtId/EndToEndId")
    }


def payments(content: bytes) -> dict[str, tuple[str, Decimal]]:
    """Read back from a file that `write` made the IBAN and the amount of each end-to-end id."""
    return {
        text_at(each, "PmtId/EndToEndId"): (
            text_at(each, "CdtrAcct/Id/IBAN"),
            Decimal(text_at(each, "Amt/InstdAmt")),
        )
        for each in find_all(parse(content), "CstmrCdtTrfInitn/PmtInf/CdtTrfTxInf")
    }


def write(message_id: str, created_at: datetime, payer: Holder, orders: Sequence[Order]) -> bytes:
    header = (
        "GrpHdr",
        ("MsgId", message_id),
        ("CreDtTm", created_at.isoformat(timespec="seconds")),
        *_control(orders),
        ("InitgPty/Nm", _latin(payer.name, 70)),
    )
    blocks = _blocks(message_id, payer, orders)
    body = [_block(block_id, payer, block) for block_id, block in blocks.items()]
    return with_double_quotes(
        serialise("Document", {None: NAMESPACE}, ("CstmrCdtTrfInitn", header, *body), prefix=None)
    )


def without(content: bytes, end_to_end_ids: Collection[str]) -> bytes:
    """Take some transfers out of a file. All ids stay, so a bank knows the file again."""
    root = parse(content)
    (body,) = find_all(root, "CstmrCdtTrfInitn")
    for block in find_all(body, "PmtInf"):
        for transfer in find_all(block, "CdtTrfTxInf"):
            if text_at(transfer, "PmtId/EndToEndId") in end_to_end_ids:
                block.remove(transfer)
        if left := find_all(block, "CdtTrfTxInf"):
            _count_again(block, left)
        else:
            body.remove(block)
    _count_again(find_all(body, "GrpHdr")[0], find_all(body, "PmtInf/CdtTrfTxInf"))
    etree.indent(root)
    return with_double_quotes(etree.tostring(root, xml_declaration=True, encoding="UTF-8"))


def _count_again(header: Element, transfers: list[Element]) -> None:
    total_eur = sum(Decimal(text_at(each, "Amt/InstdAmt")) for each in transfers)
    find_all(header, "NbOfTxs")[0].text = str(len(transfers))
    find_all(header, "CtrlSum")[0].text = f"{total_eur:.2f}"


def _latin(text: str, length: int) -> str:
    """The few characters that every bank must take."""
    return _NOT_FOR_BANKS.sub(" ", unidecode(text).replace("&", "+")).strip()[:length].strip()


def _control(orders: Sequence[Order]) -> list[Node]:
    total_eur = sum(order.amount_eur for order in orders)
    return [("NbOfTxs", str(len(orders))), ("CtrlSum", f"{total_eur:.2f}")]


def _holder(role: str, holder: Holder) -> list[Node]:
    address = (
        "PstlAdr",
        optional("StrtNm", _latin(holder.street, 70)),
        optional("PstCd", _latin(holder.postcode, 16)),
        optional("TwnNm", _latin(holder.city, 35)),
        ("Ctry", holder.country),
    )
    return [(role, ("Nm", _latin(holder.name, 70)), address), (f"{role}Acct/Id/IBAN", holder.iban)]


def _block(block_id: str, payer: Holder, orders: list[Order]) -> Node:
    """Outside SEPA no service level is named, and each side pays its own bank."""
    first = orders[0]
    in_sepa = is_sepa(payer.iban, first.payee.iban, first.amount_eur)
    return (
        "PmtInf",
        ("PmtInfId", block_id),
        ("PmtMtd", "TRF"),
        ("BtchBookg", "false"),  # so that each comes back on the statement with its reference
        *_control(orders),
        ("PmtTpInf/SvcLvl/Cd", "SEPA") if in_sepa else None,
        ("ReqdExctnDt/Dt", first.execute_on.isoformat()),
        *_holder("Dbtr", payer),
        ("DbtrAgt/FinInstnId", optional("BICFI", payer.bic) or ("Othr/Id", "NOTPROVIDED")),
        ("ChrgBr", "SLEV" if in_sepa else "SHAR"),
        *(
            (
                "CdtTrfTxInf",
                ("PmtId/EndToEndId", order.end_to_end_id),
                ("Amt/InstdAmt", f"{order.amount_eur:.2f}", {"Ccy": "EUR"}),
                optional("CdtrAgt/FinInstnId/BICFI", order.payee.bic),
                *_holder("Cdtr", order.payee),
                ("RmtInf/Ustrd", _latin(order.text, 140)),
            )
            for order in orders
        ),
    )
