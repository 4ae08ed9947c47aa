"""A copy of the committed database, to go back to after each of many requests that commit."""

from django.apps import apps
from django.db import connection, transaction


class Snapshot:
    def __init__(self):
        models = apps.get_models(include_auto_created=True)
        self._keys = {
            each._meta.db_table: ", ".join(field.column for field in each._meta.pk_fields)
            for each in models
        }

    def __enter__(self):
        with connection.cursor() as cursor:
            for table in self._keys:
                cursor.execute(f"CREATE TEMPORARY TABLE kept_{table} AS TABLE {table}")
            self._versions = self._read_versions(cursor)
        return self

    def __exit__(self, *_):
        with connection.cursor() as cursor:
            cursor.execute("DISCARD TEMPORARY")

    def _read_versions(self, cursor):
        """Each table's number of rows, and the last transaction that wrote one of them."""
        each = "SELECT '{0}', count(*), coalesce(max(xmin::text::bigint), 0) FROM {0}"
        cursor.execute(" UNION ALL ".join(map(each.format, self._keys)))
        return {table: (count, last) for table, count, last in cursor.fetchall()}

    @transaction.atomic
    def restore(self):
        """Undo what has been committed since, and return the tables that had changed."""
        with connection.cursor() as cursor:
            now = self._read_versions(cursor)
            changed = {table for table in now if now[table] != self._versions[table]}
            cursor.execute("SET LOCAL session_replication_role = replica")  # past the triggers
            for table in changed:
                key, (count, last) = self._keys[table], self._versions[table]
                cursor.execute(f"DELETE FROM {table} WHERE xmin::text::bigint > {last}")
                cursor.execute(
                    f"INSERT INTO {table} SELECT * FROM kept_{table} "
                    f"WHERE ({key}) NOT IN (SELECT {key} FROM {table})"
                )
                if cursor.rowcount:
                    cursor.execute(f"SELECT max(xmin::text::bigint) FROM {table}")
                    self._versions[table] = (count, cursor.fetchone()[0])
        return changed
