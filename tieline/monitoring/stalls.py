"""Work in the background that is held up. Redis is told of a full disk, as it needs no disk."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

import redis
from celery import signals
from django.conf import settings
from django.urls import reverse

from grid import attempts, attention, outages
from grid.models import Attempt, User
from tieline.monitoring.counters import client

_KEY = "tieline:disk-full"


@signals.task_failure.connect
def _note(exception: BaseException, **_: Any) -> None:
    if outages.outage_of(exception) == outages.DISK_FULL:
        with suppress(redis.RedisError):
            client().incr(_KEY)
            client().expire(_KEY, settings.RESUME_SECONDS + 30)  # unless the next try fails too


def count() -> int:
    """Of the tasks that have lately found the disk full."""
    try:
        return int(client().get(_KEY) or 0)
    except redis.RedisError:
        return 0


@attention.source
def _full_disk(user: User, now: datetime) -> Iterator[attention.Item]:
    if user.is_operator and (settings.HOME.is_full or count()):
        detail = "Nothing is lost. Work goes on by itself once space has been freed."
        yield attention.Item(outages.DISK_FULL.title, reverse("home"), detail, is_urgent=True)


@attention.source_if_any(Attempt.objects.filter(tries__gte=attempts.MOST_DEATHS))
def _dying_workers(user: User, now: datetime) -> Iterator[attention.Item]:
    if user.is_operator and (keys := attempts.paused(now)):
        detail = (
            f"Workers died on: {'; '.join(keys)}. Check the server's memory. "
            "Nothing is lost, and other work goes on."
        )
        yield attention.Item("A worker keeps dying", reverse("home"), detail, is_urgent=True)
