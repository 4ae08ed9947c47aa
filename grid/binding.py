"""Binding the rows that move money or decide to the audit trail's chain.

A trigger notes each write to a bound table as a `Binding`, but only on Tieline's own connections.
At the commit, the hash of the transaction's bindings becomes part of a link of the chain. Playing
the bindings back gives what each row must hold, so a write by anyone else shows as a difference.
A later write by Tieline cannot hide it, as that notes what it found and only what it changed.

A migration binds a table with `grid.migrating.BindRows`, and that is the only list of them.
"""

import json
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from django.apps import apps
from django.db import connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.models import Exists, Model, OuterRef

from grid.migrating import BindRows
from grid.models import AuditLink, Binding
from grid.models.chain import ROWS_SHA256_SQL

Values = dict[str, Any]  # by column

# A transaction's own bindings (their age is not positive) enter the chain only as it commits.
_WRITES = """
    SELECT id, row_id, before::text, after::text FROM grid_binding binding
    WHERE table_name = %s AND (
        age(xmin) <= 0 OR EXISTS (SELECT FROM grid_auditlink WHERE batch = binding.batch)
    )
"""
# What the database's `grid_bound_values` gives for a row `t`. Its owner could replace that.
_VALUES = """(
    SELECT jsonb_object_agg(key, CASE WHEN length(value::text) <= 70 THEN value
        ELSE to_jsonb('sha256:' || encode(sha256(convert_to(value::text, 'UTF8')), 'hex')) END)
    FROM jsonb_each(to_jsonb(t))
)"""
_IS_CHANGED = f"link.rows_sha256 IS DISTINCT FROM {ROWS_SHA256_SQL}"
_ROWS_OF_CHANGED_BATCHES = f"""
    WITH own AS (SELECT batch, row_id FROM grid_binding WHERE table_name = %s),
    links AS MATERIALIZED (SELECT * FROM grid_auditlink WHERE batch IN (SELECT batch FROM own)),
    changed AS MATERIALIZED (SELECT batch FROM links link WHERE {_IS_CHANGED})
    SELECT row_id FROM own JOIN changed USING (batch)
"""
_CHANGED_LINKS = f"SELECT position FROM grid_auditlink link WHERE {_IS_CHANGED} ORDER BY position"


class History(NamedTuple):
    """A bound table's rows, by their primary keys."""

    written: dict[str, Values]  # as Tieline left them, with a hash in place of each long value
    faults: dict[str, str]  # what someone else has done to them


def mark_as_own(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """Tell the trigger that a new connection is Tieline's."""
    with connection.wrap_database_errors:
        connection.connection.execute("SET tieline.binds_rows = yes")


def bound_models() -> list[type[Model]]:
    """List the bound models. The database is not asked, as its owner could change the answer."""
    return [
        apps.get_model(app_label, name)
        for (app_label, _), migration in sorted(MigrationLoader(None).disk_migrations.items())
        for operation in migration.operations
        if isinstance(operation, BindRows)
        for name in operation.model_names
    ]


def _select(query: str, *values: str) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(query, values)
        return list(cursor.fetchall())


def _parse(text: str | None) -> Values | None:
    values: Values | None = json.loads(text or "null", parse_float=Decimal)
    return values


def _show(value: object) -> str:
    return "empty" if value in (None, "") else f"“{value}”"


def _difference(stored: Values | None, found: Values | None) -> str:
    """Say how a row differs from what Tieline stored. None stands for no row."""
    if stored is None:
        return "" if found is None else "was added outside Tieline"
    if found is None:
        return "was deleted outside Tieline"
    # A column that only one side has was added or removed by a migration.
    changes = [
        f"{column} from {_show(value)} to {_show(found[column])}"
        for column, value in stored.items()
        if column in found and found[column] != value
    ]
    return f"was changed outside Tieline: {'; '.join(changes)}" if changes else ""


def history_of(model: type[Model]) -> History:
    """Play back the writes to a bound table, and compare the result with its rows."""
    table, key = model._meta.db_table, model._meta.pk.column
    # One statement sees both at one moment. The rows as they are now come last, with no id.
    rows = f'SELECT NULL, "{key}"::text, {_VALUES}::text, NULL FROM "{table}" t'
    steps = _select(f"{_WRITES} UNION ALL {rows} ORDER BY id NULLS LAST", table)
    history, present = History({}, {}), set()
    for binding_id, row_id, before, after in steps:
        held = history.written.get(row_id)
        if difference := _difference(held, _parse(before)):
            history.faults.setdefault(row_id, difference)
        if binding_id is None:
            present.add(row_id)
        elif (values := _parse(after)) is None:
            history.written.pop(row_id, None)
        else:
            history.written[row_id] = (held or {}) | values
    for row_id, held in history.written.items():
        if row_id not in present:
            history.faults.setdefault(row_id, _difference(held, None))
    return history


def rows_with_changed_bindings(model: type[Model]) -> set[str]:
    """Return the keys of the rows whose history no longer has the hash that the chain holds."""
    return {row_id for (row_id,) in _select(_ROWS_OF_CHANGED_BATCHES, model._meta.db_table)}


def faults() -> Iterator[str]:
    for model in bound_models():
        for row_id, fault in history_of(model).faults.items():
            yield f"{model._meta.verbose_name} {row_id} (in {model._meta.db_table}) {fault}"
    for (position,) in _select(_CHANGED_LINKS):
        yield f"the record of the rows that were written at position {position} has been changed"
    loose = Binding.objects.filter(~Exists(AuditLink.objects.filter(batch=OuterRef("batch"))))
    for table, row_id in loose.order_by("id").values_list("table_name", "row_id"):
        yield f"a record of row {row_id} in {table} is not in the chain"
