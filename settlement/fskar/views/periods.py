"""From a day to its periods, and from a period to its formulas."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from formats.kinds import KINDS
from grid.acts import user_of
from market.fixed import to_decimal
from market.time import Month, day_periods, start_of
from reconciliation.models.submissions import key_of, key_text
from reconciliation.queries.basis import inputs_of, versions_of
from settlement.fskar.declaration import FSKAR
from settlement.fskar.queries.results import basis_of, prices_of, results_of
from settlement.fskar.rules.amounts import LINES
from settlement.fskar.rules.explaining import AreaTerms, BlockTerms, Explanation
from settlement.fskar.rules.prices import Prices
from settlement.fskar.views.panels import PartySeries, price_charts
from settlement.models import Position, Run
from settlement.queries.runs import visible_results
from settlement.views.runs import position_or_404
from web.charts import Spot, money_chart
from web.tables import Column, Link, Money, Table, page
from web.templatetags import figures

_PRICE_COLUMNS = [
    Column("Deviation", "mHz"),
    Column("Reference", "EUR/MWh"),
    Column("Component", "EUR/MWh"),
    Column("Price", "EUR/MWh"),
]


def _periods(run: Run, day: date) -> range:
    if run.scheme_code != FSKAR or Month.of(day) != run.month:
        raise Http404
    return day_periods(day)


def _neighbouring_days(run: Run, day: date, route: str, *arguments: str) -> dict[str, str]:
    days = {"earlier": day - timedelta(days=1), "later": day + timedelta(days=1)}
    return {
        name: reverse(route, args=[run.pk, *arguments, other])
        for name, other in days.items()
        if Month.of(other) == run.month
    }


def _price_cells(prices: Prices, n: int) -> list[Decimal]:
    cents = (prices.reference_cents, prices.frequency_cents, prices.price_cents)
    return [to_decimal(prices.deviation_uhz[n], 3), *(to_decimal(each[n], 2) for each in cents)]


def _spots(periods: range, route: str, *arguments: object) -> list[Spot]:
    return [
        Spot(n, 1, figures.clock(start_of(period)), reverse(route, args=[*arguments, n + 1]))
        for n, period in enumerate(periods)
    ]


def _start_cell(periods: range, spot: Spot) -> Link:
    return Link(start_of(periods[spot.first]), spot.url, spot.title)


def run_day(request: HttpRequest, pk: int, day: date) -> HttpResponse:
    run = get_object_or_404(visible_results(user_of(request)), pk=pk)
    periods = _periods(run, day)
    prices, spots = prices_of(run, periods), _spots(periods, "run-period", pk, day)
    rows = [
        [_start_cell(periods, spot), *_price_cells(prices, n), prices.flags(n)]
        for n, spot in enumerate(spots)
    ]
    context = {
        "run": run,
        "day": day,
        "periods": periods,
        "count": len(periods),
        "half_charts": price_charts(prices, periods, spots),
        "tables": [
            Table("prices", [Column("Start"), *_PRICE_COLUMNS, Column("Flag")], rows, "Periods")
        ],
    }
    return page(request, "fskar/day.html", context | _neighbouring_days(run, day, "run-day"))


def position_day(request: HttpRequest, pk: int, party: str, day: date) -> HttpResponse:
    user = user_of(request)
    position = position_or_404(user, pk, party)
    run, own = position.run, position.belongs_to(user)
    periods = _periods(run, day)
    results, spots = results_of(run, periods), _spots(periods, "position-period", pk, party, day)
    series = PartySeries.of(results, party)
    amounts = [to_decimal(each, 5) for each in series.amount_millicents]
    rows = [
        [
            _start_cell(periods, spot),
            *(to_decimal(series.kwh[code][n], 3) for code in LINES),
            *_price_cells(results.prices, n),
            Money(amounts[n], own),
        ]
        for n, spot in enumerate(spots)
    ]
    exact = sum(amounts, Decimal(0))
    columns = [Column("Start"), *(Column(text, "MWh") for text in LINES.values()), *_PRICE_COLUMNS]
    total = ["Day", *(to_decimal(series.kwh[code].sum(), 3) for code in LINES), *[""] * 4]
    labels = [spot.title[:5] if spot.first % 8 == 0 else "" for spot in spots]
    context = {
        "run": run,
        "position": position,
        "day": day,
        "periods": periods,
        "count": len(periods),
        "amount": figures.money(position.annex[day.day - 1].amount_eur, own),
        "charts": [
            money_chart("By period", labels, amounts, spots=spots, own=own),
            series.chart(periods, spots),
        ],
        "half_charts": price_charts(results.prices, periods, spots),
        "tables": [
            Table(
                "periods",
                [*columns, Column("Amount", "EUR")],
                rows,
                "Periods",
                total=[*total, Money(exact, own)],
            )
        ],
    }
    return page(
        request,
        "fskar/day.html",
        context | _neighbouring_days(run, day, "position-day", party),
    )


def _blocks_table(blocks: Sequence[BlockTerms], total: Sequence[Decimal]) -> Table:
    return Table(
        "blocks",
        [
            Column("Block"),
            Column("Where its price comes from"),
            Column("Price", "EUR/MWh"),
            Column("Weight", "MWh"),
            Column("Product", "EUR"),
        ],
        [[b.code, b.how, b.price_eur_per_mwh, b.weight_mwh, b.product_eur] for b in blocks],
        "Blocks: each price is weighted by the block's |containment + unintended|",
        total=["All", "", "", *total],
    )


def _sources_table(run: Run, day: date, areas: Sequence[AreaTerms]) -> Table:
    """Who sent the day's versions, and when. The files themselves stay with their senders."""
    borders = [border for area in areas for border in area.borders]
    lines = [line.key for border in borders for line in border.lines]
    keys = map(key_text, [(), *(border.key for border in borders), *lines])
    versions = versions_of(basis_of(run)).filter(day=day, key__in=[*keys]).order_by("kind", "key")
    rows = [
        [KINDS[kind].title, KINDS[kind].label(key_of(key)), sender or "operator", at, str(number)]
        for kind, key, sender, at, number in versions.values_list(
            "kind", "key", "submission__sender__code", "submission__received_at", "submission"
        )
    ]
    columns = [
        *map(Column, ("Input", "Series", "Sender", "Received")),
        Column("Submission", numeric=True),
    ]
    return Table("sources", columns, rows, "Where this day's inputs came from")


def period_page(
    request: HttpRequest, pk: int, day: date, number: int, party: str = ""
) -> HttpResponse:
    user = user_of(request)
    position: Position | None = position_or_404(user, pk, party) if party else None
    run = position.run if position else get_object_or_404(visible_results(user), pk=pk)
    periods = _periods(run, day)
    if not 1 <= number <= len(periods):
        raise Http404
    period = periods[number - 1 : number]
    shown = Explanation(inputs_of(basis_of(run), period), period.start, run.edition)
    areas, blocks = shown.areas_of(party), shown.blocks()
    weight_mwh = sum((block.weight_mwh for block in blocks), Decimal(0))
    product_eur = sum((block.product_eur for block in blocks), Decimal(0))
    stored = results_of(run, period)
    context = {
        "run": run,
        "position": position,
        "own": position and position.belongs_to(user),
        "day": day,
        "number": number,
        "periods": period,
        "count": len(periods),
        "shown": shown,
        "end": start_of(period.stop),
        "areas": areas,
        "amount_eur": sum(area.amount_eur for area in areas),
        "weight_mwh": weight_mwh,
        "product_eur": product_eur,
        "price_sum": sum(block.price_eur_per_mwh for block in blocks),
        "blocks": _blocks_table(blocks, [weight_mwh, product_eur]),
        "sources": _sources_table(run, day, areas),
        "differs": not np.array_equal(stored.amounts_millicents, shown.results.amounts_millicents),
    }
    return page(request, "fskar/period.html", context)
