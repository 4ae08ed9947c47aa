"""What the ORM lacks: named locks, and `bigint[]` columns to and from NumPy at the wire's speed."""

import logging
import struct
import time
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import psycopg
import redis
from celery import current_app
from django.contrib.postgres.fields import ArrayField
from django.db import connection, models, transaction
from kombu.exceptions import OperationalError as BrokerError
from psycopg import sql

from market.fixed import MISSING, Ints

log = logging.getLogger(__name__)

_BROKER_REST_SECONDS = 5
_broker_rests_until = 0.0
_BIGINT_OID = 20
_HEADER = struct.Struct(">5i")  # dimensions, has nulls, element type, length, first index
_ELEMENT = np.dtype([("size", ">i4"), ("value", ">i8")])


def lock(name: str) -> None:
    """Wait for whoever holds the lock of this name, and hold it until the transaction ends."""
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError("A lock needs a transaction.")
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(1, %s)", [lock_number(name)])


def lock_number(name: str) -> int:
    return zlib.crc32(name.encode()) >> 1


def queue_on_commit(task: str, *arguments: object) -> None:
    """By name, as tasks import operations. If Redis is down, a resuming task finds the work."""

    def queue() -> None:
        global _broker_rests_until
        if time.monotonic() < _broker_rests_until:
            return
        try:
            current_app.send_task(task, arguments, retry=False)
        except (BrokerError, redis.RedisError) as error:
            log.warning("%s waits until Redis is back: %s", task, error)
            if "Timeout" in str(error):  # each further task would wait as long again
                _broker_rests_until = time.monotonic() + _BROKER_REST_SECONDS

    transaction.on_commit(queue, robust=True)


def values_field(*, null: bool = False) -> Any:
    return ArrayField(models.BigIntegerField(null=null))


def packed(column: str) -> models.Func:
    """An array column for `fetch` and `unpack`."""
    template = f"array_send(array_replace(%(expressions)s, NULL, '{MISSING}'::bigint))"
    return models.Func(column, template=template, output_field=models.BinaryField())


def fetch(rows: models.QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """The rows of a `values_list`, sent in binary."""
    query, parameters = rows.query.sql_with_params()
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        return cursor.execute(query.encode(), parameters, binary=True).fetchall()


def unpack(arrays: Iterable[bytes]) -> Ints:
    """Packed arrays, end to end. NULL becomes MISSING."""
    elements = b"".join([array[_HEADER.size :] for array in arrays])
    return np.frombuffer(elements, _ELEMENT)["value"].astype(np.int64)


def _header(length: int, *, has_nulls: bool = False) -> bytes:
    return _HEADER.pack(1, has_nulls, _BIGINT_OID, length, 1)


def _elements(values: Ints) -> np.ndarray:
    elements = np.empty(len(values), _ELEMENT)
    elements["size"], elements["value"] = 8, values
    return elements


def pack(values: Ints) -> bytes:
    """An array for `copy_rows`. MISSING becomes NULL."""
    elements = _elements(values)
    missing = values == MISSING
    if not missing.any():
        return _header(len(values)) + elements.tobytes()
    elements["size"][missing] = -1
    octets = elements.view(np.uint8).reshape(len(values), _ELEMENT.itemsize)
    kept = ~missing[:, None] | (np.arange(_ELEMENT.itemsize) < 4)
    return _header(len(values), has_nulls=True) + bytes(octets[kept].data)


def pack_stretches(values: Ints, stretches: Sequence[slice]) -> list[bytes]:
    """As `pack`, for many stretches of an array in which nothing is missing."""
    elements = _elements(values)
    octets, size = elements.tobytes(), _ELEMENT.itemsize
    return [
        _header(each.stop - each.start) + octets[each.start * size : each.stop * size]
        for each in stretches
    ]


def copy_rows(
    model: type[models.Model], columns: Mapping[str, str], rows: Iterable[Sequence[object]]
) -> None:
    """COPY, with each column's PostgreSQL type; a packed array's is "bytea"."""
    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT BINARY)").format(
        sql.Identifier(model._meta.db_table), sql.SQL(", ").join(map(sql.Identifier, columns))
    )
    with connection.wrap_database_errors, connection.cursor() as db, db.copy(statement) as copy:
        copy.set_types(list(columns.values()))
        for row in rows:
            copy.write_row(row)
