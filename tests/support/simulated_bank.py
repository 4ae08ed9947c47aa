"""A bank that keeps one account, executes pain.001 files, and answers in camt.053 and pain.002.

It shares no code with Tieline's readers and writers.
"""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from xml.sax.saxutils import escape

from lxml import etree

from tests.support.bank import ACCOUNT

_ISO = "urn:iso:std:iso:20022:tech:xsd"


@dataclass(frozen=True)
class Order:
    file_id: str
    block_id: str
    end_to_end_id: str
    iban: str
    amount_eur: Decimal
    execute_on: date
    text: str


@dataclass(frozen=True)
class Movement:
    amount_eur: Decimal  # positive: it came in
    text: str = ""
    iban: str = ""  # of the other side
    end_to_end_id: str = ""
    charges_eur: Decimal = Decimal(0)  # within the amount
    return_code: str = ""
    file_id: str = ""  # of a batch
    block_id: str = ""
    entry_reference: str = ""
    detail_reference: str = ""
    remark: str = ""


def orders_in(content):
    """Read a pain.001 file, and check its control sums as a bank does."""
    root = etree.fromstring(content)

    def text(element, path):
        return element.findtext("{*}" + path.replace("/", "/{*}"))

    def check(header, orders):
        assert int(text(header, "NbOfTxs")) == len(orders) > 0
        assert Decimal(text(header, "CtrlSum")) == sum(each.amount_eur for each in orders)

    header, found = root.find(".//{*}GrpHdr"), []
    for block in root.iter("{*}PmtInf"):
        assert text(block, "DbtrAcct/Id/IBAN") == ACCOUNT
        orders = [
            Order(
                text(header, "MsgId"),
                text(block, "PmtInfId"),
                text(each, "PmtId/EndToEndId"),
                text(each, "CdtrAcct/Id/IBAN"),
                Decimal(text(each, "Amt/InstdAmt")),
                date.fromisoformat(text(block, "ReqdExctnDt/Dt")),
                text(each, "RmtInf/Ustrd"),
            )
            for each in block.iter("{*}CdtTrfTxInf")
        ]
        check(block, orders)
        found += orders
    check(header, found)
    return found


def _tag(path, content):
    """Nest the tags of a path around the content, or give nothing if there is none."""
    for name in reversed(path.split("/")) if content else ():
        content = f"<{name}>{content}</{name}>"
    return content or ""


def _amount(eur):
    return f'<Amt Ccy="EUR">{abs(eur):.2f}</Amt>{_tag("CdtDbtInd", "DBIT" if eur < 0 else "CRDT")}'


def _entry(it, on):
    side = "Dbtr" if it.amount_eur > 0 and not it.return_code else "Cdtr"
    details = (
        _tag(
            "Refs", _tag("AcctSvcrRef", it.detail_reference) + _tag("EndToEndId", it.end_to_end_id)
        )
        + _tag("Chrgs/Rcrd", it.charges_eur and _amount(-it.charges_eur))
        + _tag(f"RltdPties/{side}Acct/Id/IBAN", it.iban)
        + _tag("RmtInf/Ustrd", escape(it.text))
        + _tag("RtrInf/Rsn/Cd", it.return_code)
        + _tag("AddtlTxInf", it.remark)
    )
    batch = _tag("Btch", _tag("MsgId", it.file_id) + _tag("PmtInfId", it.block_id))
    return _tag(
        "Ntry",
        _amount(it.amount_eur)
        + _tag("Sts/Cd", "BOOK")
        + _tag("BookgDt/Dt", str(on))
        + _tag("AcctSvcrRef", it.entry_reference)
        + "<BkTxCd/>"
        + _tag("NtryDtls", batch + _tag("TxDtls", details)),
    )


def page(movements, *, on, opening_eur=0, number=None, paging=None, account=ACCOUNT):
    """Write one <Stmt>. `paging` is its page number, and whether that is the last page."""
    page_number, is_last = paging or (None, True)
    closing_eur = opening_eur + sum(each.amount_eur for each in movements)
    balances = [("OPBD", opening_eur), ("CLBD" if is_last else "ITBD", closing_eur)]
    return _tag(
        "Stmt",
        _tag("Id", f"S{number}")
        + _tag(
            "StmtPgntn",
            paging and f"<PgNb>{page_number}</PgNb><LastPgInd>{str(is_last).lower()}</LastPgInd>",
        )
        + _tag("ElctrncSeqNb", number)
        + _tag("Acct/Id/IBAN", account)
        + "".join(
            _tag("Bal", _tag("Tp/CdOrPrtry/Cd", code) + _amount(eur) + _tag("Dt/Dt", str(on)))
            for code, eur in balances
        )
        + "".join(_entry(each, on) for each in movements),
    )


def camt053(*pages):
    header = "<GrpHdr><MsgId>M</MsgId><CreDtTm>2025-01-01T00:00:00Z</CreDtTm></GrpHdr>"
    body = _tag("BkToCstmrStmt", header + "".join(pages))
    return f'<Document xmlns="{_ISO}:camt.053.001.08">{body}</Document>'.encode()


def rejection(order, code, *, of_file=False):
    """Write the pain.002 report that rejects an order, or its whole file."""
    reason = _tag("StsRsnInf/Rsn/Cd", code)
    group = _tag("OrgnlMsgId", order.file_id) + _tag("OrgnlMsgNmId", "pain.001.001.09")
    group += _tag("GrpSts", "RJCT") + reason if of_file else _tag("GrpSts", "PART")
    status = _tag("OrgnlEndToEndId", order.end_to_end_id) + _tag("TxSts", "RJCT") + reason
    block = _tag("OrgnlPmtInfId", order.block_id) + _tag("TxInfAndSts", status)
    body = _tag("GrpHdr/MsgId", "R") + _tag("OrgnlGrpInfAndSts", group)
    body = _tag("CstmrPmtStsRpt", body + _tag("OrgnlPmtInfAndSts", "" if of_file else block))
    return f'<Document xmlns="{_ISO}:pain.002.001.10">{body}</Document>'.encode()


class Bank:
    """It executes whatever it is told, so an overdraft or a second payment shows."""

    def __init__(self):
        self.balance_eur = self._reported_eur = Decimal(0)
        self.pending, self.executed = [], []
        self._unreported, self._movements, self._statements = [], 0, 0

    def book(self, amount_eur, text="", **details):
        self._movements += 1
        movement = Movement(Decimal(amount_eur), text, **details)
        self._unreported.append(replace(movement, entry_reference=f"B{self._movements}"))
        self.balance_eur += movement.amount_eur

    def accept(self, content):
        self.pending += (orders := orders_in(content))
        return orders

    def execute(self, order, *, charges_eur=0):
        self._take(order)
        self.book(
            -order.amount_eur - charges_eur,
            order.text,
            iban=order.iban,
            end_to_end_id=order.end_to_end_id,
            charges_eur=charges_eur,
        )

    def execute_block(self, block_id):
        """Debit a block as one sum, which names no transfer."""
        orders = [each for each in self.pending if each.block_id == block_id]
        for each in orders:
            self._take(each)
        total_eur = sum(each.amount_eur for each in orders)
        self.book(-total_eur, file_id=orders[0].file_id, block_id=block_id)
        return orders

    def _take(self, order):
        self.pending.remove(order)
        self.executed.append(order)

    def reject(self, order, code):
        self.pending.remove(order)
        return rejection(order, code)

    def bring_back(self, order, code, *, charges_eur=0):
        self.executed.remove(order)
        self.book(
            order.amount_eur - charges_eur,
            iban=order.iban,
            end_to_end_id=order.end_to_end_id,
            return_code=code,
            charges_eur=charges_eur,
        )

    def statement(self, on):
        """Write the next statement, with all that has moved since the last."""
        self._statements += 1
        written = page(
            self._unreported, on=on, opening_eur=self._reported_eur, number=self._statements
        )
        self._unreported, self._reported_eur = [], self.balance_eur
        return camt053(written)
