"""Encrypt the secrets that must be stored and used again, with the installation's secret key.

That key is outside the database, so a copy of the database alone gives none of them away.
"""

import base64
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.db import models
from django.utils.crypto import salted_hmac

PREFIX = "encrypted:1:"
WHY_UNREADABLE = "this server's secret key is not the one that encrypted it"


@dataclass(frozen=True)
class Unreadable:
    """A stored secret that no key opens. It is not text, so nothing can use it by mistake."""

    stored: str = field(repr=False)


def _cipher(key: str) -> Fernet:
    derived = salted_hmac("grid.encryption", PREFIX, secret=key, algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(derived))


def encrypt(secret: str) -> str:
    """Return the text to store. An empty secret stays empty."""
    return secret and PREFIX + _cipher(settings.SECRET_KEY).encrypt(secret.encode()).decode()


def decrypt(stored: str, keys: Iterable[str] = ()) -> str | Unreadable:
    """Return the secret, by `keys`, or else by the present and the former secret key.

    What a process of release 0.1.0 has written in the clear is returned as it is.
    """
    if not stored.startswith(PREFIX):
        return stored
    tried = filter(None, keys or (settings.SECRET_KEY, settings.FORMER_SECRET_KEY))
    try:
        return MultiFernet(map(_cipher, tried)).decrypt(stored[len(PREFIX) :].encode()).decode()
    except InvalidToken:
        return Unreadable(stored)


def is_readable(secret: str | Unreadable) -> bool:
    return not isinstance(secret, Unreadable)


if TYPE_CHECKING:
    _TextField = models.TextField[str, str]
else:
    _TextField = models.TextField


class EncryptedTextField(_TextField):
    """Plain text in Python, and encrypted in the database. It cannot be searched.

    Ask `is_readable` before you use its value. A row with an `Unreadable` still loads, and saving
    it keeps what was stored, so the right key can come back.
    """

    def from_db_value(self, stored: str | None, *_: Any) -> str | Unreadable | None:
        return stored and decrypt(stored)

    def get_prep_value(self, value: Any) -> Any:
        if isinstance(value, Unreadable):
            return value.stored
        return encrypt(super().get_prep_value(value))
