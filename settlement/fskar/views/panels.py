"""FSkar's charts and tables on the pages of a run and of a party."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
from django.urls import reverse

from market.fixed import Ints, to_decimal
from market.time import day_of, day_periods, spans, start_of
from reconciliation.queries.basis import inputs_of
from reconciliation.rules.layout import Layout
from settlement.fskar.queries.results import basis_of, results_of
from settlement.fskar.rules.amounts import LINES
from settlement.fskar.rules.prices import PRICE_KINDS, Prices, falls_back
from settlement.fskar.rules.results import Results
from settlement.models import Position, Run
from web.caching import cached_result
from web.charts import HALF, Chart, Curve, Spot, line_chart, money_chart
from web.tables import Column, Link, Money, Table
from web.templatetags import figures


@dataclass(frozen=True)
class PartySeries:
    """A party's areas added up, by period."""

    kwh: dict[str, Ints]  # by the code of a line
    amount_millicents: Ints

    @classmethod
    def of(cls, results: Results, party: str) -> "PartySeries":
        inside = results.layout.areas_in(party)
        kwh = {
            code: (getattr(results.volumes, f"{code}_kwh") * inside).sum(axis=0) for code in LINES
        }
        return cls(kwh, (results.amounts_millicents * inside).sum(axis=0))

    def chart(self, periods: range, spots: Sequence[Spot]) -> Chart:
        curves = [Curve(text, self.kwh[code], 3) for code, text in LINES.items()]
        return line_chart("Volumes, export positive", "MWh", periods, curves, spots=spots)


def price_charts(prices: Prices, periods: range, spots: Sequence[Spot]) -> list[Chart]:
    deviation = [Curve("Deviation", prices.deviation_uhz, 3)]
    curves = [Curve("Reference", prices.reference_cents, 2), Curve("Price", prices.price_cents, 2)]
    return [
        line_chart("Frequency deviation", "mHz", periods, deviation, spots=spots, width=HALF),
        line_chart("Price", "EUR/MWh", periods, curves, spots=spots, width=HALF),
    ]


def _day_spots(run: Run, route: str, *arguments: object) -> list[Spot]:
    first = run.month.periods.start
    return [
        Spot(
            day_periods(day).start - first,
            len(day_periods(day)),
            figures.day(day),
            reverse(route, args=[run.pk, *arguments, day]),
        )
        for day in run.month.days
    ]


def _daily_chart(title: str, kwh: dict[str, Ints], periods: range, days: Sequence[Spot]) -> Chart:
    """Three thousand quarter-hours of three volumes would be one blur."""
    starts, counts = [day.first for day in days], [day.count for day in days]
    curves = [
        Curve(text, np.repeat(np.add.reduceat(kwh[code], starts), counts), 3)
        for code, text in LINES.items()
    ]
    return line_chart(title, "MWh", periods, curves, spots=days)


def of_run(run: Run) -> dict[str, Any]:
    return cached_result(f"panels of run {run.pk}", lambda: _run_panels(run))


def _run_panels(run: Run) -> dict[str, Any]:
    periods = run.month.periods
    results, spots = results_of(run, periods), _day_spots(run, "run-day")
    exports_kwh = {
        code: np.maximum(getattr(results.volumes, f"{code}_kwh"), 0).sum(axis=0) for code in LINES
    }
    prices = results.prices
    flagged = [
        [Link(start_of(periods[n]), _day_url(run, periods[n])), prices.flags(n)]
        for n in np.flatnonzero(prices.is_split | prices.is_unweighted).tolist()
    ]
    columns = [Column("Start"), Column("Flag")]
    tables = [
        _fallbacks_table(run, results.layout),
        Table("flags", columns, flagged, "Flagged periods"),
    ]
    return {
        "half_charts": price_charts(prices, periods, spots),
        "charts": [_daily_chart("Exports of all areas, by day", exports_kwh, periods, spots)],
        "tables": [table for table in tables if table.rows],
        "downloads": [
            (text, reverse("run-file", args=[run.pk, name]))
            for name, text in (("xlsx", "Excel, all parties"), ("xml", "ENTSO-E documents"))
        ],
    }


def _fallbacks_table(run: Run, layout: Layout) -> Table:
    """List every stretch in which an area has a zone and no price, as fallbacks.csv does."""
    by_area = falls_back(inputs_of(basis_of(run), only=PRICE_KINDS), layout)
    rows = [
        [
            area,
            Link(start_of(span.start), _day_url(run, span.start)),
            start_of(span.stop),
            len(span),
        ]
        for area, lacks in zip(layout.areas, by_area, strict=True)
        for span in spans(layout.periods[lacks])
    ]
    columns = [*map(Column, ("Area", "From", "Until")), Column("Periods", numeric=True)]
    title = "Areas with no price: their block's other areas count, or else its imbalance price"
    return Table("fallbacks", columns, rows, title)


def _day_url(run: Run, period: int) -> str:
    return reverse("run-day", args=[run.pk, day_of(period)])


def of_position(position: Position, *, own: bool) -> dict[str, Any]:
    key = f"panels of position {position.pk}, own: {own}"
    return cached_result(key, lambda: _position_panels(position, own=own))


def _position_panels(position: Position, *, own: bool) -> dict[str, Any]:
    run, annex, periods = position.run, position.annex, position.run.month.periods
    series = PartySeries.of(results_of(run, periods), position.party.code)
    spots = _day_spots(run, "position-day", position.party.code)
    bars = [
        Spot(
            n,
            1,
            f"{spot.title}: {figures.in_words(row.amount_eur, own)}",
            spot.url,
        )
        for n, (spot, row) in enumerate(zip(spots, annex, strict=True))
    ]
    rows = [
        [
            Link(date.fromisoformat(row.label), spot.url),
            *(row.quantities_mwh[code] for code in LINES),
            Money(row.amount_eur, own),
        ]
        for row, spot in zip(annex, spots, strict=True)
    ]
    quantities = [sum((row.quantities_mwh[code] for row in annex), Decimal()) for code in LINES]
    columns = [Column("Day"), *(Column(text, "MWh") for text in LINES.values())]
    labels = [str(day.day) for day in run.month.days]
    exact = to_decimal(sum(series.amount_millicents.tolist()), 5)
    return {
        "charts": [
            money_chart("By day", labels, [row.amount_eur for row in annex], spots=bars, own=own),
            _daily_chart("Net export, by day", series.kwh, periods, spots),
        ],
        "tables": [
            Table(
                "days",
                [*columns, Column("Amount", "EUR")],
                rows,
                "Days",
                total=["Month", *quantities, Money(position.amount_eur, own)],
            )
        ],
        "footnote": (
            f"The periods add up to exactly {figures.unsigned(exact)} EUR. Totals are rounded to "
            "the cent by largest remainder, so that all parties add up to zero. Lines and days "
            "are rounded in the same way, so that they add up to the total."
        ),
    }
