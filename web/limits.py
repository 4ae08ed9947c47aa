"""Counters for rate limits, which all web processes share through Redis."""

import logging
import re
import time
from typing import Any

from django.core.cache import cache
from django.core.cache.backends.base import BaseCache
from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache
from redis import RedisError

_log = logging.getLogger(__name__)
_RATE = re.compile(r"([1-9][0-9]*)/([1-9][0-9]*)?([smh])")
_UNIT_SECONDS = {"s": 1, "m": 60, "h": 3600}
_PAUSE_SECONDS = 5


def _either(name: str) -> Any:
    def call(self: "SharedCache", *arguments: Any, **options: Any) -> Any:
        if time.monotonic() >= self.paused_until.get(self.location, 0):
            try:
                return getattr(self.shared, name)(*arguments, **options)
            except RedisError as error:
                _log.warning("Redis does not answer, so this process counts alone: %s", error)
                self.paused_until[self.location] = time.monotonic() + _PAUSE_SECONDS
        return getattr(self.own, name)(*arguments, **options)

    return call


class SharedCache(BaseCache):
    """Redis; and while that does not answer, this process's memory, so that limits still hold."""

    paused_until: dict[str, float] = {}

    def __init__(self, location: str, params: dict[str, Any]) -> None:
        super().__init__(params)
        self.location = location
        self.shared = RedisCache(location, params)
        self.own = LocMemCache(location, params | {"OPTIONS": {"MAX_ENTRIES": 100_000}})

    # No `clear`: the broker's queues are in the same Redis.
    add, get, set, touch, incr, delete = map(
        _either, ("add", "get", "set", "touch", "incr", "delete")
    )


def parse_rate(rate: str) -> tuple[int, int]:
    """`100/5m` is 100 in 300 seconds."""
    if not (found := _RATE.fullmatch(rate)):
        raise ValueError(f"{rate!r} is no rate. Write it like 100/m or 10/5m.")
    return int(found[1]), int(found[2] or 1) * _UNIT_SECONDS[found[3]]


def wait_seconds(key: str, rate: str) -> int:
    """Count one event. Beyond the rate, how long it is until the count starts again; else 0."""
    if not rate:
        return 0
    most, window_seconds = parse_rate(rate)
    window, elapsed_seconds = divmod(int(time.time()), window_seconds)
    key = f"limit:{key}:{window}"
    try:
        count = cache.incr(key)
    except ValueError:  # the window's first
        cache.add(key, count := 1, 2 * window_seconds)
    return window_seconds - elapsed_seconds if count > most else 0
