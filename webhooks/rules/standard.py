"""Secrets, signatures and retries, after Standard Webhooks 1.0.0."""

import base64
import hashlib
import hmac
import secrets
from collections.abc import Iterable
from datetime import datetime, timedelta

_PREFIX = "whsec_"
# The specification's own schedule: ten tries over a little more than three days.
WAITS = (
    timedelta(seconds=5),
    timedelta(minutes=5),
    timedelta(minutes=30),
    *(timedelta(hours=hours) for hours in (2, 5, 10, 14, 20, 24)),
)


def new_secret() -> str:
    return _PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def new_message_id() -> str:
    return f"msg_{secrets.token_hex(16)}"


def message_id_of(occasion: str) -> str:
    """Return the same id whenever it is given the same text."""
    return f"msg_{hashlib.sha256(occasion.encode()).hexdigest()[:32]}"


def headers(message_id: str, body: bytes, keys: Iterable[str], now: datetime) -> dict[str, str]:
    timestamp = str(int(now.timestamp()))
    signed = b".".join([message_id.encode(), timestamp.encode(), body])
    digests = (
        hmac.digest(base64.b64decode(key.removeprefix(_PREFIX)), signed, "sha256") for key in keys
    )
    return {
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": " ".join(f"v1,{base64.b64encode(each).decode()}" for each in digests),
    }


def wait_after(tries: int, *, asked_seconds: int = 0, jitter: float = 0) -> timedelta | None:
    """None: give up. `asked_seconds` is the receiver's Retry-After, and `jitter` is from 0 to 1."""
    if tries > len(WAITS):
        return None
    asked = min(timedelta(seconds=asked_seconds), WAITS[-1])
    return max(WAITS[tries - 1] * (1 + jitter / 10), asked)
