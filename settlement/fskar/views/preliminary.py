"""The daily preliminary result."""

from datetime import date
from decimal import Decimal
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from grid.models import User
from market.time import Month
from reconciliation.views.frame import data_page, viewer
from settlement.fskar.declaration import FSKAR
from settlement.fskar.models import Preliminary
from settlement.fskar.operations.preliminary import make_preliminary, published_months
from settlement.fskar.rules.amounts import LINES
from settlement.queries.runs import visible_runs
from settlement.rules.statements import AnnexRow
from web.charts import money_chart
from web.tables import Column, Link, Money, Table

Position = dict[str, Any]


def visible_positions(result: Preliminary | None, user: User) -> dict[str, Position]:
    """By party. Until a month is published, an analyst sees only its own."""
    return {
        each["party"]: each
        for each in (result.positions_json if result else [])
        if user.sees_everything or (user.is_analyst and str(user.tso) in each["tsos"])
    }


def preliminary(request: HttpRequest, month: Month) -> HttpResponse:
    act = viewer(request)
    if request.method == "POST":
        make_preliminary(month, act=act)
        messages.success(request, "The preliminary result is up to date.")
        return redirect("preliminary", month)
    results = Preliminary.objects.filter(first_day=month.first_day)
    result, before = [*results[:2], None, None][:2]
    positions = visible_positions(result, act.person)
    context: dict[str, Any] = {"month": month, "is_published": month in published_months()}
    runs = visible_runs(act.person).filter(scheme_code=FSKAR, first_day=month.first_day)
    context["sees_result"] = context["is_published"] and runs.exists()
    if result and positions:
        own = act.person.is_analyst
        context |= {"result": result, "own": own}
        context["parties"] = _parties_table(positions, visible_positions(before, act.person), own)
        if party := request.GET.get("party") or (own and next(iter(positions))):
            if party not in positions:
                raise Http404
            context |= _days(positions[party], month, own)
    return data_page(request, "fskar/preliminary.html", "preliminary", context)


def _annex(position: Position) -> list[AnnexRow]:
    return [AnnexRow.from_json(row) for row in position["annex"]]


def _energy_columns() -> list[Column]:
    return [Column(text, "MWh") for text in LINES.values()]


def _parties_table(now: dict[str, Position], before: dict[str, Position], own: bool) -> Table:
    rows = [
        [
            Link(party, f"?{urlencode({'party': party})}"),
            *(sum(row.quantities_mwh[code] for row in _annex(position)) for code in LINES),
            Money(Decimal(before[party]["amount_eur"]), own) if party in before else None,
            Money(Decimal(position["amount_eur"]), own),
        ]
        for party, position in now.items()
    ]
    money = [Column("Previous calculation", "EUR"), Column("Preliminary total", "EUR")]
    return Table("preliminary", [Column("Party"), *_energy_columns(), *money], rows, "So far")


def _days(position: Position, month: Month, own: bool) -> dict[str, object]:
    annex = {date.fromisoformat(row.label): row for row in _annex(position)}
    rows = [
        [day, *(row.quantities_mwh[code] for code in LINES), Money(row.amount_eur, own)]
        for day, row in annex.items()
    ]
    columns = [Column("Day"), *_energy_columns(), Column("Preliminary amount", "EUR")]
    amounts_eur = [annex[day].amount_eur if day in annex else Decimal(0) for day in month.days]
    title, labels = f"{position['party']}, by day", [str(day.day) for day in month.days]
    return {
        "chart": money_chart(title, labels, amounts_eur, own=own),
        "days": Table("preliminary-days", columns, rows, title),
    }
