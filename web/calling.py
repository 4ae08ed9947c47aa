"""Calls that the server itself makes. They follow no redirect, use no proxy, and end in time."""

import http.client
import math
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from market.version import __version__
from web.addresses import Address

_LONGEST_WAIT_SECONDS = 24 * 3600
USER_AGENT = f"Tieline/{__version__}"


class NoAnswerError(Exception):
    """A call has failed. The message is for users, and holds nothing of the request."""


def retry_after_seconds(header: str, now: datetime) -> int:
    """Read a Retry-After, which is seconds or an HTTP date (RFC 9110), up to a day. 0 is none."""
    try:
        if header.strip().isdecimal():
            seconds = int(header)
        else:
            moment = parsedate_to_datetime(header)
            seconds = math.ceil((moment.replace(tzinfo=moment.tzinfo or UTC) - now).total_seconds())
    except (ValueError, OverflowError):
        return 0
    return min(max(seconds, 0), _LONGEST_WAIT_SECONDS)


def _hang_up(open_socket: socket.socket) -> None:
    with suppress(OSError):  # it is closed already
        open_socket.shutdown(socket.SHUT_RDWR)


@contextmanager
def connection_to(address: Address, seconds: float) -> Iterator[http.client.HTTPConnection]:
    """Open a connection for a block that may take so long in all. Raises NoAnswerError."""
    kind = http.client.HTTPSConnection if address.scheme == "https" else http.client.HTTPConnection
    ends, error = time.monotonic() + seconds, ""
    with closing(kind(address.host, address.port, timeout=seconds)) as connection:
        try:
            connection.connect()
            # The socket's own timeout starts again with every byte of an answer that trickles in.
            deadline = threading.Timer(ends - time.monotonic(), _hang_up, [connection.sock])
            deadline.start()
            try:
                yield connection
            finally:
                deadline.cancel()
        except OSError as failure:
            error = f"No answer: {failure.strerror or failure}."
        except http.client.IncompleteRead:
            error = "The answer was cut short."
        except (http.client.HTTPException, ValueError):
            error = "The answer was not HTTP."
    if time.monotonic() >= ends:
        error = f"No answer within {seconds:g} seconds."
    if error:
        raise NoAnswerError(error)
