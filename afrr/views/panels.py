"""aFRR's part of the pages of a run and of a party."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.http import urlencode

from afrr.models import Day
from afrr.queries.days import days_of
from afrr.rules.amounts import exact_in_eur, kwh
from afrr.rules.statement import ENERGY
from afrr.views.common import mw
from settlement.models import Position, Run
from web.charts import Spot, money_chart
from web.tables import Column, Link, Money, Table
from web.templatetags import figures

DAY_COLUMNS = [
    *(Column(title, "MWh") for title in ("Requested", "Selected", "Unmet", "Exchanged")),
    Column("Congestion income", "EUR"),
]


def day_cells(day: Day) -> list[object]:
    found = day.figures
    sizes = (found.total_kws(f"{name}_kw") for name in ("requested", "selected_size", "unmet"))
    energies = [mw(kwh(each.sum())) for each in (*sizes, found["import_kws"])]
    return [*energies, exact_in_eur(found.amounts.congestion.sum())]


def of_run(run: Run) -> dict[str, Any]:
    rows = [[Link(each.day, each.get_absolute_url()), *day_cells(each)] for each in days_of(run)]
    return {"tables": [Table("days", [Column("Day"), *DAY_COLUMNS], rows, "Days")]}


def _url(day: Day, party: str) -> str:
    area = min(area for area, (each, _) in day.parties.items() if each == party)
    return f"{day.get_absolute_url()}?{urlencode({'area': area})}"


def of_position(position: Position, *, own: bool) -> dict[str, Any]:
    days, month = {each.day: each for each in days_of(position.run)}, position.run.month
    annex = {date.fromisoformat(row.label): row for row in position.annex}
    urls = {day: _url(days[day], position.party.code) for day in annex}
    spots = [
        Spot(
            day.day - 1,
            1,
            f"{figures.day(day)}: {figures.in_words(row.amount_eur, own)}",
            urls[day],
        )
        for day, row in annex.items()
    ]
    amounts = [annex[day].amount_eur if day in annex else Decimal(0) for day in month.days]
    rows = [
        [Link(day, urls[day]), row.quantities_mwh[ENERGY], Money(row.amount_eur, own)]
        for day, row in annex.items()
    ]
    total = ["All", sum(row.quantities_mwh[ENERGY] for row in annex.values())]
    columns = [Column("Day"), Column("Net export", "MWh"), Column("Amount", "EUR")]
    labels = [str(day.day) for day in month.days]
    return {
        "charts": [money_chart("By day", labels, amounts, spots=spots, own=own)],
        "tables": [
            Table("days", columns, rows, "Days", total=[*total, Money(position.amount_eur, own)])
        ],
        "footnote": (
            "Each cycle's amount is exact. The month is rounded once, by largest remainder, so "
            "that all parties add up to zero; its lines and days are rounded to add up to it."
        ),
    }
