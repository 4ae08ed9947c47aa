"""The contents of the report of Art 12(8)."""

from datetime import date

import numpy as np

from capacity.models import Clearing, LimitGains, RaiseNotice, Topic
from capacity.models.money import cleared
from capacity.queries.days import published
from capacity.queries.forecasts import arcs_of
from capacity.queries.publications import of_topic
from capacity.queries.series import day_ahead_prices
from capacity.rules.forecast import actual_cents
from capacity.rules.limit_gains import limit_gains
from capacity.rules.publications import Content
from capacity.rules.report import Evidence, report
from capacity.rules.report_days import digest
from capacity.rules.terms import arc_name
from market.errors import RefusedError


def report_content(first: date, last: date, *, proposals: str, assessment: str) -> Content:
    """A day's digest is kept with its allocation's publication, so a year needs no auction."""
    clearings = list(published().filter(day__range=(first, last)).select_related("forecast"))
    if not clearings:
        raise RefusedError(f"No auction has a result from {first} to {last}.")
    kept = dict(
        of_topic(Topic.ALLOCATION).filter(day__range=(first, last)).values_list("day", "facts")
    )
    notices = RaiseNotice.objects.filter(clearing__in=clearings)
    reasons = dict(notices.values_list("clearing", "reasons"))
    gains = {e.clearing_id: e.gains for e in LimitGains.objects.filter(clearing__in=clearings)}
    prices, evidence = day_ahead_prices(each.day for each in clearings), Evidence()
    for each in clearings:
        found = kept.get(each.day) or digest(cleared(Clearing.objects.get(pk=each.pk)))
        evidence.add_day(each.day, found, reasons.get(each.pk, ""))
        if any(arc["raised_mw"] or arc["stepped_mw"] for arc in found.get("arcs", {}).values()):
            own = gains.get(each.pk) or limit_gains(cleared(Clearing.objects.get(pk=each.pk)))
            evidence.add_gains(own)
        for arc, values in arcs_of(each.forecast).items():
            initial = np.array(values["initial_cents"], dtype=np.int64)
            evidence.add_values(arc_name(arc), initial, actual_cents(prices, arc, each.day))
    return report(evidence, first, last, proposals, assessment)
