"""Keep the first reply to a request that has a key, and find it again.

A reply can hold a new token, and a request a password. So nothing is stored in plain text: the
reply is encrypted with the sender's key and the installation's secret, and the rest is hashed.
"""

import hashlib
import json
import os
import zlib
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.core.files.uploadedfile import UploadedFile
from django.utils.crypto import salted_hmac
from django.utils.datastructures import MultiValueDict

from grid.db import lock
from grid.models import SealedReply

LIFETIME = timedelta(days=30)  # longer than a session, and so than any page that can be sent
_NONCE_BYTES = 12


class KeyReusedError(Exception):
    """The key belongs to a request with another method, address or body."""


@dataclass(frozen=True)
class Reply:
    status: int
    headers: dict[str, str]
    body: bytes
    messages: list[tuple[int, str]] = field(default_factory=list)  # each with its level
    session: dict[str, Any] = field(default_factory=dict)

    def to_bytes(self) -> bytes:
        head = json.dumps({name: value for name, value in vars(self).items() if name != "body"})
        return zlib.compress(head.encode() + b"\n" + self.body, level=1)

    @classmethod
    def from_bytes(cls, content: bytes) -> "Reply":
        head, _, body = zlib.decompress(content).partition(b"\n")
        return cls(body=body, **json.loads(head))


def fingerprint(method: str, address: str, body: object) -> str:
    """Hash what a request asks for. The order of fields and a multipart boundary do not count."""
    fields = dict(body.lists()) if isinstance(body, MultiValueDict) else body
    text = json.dumps([method, address, fields], sort_keys=True, default=_describe_file)
    return hashlib.sha256(text.encode()).hexdigest()


def _describe_file(file: UploadedFile) -> list[str | None]:
    content = hashlib.sha256()
    for chunk in file.chunks():
        content.update(chunk)
    file.seek(0)
    return [file.name, content.hexdigest()]


@dataclass(frozen=True)
class Slot:
    """The place of the reply to one user's key. Use it inside the request's transaction."""

    user_id: int | None
    key: str = field(repr=False)
    fingerprint: str

    def _hmac(self, purpose: str, *more: str) -> bytes:
        text = json.dumps([self.user_id, self.key, *more])
        return salted_hmac(f"grid.replies.{purpose}", text, algorithm="sha256").digest()

    @property
    def _key_hmac(self) -> str:
        return self._hmac("key").hex()

    @property
    def _request_hmac(self) -> str:
        return self._hmac("request", self.fingerprint).hex()

    def take(self, now: datetime) -> Reply | None:
        """Wait for any request that has this key, and return its reply. Later ones then wait."""
        lock(f"reply {self._key_hmac}")
        kept = SealedReply.objects.filter(pk=self._key_hmac, created_at__gt=now - LIFETIME).first()
        if not kept:
            return None
        if kept.request_hmac != self._request_hmac:
            raise KeyReusedError
        nonce, sealed = bytes(kept.content[:_NONCE_BYTES]), bytes(kept.content[_NONCE_BYTES:])
        return Reply.from_bytes(AESGCM(self._hmac("cipher")).decrypt(nonce, sealed, None))

    def keep(self, reply: Reply, now: datetime) -> None:
        """Store the reply, in place of one that has expired."""
        nonce = os.urandom(_NONCE_BYTES)
        sealed = AESGCM(self._hmac("cipher")).encrypt(nonce, reply.to_bytes(), None)
        SealedReply(self._key_hmac, self._request_hmac, nonce + sealed, now).save()


def discard_expired(now: datetime) -> None:
    SealedReply.objects.filter(created_at__lte=now - LIFETIME).only("pk").delete()
