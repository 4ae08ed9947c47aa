"""Whether a month's stored summary is still that of its inputs."""

import json
from datetime import timedelta
from typing import Any

from django.db import connection

from grid.models import (
    BorderTerm,
    FrequencyDuty,
    KFactor,
    Membership,
    Parameter,
    TieLine,
    ZoneWeight,
)
from market.time import Month, midnight
from market.version import __version__
from reconciliation.models import AGREED
from reconciliation.rules.summary import MonthSummary

# Every table that `Completeness` reads, with figures that rise with each write to it. PostgreSQL
# lets no row be deleted. A series never changes, and a dated fact is only superseded.
_WRITES = [
    """SELECT (count(*), max(id)) FROM reconciliation_seriesday
    WHERE side = %(agreed)s AND day BETWEEN %(day_before)s AND %(day_after)s""",
    """SELECT (count(*), sum(revision)) FROM reconciliation_case
    WHERE first_day BETWEEN %(month_before)s AND %(day_after)s""",
    *(
        f"""SELECT (count(*), max(id), count(superseded_at)) FROM {model._meta.db_table}
        WHERE valid && tstzrange(%(start)s, %(end)s)"""
        for model in (Membership, BorderTerm, KFactor, Parameter, FrequencyDuty, ZoneWeight)
    ),
    # A line that ended before the month still tells that its border is metered line by line.
    f"""SELECT (count(*), max(id), count(superseded_at)) FROM {TieLine._meta.db_table}
    WHERE valid && tstzrange(NULL, %(end)s)""",
]
_STAMP = f"SELECT concat(%(version)s::text, {', '.join(f'({each})' for each in _WRITES)})"
_STAMP_AND_SUMMARY = f"""
    WITH inputs (stamp) AS MATERIALIZED ({_STAMP})
    SELECT inputs.stamp, stored.content_json::text FROM inputs
    LEFT JOIN reconciliation_storedsummary stored
    ON stored.first_day = %(first_day)s AND stored.stamp = inputs.stamp
"""


def inputs_stamp(month: Month) -> str:
    """Return a text that changes with each write to the month's series, cases or registry."""
    return str(_ask(_STAMP, month)[0])


def stamp_and_summary(month: Month) -> tuple[str, MonthSummary | None]:
    """Return the stamp that the month's inputs have now, and the summary stored under it."""
    stamp, content = _ask(_STAMP_AND_SUMMARY, month)
    return stamp, MonthSummary.from_json(month, json.loads(content)) if content else None


def _ask(query: str, month: Month) -> Any:
    # A month's ramps reach into the days beside it.
    day_before, day_after = month.first_day - timedelta(1), month.last_day + timedelta(1)
    values: dict[str, Any] = {
        "version": __version__,
        "agreed": AGREED,
        "first_day": month.first_day,
        "day_before": day_before,
        "day_after": day_after,
        "month_before": day_before.replace(day=1),
        "start": midnight(day_before),
        "end": midnight(day_after + timedelta(1)),
    }
    with connection.cursor() as cursor:
        cursor.execute(query, values)
        return cursor.fetchone()
