"""Which months are published. `settlement` knows, and says so here when it starts."""

from collections.abc import Callable, Iterable
from datetime import datetime

from market.time import Month, market_date

_sources: list[Callable[[], Iterable[Month]]] = []


def register(source: Callable[[], Iterable[Month]]) -> None:
    _sources.append(source)


def published_months() -> frozenset[Month]:
    return frozenset(month for source in _sources for month in source())


def open_months(now: datetime) -> list[Month]:
    """The months whose data is being chased: this one and the last, until they are published."""
    current = Month.of(market_date(now))
    return sorted({current + -1, current} - published_months())
