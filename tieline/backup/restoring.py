"""Restoring a backup: whole or not at all, and never over data."""

import os
import subprocess
import zipfile
from collections.abc import Iterable, Iterator
from io import BufferedReader
from itertools import count
from pathlib import Path

from psycopg import sql

from grid.lineage import marking_as_restored
from tieline.backup import archive
from tieline.backup.archive import Manifest
from tieline.backup.programs import Connection, connect, program
from tieline.services.daemon import ServiceError, wait_until
from tieline.services.home import Home

# Migrating fills these, so they are no sign of data.
_BOOKKEEPING = ("django_migrations", "django_content_type", "auth_permission", "grid_lastchange")
# An older server lacks this setting, and an extension may belong to the administrator.
_LEFT_OUT = (b"SET transaction_timeout", b"COMMENT ON EXTENSION")
_OTHERS = """
    SELECT FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()
    AND usename = current_user AND backend_type = 'client backend'
"""
_TRIGGER_FUNCTIONS = """
    SELECT oid::regprocedure::text FROM pg_proc
    WHERE pronamespace = current_schema()::regnamespace AND proname ~ '^(_?pgtrigger|grid)_'
"""


def _clearing(database: Connection) -> bytes:
    """Statements that remove the empty tables which any earlier command has left."""
    found = database.execute("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()")
    statements: list[sql.Composable] = []
    for (table,) in found.fetchall():
        name = sql.Identifier(table)
        any_row = sql.SQL("SELECT FROM {} LIMIT 1").format(name)
        if table not in _BOOKKEEPING and database.execute(any_row).rowcount:
            raise ServiceError(
                f"The database holds data ({table}), which a restore never overwrites. Choose a "
                "new TIELINE_HOME, or an empty database in DATABASE_URL."
            )
        statements.append(sql.SQL("DROP TABLE {} CASCADE;\n").format(name))
    for (function,) in database.execute(_TRIGGER_FUNCTIONS).fetchall():
        statements.append(sql.SQL("DROP FUNCTION {} CASCADE;\n").format(sql.SQL(function)))
    if not wait_until(lambda: not database.execute(_OTHERS).rowcount, 3):
        raise ServiceError("Something is using the database. Stop Tieline, and then restore.")
    return sql.Composed(statements).as_bytes(database)


def _portable(lines: Iterable[bytes]) -> Iterator[bytes]:
    is_data = False
    for line in lines:
        is_data = is_data or line.startswith(b"COPY ")
        if is_data or not line.startswith(_LEFT_OUT):
            yield line


def _put(home: Home, file: Path, content: bytes) -> None:
    """What was there stays beside it."""
    if file.exists() and file.read_bytes() != content:
        names = (file.with_name(f"{file.name}.before-restore-{n}") for n in count(1))
        home.write(next(name for name in names if not name.exists()), file.read_bytes())
    home.write(file, content)


def restore(home: Home, zipped: zipfile.ZipFile, manifest: Manifest) -> None:
    secret = zipped.read(archive.SECRET)
    if os.environ.get("TIELINE_SECRET_KEY", "").encode() not in (b"", secret):
        raise ServiceError(
            "TIELINE_SECRET_KEY is not the backup's key. Unset it, or set it to the content of "
            f"{archive.SECRET} in the backup."
        )
    with connect(home.database_url) as database:
        clearing = _clearing(database)
        options = ["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL}
        with program("psql", *options, url=home.database_url, database=database, **pipes) as psql:
            assert psql.stdin
            # Not --single-transaction, which commits wherever its input ends.
            psql.stdin.write(b"BEGIN;\n" + clearing)
            with zipped.open(archive.DATABASE) as dump:
                psql.stdin.writelines(_portable(BufferedReader(dump, 2**20)))  # type: ignore[type-var]
            psql.stdin.write(marking_as_restored(manifest.made_at).as_bytes(database))
            psql.stdin.flush()
            # Before the commit, so that data is never there without its key.
            _put(home, home.secret_file, secret)
            for name in manifest.sha256.keys() - {archive.DATABASE, archive.SECRET}:
                _put(home, home.folder(archive.MAIL) / Path(name).name, zipped.read(name))
            psql.stdin.write(b"COMMIT;\nANALYZE;\n")
    if manifest.anchor:
        _put(home, home.anchor_file, f"{manifest.anchor}\n".encode())
