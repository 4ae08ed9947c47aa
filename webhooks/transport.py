"""One POST. It follows no redirect, uses no proxy, and reads no more than the answer's head."""

import time
from dataclasses import dataclass
from datetime import UTC, datetime

from web.addresses import Address
from web.calling import USER_AGENT, NoAnswerError, connection_to, retry_after_seconds

TIMEOUT_SECONDS = 15.0
_HEADERS = {"Content-Type": "application/json", "User-Agent": USER_AGENT}


@dataclass(frozen=True)
class Answer:
    status: int | None = None
    error: str = ""
    retry_after_seconds: int = 0
    duration_ms: int = 0

    @property
    def is_success(self) -> bool:
        return self.status is not None and 200 <= self.status < 300


def post(
    address: Address, body: bytes, headers: dict[str, str], now: datetime | None = None
) -> Answer:
    began, status, error, retry_after = time.monotonic(), None, "", ""
    try:
        with connection_to(address, TIMEOUT_SECONDS) as connection:
            connection.request("POST", address.target, body, _HEADERS | headers)
            with connection.getresponse() as response:
                status, retry_after = response.status, response.getheader("Retry-After", "")
    except NoAnswerError as failure:
        status, error = None, str(failure)
    if status and 300 <= status < 400:
        error = "Redirects are not followed."
    seconds = retry_after_seconds(retry_after, now or datetime.now(UTC))
    return Answer(status, error, seconds, round(1000 * (time.monotonic() - began)))
