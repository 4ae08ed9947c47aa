"""Why a bank rejects or returns a transfer: ISO 20022's codes, in plain words."""

from collections.abc import Iterable
from dataclasses import dataclass

from formats.banking.messages import text_at, texts_at
from formats.entsoe.tree import Element

# The payee's account cannot take money as it is on record, so another try would fail too.
_ABOUT_THE_ACCOUNT = {
    "AC01": "The account number is wrong",
    "AC03": "The payee's account number is wrong",
    "AC04": "The account is closed",
    "AC06": "The account is blocked",
    "AC07": "The payee's account is closed",
    "AG01": "The account takes no such transfer",
    "BE01": "The name does not match the account",
    "BE06": "The bank does not know the payee",
    "CNOR": "The payee's bank cannot be reached",
    "RC01": "The BIC is wrong",
    "RC04": "The payee's BIC is wrong",
}
_DUPLICATES = {
    "AM05": "The bank already has this payment",
    "DUPL": "The bank already has this payment",
    "DU01": "The bank already has a file with this id",
    "DU02": "The bank already has a block of payments with this id",
    "DU03": "The bank already has this transfer",
    "DU04": "The bank already has a transfer with this end-to-end id",
}
_MEANINGS = {
    **_ABOUT_THE_ACCOUNT,
    **_DUPLICATES,
    "AC02": "The payer's account number is wrong",
    "AG02": "The bank's operation code is wrong",
    "AM02": "The amount is over the limit",
    "AM03": "The account does not take this currency",
    "AM04": "The payer's account has too little money",
    "AM09": "The amount is wrong",
    "AM10": "The control sum is wrong",
    "BE04": "The payee's address is missing or wrong",
    "CUST": "The payer asked to cancel it",
    "DT01": "The date is not valid",
    "ED05": "Settlement between the banks failed",
    "FF01": "The file's format is not valid",
    "FOCR": "It was sent back after a request to cancel it",
    "MS02": "The payee refused it, and gave no reason",
    "MS03": "The bank gave no reason",
    "RR01": "The payer's account or identification is missing",
    "RR02": "The payer's name or address is missing",
    "RR03": "The payee's name or address is missing",
    "RR04": "A regulation forbids it",
    "TM01": "It came after the bank's cut-off time",
}


@dataclass(frozen=True)
class Reason:
    code: str = ""  # such as "AC04", or a code of the bank's own
    remark: str = ""  # the bank's own words

    @property
    def meaning(self) -> str:
        return _MEANINGS.get(self.code, "")

    @property
    def is_about_the_account(self) -> bool:
        return self.code in _ABOUT_THE_ACCOUNT

    @property
    def is_duplicate(self) -> bool:
        """Whether a copy was refused. The bank may well execute the first."""
        return self.code in _DUPLICATES

    def __str__(self) -> str:
        words = f"{self.meaning} ({self.remark})" if self.meaning and self.remark else ""
        parts = [self.code, words or self.meaning or self.remark]
        return ": ".join(filter(None, parts)) or "The bank gave no reason"


def read_reason(elements: Iterable[Element]) -> Reason | None:
    """Read <RtrInf> or <StsRsnInf> elements as one reason: the first code, and all the words."""
    codes, remarks = [], []
    for element in elements:
        codes.append(text_at(element, "Rsn/Cd").upper() or text_at(element, "Rsn/Prtry"))
        remarks += texts_at(element, "AddtlInf")
    code = next(filter(None, codes), "")
    return Reason(code, " ".join(dict.fromkeys(remarks))) if code or remarks else None
