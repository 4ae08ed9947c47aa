"""Counting the tries on which a worker died, so that nobody waits for ever on what kills it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import Error, connection

from grid.db import lock_number
from grid.models import Attempt

MOST_DEATHS = 3
PAUSE = timedelta(minutes=10)


@dataclass(frozen=True)
class Try:
    deaths: int = 0
    is_hopeless: bool = False
    may_start: bool = False


def deaths(key: str) -> int:
    """A try that is under way counts too."""
    return Attempt.objects.filter(key=key).values_list("tries", flat=True).first() or 0


def forget(key: str) -> None:
    Attempt.objects.filter(key=key).delete()


def _call(function: str, key: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(3, %s)", [lock_number(key)])
        return bool(cursor.fetchone()[0])


@contextmanager
def alone(key: str) -> Iterator[bool]:
    """Whether no other process is at this work. If so, none can start it until the block ends."""
    is_alone = _call("pg_try_advisory_lock", key)
    try:
        yield is_alone
    finally:
        if is_alone:
            with suppress(Error):  # a lost connection has let go of its lock
                _call("pg_advisory_unlock", key)


@contextmanager
def attempt(
    key: str, *, most_deaths: int, pause: timedelta = timedelta.max, now: datetime
) -> Iterator[Try]:
    """Use it outside a transaction: the try is stored before the work, and removed after it.

    Work may not start while another process is at it; nor, once it is hopeless, within `pause`
    of its last try.
    """
    with alone(key) as is_alone:
        if not is_alone:
            yield Try()
            return
        last = Attempt.objects.filter(key=key).first() or Attempt(key, 0, now)
        died = last.tries
        if may_start := died < most_deaths or now - last.began_at >= pause:
            Attempt(key, died + 1, now).save()
        try:
            yield Try(died, died >= most_deaths, may_start)
        finally:
            if may_start:
                with suppress(Error):
                    forget(key)


def attempt_with_pauses(key: str, now: datetime) -> AbstractContextManager[Try]:
    """Try work that cannot be given up. Once it has killed three workers, pause between tries.

    Operators read `key` on their first page, so write it as the work: "closing motion 12".
    """
    return attempt(key, most_deaths=MOST_DEATHS, pause=PAUSE, now=now)


def paused(now: datetime) -> list[str]:
    """List the keys of the work on which workers keep dying, and which is still being tried."""
    stuck = Attempt.objects.filter(tries__gte=MOST_DEATHS, began_at__gt=now - 2 * PAUSE)
    return list(stuck.order_by("key").values_list("key", flat=True))
