"""Remembering what a read returned, for exactly as long as the tables that it read are unchanged.

Nobody lists those tables, or invalidates anything: PostgreSQL's locks tell what a transaction has
read, and a trigger notes every write. The values live in each process. Inside a transaction nothing
is remembered or recalled, so no operation ever rests on them.
"""

import threading
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar, cast

from django.db import connection, connections, transaction

P = ParamSpec("P")
T = TypeVar("T")

# A writer adds a row and skips those that are locked, so it never waits for another.
_WATCH = """
    CREATE OR REPLACE FUNCTION grid_note_change() RETURNS trigger LANGUAGE plpgsql
    SET search_path FROM CURRENT AS $$
    DECLARE
        me text := pg_current_xact_id() || ' ' || extract(epoch FROM now());
    BEGIN
        INSERT INTO grid_lastchange (table_name, writer) VALUES (TG_TABLE_NAME, me)
        ON CONFLICT DO NOTHING;
        IF FOUND AND current_setting('transaction_isolation') = 'read committed' THEN
            DELETE FROM grid_lastchange WHERE ctid = ANY (ARRAY(
                SELECT ctid FROM grid_lastchange
                WHERE table_name = TG_TABLE_NAME::text COLLATE "default" AND writer <> me
                FOR UPDATE SKIP LOCKED
            ));
        END IF;
        RETURN NULL;
    END $$;
    DO $$
    DECLARE
        unwatched regclass;
    BEGIN
        FOR unwatched IN
            SELECT oid FROM pg_class
            WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace
            AND relname NOT IN ('grid_lastchange', 'django_migrations')
            AND oid NOT IN (SELECT tgrelid FROM pg_trigger WHERE tgname = 'note_change')
            AND pg_has_role(relowner, 'USAGE') AND to_regclass('grid_lastchange') IS NOT NULL
        LOOP
            EXECUTE format(
                'CREATE TRIGGER note_change AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON %s '
                'EXECUTE FUNCTION grid_note_change()', unwatched
            );
        END LOOP;
    END $$
"""
_TABLES_READ = """
    SELECT DISTINCT relname FROM pg_locks JOIN pg_class ON pg_class.oid = relation
    WHERE pid = pg_backend_pid() AND relkind = 'r' AND relnamespace = current_schema()::regnamespace
"""
_WRITERS = """
    SELECT table_name, string_agg(writer, ',' ORDER BY writer) FROM grid_lastchange GROUP BY 1
"""

Writers = dict[str, str]  # by table


def watch_tables(using: str, **_: Any) -> None:
    """After every migration, so that no new table is forgotten."""
    with connections[using].cursor() as cursor:
        cursor.execute(_WATCH)


class _Request(threading.local):
    """A GET looks once at who wrote last, however much it recalls."""

    is_get = False
    writers: Writers | None = None


_request = _Request()


def note_request(environ: Mapping[str, Any] | None = None, **_: Any) -> None:
    """At its start, and with no `environ` at its end."""
    _request.is_get = bool(environ and environ["REQUEST_METHOD"] == "GET")
    _request.writers = None


def _last_writers() -> Writers:
    with connection.cursor() as cursor:
        cursor.execute(_WRITERS)
        writers = dict(cursor.fetchall())
    _request.writers = writers if _request.is_get else None
    return writers


@dataclass(frozen=True)
class _Held:
    value: object
    writers: Mapping[str, str | None]  # of the tables that were read

    def holds_for(self, writers: Writers) -> bool:
        return all(writers.get(table) == writer for table, writer in self.writers.items())


@dataclass
class _Slot:
    # Of the threads that find it outdated, one reads anew and the others wait for that.
    lock: threading.Lock = field(default_factory=threading.Lock)
    held: _Held | None = None

    def recall(self, read: Callable[[], object]) -> object:
        if (held := self.held) and held.holds_for(_request.writers or _last_writers()):
            return held.value
        with self.lock:
            if not (self.held and self.held.holds_for(_last_writers())):
                self.held = _read_anew(read)
            return self.held.value


def _read_anew(read: Callable[[], object]) -> _Held:
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        value = read()
        cursor.execute(_TABLES_READ)
        tables, writers = cursor.fetchall(), _last_writers()
    return _Held(value, {table: writers.get(table) for (table,) in tables})


def remembered(
    size: int = 1, *, key: Callable[..., Hashable] | None = None
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Keep the results of the last `size` different calls, told apart by `key` or the arguments.

    A result must follow from its key and the database alone, not from the clock. Threads share it,
    so nobody may change it, and it must make no query later.
    """

    def decorate(read: Callable[P, T]) -> Callable[P, T]:
        slot_of = lru_cache(size)(lambda name: _Slot())

        @wraps(read)
        def recall(*args: P.args, **kwargs: P.kwargs) -> T:
            if connection.in_atomic_block:
                return read(*args, **kwargs)
            name = key(*args, **kwargs) if key else (args, *kwargs.items())
            return cast(T, slot_of(name).recall(lambda: read(*args, **kwargs)))

        return recall

    return decorate
