"""What surrounds every task: the id of the request that led to it, its log line and its timing."""

import logging
import time
import uuid
from typing import Any

from celery import signals

from tieline.monitoring import logs
from tieline.monitoring.counters import TASKS

log = logging.getLogger("tieline.tasks")

_HEADER = "tieline_request_id"


@signals.setup_logging.connect
def _keep_djangos_logging(**_: Any) -> None:
    """That this signal has a receiver stops Celery from setting up its own."""


@signals.before_task_publish.connect
def _pass_on(headers: dict[str, Any], **_: Any) -> None:
    headers[_HEADER] = logs.request_id.get()


@signals.task_prerun.connect
def _begin(task: Any, task_id: str, **_: Any) -> None:
    task.request.began = time.perf_counter()
    logs.request_id.set(task.request.get(_HEADER) or uuid.uuid4().hex)
    logs.task.set({"task": task.name, "task_id": task_id})


@signals.task_postrun.connect
def _end(task: Any, state: str | None, **_: Any) -> None:
    seconds, outcome = time.perf_counter() - task.request.began, str(state).lower()
    TASKS.add(task.name, (outcome,), seconds)
    facts = {"outcome": outcome, "duration_ms": round(seconds * 1000, 1)}
    log.info("%s%s: %s", task.name, list(task.request.args or ()), outcome, extra=facts)
    logs.request_id.set("")
    logs.task.set({})
