"""From a party's total to its days, its periods and their formulas."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from capacity.files.evidence import SCHEME
from capacity.models import SettledDay
from capacity.queries.money import month_of
from capacity.rendering import table_of
from capacity.rules import publications_notices as notices
from capacity.rules.money_days import BORNE, DAY_AHEAD, INCOME, PAID, Figures
from capacity.rules.money_month import amount_millicents, savings_millicents
from capacity.views import money_formulas
from capacity.views.money_panels import day_url
from grid.acts import user_of
from grid.models import User
from market.fixed import to_decimal
from market.money import eur, exact_eur
from market.time import day_periods, start_of
from settlement.models import Run
from settlement.queries.runs import positions_of, visible_results
from web.charts import Curve, Spot, line_chart
from web.tables import Column, Link, Money, Table, page
from web.templatetags import figures


def visible_run(user: User, pk: int) -> Run:
    return get_object_or_404(visible_results(user), pk=pk, scheme_code=SCHEME)


@dataclass(frozen=True)
class PartyDay:
    run: Run
    party: str
    settled: SettledDay
    zones: list[str]
    own: bool

    @classmethod
    def of(cls, user: User, pk: int, party: str, day: date) -> "PartyDay":
        run = visible_run(user, pk)
        settled = get_object_or_404(SettledDay.objects.select_related("clearing"), run=run, day=day)
        zones = {c: z.tso for c, z in settled.clearing.terms.zones.items() if z.party == party}
        if not zones:
            raise Http404
        return cls(
            run, party, settled, list(zones), bool(user.tso and user.tso.code in zones.values())
        )

    def figures(self, period: int) -> Figures:
        found = Figures()
        for zone in self.zones:
            found.update(self.settled.money.periods[period][zone])
        return found

    def formulas(self, period: int) -> list[money_formulas.Formula]:
        day = self.settled.money
        return [each for zone in self.zones for each in money_formulas.of_period(day, period, zone)]

    def context(self) -> dict[str, Any]:
        return vars(self) | {
            "day": self.settled.day,
            "day_url": day_url(self.run, self.party, self.settled.day),
            "position": positions_of(self.run).filter(party__code=self.party).first(),
            "differs": self.settled.money.totals != self.settled.totals,
        }


def day(request: HttpRequest, pk: int, party: str, day: date) -> HttpResponse:
    shown, periods = PartyDay.of(user_of(request), pk, party, day), day_periods(day)
    found, rows, spots = [shown.figures(period) for period in periods], [], []
    for n, (period, each) in enumerate(zip(periods, found, strict=True)):
        url = reverse("capacity-money-period", args=[pk, party, day, n + 1])
        clock, amount = figures.clock(start_of(period)), exact_eur(amount_millicents(each))
        parts = (each[PAID], each[BORNE], each[INCOME])
        compared = (each[DAY_AHEAD], savings_millicents(each, shown.run.edition))
        cells = [*map(eur, parts), Money(eur(amount_millicents(each)), shown.own)]
        rows.append([Link(start_of(period), url, clock), *cells, *map(eur, compared)])
        spots.append(Spot(n, 1, f"{clock}: {figures.in_words(amount, shown.own)}", url))
    titles = {"Paid to providers": PAID, "Cost borne": BORNE, "Congestion income": INCOME}
    curves = [Curve(t, np.array([e[name] for e in found]), 5) for t, name in titles.items()]
    columns = [Column(t, "EUR") for t in (*titles, "Amount", "Day-ahead would earn", "Savings")]
    tables = [Table("periods", [Column("Start"), *columns], rows, "Periods")]
    tsos = shown.settled.totals.tsos[party]
    if owed := [e for e in shown.settled.repayments if e.payer in tsos or e.payee in tsos]:
        heads = [Column("Curtailment"), Column("Asked by"), Column("Cost to")]
        costs = [
            [
                *e[:3],
                Money(to_decimal(e.cents * ((e.payee in tsos) - (e.payer in tsos)), 2), shown.own),
            ]
            for e in owed
        ]
        tables.insert(
            0,
            Table("curtailments", [*heads, Column("Amount", "EUR")], costs, "Costs of curtailment"),
        )
    days = list(SettledDay.objects.filter(run=shown.run).values_list("day", "totals_json__tsos"))
    own_days = [each for each, parties in days if party in parties]
    earlier, later = [d for d in own_days if d < day][-1:], [d for d in own_days if d > day][:1]
    context = {
        "amount_eur": exact_eur(amount_millicents(shown.settled.totals.parties[party])),
        "periods": periods,
        "earlier": earlier and day_url(shown.run, party, *earlier),
        "later": later and day_url(shown.run, party, *later),
        "charts": [line_chart("By quarter-hour", "EUR", periods, curves, spots=spots)],
        "tables": tables,
    }
    return page(request, "capacity/money_day.html", shown.context() | context)


def period(request: HttpRequest, pk: int, party: str, day: date, number: int) -> HttpResponse:
    shown, periods = PartyDay.of(user_of(request), pk, party, day), day_periods(day)
    if not 1 <= number <= len(periods):
        raise Http404
    at = periods[number - 1]
    context = {
        "number": number,
        "count": len(periods),
        "start": start_of(at),
        "end": start_of(at + 1),
        "periods": range(at, at + 1),
        "formulas": shown.formulas(at),
    }
    return page(request, "capacity/money_period.html", shown.context() | context)


def comparison(request: HttpRequest, pk: int) -> HttpResponse:
    month = month_of(run := visible_run(user_of(request), pk))
    parts = notices.comparison(run.month, run.number, month).parts
    context = {
        "run": run,
        "own": False,
        "finding": parts[0].paragraphs[0],
        "tables": [replace(table_of(part), title=part.heading) for part in parts],
        "formulas": list(money_formulas.of_month(month)),
    }
    return page(request, "capacity/money_comparison.html", context)
