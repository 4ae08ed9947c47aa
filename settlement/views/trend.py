"""A TSO's months by scheme and component, with the year to date."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.text import slugify

from grid.acts import user_of
from grid.models import User
from market.time import Month
from settlement.models import RunState
from settlement.queries.change import MonthResult, results_in_force
from settlement.queries.trend import MonthLines, Series, series_of, visible_parties
from settlement.rules.change import ZERO_EUR
from settlement.rules.statements import LineDraft
from settlement.views.change import formulas_url
from web.caching import cached_result
from web.charts import HALF, Chart, Spot, stacked_chart
from web.tables import Column, Link, Money, Table, page
from web.templatetags import figures

_MONTHS_SHOWN = 12


def _year_to(month: Month) -> list[Month]:
    return [Month(month.year, number) for number in range(1, month.month + 1)]


def _eur(lines: Iterable[LineDraft]) -> Decimal:
    return sum((line.amount_eur for line in lines), ZERO_EUR)


def _mwh(lines: Iterable[LineDraft]) -> Decimal | None:
    known = [line.quantity_mwh for line in lines if line.quantity_mwh is not None]
    return sum(known, Decimal(0)) if known else None


def _result_url(each: MonthLines) -> str:
    if each.lines:
        return reverse("position", args=[each.result.run_id, each.party])
    return formulas_url(each.result.run_id, each.party)


def _linked_change(each: MonthLines) -> Link | None:
    if each.change_eur is None:
        return None
    return Link(each.change_eur, _result_url(each), figures.signed(each.change_eur))


@dataclass(frozen=True)
class Trend:
    series: Sequence[Series]
    months: Sequence[Month]  # those shown, the oldest first
    own: bool

    def title_of(self, series: Series) -> str:
        has_one_party = len({each.party for each in self.series}) == 1
        return series.scheme.title if has_one_party else f"{series.scheme.title}, {series.party}"

    def total_eur(self, months: Sequence[Month]) -> Decimal:
        return _eur(line for each in self.series for line in each.lines(months))

    def chart(
        self, title: str, unit: str, parts: dict[str, list[Decimal]], spots: Sequence[Spot] = ()
    ) -> Chart:
        labels = [f"{month.first_day:%b}" for month in self.months]
        return stacked_chart(title, unit, labels, parts, spots=spots, width=HALF)

    def overview(self) -> dict[str, Any]:
        year = _year_to(self.months[-1])
        parts = {self.title_of(e): [_eur(e.lines([m])) for m in self.months] for e in self.series}
        rows = [
            [
                month.name,
                *(self._linked_amount(each, month) for each in self.series),
                Money(self.total_eur([month]), self.own),
                Money(self.total_eur(_year_to(month)), self.own),
            ]
            for month in reversed(self.months)
        ]
        columns = [Column("Month"), *(Column(t, "EUR") for t in (*parts, "Total", "Year to date"))]
        tiles = [(self.title_of(each), _eur(each.lines(year))) for each in self.series]
        running = {
            self.title_of(each): [_eur(each.lines(_year_to(month))) for month in self.months]
            for each in self.series
        }
        return {
            "tiles": [("All schemes", self.total_eur(year)), *tiles] if tiles[1:] else tiles,
            "year_to": self.months[-1],
            "charts": [
                self.chart("By month", "EUR", parts),
                self.chart("Year to date", "EUR", running),
            ],
            "overview": Table("schemes", columns, rows, "By scheme"),
        }

    def _linked_amount(self, series: Series, month: Month) -> Link | None:
        each = series.months.get(month)
        return Link(Money(each.amount_eur, self.own), _result_url(each)) if each else None

    def components(self, series: Series) -> dict[str, Any]:
        """Return one scheme's charts and its table."""
        year = _year_to(self.months[-1])
        lines = series.lines(sorted({*self.months, *year}))
        titles = {line.code: line.description for line in lines}
        metered = {e.code: e.description for e in lines if e.quantity_mwh is not None}

        def cells(months: Sequence[Month]) -> list[object]:
            found = series.lines(months)
            of = {code: [line for line in found if line.code == code] for code in titles}
            return [*(_eur(of[code]) for code in titles), *(_mwh(of[code]) for code in metered)]

        def bars(
            codes: dict[str, str], add: Callable[[list[LineDraft]], Decimal | None]
        ) -> dict[str, list[Decimal]]:
            return {
                title: [
                    add([e for e in series.lines([month]) if e.code == code]) or ZERO_EUR
                    for month in self.months
                ]
                for code, title in codes.items()
            }

        shown = [(n, m, series.months[m]) for n, m in enumerate(self.months) if m in series.months]
        spots = [
            Spot(n, 1, f"{m.name}: {figures.in_words(e.amount_eur, self.own)}", _result_url(e))
            for n, m, e in shown
        ]
        rows = [
            [
                Link(str(month), spot.url, month.name),
                Money(each.amount_eur, self.own),
                _linked_change(each),
                *cells([month]),
            ]
            for (_, month, each), spot in zip(shown, spots, strict=True)
        ]
        columns = [
            Column("Month"),
            *(Column(title, "EUR") for title in ("Total", "Change", *titles.values())),
            *(Column(title, "MWh") for title in metered.values()),
        ]
        total = [f"{year[0].year} to date", Money(_eur(series.lines(year)), self.own), ""]
        title = self.title_of(series)
        charts = [self.chart("Amounts", "EUR", bars(titles, _eur), spots)]
        if metered:
            charts.append(self.chart("Net export", "MWh", bars(metered, _mwh), spots))
        name = slugify(f"{series.scheme.code} {series.party}")
        table = Table(name, columns, rows[::-1], f"{title} by component", total=total + cells(year))
        return {"title": title, "charts": charts, "table": table}

    def flat_table(self) -> Table:
        """List every component of every month, for a spreadsheet."""
        rows = [
            [
                *(str(month), each.scheme.code, each.party),
                *(line.code, line.description, line.quantity_mwh, line.amount_eur),
            ]
            for month in self.months
            for each in self.series
            for line in each.lines([month])
        ]
        columns = [*map(Column, ("Month", "Scheme", "Party", "Component", "Description"))]
        return Table("trend", [*columns, Column("Quantity", "MWh"), Column("Amount", "EUR")], rows)


def _context(
    user: User, party: str, results: list[MonthResult], year: int | None
) -> dict[str, Any]:
    """Show one year, or else the last twelve months in which there are results."""
    series = series_of(user, party, results)
    known = sorted({month for each in series for month in each.months})
    years = sorted({month.year for month in known}, reverse=True)
    if not (known := [month for month in known if year in (None, month.year)]):
        return {"years": years}
    window = (known[-1] + -age for age in reversed(range(_MONTHS_SHOWN)))
    months = [month for month in window if month >= known[0]]
    needed = {*months, *_year_to(months[0])}
    trend = Trend([e for e in series if e.months.keys() & needed], months, not user.sees_everything)
    sections = [trend.components(e) for e in trend.series if e.months.keys() & set(months)]
    return trend.overview() | {
        "years": years,
        "sections": sections,
        "downloads": [trend.flat_table(), *(each["table"] for each in sections)],
    }


def trend_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    party, year = request.GET.get("party", ""), request.GET.get("year", "")
    parties = list(visible_parties(user)) if party or user.sees_everything else []
    if party and party not in [each.code for each in parties]:
        raise Http404
    if year and not (year.isascii() and year.isdigit() and len(year) == 4):
        raise Http404
    party = party or (parties[0].code if parties else "")
    results = results_in_force(user, Q(state=RunState.PUBLISHED))
    run_ids = [each.run_id for each in results]
    reader = "all" if user.sees_everything else f"the {user.role} of TSO {user.tso_id}"
    context = cached_result(
        f"trend of party {party!r} for {reader} in {year!r}, from runs {run_ids}",
        lambda: _context(user, party, results, int(year) if year else None),
    )
    chosen = {"party": party, "year": year, "own": not user.sees_everything}
    parties = parties if user.sees_everything else []
    return page(request, "settlement/trend.html", context | chosen | {"parties": parties})
