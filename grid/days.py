"""On which days a long table has rows.

These look into an index on `day` once for each result, where DISTINCT would read every row.
"""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from grid.compiled import Sql, compiled_sql
from market.time import Month

_LAST_DAY_OF_EACH = """
    WITH RECURSIVE days (day) AS NOT MATERIALIZED ({days}), found (day) AS (
        (SELECT day FROM days ORDER BY day DESC LIMIT 1)
        UNION ALL
        SELECT (
            SELECT day FROM days WHERE day < date_trunc(%s, found.day::timestamp)::date
            ORDER BY day DESC LIMIT 1
        ) FROM found WHERE day IS NOT NULL
    )
    SELECT day FROM found WHERE day IS NOT NULL LIMIT %s
"""


def _last_days(days: Sql, unit: str, limit: int | None) -> list[date]:
    sql, parameters = days
    with connection.cursor() as cursor:
        cursor.execute(_LAST_DAY_OF_EACH.format(days=sql), [*parameters, unit, limit])
        return [day for (day,) in cursor.fetchall()]


def latest_days(rows: QuerySet[Any], limit: int | None = None) -> list[date]:
    """Return the days on which there are rows, the latest first."""
    return _last_days(compiled_sql(lambda: rows.order_by().values("day"))(), "day", limit)


def compiled_months(build: Callable[..., QuerySet[Any]]) -> Callable[..., list[Month]]:
    """Do as `compiled`, but return the months in which there are rows, the earliest first."""
    days = compiled_sql(lambda *arguments: build(*arguments).order_by().values("day"))

    def read(*arguments: object) -> list[Month]:
        return [Month.of(day) for day in reversed(_last_days(days(*arguments), "month", None))]

    return read
