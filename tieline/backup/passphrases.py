"""Where a backup's passphrase comes from. Never the command line, which other users can see."""

import codecs
import os
from pathlib import Path

from tieline.services.daemon import ServiceError

HOW_TO_GIVE = "Give --passphrase-file, or set TIELINE_BACKUP_PASSPHRASE."
_FEWEST_CHARACTERS = 12
_MOST_BYTES = 1024


def read_passphrase(file: Path | None) -> str | None:
    """Return the file's one line, or else TIELINE_BACKUP_PASSPHRASE. None: neither is given."""
    if file:
        try:
            with file.open("rb") as stream:
                content = stream.read(_MOST_BYTES + 1)
        except OSError as error:
            raise ServiceError(f"Cannot read the passphrase in {file}: {error.strerror}.") from None
    elif "TIELINE_BACKUP_PASSPHRASE" in os.environ:
        content = os.fsencode(os.environ["TIELINE_BACKUP_PASSPHRASE"])
    else:
        return None
    text = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\r\n").decode(errors="replace")
    # An empty one is a slip in a script, and must not lead to a backup in the clear.
    if not text or len(content) > _MOST_BYTES or any(c < " " or c == "\ufffd" for c in text):
        raise ServiceError(
            f"{file or 'TIELINE_BACKUP_PASSPHRASE'} must hold the passphrase alone: one line of "
            f"text in UTF-8, not empty, and of at most {_MOST_BYTES} bytes."
        )
    return text


def read_new_passphrase(file: Path | None) -> str | None:
    """Return the passphrase for a new backup, if one is given. Refuse a poor one."""
    passphrase = read_passphrase(file)
    if passphrase and len(passphrase) < _FEWEST_CHARACTERS:
        raise ServiceError(f"The passphrase needs at least {_FEWEST_CHARACTERS} characters.")
    if passphrase and (passphrase != passphrase.strip() or not passphrase.isprintable()):
        raise ServiceError(
            "The passphrase has a space at one end, or a character that cannot be seen. "
            "Remove it: a copy of the passphrase would probably lack it."
        )
    return passphrase
