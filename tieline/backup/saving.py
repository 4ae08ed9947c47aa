"""Making a backup. It holds one moment of the database, while work goes on."""

import subprocess
import zipfile
from contextlib import nullcontext
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from grid.encryption import decrypt, is_readable
from market.version import __version__
from tieline.backup import age, archive
from tieline.backup.archive import Manifest
from tieline.backup.programs import Connection, connect, program
from tieline.services.daemon import ServiceError
from tieline.services.home import Home, written_whole

_CHUNK_BYTES = 2**20
_SECRETS_BY_TABLE = {
    "mfa_authenticator": "SELECT coalesce(data->>'secret', data->>'seed', '') FROM {}",
    "access_provider": "SELECT client_secret FROM {}",
    "webhooks_subscription": "SELECT secret FROM {}",
}


def _has_table(database: Connection, name: str) -> bool:
    return database.execute("SELECT to_regclass(%s)", [name]).fetchone() != (None,)


def _anchor(database: Connection) -> str:
    if not _has_table(database, "grid_auditlink"):
        return ""
    last = database.execute(
        "SELECT position || ':' || sha256 FROM grid_auditlink WHERE position > 0 "
        "ORDER BY position DESC LIMIT 1"
    ).fetchone()
    return last[0] if last else ""


def count_secrets_of_other_keys(home: Home) -> int:
    """Count the stored secrets that the key in a backup from this home does not open."""
    with connect(home.database_url) as database:
        return sum(
            not is_readable(decrypt(stored, [home.secret_key]))
            for table, query in _SECRETS_BY_TABLE.items()
            if _has_table(database, table)
            for (stored,) in database.execute(query.format(table))
        )


def save(home: Home, path: Path, passphrase: str | None = None) -> Manifest:
    """Takes the database as it is, with no migration, so it can come before an upgrade."""
    # The anchor that was kept outside the database proves more than the database's own end.
    kept = home.anchor_file.read_text().strip() if home.anchor_file.exists() else ""
    with connect(home.database_url) as database, database.transaction():
        database.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        if not _has_table(database, "django_migrations"):
            raise ServiceError("The database is empty. Check TIELINE_HOME and DATABASE_URL.")
        (snapshot,) = database.execute("SELECT pg_export_snapshot()").fetchall()[0]
        now = datetime.now(UTC).isoformat(timespec="seconds")
        manifest = Manifest(__version__, now, kept or _anchor(database))
        options = ["--no-owner", "--no-privileges", "--encoding=UTF8", f"--snapshot={snapshot}"]
        with (
            written_whole(path) as raw,
            age.encrypting(raw, passphrase.encode()) if passphrase else nullcontext(raw) as out,
            zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=4) as zipped,
        ):
            with program(
                "pg_dump",
                *options,
                url=home.database_url,
                database=database,
                stdout=subprocess.PIPE,
            ) as dump:
                assert dump.stdout
                chunks = iter(partial(dump.stdout.read, _CHUNK_BYTES), b"")
                manifest.add(zipped, archive.DATABASE, chunks)
            manifest.add(zipped, archive.SECRET, [home.secret_key.encode()])
            for file in sorted(filter(Path.is_file, (home.path / archive.MAIL).glob("[!.]*"))):
                manifest.add(zipped, f"{archive.MAIL}/{file.name}", [file.read_bytes()])
            manifest.close(zipped)
    return manifest
