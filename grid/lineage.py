"""Telling that the database is no longer the one that Tieline last ran on.

The database bears a mark: its cluster, its own id there, and PostgreSQL's timeline. A point-in-time
recovery or a promoted standby begins a new timeline, and a loaded dump lies in another database.
The mark is a comment on a table that every version has, so `tieline restore` can replace it in the
transaction that loads a backup of any version.
"""

from typing import NamedTuple

from django.db import NotSupportedError, ProgrammingError, connection, transaction
from psycopg import sql

_BACKUP = "The backup of "
_UNKNOWN = "unknown"
_STORED = "SELECT obj_description('django_migrations'::regclass, 'pg_class'), pg_is_in_recovery()"
_PRESENT = """
    SELECT format('cluster %s, database %s, timeline %s', system_identifier, oid,
                  ltrim(left(pg_walfile_name(pg_current_wal_lsn()), 8), '0'))
    FROM pg_control_system(), pg_database WHERE datname = current_database()
"""


class Change(NamedTuple):
    stored: str  # empty if the database has no mark yet
    present: str

    @property
    def is_from_backup(self) -> bool:
        return self.stored.startswith(_BACKUP)

    @property
    def cause(self) -> str:
        """Say why data may have been lost, or give nothing."""
        if self.is_from_backup:
            return self.stored
        if not self.stored or _UNKNOWN in self:
            return ""
        return f"PostgreSQL was recovered or replaced: it was {self.stored}, and is {self.present}."


def _marking(text: str) -> sql.Composed:
    return sql.SQL("COMMENT ON TABLE django_migrations IS {};\n").format(text)


def marking_as_restored(made_at: str) -> sql.Composed:
    """Build the statements that mark a database as loaded from a backup."""
    # A dump empties the search path.
    return sql.SQL("RESET search_path;\n") + _marking(f"{_BACKUP}{made_at} was restored.")


def change() -> Change | None:
    """Compare the mark with the database that bears it. A standby is left alone."""
    with connection.cursor() as cursor:
        cursor.execute(_STORED)
        stored, is_standby = cursor.fetchone()
        if is_standby:
            return None
        try:
            with transaction.atomic():
                cursor.execute(_PRESENT)
                (present,) = cursor.fetchone()
        except (ProgrammingError, NotSupportedError):  # a hosted service may withhold the functions
            present = _UNKNOWN
    return None if stored == present else Change(stored or "", present)


def accept(found: Change) -> None:
    with connection.cursor() as cursor:
        cursor.execute(_marking(found.present).as_string(connection.connection))
