"""What Prometheus reads. Every web process gives the same answer, from PostgreSQL and Redis."""

import shutil
from collections.abc import Callable, Iterable, Iterator

import redis
from django.conf import settings
from django.db import Error, connection
from django.db.models import Count, Min
from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily, InfoMetricFamily, Metric
from prometheus_client.registry import Collector

from grid import chain
from grid.operations.mail import undelivered, waiting
from invoicing.models import Backlog
from invoicing.queries import documents
from market.version import __version__
from settlement.models import Run, RunState
from tieline.celery import WORKERS_KEY
from tieline.monitoring import checks
from tieline.monitoring.counters import REQUESTS, TASKS, client

# Celery keeps a list for each step of priority.
_QUEUES = ("celery", *(f"celery\x06\x16{priority}" for priority in (3, 6, 9)))


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"tieline_{name}", meaning, value)


def _from_redis() -> Iterator[Metric]:
    yield from REQUESTS.families()
    yield from TASKS.families()
    now_seconds = client().time()[0]
    yield _gauge("workers", "Live workers.", client().zcount(WORKERS_KEY, now_seconds, "+inf"))
    yield _gauge("tasks_queued", "Tasks that wait.", sum(map(client().llen, _QUEUES)))


def _from_database() -> Iterator[Metric]:
    runs = GaugeMetricFamily("tieline_runs", "Runs.", labels=["scheme", "state"])
    for *labels, count in (
        Run.objects.order_by().values_list("scheme_code", "state").annotate(Count("id"))
    ):
        runs.add_metric(labels, count)
    yield runs
    oldest = Run.objects.filter(state=RunState.RUNNING).aggregate(at=Min("started_at"))["at"]
    age_seconds = (timezone.now() - oldest).total_seconds() if oldest else 0
    yield _gauge("oldest_running_run_seconds", "Since it started.", age_seconds)
    for name, meaning, rows in (
        ("documents_unrendered", "Documents that await their PDF.", documents.unrendered()),
        ("documents_failed", "Documents whose PDF could not be made.", documents.failed()),
        ("documents_held", "Invoices that are held back.", Backlog.objects.all()),
        ("mail_unsent", "E-mails not sent yet.", waiting()),
        ("mail_failing", "E-mails that were tried in vain.", undelivered()),
    ):
        yield _gauge(name, meaning, rows.count())
    head = chain.head()
    yield _gauge("audit_position", "The audit chain's length.", head.position if head else 0)
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_database_size(current_database())")
        yield _gauge("database_bytes", "The database's size.", cursor.fetchone()[0])


def _from_disk() -> Iterator[Metric]:
    free_bytes = shutil.disk_usage(settings.HOME.path).free
    yield _gauge("home_free_bytes", "Free space in this machine's TIELINE_HOME.", free_bytes)


def _unless_down(source: Callable[[], Iterable[Metric]]) -> list[Metric]:
    try:
        return list(source())
    except (Error, redis.RedisError, OSError):
        return []


class Installation(Collector):
    def collect(self) -> Iterator[Metric]:
        yield InfoMetricFamily("tieline", "The version.", {"version": __version__})
        up = GaugeMetricFamily("tieline_service_up", "Whether it answers.", labels=["service"])
        up.add_metric(["database"], checks.database_answers())
        up.add_metric(["redis"], checks.redis_answers())
        yield up
        for source in (_from_redis, _from_database, _from_disk):
            yield from _unless_down(source)
