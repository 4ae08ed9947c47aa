"""Who decided a parameter's value. An app that decides such things says so here when it starts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime

from grid.models import DirectChange, Parameter, User
from web.templatetags.figures import day


@dataclass(frozen=True)
class Origin:
    name: str
    valid_from: datetime | None
    value: str
    title: str
    url: str  # empty if the user may not open it


Source = Callable[[User], Iterable[Origin]]


def with_approval(decision: str, reference: str, approved_on: date | None) -> str:
    return f"{decision}; approved on {day(approved_on)}, {reference}" if approved_on else decision


def _cited_by_operators(user: User) -> list[Origin]:
    return [
        Origin(
            e.name,
            e.valid_from,
            e.value,
            with_approval(e.decision, e.approval_reference, e.approved_on),
            "",
        )
        for e in DirectChange.objects.exclude(decision="")
    ]


_sources: list[Source] = [_cited_by_operators]


def register(source: Source) -> None:
    _sources.append(source)


def of_row(row: Parameter, known: Iterable[Origin]) -> Origin | None:
    """Find who decided a row's value. The row may start earlier, after a merge with its equal."""
    same = (each for each in known if (each.name, each.value) == (row.name, row.value))
    return next((each for each in same if each.valid_from in row.valid), None)


def by_change(user: User) -> dict[tuple[str, datetime | None, str], Origin]:
    found = (origin for source in _sources for origin in source(user))
    return {(each.name, each.valid_from, each.value): each for each in found}
