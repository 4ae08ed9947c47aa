"""One POST. It follows no redirect, uses no proxy, and reads no more than the answer's head."""

import http.client
import socket
import threading
import time
from contextlib import closing, suppress
from dataclasses import dataclass

from market.version import __version__
from web.addresses import Address

TIMEOUT_SECONDS = 15.0
_HEADERS = {"Content-Type": "application/json", "User-Agent": f"Tieline/{__version__}"}


@dataclass(frozen=True)
class Answer:
    status: int | None = None
    error: str = ""
    retry_after_seconds: int = 0
    duration_ms: int = 0

    @property
    def is_success(self) -> bool:
        return self.status is not None and 200 <= self.status < 300


def _hang_up(connection: http.client.HTTPConnection) -> None:
    with suppress(OSError, AttributeError):  # it is closed, or not open yet
        connection.sock.shutdown(socket.SHUT_RDWR)


def post(address: Address, body: bytes, headers: dict[str, str]) -> Answer:
    kind = http.client.HTTPSConnection if address.scheme == "https" else http.client.HTTPConnection
    began, status, error, retry_after = time.monotonic(), None, "", ""
    with closing(kind(address.host, address.port, timeout=TIMEOUT_SECONDS)) as connection:
        # The socket's own timeout starts again with every byte of an answer that trickles in.
        deadline = threading.Timer(TIMEOUT_SECONDS, _hang_up, [connection])
        try:
            connection.connect()
            deadline.start()
            connection.request("POST", address.target, body, _HEADERS | headers)
            with connection.getresponse() as response:
                status, retry_after = response.status, response.getheader("Retry-After", "")
        except OSError as failure:
            error = f"No answer: {failure.strerror or failure}."
        except (http.client.HTTPException, ValueError):
            error = "The answer was not HTTP."
        if time.monotonic() - began >= TIMEOUT_SECONDS:
            status, error = None, f"No answer within {TIMEOUT_SECONDS:g} seconds."
        deadline.cancel()
    if status and 300 <= status < 400:
        error = "Redirects are not followed."
    seconds = int(retry_after) if retry_after.isdecimal() and len(retry_after) < 9 else 0
    return Answer(status, error, seconds, round(1000 * (time.monotonic() - began)))
