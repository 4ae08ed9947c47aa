"""The capacity market's part of the pages of a run and of a party."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.urls import reverse

from capacity.queries.money import month_of, settled_days
from capacity.rules.money_days import ALONE, BORNE, COVER, DAY_AHEAD, INCOME, PAID
from capacity.rules.money_month import COMPARISON_ROW, MoneyMonth
from market.money import eur
from settlement.models import Position, Run
from web.charts import Spot, money_chart
from web.tables import Column, Link, Money, Table
from web.templatetags import figures


def comparison_url(run: Run) -> str:
    return reverse("capacity-money-comparison", args=[run.pk])


def day_url(run: Run, party: str, day: date) -> str:
    return reverse("capacity-money-day", args=[run.pk, party, day])


def of_run(run: Run) -> dict[str, Any]:
    rows = []
    for each in settled_days(run):
        day = MoneyMonth([each.totals], run.edition)
        sums = [day.total_millicents(figure) for figure in (PAID, INCOME, DAY_AHEAD)]
        cover = day.total_millicents(COVER)
        savings = day.total_millicents(ALONE) - day.total_millicents(BORNE)
        rows.append(
            [
                Link(each.day, each.clearing.get_absolute_url()),
                *map(eur, [*sums, savings, cover]),
            ]
        )
    titles: tuple[str, ...] = ("Paid to providers", "Congestion income", "Day-ahead would earn")
    titles += ("Cost saved", "Shortage avoided")
    columns = [Column("Auction"), *(Column(title, "EUR") for title in titles)]
    return {
        "downloads": [(COMPARISON_ROW, comparison_url(run))],
        "tables": [Table("days", columns, rows, "Days")],
    }


def of_position(position: Position, *, own: bool) -> dict[str, Any]:
    run, party = position.run, position.party.code
    amounts = {row.label: row.amount_eur for row in position.annex}
    rows, spots = list[list[object]](), []
    for each in (day for day in month_of(run).days if party in day.parties):
        url, amount = day_url(run, party, each.day), amounts[str(each.day)]
        parts = (eur(each.parties[party].get(figure, 0)) for figure in (PAID, BORNE, INCOME))
        rows.append([Link(each.day, url), *parts, Money(amount, own)])
        title = f"{figures.day(each.day)}: {figures.in_words(amount, own)}"
        spots.append(Spot(each.day.day - 1, 1, title, url))
    compared = Money(amounts.get(COMPARISON_ROW, Decimal("0.00")), own)
    rows.append([Link(COMPARISON_ROW, comparison_url(run)), "", "", "", compared])
    titles = ("Paid to providers", "Cost borne", "Congestion income", "Amount")
    columns = [Column("Day"), *(Column(title, "EUR") for title in titles)]
    total = ["All", "", "", "", Money(position.amount_eur, own)]
    labels = [str(day.day) for day in run.month.days]
    bars = [amounts.get(str(day), Decimal(0)) for day in run.month.days]
    return {
        "charts": [money_chart("By day", labels, bars, spots=spots, own=own)],
        "tables": [Table("days", columns, rows, "Days", total=total)],
        "footnote": (
            "A day's amount is what the TSO paid its providers, less the cost that it bears, plus "
            "its congestion income and any curtailment costs. The month is rounded once, by "
            "largest remainder, so that all parties add up to zero."
        ),
    }
