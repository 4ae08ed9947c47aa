"""Estimating a month that is not published, for any scheme."""

import logging
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal

from django.db import transaction

from grid.db import lock
from grid.outages import is_outage
from market.errors import RefusedError
from market.fixed import TooLargeError
from market.time import Month, market_date
from settlement import schemes
from settlement.models import Accrual, Estimate
from settlement.queries.estimates import estimates_of, stamp_of
from settlement.queries.runs import latest_published
from settlement.rules.estimates import AccrualDraft, EstimateDraft

log = logging.getLogger(__name__)

_ZERO_EUR = Decimal("0.00")


def current_estimate(scheme: schemes.Scheme, month: Month, now: datetime) -> Estimate | None:
    """Return the month's newest estimate. If it is out of date, first make and store another.

    Anyone may cause this, as often as they like: the work is done at most once a day and once for
    each change of the inputs, and by one process at a time. A published month gets no new estimate.
    """
    newest = estimates_of(scheme.code, month).first()
    if not scheme.estimator or (newest and newest.stamp == stamp_of(scheme, month, now)):
        return newest
    if latest_published(scheme.code, month):
        return newest
    with transaction.atomic():
        lock(f"estimate {scheme.code} {month}")
        # The stamp is read before the inputs, so that what arrives in between counts as a change.
        newest, stamp = estimates_of(scheme.code, month).first(), stamp_of(scheme, month, now)
        if newest and newest.stamp == stamp:
            return newest
        if not (draft := _draft(scheme.estimator, month, now)):
            if not newest:
                return None
            draft = EstimateDraft(remarks=["The month has nothing to settle any more."])
        return _store(scheme, month, draft, stamp, now)


def estimate_open_months(now: datetime) -> None:
    """Bring up to date the estimate of each month that has data and is not published."""
    for scheme in schemes.registered():
        for month in scheme.months_to_estimate() if scheme.estimator else ():
            if month.first_day <= market_date(now):
                current_estimate(scheme, month, now)


def _draft(estimator: schemes.Estimator, month: Month, now: datetime) -> EstimateDraft | None:
    """Ask the scheme. A failure is kept too, so that it is not repeated for every reader."""
    try:
        with transaction.atomic():
            return estimator.estimate(month, market_date(now))
    except RefusedError as error:
        return EstimateDraft(remarks=[str(error)])
    except TooLargeError:
        return EstimateDraft(remarks=["Some values are too large to be priced. Check the units."])
    except Exception as error:
        if is_outage(error):
            raise
        log.exception("The estimate of %s failed", month)
        return EstimateDraft(remarks=["The estimate failed. The server's log has the cause."])


def _store(
    scheme: schemes.Scheme, month: Month, draft: EstimateDraft, stamp: str, now: datetime
) -> Estimate:
    estimate = Estimate.objects.create(
        scheme_code=scheme.code,
        first_day=month.first_day,
        made_at=now,
        edition=scheme.newest_edition,
        stamp=stamp,
        days=list(draft.days),
        covers=draft.covers,
        remarks=list(draft.remarks),
        is_complete=draft.is_complete,
    )
    Accrual.objects.bulk_create(_accrual(estimate, each) for each in draft.accruals)
    return estimate


def _accrual(estimate: Estimate, draft: AccrualDraft) -> Accrual:
    position = draft.position
    return Accrual(
        estimate=estimate,
        party=position.party,
        tsos=list(position.tsos),
        amount_eur=position.amount_eur,
        estimated_eur=sum(draft.estimated_eur.values(), _ZERO_EUR),
        lines_json=[
            [line.code, line.description, str(line.amount_eur), _text(line.quantity_mwh)]
            for line in position.lines
        ],
        annex_json=[
            [row.label, str(row.amount_eur), str(draft.estimated_eur.get(row.label, _ZERO_EUR))]
            for row in position.annex
        ],
        substitutes_json=[asdict(each) for each in draft.substitutes],
    )


def _text(value: Decimal | None) -> str | None:
    return None if value is None else str(value)
