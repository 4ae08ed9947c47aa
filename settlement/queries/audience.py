"""Which of a market's months a TSO may see."""

from collections.abc import Callable
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.expressions import RawSQL

from grid.compiled import compiled_sql


def months_until_leaving(terms_of: Callable[[Any], QuerySet[Any]]) -> Callable[[int | None], Q]:
    """Return a condition on runs: the TSO is a member, or had not left when their month began.

    `terms_of` selects the dated rows by which a TSO takes part. A run's pack holds the members'
    bids, so a TSO that has left must not see later ones.
    """
    bind = compiled_sql(lambda tso_id: terms_of(tso_id).order_by().values("valid"))

    def condition(tso_id: int | None) -> Q:
        sql, parameters = bind(tso_id)
        end = f"SELECT max(coalesce(upper(valid), 'infinity')) FROM ({sql}) terms (valid)"
        return Q(first_day__lt=RawSQL(end, parameters))

    return condition
