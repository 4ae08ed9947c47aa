"""Queries whose SQL is built once. Every call still reads the database.

Django takes several times longer to build a small query than PostgreSQL takes to run it. That
matters only for the few that every request makes, and for the many of the first page.
"""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cache, partial, wraps
from typing import Any, NoReturn, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import BooleanField, Func, Q, QuerySet
from django.db.models.expressions import RawSQL

Row = TypeVar("Row")
Sql = tuple[str, list[Any]]  # with its parameters


@dataclass(frozen=True)
class _Placeholder:
    position: int


def _placeholders(count: int) -> list[RawSQL]:
    return [RawSQL("%s", [_Placeholder(n)]) for n in range(count)]


def _bound(parameters: Iterable[object], arguments: Sequence[object]) -> list[Any]:
    return [arguments[e.position] if isinstance(e, _Placeholder) else e for e in parameters]


def _refuse(execute: object, sql: str, *_: object) -> NoReturn:
    raise TypeError(f"A compiled query would keep for ever what its builder reads: {sql}")


class _Statement:
    def __init__(self, build: Callable[..., QuerySet[Any, Any]], argument_count: int) -> None:
        with connections[DEFAULT_DB_ALIAS].execute_wrapper(_refuse):
            self.rows = build(*_placeholders(argument_count))
        self.compiler = self.rows.query.get_compiler(DEFAULT_DB_ALIAS, elide_empty=False)
        self.sql, self._parameters = self.compiler.as_sql()

    def parameters(self, arguments: Sequence[object]) -> list[Any]:
        return _bound(self._parameters, arguments)


def compiled(build: Callable[..., QuerySet[Any, Row]]) -> Callable[..., list[Row]]:
    """Turn a function that builds a QuerySet into one that returns its rows.

    `build` runs once, with an SQL placeholder for each argument. So it can only pass its arguments
    to lookups, and must read neither the database nor the clock. Call the result with plain values:
    an id, and not a model's instance.
    """
    statement_for = cache(partial(_Statement, build))

    @wraps(build)
    def read(*arguments: object) -> list[Row]:
        statement = statement_for(len(arguments))
        # Threads share the statement, so each call changes only its own copies.
        compiler, rows = copy(statement.compiler), statement.rows.all()
        vars(compiler).update(
            connection=connections[DEFAULT_DB_ALIAS],
            as_sql=lambda: (statement.sql, statement.parameters(arguments)),
        )
        vars(rows.query).update(get_compiler=lambda *_, **__: compiler)
        return list(rows)

    return read


def compiled_sql(
    build: Callable[..., QuerySet[Any, Any]],
) -> Callable[..., Sql]:
    """Do as `compiled`, but return the SQL and its parameters, for use within another query."""
    statement_for = cache(partial(_Statement, build))

    def bind(*arguments: object) -> Sql:
        statement = statement_for(len(arguments))
        return statement.sql, statement.parameters(arguments)

    return bind


def compiled_exists(build: Callable[..., QuerySet[Any, Any]]) -> Callable[..., Q]:
    """Do as `compiled`, but return the condition that there is any such row."""
    bind = compiled_sql(lambda *arguments: build(*arguments).order_by().values("pk"))

    def condition(*arguments: object) -> Q:
        sql, parameters = bind(*arguments)
        return Q(RawSQL(f"EXISTS ({sql})", parameters, output_field=BooleanField()))

    return condition


def compiled_counts(build: Callable[..., Iterable[QuerySet[Any]]]) -> Callable[..., str]:
    """Do as `compiled`, but return each QuerySet's count and highest id, as one text.

    Of sets that rows only join, it tells exactly which rows they have, so it can be a cache's key.
    """

    @cache
    def query(argument_count: int) -> Sql:
        sets = build(*_placeholders(argument_count))
        parts = [each.order_by().values("pk").query.sql_with_params() for each in sets]
        counts = (f"(SELECT (count(*), max(id)) FROM ({sql}) rows (id))" for sql, _ in parts)
        return f"SELECT concat({', '.join(counts)})", [v for _, values in parts for v in values]

    def read(*arguments: object) -> str:
        sql, parameters = query(len(arguments))
        with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
            cursor.execute(sql, _bound(parameters, arguments))
            return str(cursor.fetchone()[0])

    return read


def dated_writes(*models: Any) -> list[QuerySet[Any]]:
    """Return the sets whose counts change with every write to these dated facts."""
    every = [model.objects.all() for model in models]
    return [*every, *(rows.exclude(superseded_at=None) for rows in every)]


def each_of(placeholder: RawSQL, element_type: str = "bigint") -> Func:
    """Let an `__in` lookup of a compiled query take a list as its argument."""
    return Func(placeholder, template=f"(SELECT unnest(%(expressions)s::{element_type}[]))")
