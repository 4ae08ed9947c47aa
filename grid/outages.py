"""Errors that are the machine's and not the work's, in words for whoever meets them."""

import errno
from collections.abc import Iterator
from dataclasses import dataclass

import psycopg
import redis
from django import db

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_DATABASE_ERRORS = (
    db.OperationalError,
    db.InterfaceError,
    psycopg.OperationalError,
    psycopg.InterfaceError,
)


@dataclass(frozen=True)
class Outage:
    code: str
    title: str
    advice: str

    def __str__(self) -> str:
        return f"{self.title}. {self.advice}"


DISK_FULL = Outage(
    "disk_full",
    "The server's disk is full",
    "Nothing that was stored before is lost, and nothing is stored in part. "
    "Try again once space has been freed.",
)
NO_DATABASE = Outage(
    "database_unavailable",
    "The database is not available",
    "Work is stored whole or not at all. Try again shortly.",
)
NO_REDIS = Outage("redis_unavailable", "Redis is not available", "Try again shortly.")


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    seen: list[BaseException] = []
    while error and error not in seen:
        seen.append(error)
        yield error
        error = error.__cause__ or error.__context__


def _lacks_room(error: BaseException) -> bool:
    if isinstance(error, psycopg.Error):
        return isinstance(error, psycopg.errors.DiskFull) or "No space left" in str(error)
    return isinstance(error, OSError) and error.errno in _NO_ROOM


def outage_of(error: BaseException | None) -> Outage | None:
    if any(map(_lacks_room, _causes(error))):
        return DISK_FULL
    if isinstance(error, _DATABASE_ERRORS):
        return NO_DATABASE
    return NO_REDIS if isinstance(error, redis.ConnectionError | redis.TimeoutError) else None


def is_outage(error: BaseException) -> bool:
    return outage_of(error) is not None
