"""The backup file: a zip whose manifest lists the hash of every other member.

An encrypted backup is the same zip inside an age file.
"""

import hashlib
import json
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO

from tieline.backup import age
from tieline.backup.passphrases import HOW_TO_GIVE
from tieline.services.daemon import ServiceError

FORMAT = 1
MANIFEST = "backup.json"
DATABASE = "database.sql"
SECRET = "secret_key"
MAIL = "mail"

_MEMBER = re.compile(rf"{re.escape(DATABASE)}|{SECRET}|{MAIL}/[^./][^/]*")
_UNREADABLE = (
    OSError, EOFError, KeyError, TypeError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error
)  # fmt: skip


@dataclass
class Manifest:
    version: str
    made_at: str
    anchor: str
    format: int = FORMAT
    sha256: dict[str, str] = field(default_factory=dict)

    def add(self, archive: zipfile.ZipFile, name: str, chunks: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with archive.open(name, "w", force_zip64=True) as member:
            for chunk in chunks:
                digest.update(chunk)
                member.write(chunk)
        self.sha256[name] = digest.hexdigest()

    def close(self, archive: zipfile.ZipFile) -> None:
        archive.writestr(MANIFEST, json.dumps(asdict(self), indent=2))


def _checked(archive: zipfile.ZipFile) -> Manifest:
    if MANIFEST not in archive.namelist():
        raise ValueError(f"it has no {MANIFEST}")
    about = json.loads(archive.read(MANIFEST))
    if about["format"] != FORMAT:
        raise ValueError(f"it has another format, that of version {about['version']}")
    manifest = Manifest(**about)
    for name in sorted({DATABASE, SECRET, *manifest.sha256}):
        if not _MEMBER.fullmatch(name):
            raise ValueError(f"{name!r} does not belong in it")
        if name not in archive.namelist():
            raise ValueError(f"it lacks {name}")
        with archive.open(name) as member:
            if hashlib.file_digest(member, "sha256").hexdigest() != manifest.sha256.get(name):  # type: ignore[call-overload]
                raise ValueError(f"{name} has been changed")
    return manifest


def is_encrypted(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(age.FIRST_LINE)) == age.FIRST_LINE
    except OSError as error:
        raise ServiceError(f"Cannot read {path}: {error.strerror}.") from None


@contextmanager
def opened(path: Path, passphrase: str | None = None) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """Only once all of it has been read, and is as its manifest says."""
    with ExitStack() as stack:
        try:
            file: IO[bytes] = stack.enter_context(path.open("rb"))
            if is_encrypted(path):
                if not passphrase:
                    raise ServiceError(f"{path} is encrypted. {HOW_TO_GIVE}")
                file = age.decrypting(file, passphrase.encode())
            archive = stack.enter_context(zipfile.ZipFile(file))
            manifest = _checked(archive)
        except age.WrongPassphraseError:
            raise ServiceError(
                f"The passphrase does not open {path}. It is wrong, or the file's first lines "
                "are damaged."
            ) from None
        except _UNREADABLE as error:
            raise ServiceError(f"{path} is damaged, or is no backup of Tieline: {error}.") from None
        yield archive, manifest
