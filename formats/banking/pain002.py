"""Reading a bank's answer to a payout file, pain.002.001.03 and later."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from formats.banking.messages import Message, euros_at, find_all, reference_at, text_at
from formats.banking.reasons import Reason, read_reason
from formats.entsoe.tree import Element, line_of

BODY = "CstmrPmtStsRpt"

_MEANINGS = {
    "RCVD": "Received",
    "PDNG": "Pending",
    "ACTC": "Passed the technical checks",
    "ACCP": "Accepted",
    "ACFC": "Accepted, and the funds are there",
    "ACWC": "Accepted with a change",
    "ACWP": "Accepted, but not yet credited",
    "ACSP": "Accepted, and being settled",
    "ACSC": "Debited",
    "ACCC": "Credited to the payee",
    "PATC": "Waiting for another signature",
    "PART": "Partly accepted",
    "RJCT": "Rejected",
    "CANC": "Cancelled",
    # Verification of the payee.
    "RCVC": "The payee's name matches",
    "RVCM": "Some payees' names do not match",
    "RVMC": "The payee's name nearly matches",
    "RVNM": "The payee's name does not match",
    "RVNA": "The payee's name could not be checked",
}


@dataclass(frozen=True)
class Status:
    level: Literal["file", "block", "transfer"]
    code: str  # such as "RJCT"; empty where the bank gives none at this level
    reason: Reason | None = None
    payment_info_id: str = ""
    end_to_end_id: str = ""
    amount_eur: Decimal | None = None  # of a transfer, where the bank repeats it

    @property
    def meaning(self) -> str:
        return _MEANINGS.get(self.code, self.code)

    @property
    def is_rejected(self) -> bool:
        """Whether the money stays. The refusal of a second copy says nothing about the first."""
        return self.code in ("RJCT", "CANC") and not (self.reason and self.reason.is_duplicate)


@dataclass(frozen=True)
class StatusReport:
    message_id: str
    original_message_id: str  # of the payout file that it answers
    statuses: tuple[Status, ...]  # the file's first; then each block's, followed by its transfers'

    def status_of(self, payment_info_id: str, end_to_end_id: str) -> Status:
        """Return what holds for a transfer: its own status, or its block's, or the file's."""
        own = [
            s for s in self.statuses if s.level == "transfer" and s.end_to_end_id == end_to_end_id
        ]
        block = [
            s for s in self.statuses if s.level == "block" and s.payment_info_id == payment_info_id
        ]
        return (own or block or self.statuses)[0]


def read_report(message: Message) -> StatusReport:
    body, report = message.body, message.report
    if not (original_id := reference_at(body, "OrgnlGrpInfAndSts/OrgnlMsgId")):
        report.refuse("This pain.002 report does not say which file it answers.", line_of(body))
    group = find_all(body, "OrgnlGrpInfAndSts")[0]
    of_file = Status("file", text_at(group, "GrpSts").upper(), _reason(group))
    statuses = [of_file]
    for block in find_all(body, "OrgnlPmtInfAndSts"):
        block_id = text_at(block, "OrgnlPmtInfId")
        of_block = Status("block", *_own_or_inherited(block, "PmtInfSts", of_file), block_id)
        statuses.append(of_block)
        statuses += [
            Status(
                "transfer",
                *_own_or_inherited(transfer, "TxSts", of_block),
                block_id,
                reference_at(transfer, "OrgnlEndToEndId"),
                euros_at(transfer, "OrgnlTxRef/Amt/InstdAmt"),
            )
            for transfer in find_all(block, "TxInfAndSts")
        ]
    if not any(each.code for each in statuses):
        report.refuse("This pain.002 report gives no status.", line_of(body))
    return StatusReport(text_at(body, "GrpHdr/MsgId"), original_id, tuple(statuses))


def _reason(element: Element) -> Reason | None:
    return read_reason(find_all(element, "StsRsnInf"))


def _own_or_inherited(element: Element, path: str, above: Status) -> tuple[str, Reason | None]:
    code = text_at(element, path).upper() or above.code
    return code, _reason(element) or (above.reason if code == above.code else None)
