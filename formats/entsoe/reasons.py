"""The reason codes of ENTSO-E's code list that our refusals carry."""

import re

WRONG_INTERVAL = "A04"
NOT_ENTITLED = "A05"  # sender without valid contract
WRONG_AREA = "A23"
WRONG_RESOLUTION = "A41"
WRONG_QUANTITY = "A42"
WRONG_POSITION = "A49"
VERSION_CONFLICT = "A51"
SERIES_CONFLICT = "A55"
GATE_CLOSED = "A57"
AGAINST_MARKET_RULES = "A59"
WRONG_CURRENCY = "A61"
MISSING_ELEMENT = "A69"
WRONG_PROCESS = "A79"
UNREADABLE = "A94"
OTHER = "999"

_CODED = re.compile(r"(.*) \(reason (A[0-9]{2})\)", re.DOTALL)


def coded(code: str, message: str) -> str:
    """Return a fault's message with its code. A receipt keeps only this text."""
    return f"{message} (reason {code})"


def code_and_text(message: str) -> tuple[str, str]:
    match = _CODED.fullmatch(message)
    return (match[2], match[1]) if match else (OTHER, message)
