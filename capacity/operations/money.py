"""The steps of a run of the capacity market's money."""

from collections import defaultdict

import numpy as np

from capacity.models import SettledDay
from capacity.queries import money
from capacity.queries.days import days_of
from market.time import day_periods, spans
from settlement.models import Run
from settlement.operations.keeping import keep_evidence
from settlement.rules.statements import PositionDraft
from settlement.schemes import IncompleteError, Missing, Proposed


def answered(run: Run) -> list[Proposed]:
    answers = run.answers.select_related("proposal").order_by("request_id")
    return [each.proposal.values for each in answers if each.proposal]


def _missing(series: str, problem: str, periods: list[int]) -> Missing:
    stretches = [(each.start, each.stop) for each in spans(np.array(sorted(periods)))]
    return Missing("Operator", series, problem, stretches)


def settle_days(run: Run) -> None:
    """A correction takes the published run's inputs, with what its reviews have accepted."""
    missing, unpriced, rows = [], defaultdict[str, list[int]](list), []
    if run.corrects:
        bases = money.patched(money.bases_of(run.corrects), answered(run))
    else:
        days = days_of(run.month)
        bases = money.latest_bases(days.cleared)
        if periods := [period for day in days.outstanding for period in day_periods(day)]:
            missing.append(_missing("Capacity auction", "no result is published", periods))
    for day, basis in bases.items():
        found = basis.money(run.edition)
        for zone, periods in found.missing_prices().items():
            unpriced[zone] += periods
        if not (missing or unpriced):
            rows.append(
                SettledDay(
                    run=run,
                    day=day,
                    clearing=basis.clearing,
                    prices_cents=basis.prices_cents,
                    repayments_json=basis.repayments,
                    totals_json=found.totals.as_json(),
                )
            )
    for zone, periods in sorted(unpriced.items()):
        missing.append(_missing(f"Day-ahead prices, {zone}", "there is no value", periods))
    if missing:
        raise IncompleteError(missing)
    SettledDay.objects.bulk_create(rows)


def settle_month(run: Run) -> list[PositionDraft]:
    """A month's pack takes too long to make in the request that publishes it."""
    keep_evidence(run)
    return money.month_of(run).positions()
