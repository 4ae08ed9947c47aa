"""Storing what a month lacks, so that no page has to read all its series."""

import logging
from datetime import datetime

from django.db import DatabaseError, transaction

from grid.db import lock
from market.time import Month
from reconciliation.models import StoredSummary
from reconciliation.published import open_months
from reconciliation.queries.completeness import Completeness, has_data
from reconciliation.queries.summaries import stamp_and_summary
from reconciliation.rules.summary import MonthSummary

_log = logging.getLogger(__name__)


def current_summary(month: Month) -> MonthSummary:
    """Return the stored summary. If any input has changed since, first make and store another."""
    return stamp_and_summary(month)[1] or _summarise(month)


def summarise_open_months(now: datetime) -> None:
    """Bring up to date the summaries that first pages show."""
    for month in filter(has_data, open_months(now)):
        current_summary(month)


@transaction.atomic
def _summarise(month: Month) -> MonthSummary:
    # Of all who find it outdated, one does the work and the others wait for that.
    lock(f"summary {month}")
    stamp, summary = stamp_and_summary(month)
    if summary:
        return summary
    # If a write commits meanwhile, the inputs never have this stamp again, and nobody uses the row.
    summary = Completeness(month).summary()
    try:
        StoredSummary.objects.update_or_create(
            {"stamp": stamp, "content_json": summary.to_json()}, first_day=month.first_day
        )
    except DatabaseError as error:  # a full disk must not keep a page from showing
        _log.warning("The summary of %s could not be stored: %s", month, error)
    return summary
