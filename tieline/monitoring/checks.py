"""Whether the things that a process depends on answer."""

from functools import cache

import redis
from django.db import Error, connection
from django.db.migrations.loader import MigrationLoader

from tieline.celery import HEARTBEAT_KEY
from tieline.monitoring.counters import client


def database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return False
    return True


@cache
def _latest_migrations() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).graph.leaf_nodes())


def is_migrated() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT app, name FROM django_migrations")
            return _latest_migrations() <= set(cursor.fetchall())
    except Error:
        return False


def redis_answers() -> bool:
    try:
        return bool(client().ping())
    except redis.RedisError:
        return False


def worker_is_alive() -> bool:
    try:
        return bool(client().exists(HEARTBEAT_KEY))
    except redis.RedisError:
        return False
