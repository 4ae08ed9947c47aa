"""Files encrypted with a passphrase, in the age format (https://age-encryption.org/v1).

The `age` program opens them too. Python's library for age takes a passphrase only for data that is
in memory, and cannot seek, which reading a zip needs. Here no plain copy ever reaches the disk.
"""

import base64
import hmac
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

FIRST_LINE = b"age-encryption.org/v1\n"
WORK_FACTOR_LOG2 = 18  # each guess of the passphrase takes 256 MiB
_HIGHEST_WORK_FACTOR_LOG2 = 22
_CHUNK_BYTES = 2**16
_TAG_BYTES = 16
_STORED_CHUNK_BYTES = _CHUNK_BYTES + _TAG_BYTES
_HEADER = re.compile(
    rb"(?P<signed>" + re.escape(FIRST_LINE) + rb"-> scrypt (?P<salt>[\w+/]{22}) (?P<work>[1-9]\d?)"
    rb"\n(?P<key>[\w+/]{43})\n---) (?P<mac>[\w+/]{43})\n(?P<nonce>.{16})",
    re.DOTALL,
)


class WrongPassphraseError(Exception):
    """The passphrase does not open the file's key. Damage to that key looks the same."""


def _to_base64(content: bytes) -> bytes:
    return base64.b64encode(content).rstrip(b"=")


def _from_base64(text: bytes) -> bytes:
    return base64.b64decode(text + b"==")


def _passphrase_cipher(passphrase: bytes, salt: bytes, work_factor_log2: int) -> ChaCha20Poly1305:
    scrypt = Scrypt(b"age-encryption.org/v1/scrypt" + salt, 32, 2**work_factor_log2, r=8, p=1)
    return ChaCha20Poly1305(scrypt.derive(passphrase))


def _header_mac(file_key: bytes, header: bytes) -> bytes:
    key = HKDF(SHA256(), 32, None, b"header").derive(file_key)
    return _to_base64(hmac.digest(key, header, "sha256"))


def _chunk_cipher(file_key: bytes, nonce: bytes) -> ChaCha20Poly1305:
    return ChaCha20Poly1305(HKDF(SHA256(), 32, nonce, b"payload").derive(file_key))


def _chunk_nonce(number: int, *, is_last: bool) -> bytes:
    """Bind a chunk to its place, so that none can be moved, left out or cut off."""
    return number.to_bytes(11) + bytes([is_last])


class _Writer(io.RawIOBase):
    def __init__(self, out: IO[bytes], passphrase: bytes) -> None:
        file_key, salt, nonce = (os.urandom(16) for _ in range(3))
        cipher = _passphrase_cipher(passphrase, salt, WORK_FACTOR_LOG2)
        header = FIRST_LINE + b"-> scrypt %s %d\n" % (_to_base64(salt), WORK_FACTOR_LOG2)
        header += _to_base64(cipher.encrypt(bytes(12), file_key, None)) + b"\n---"
        out.write(header + b" " + _header_mac(file_key, header) + b"\n" + nonce)
        self._out, self._cipher = out, _chunk_cipher(file_key, nonce)
        self._waiting, self._chunks_written = bytearray(), 0

    def writable(self) -> bool:
        return True

    def write(self, content: Any) -> int:
        self._waiting += content
        while len(self._waiting) > _CHUNK_BYTES:  # a full chunk waits, since it may be the last
            self.write_chunk(is_last=False)
        return len(content)

    def write_chunk(self, *, is_last: bool) -> None:
        nonce = _chunk_nonce(self._chunks_written, is_last=is_last)
        self._chunks_written += 1
        self._out.write(self._cipher.encrypt(nonce, self._waiting[:_CHUNK_BYTES], None))
        del self._waiting[:_CHUNK_BYTES]


@contextmanager
def encrypting(out: IO[bytes], passphrase: bytes) -> Iterator[IO[bytes]]:
    """Yield a stream that is encrypted into `out`. After an error, `out` lacks a valid end."""
    writer = _Writer(out, passphrase)
    yield writer  # type: ignore[misc]
    writer.write_chunk(is_last=True)


def _read_header(file: IO[bytes], passphrase: bytes) -> tuple[ChaCha20Poly1305, int]:
    """Return the cipher of the chunks, and where they start."""
    file.seek(0)
    if not (header := _HEADER.match(file.read(256))):
        raise ValueError("it does not start like a file that is encrypted with a passphrase")
    if (work := int(header["work"])) > _HIGHEST_WORK_FACTOR_LOG2:
        raise ValueError(f"its work factor, {work}, is above {_HIGHEST_WORK_FACTOR_LOG2}")
    try:
        cipher = _passphrase_cipher(passphrase, _from_base64(header["salt"]), work)
        file_key = cipher.decrypt(bytes(12), _from_base64(header["key"]), None)
    except MemoryError:
        raise ValueError(f"its work factor, {work}, needs more memory than is free") from None
    except InvalidTag:
        raise WrongPassphraseError from None
    if not hmac.compare_digest(header["mac"], _header_mac(file_key, header["signed"])):
        raise ValueError("its first lines have been changed")
    return _chunk_cipher(file_key, header["nonce"]), header.end()


class _Reader(io.RawIOBase):
    def __init__(self, file: IO[bytes], passphrase: bytes) -> None:
        self._file, self._position = file, 0
        self._cipher, self._start = _read_header(file, passphrase)
        stored_bytes = file.seek(0, os.SEEK_END) - self._start
        self._last = max(stored_bytes - 1, 0) // _STORED_CHUNK_BYTES
        self._size_bytes = self._last * _CHUNK_BYTES + len(self._chunk(self._last))

    def _chunk(self, number: int) -> bytes:
        start = self._file.seek(self._start + number * _STORED_CHUNK_BYTES)
        nonce = _chunk_nonce(number, is_last=number == self._last)
        try:
            return self._cipher.decrypt(nonce, self._file.read(_STORED_CHUNK_BYTES), None)
        except InvalidTag:
            if number == self._last:
                raise ValueError("it is cut short, or its end has been changed") from None
            raise ValueError(f"it has been changed in the 64 KiB after byte {start}") from None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origin = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size_bytes}
        if origin[whence] + offset < 0:
            raise OSError("it is too short")
        self._position = origin[whence] + offset
        return self._position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._size_bytes:
            return 0
        number, skipped = divmod(self._position, _CHUNK_BYTES)
        content = self._chunk(number)[skipped : skipped + len(buffer)]
        buffer[: len(content)] = content
        self._position += len(content)
        return len(content)


def decrypting(file: IO[bytes], passphrase: bytes) -> IO[bytes]:
    """Return a stream of the plain content, which can seek. Damage raises ValueError."""
    return io.BufferedReader(_Reader(file, passphrase), _CHUNK_BYTES)
