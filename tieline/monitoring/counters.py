"""Counts and timings. They live in Redis, so every process on every machine adds to one sum."""

import json
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import redis
from django.conf import settings
from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.utils import floatToGoString
from redis.backoff import NoBackoff
from redis.retry import Retry

NO_RETRY = Retry(NoBackoff(), 0)
_REST_SECONDS = 5


@cache
def client() -> redis.Redis:
    return redis.Redis.from_url(
        settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2, retry=NO_RETRY
    )


@dataclass
class Timings:
    """A counter by subject and outcome, and a histogram by subject."""

    name: str
    what: str
    subject_label: str
    outcome_labels: tuple[str, ...]
    bounds_seconds: tuple[float, ...]
    _rests_until: float = 0

    @property
    def _key(self) -> str:
        return f"tieline:metrics:{self.name}"

    def add(self, subject: str, outcome: tuple[str, ...], seconds: float) -> None:
        """Never fails, and after one failure leaves Redis alone for a while."""
        if time.monotonic() < self._rests_until:
            return
        bound = next((each for each in self.bounds_seconds if seconds <= each), math.inf)
        try:
            with client().pipeline() as both:
                both.hincrby(self._key, json.dumps(["count", subject, *outcome]))
                both.hincrby(self._key, json.dumps(["bucket", subject, floatToGoString(bound)]))  # type: ignore[no-untyped-call]
                both.hincrbyfloat(self._key, json.dumps(["sum", subject]), seconds)
                both.execute()
        except redis.RedisError:
            self._rests_until = time.monotonic() + _REST_SECONDS

    def families(self) -> Iterator[Metric]:
        stored = {tuple(json.loads(k)): float(v) for k, v in client().hgetall(self._key).items()}
        labels = [self.subject_label, *self.outcome_labels]
        counts = CounterMetricFamily(f"{self.name}s", f"{self.what}.", labels=labels)
        times = HistogramMetricFamily(
            f"{self.name}_duration_seconds", f"{self.what}, by duration.", labels=labels[:1]
        )
        for (kind, *values), number in sorted(stored.items()):
            if kind == "count":
                counts.add_metric(values, number)
            elif kind == "sum":
                buckets, so_far = [], 0.0
                for bound in map(floatToGoString, (*self.bounds_seconds, math.inf)):
                    so_far += stored.get(("bucket", values[0], bound), 0)
                    buckets.append((bound, so_far))
                times.add_metric(values, buckets, number)
        yield from (counts, times)


REQUESTS = Timings(
    "tieline_http_request",
    "Requests answered",
    "route",
    ("method", "status"),
    (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10),
)
TASKS = Timings("tieline_task", "Tasks run", "task", ("outcome",), (0.1, 0.5, 2, 10, 60, 300))
