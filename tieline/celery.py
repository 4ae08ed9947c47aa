"""The Celery app, its timetable, and what a worker does besides tasks.

An app's config may name `resuming_tasks`, which find in PostgreSQL what is left to do, should a
message have been lost; and a `timetable` of schedules by task, in market time.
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
from celery.schedules import crontab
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

RESUMING_TASKS = (
    "afrr.tasks.resume_days",
    "settlement.tasks.resume_runs",
    "invoicing.tasks.resume_documents",
    "governance.tasks.tend_votes",
    "grid.tasks.send_mail",
)
# Repeating one is harmless, and makes up for a morning on which it was missed.
DAILY_TASKS = {
    "governance.tasks.remind_of_duties": crontab(minute=5, hour="8,13"),
    "settlement.tasks.make_preliminaries": crontab(minute=30, hour="6,12"),
    "reconciliation.tasks.send_reminders": crontab(minute=0, hour="9-16"),
    "reconciliation.tasks.discard_old_uploads": crontab(minute=15),
    "afrr.tasks.compute_yesterday": crontab(minute=10, hour="0,6"),
    "invoicing.tasks.send_reminders": crontab(minute=20),
    "grid.tasks.anchor_chain": crontab(),
    "grid.tasks.mail_anchor": crontab(minute=0, hour=6),
}


def resuming_tasks() -> list[str]:
    declared = [getattr(config, "resuming_tasks", ()) for config in apps.get_app_configs()]
    return [*RESUMING_TASKS, *(name for names in declared for name in names)]


def set_timetable() -> None:
    timetable = dict(DAILY_TASKS)
    for config in apps.get_app_configs():
        timetable |= getattr(config, "timetable", {})
    app.conf.beat_schedule = {
        name: {"task": name, "schedule": when} for name, when in timetable.items()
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
