"""Who decided a parameter's value. An app that decides such things says so here when it starts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime

from grid.models import Parameter, User


@dataclass(frozen=True)
class Origin:
    name: str
    valid_from: datetime | None
    value: str
    title: str
    url: str  # empty if the user may not open it


Source = Callable[[User], Iterable[Origin]]
_sources: list[Source] = []


def register(source: Source) -> None:
    _sources.append(source)


def of_row(row: Parameter, known: Iterable[Origin]) -> Origin | None:
    """Find who decided a row's value. The row may start earlier, after a merge with its equal."""
    same = (each for each in known if (each.name, each.value) == (row.name, row.value))
    return next((each for each in same if each.valid_from in row.valid), None)


def by_change(user: User) -> dict[tuple[str, datetime | None, str], Origin]:
    found = (origin for source in _sources for origin in source(user))
    return {(each.name, each.valid_from, each.value): each for each in found}
