"""The yearly report (Art 13), from the days that are published."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime
from decimal import Decimal
from functools import reduce
from operator import or_

import numpy as np
from django.db.models import Count, Q
from django.template.loader import render_to_string

from afrr.files.evidence import SCHEME
from afrr.models import BidChange, Fallback, Upload
from afrr.queries.days import days_of
from afrr.rules import gates
from afrr.rules.amounts import EXACT_PER_CENT, KWS_PER_MWH
from afrr.rules.report import Year, percent, ratio
from grid.mistakes import not_taken_back, taken_back_ids
from grid.models import Installation
from market.time import Month, day_periods, spans, start_of
from settlement.models import Run, RunState
from settlement.queries.runs import latest_published
from web import pdf
from web.tables import Column, Table

Cells = Callable[[Counter[str]], Sequence[object]]


def years() -> list[int]:
    runs = Run.objects.filter(scheme_code=SCHEME, state=RunState.PUBLISHED)
    return [each.year for each in runs.dates("first_day", "year", order="DESC")]


def year_of(year: int) -> Year:
    found = Year()
    for month in range(1, 13):
        if run := latest_published(SCHEME, Month(year, month)):
            for day in days_of(run):
                found.add(day.day, day.figures)
    return found


def _mwh(kws: int) -> Decimal | None:
    return ratio(kws, KWS_PER_MWH, 3)


def _by_area(year: Year, name: str, columns: Sequence[Column], cells: Cells) -> Table:
    rows = [[area, *cells(sums)] for area, sums in sorted(year.areas.items())]
    return Table(name, [Column("Area"), *columns], rows, total=["All", *cells(year.total())])


def _requested(year: Year) -> Table:
    whole = year.total()["requested_kws"]
    titles = ("Selected there", "Unmet", "Beyond own offer")
    return _by_area(
        year,
        "requested",
        [Column("Requested", "MWh"), Column("Of all", "%"), *(Column(t, "MWh") for t in titles)],
        lambda sums: [
            _mwh(sums["requested_kws"]),
            percent(sums["requested_kws"], whole),
            *(_mwh(sums[f"{name}_kws"]) for name in ("selected_size", "unmet", "beyond_offer")),
        ],
    )


def _deviations(year: Year) -> Table:
    columns = [Column("Cycles reported", "%"), Column("Of those, deviating", "%")]
    columns += [Column("Deviation", "MWh"), Column("Selected", "MWh"), Column("Ratio", "%")]
    return _by_area(
        year,
        "deviations",
        columns,
        lambda sums: [
            percent(sums["reported_cycles"], sums["cycles"]),
            percent(sums["deviating_cycles"], sums["reported_cycles"]),
            _mwh(sums["deviation_kws"]) if sums["reported_cycles"] else None,
            _mwh(sums["reported_selected_kws"]) if sums["reported_cycles"] else None,
            percent(sums["deviation_kws"], sums["reported_selected_kws"]),
        ],
    )


def _unavailable(year: Year) -> Table:
    columns = [Column(title, numeric=True) for title in ("Bids", "Unavailable")]
    return _by_area(
        year,
        "unavailable",
        [*columns, Column("Their volume", "MW"), Column("Of all volume", "%")],
        lambda sums: [
            *(sums[name] for name in ("bids", "unavailable_bids", "unavailable_bid_mw")),
            percent(sums["unavailable_bid_mw"], sums["bid_mw"]),
        ],
    )


def _any_stretch(year: Year, during: Callable[[range], Q]) -> Q:
    """Select what falls in one of the stretches of quarter-hours that the report covers."""
    periods = np.array([period for day in year.days for period in day_periods(day)])
    return reduce(or_, map(during, spans(periods)), Q(pk__in=[]))


def _fallback_count(year: Year) -> int:
    def during(periods: range) -> Q:
        has_not_ended = Q(end=None) | Q(end__gt=start_of(periods.start))
        return Q(start__lt=start_of(periods.stop)) & has_not_ended

    return not_taken_back(Fallback.objects.filter(_any_stretch(year, during))).count()


def _changes(year: Year) -> Table:
    is_covered = _any_stretch(year, lambda each: Q(bid_list__period__range=(each[0], each[-1])))
    changes = BidChange.objects.filter(is_covered).exclude(
        bid_list__upload__in=taken_back_ids(Upload)
    )
    groups = changes.values_list("bid_list__area__code", "reason", "requested_by")
    rows = [
        [area, gates.REASONS[reason], gates.REQUESTERS[asker], count]
        for area, reason, asker, count in sorted(groups.order_by().annotate(count=Count("id")))
    ]
    columns = [*map(Column, ("Area", "Reason", "Asked by")), Column("Changes", numeric=True)]
    return Table("changes", columns, rows, empty="No bid was changed on these days.")


def _months(year: Year) -> Table:
    rows = [
        [
            Month.parse(month).name,
            sums["cycles"],
            ratio(sums["forgone_millicents"], 100_000, 2),
            percent(sums["one_price_cycles"], sums["cycles"]),
            ratio(sums["congestion"], 100 * EXACT_PER_CENT, 2),
        ]
        for month, sums in sorted(year.months.items())
    ]
    columns = [Column("Month"), Column("Cycles", numeric=True), Column("Surplus forgone", "EUR")]
    columns += [Column("Cycles with one price", "%"), Column("Congestion income", "EUR")]
    return Table("months", columns, rows)


def _capacity(year: Year) -> Table:
    rows = [
        [
            arc,
            ratio(sums["limit_kw"], 1000 * sums["cycles"], 1),
            *(percent(sums[f"{name}_cycles"], sums["cycles"]) for name in ("closed", "binding")),
        ]
        for arc, sums in sorted(year.arcs.items())
    ]
    columns = [Column("Border"), Column("Mean limit", "MW"), Column("Cycles closed", "%")]
    return Table("capacity", [*columns, Column("Cycles at the limit", "%")], rows)


def report_pdf(number: int, now: datetime) -> bytes:
    year = year_of(number)
    forgone = sum(sums["forgone_millicents"] for sums in year.months.values())
    context = {
        "number": number,
        "now": now,
        "year": year,
        "is_demonstration": Installation.is_demonstration(),
        "fallbacks": _fallback_count(year),
        "forgone_eur": ratio(forgone, 100_000, 2),
        "requested": _requested(year),
        "deviations": _deviations(year),
        "months": _months(year),
        "unavailable": _unavailable(year),
        "changes": _changes(year),
        "capacity": _capacity(year),
    }
    return pdf.from_html(render_to_string("afrr/report.html", context))
