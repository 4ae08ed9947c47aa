"""Django's cache, for results that can never change. Nothing in it is ever invalidated."""

from collections.abc import Callable
from hashlib import sha256
from typing import TypeVar, cast

from django.core.cache import caches

T = TypeVar("T")


def cached_result(key: str, compute: Callable[[], T]) -> T:
    """Return what `compute` gives, from the cache if it is there.

    The key must hold the ids of all the rows that the result follows from, and PostgreSQL must keep
    those rows from changing. Check first that the user may see them.
    """
    return cast(T, caches["results"].get_or_set(sha256(key.encode()).hexdigest(), compute))
