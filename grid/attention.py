"""What needs a user now. Each app registers a source, and the first page lists what they yield."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import Any

from django.db import connection
from django.db.models import QuerySet
from django.urls import reverse

from grid.models import User
from grid.operations.mail import undelivered


@dataclass(frozen=True)
class Item:
    title: str
    url: str
    detail: str = ""
    due: date | None = None
    is_urgent: bool = False


Source = Callable[[User, datetime], Iterable[Item]]
_sources: list[Source] = []
_conditions: dict[Source, tuple[QuerySet[Any], ...]] = {}


def source(function: Source) -> Source:
    _sources.append(function)
    return function


def source_if_any(*rows: QuerySet[Any]) -> Callable[[Source], Source]:
    """Register a source that has nothing to say to anyone unless one of these has a row.

    Most sources are about a rare trouble. One query asks for all of them whether there is any.
    """

    def register(function: Source) -> Source:
        _conditions[function] = rows
        _any_rows_query.cache_clear()
        return source(function)

    return register


@cache
def _any_rows_query() -> tuple[str, list[Any]]:
    columns, parameters = [], list[Any]()
    for querysets in _conditions.values():
        queries = [each.order_by().values("pk").query.sql_with_params() for each in querysets]
        columns.append(" OR ".join(f"EXISTS ({sql})" for sql, _ in queries))
        parameters += [value for _, values in queries for value in values]
    return f"SELECT {', '.join(columns)}", parameters


def _sources_to_ask() -> list[Source]:
    with connection.cursor() as cursor:
        cursor.execute(*_any_rows_query())
        has_rows = dict(zip(_conditions, cursor.fetchone(), strict=True))
    return [each for each in _sources if has_rows.get(each, True)]


def items_for(
    user: User, now: datetime, known: Mapping[Source, Iterable[Item]] | None = None
) -> list[Item]:
    """Return urgent items, then those with no date, which are due now, and then the rest by date.

    `known` holds the items of sources that need not be asked, as the caller has read their data.
    """
    items: list[Item] = []
    for each in _sources_to_ask():
        items += known[each] if known and each in known else each(user, now)
    return sorted(items, key=lambda item: (not item.is_urgent, item.due or date.min))


@source_if_any(undelivered())
def _undelivered_mail(user: User, now: datetime) -> Iterator[Item]:
    if not user.is_operator:
        return
    if count := undelivered().filter(given_up_at=None).count():
        detail = "They are kept, and tried again. Check the mail server."
        yield Item(f"E-mails not delivered: {count}", reverse("mail"), detail, is_urgent=True)
    if count := undelivered().exclude(given_up_at=None).count():
        detail = "They are not tried again. Correct the address, and tell the recipient."
        yield Item(f"E-mails refused for good: {count}", reverse("mail"), detail, is_urgent=True)
