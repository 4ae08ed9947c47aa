"""The Celery app, its timetable, and the worker's sign of life."""

import os
import warnings
from contextlib import suppress
from typing import Any

import redis
from celery import Celery, signals
from celery.exceptions import SecurityWarning
from celery.schedules import crontab
from django.apps import apps
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tieline.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")
warnings.filterwarnings("ignore", category=SecurityWarning)

HEARTBEAT_KEY = "tieline:worker-heartbeat"
_HEARTBEAT_SECONDS = 30

app = Celery("tieline")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

# What is left to do is recorded in PostgreSQL. These find it, should a message have been lost.
RESUMING_TASKS = (
    "afrr.tasks.resume_days",
    "settlement.tasks.resume_runs",
    "invoicing.tasks.resume_documents",
    "governance.tasks.tend_votes",
    "grid.tasks.send_mail",
)
# In market time. Repeating one is harmless, and makes up for a morning on which it was missed.
DAILY_TASKS = {
    "governance.tasks.remind_of_duties": crontab(minute=5, hour="8,13"),
    "settlement.tasks.make_preliminaries": crontab(minute=30, hour="6,12"),
    "reconciliation.tasks.send_reminders": crontab(minute=0, hour="9-16"),
    "reconciliation.tasks.discard_old_uploads": crontab(minute=15),
    "afrr.tasks.compute_yesterday": crontab(minute=10, hour="0,6"),
}


def _resuming_tasks() -> list[str]:
    declared = [getattr(config, "resuming_tasks", ()) for config in apps.get_app_configs()]
    return [*RESUMING_TASKS, *(name for names in declared for name in names)]


def set_timetable() -> None:
    """An app's config may add `resuming_tasks`, and a `timetable` of schedules by task."""
    timetable = dict.fromkeys(_resuming_tasks(), 60.0) | DAILY_TASKS
    timetable["invoicing.tasks.send_reminders"] = 3600.0
    for config in apps.get_app_configs():
        timetable |= getattr(config, "timetable", {})
    app.conf.beat_schedule = {
        name: {"task": name, "schedule": when} for name, when in timetable.items()
    }


@signals.heartbeat_sent.connect
def _note_heartbeat(**_: Any) -> None:
    with suppress(redis.RedisError), redis.Redis.from_url(settings.REDIS_URL) as client:
        client.set(HEARTBEAT_KEY, 1, ex=_HEARTBEAT_SECONDS)


@signals.worker_ready.connect
def _resume(**_: Any) -> None:
    _note_heartbeat()
    for name in _resuming_tasks():
        app.send_task(name)
