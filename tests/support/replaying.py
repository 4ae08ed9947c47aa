"""Fixtures whose rows are made once in a process, by the real operations, and then copied back."""

from dataclasses import dataclass
from functools import cache

from django.apps import apps
from django.db import connection
from django.db.models import Model


@dataclass(frozen=True)
class _State:
    rows: dict[str, list[bytes]]  # by table, as COPY writes them
    result: tuple[type[Model], object] | None = None

    @property
    def counts(self):
        return {table: len(rows) for table, rows in self.rows.items()}


_states = {None: _State({})}


@cache
def _tables():
    names = {each._meta.db_table for each in apps.get_models(include_auto_created=True)}
    return sorted(names - {"auth_permission", "django_content_type"})


def _counts(cursor):
    cursor.execute("SELECT " + ", ".join(f"(SELECT count(*) FROM {name})" for name in _tables()))
    return {name: count for name, count in zip(_tables(), cursor.fetchone(), strict=True) if count}


def _read(cursor, table):
    with cursor.copy(f"COPY {table} TO STDOUT") as copy:
        return [bytes(row) for row in copy]


def _advance(cursor, before, after):
    cursor.execute("SET LOCAL session_replication_role = replica")
    for table in before.rows | after.rows:
        there, wanted = set(before.rows.get(table, ())), after.rows.get(table, ())
        if not there.issubset(wanted):
            cursor.execute(f"DELETE FROM {table}")
            there = set()
        if new := b"".join(row for row in wanted if row not in there):
            with cursor.copy(f"COPY {table} FROM STDIN") as copy:
                copy.write(new)
    cursor.execute("SET LOCAL session_replication_role = DEFAULT")


def replayed(name, make, *, after=None):
    """`make` still runs in a test that commits, or has stored more than the fixture `after`."""
    before = _states.get(after)
    with connection.cursor() as cursor:
        if not (before and connection.in_atomic_block and _counts(cursor) == before.counts):
            return make()
        if state := _states.get(name):
            _advance(cursor, before, state)
            return state.result and state.result[0].objects.get(pk=state.result[1])
        result = make()
        rows = {table: _read(cursor, table) for table in _counts(cursor)}
        _states[name] = _State(
            rows, (type(result), result.pk) if isinstance(result, Model) else None
        )
        return result
