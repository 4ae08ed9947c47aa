"""A query may take long, and a frozen server looks the same from its connection.

So while a query has no answer, we open a second connection. A server that works lets us in or
refuses us; a frozen one does neither.
"""

import threading
import time
from typing import Any

import psycopg
from django.db.backends.postgresql import base
from psycopg.abc import RV, PQGen

_FIRST_CHECK_SECONDS = 1
_LATER_CHECK_SECONDS = 3
_REST_SECONDS = 3
_FROZEN = "PostgreSQL does not answer."


class _Server:
    """Once the server is found frozen, one thread at a time asks again. The others fail at once."""

    def __init__(self) -> None:
        self._frozen_at: float | None = None
        self._asking = threading.Lock()

    def connect(self, parameters: dict[str, Any]) -> "_WatchedConnection":
        if (frozen_at := self._frozen_at) is None:
            return self._connect(parameters)
        if time.monotonic() < frozen_at + _REST_SECONDS or not self._asking.acquire(blocking=False):
            raise psycopg.errors.ConnectionTimeout(_FROZEN)
        try:
            return self._connect(parameters)
        finally:
            self._asking.release()

    def _connect(self, parameters: dict[str, Any]) -> "_WatchedConnection":
        try:
            connection = _WatchedConnection.connect(**parameters)
        except psycopg.OperationalError as error:
            is_frozen = isinstance(error, psycopg.errors.ConnectionTimeout)
            self._frozen_at = time.monotonic() if is_frozen else None
            raise
        self._frozen_at, connection.parameters = None, parameters
        return connection

    def is_frozen(self, parameters: dict[str, Any]) -> bool:
        try:
            self.connect(parameters).close()
        except psycopg.OperationalError as error:
            return isinstance(error, psycopg.errors.ConnectionTimeout)
        return False


_server = _Server()


class _WatchedConnection(psycopg.Connection[Any]):
    parameters: dict[str, Any]

    def wait(self, gen: PQGen[RV], *arguments: Any, **options: Any) -> RV:
        try:
            return super().wait(self._watched(gen), *arguments, **options)
        except psycopg.errors.ConnectionTimeout:
            self.pgconn.finish()
            raise

    def _watched(self, steps: PQGen[RV]) -> PQGen[RV]:
        """Pass psycopg's steps through. It sends an empty event when the socket stays silent."""
        check_at, is_frozen = time.monotonic() + _FIRST_CHECK_SECONDS, False
        try:
            state = next(steps)
            while True:
                if event := (yield state):
                    check_at, is_frozen = time.monotonic() + _FIRST_CHECK_SECONDS, False
                elif is_frozen:  # and the answer did not come during the check either
                    raise psycopg.errors.ConnectionTimeout(_FROZEN)
                elif time.monotonic() >= check_at:
                    is_frozen = _server.is_frozen(self.parameters)
                    check_at = time.monotonic() + _LATER_CHECK_SECONDS
                state = steps.send(event)
        except StopIteration as end:
            result: RV = end.value
            return result


class _Driver:
    """psycopg, as Django sees it."""

    def connect(self, **parameters: Any) -> _WatchedConnection:
        return _server.connect(parameters)

    def __getattr__(self, name: str) -> Any:
        return getattr(psycopg, name)


class DatabaseWrapper(base.DatabaseWrapper):
    Database = _Driver()
