"""The Celery app, its timetable, and what a worker does besides tasks.

An app's config may name `resuming_tasks`, which find in PostgreSQL what is left to do, should a
message have been lost; and a `timetable` of schedules by task, in market time. Repeating a
task is harmless, so a second hour makes up for a morning on which the first was missed.
"""

import gc
import os
import socket
import warnings
from contextlib import suppress
from typing import Any

import redis
from celery import Celery, signals
from celery.exceptions import SecurityWarning
from django.apps import apps
from django.conf import settings
from kombu.exceptions import OperationalError as BrokerError

import tieline.monitoring.tasks  # noqa: F401
from tieline.monitoring.counters import client

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tieline.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")
warnings.filterwarnings("ignore", category=SecurityWarning)

HEARTBEAT_KEY = "tieline:worker-heartbeat"
WORKERS_KEY = "tieline:workers"  # each with the time until which it counts as alive
_RESUMED_KEY = "tieline:resumed"
_HEARTBEAT_SECONDS = 30

app = Celery("tieline")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


def resuming_tasks() -> list[str]:
    configs = apps.get_app_configs()
    return [name for config in configs for name in getattr(config, "resuming_tasks", ())]


def set_timetable() -> None:
    app.conf.beat_schedule = {
        name: {"task": name, "schedule": when}
        for config in apps.get_app_configs()
        for name, when in getattr(config, "timetable", {}).items()
    }


@signals.heartbeat_sent.connect
def _show_life(**_: Any) -> None:
    """Workers take turns to resume work. A restarted Redis has lost the turn with its messages,
    and so they resume at once."""
    with suppress(redis.RedisError, BrokerError):
        now_seconds, name = client().time()[0], f"{socket.gethostname()} {os.getpid()}"
        client().set(HEARTBEAT_KEY, 1, ex=_HEARTBEAT_SECONDS)
        client().zadd(WORKERS_KEY, {name: now_seconds + _HEARTBEAT_SECONDS})
        if client().set(_RESUMED_KEY, name, nx=True, ex=settings.RESUME_SECONDS):
            client().zremrangebyscore(WORKERS_KEY, 0, now_seconds)
            for task in resuming_tasks():
                app.send_task(task, retry=False)


@signals.worker_ready.connect
def _resume_at_start(**_: Any) -> None:
    with suppress(redis.RedisError):
        client().delete(_RESUMED_KEY)
    _show_life()


@signals.worker_init.connect
def _freeze(**_: Any) -> None:
    """What is loaded stays shared with the forked processes, and is never searched for garbage."""
    gc.freeze()


@signals.worker_init.connect
def _mend_the_pool(**_: Any) -> None:
    from celery.concurrency.prefork import TaskPool

    from tieline.pool import Pool

    TaskPool.Pool = Pool
