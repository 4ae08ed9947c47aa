"""TIELINE_HOME: where the embedded services keep their data, sockets and logs."""

import hashlib
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from urllib.parse import quote

import platformdirs

# A socket's whole path must fit in 104 bytes on macOS.
_LONGEST_SOCKET_FOLDER = 80
# PostgreSQL's log grows by so much at a time.
_LEAST_FREE_BYTES = 16 * 2**20


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def current(cls) -> "Home":
        if chosen := os.environ.get("TIELINE_HOME"):
            return cls(Path(chosen).expanduser().resolve())
        # PostgreSQL will not run as root, and its own user must not be let into /root.
        root = os.geteuid() == 0
        return cls(Path("/var/lib/tieline") if root else platformdirs.user_data_path("tieline"))

    def folder(self, name: str) -> Path:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        (self.path / name).mkdir(mode=0o700, exist_ok=True)
        return self.path / name

    @property
    def sockets(self) -> Path:
        inside = self.path / "sockets"
        # Redis URLs and PostgreSQL's list of socket folders cannot carry every character.
        if len(bytes(inside)) <= _LONGEST_SOCKET_FOLDER and quote(str(inside)) == str(inside):
            return inside
        return Path("/tmp") / f"tieline-{hashlib.sha256(bytes(inside)).hexdigest()[:16]}"

    @property
    def database_url(self) -> str:
        embedded = f"postgresql://postgres@{quote(str(self.sockets), safe='')}/tieline"
        return os.environ.get("DATABASE_URL") or embedded

    @property
    def redis_url(self) -> str:
        return os.environ.get("REDIS_URL") or f"unix://{self.sockets}/redis.sock"

    @property
    def secret_file(self) -> Path:
        return self.path / "secret_key"

    @property
    def anchor_file(self) -> Path:
        return self.path / "audit_anchor"

    @property
    def secret_key(self) -> str:
        file = self.secret_file
        return os.environ.get("TIELINE_SECRET_KEY") or (file.read_text() if file.exists() else "")

    def ensure_secret_key(self) -> None:
        if not self.secret_key:
            self.write(self.secret_file, secrets.token_urlsafe(50).encode())

    @property
    def is_full(self) -> bool:
        return self.path.exists() and shutil.disk_usage(self.path).free < _LEAST_FREE_BYTES

    def write(self, file: Path, content: bytes) -> None:
        with written_whole(file) as out:
            out.write(content)


@contextmanager
def written_whole(path: Path) -> Iterator[IO[bytes]]:
    """A private file, which gets its name only once all of it is on the disk."""
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name[:100]}.")
    try:
        with os.fdopen(handle, "wb") as out:
            yield out
            out.flush()
            os.fsync(handle)
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
