"""Queries whose SQL is built once. Every call still reads the database.

Django takes several times longer to build a small query than PostgreSQL takes to run it. That
matters only for the few that every request makes, and for the many of the first page.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cache, wraps
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Func, QuerySet
from django.db.models.expressions import RawSQL

Row = TypeVar("Row")


@dataclass(frozen=True)
class _Placeholder:
    position: int


def compiled(build: Callable[..., QuerySet[Any, Row]]) -> Callable[..., list[Row]]:
    """Turn a function that builds a QuerySet into one that returns its rows.

    `build` runs once, with an SQL placeholder for each argument. So it can only pass its arguments
    to lookups, and must read neither the database nor the clock. Call the result with plain values:
    an id, and not a model's instance.
    """

    @cache
    def prepare(argument_count: int) -> tuple[QuerySet[Any, Row], Any, str, Any]:
        template = build(*(RawSQL("%s", [_Placeholder(n)]) for n in range(argument_count)))
        compiler = template.query.get_compiler(DEFAULT_DB_ALIAS, elide_empty=False)
        return template, compiler, *compiler.as_sql()

    @wraps(build)
    def read(*arguments: object) -> list[Row]:
        template, shared, sql, parameters = prepare(len(arguments))
        values = [arguments[e.position] if isinstance(e, _Placeholder) else e for e in parameters]
        # Threads share the template and its compiler, so each call changes only its own copies.
        compiler, rows = copy(shared), template.all()
        vars(compiler).update(
            connection=connections[DEFAULT_DB_ALIAS], as_sql=lambda: (sql, values)
        )
        vars(rows.query).update(get_compiler=lambda *_, **__: compiler)
        return list(rows)

    return read


def each_of(placeholder: RawSQL, element_type: str = "bigint") -> Func:
    """Let an `__in` lookup of a compiled query take a list as its argument."""
    return Func(placeholder, template=f"(SELECT unnest(%(expressions)s::{element_type}[]))")
