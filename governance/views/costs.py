"""A year's budgets and costs, and one cost's split."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from governance import documents
from governance.forms.records import BudgetForm, NationalCostForm
from governance.models import Cost
from governance.operations import costs as operations
from governance.queries import costs as queries
from governance.queries import splits
from governance.queries.motions import visible_motions
from governance.rules.statement_files import SCHEME
from governance.tables import costs as tables
from governance.views import frame
from grid.acts import Act
from market.errors import RefusedError
from market.time import YEARS, Month, market_date
from settlement.queries import months
from web.downloads import download
from web.tables import Badge, Column, Link, Money, Table, page


def _statements_table(act: Act) -> Table:
    own, index = act.person.is_delegate, months.MonthIndex(act.person, act.at)
    rows = [
        [
            Link(str(row.month), row.url, row.month.name),
            Badge(row.state, row.tone),
            row.deadline,
            row.moved_eur,
            *([None if row.own_eur is None else Money(row.own_eur, own=True)] * own),
        ]
        for row in index.rows([key for key in index.keys if key[1] == SCHEME])
    ]
    columns = [
        *map(Column, ("Statement", "State", "Review deadline")),
        Column("Invoiced to payers", "EUR"),
        *([Column("Your share", "EUR")] * own),
    ]
    empty = "None yet. Once a cost is adopted, the secretariat splits it and publishes the result."
    return Table("statements", columns, rows, "Statements", empty)


def _months_to_split(act: Act) -> list[Month]:
    """The first that has something to split, and the present one, which takes all there is."""
    first, present = splits.next_month(), Month.of(market_date(act.at))
    return sorted({first, present}) if act.is_operator and first and first <= present else []


def year_page(request: HttpRequest, year: int | None = None) -> HttpResponse:
    act = frame.insider(request)
    user, this_year = act.person, market_date(act.at).year
    if (year := this_year if year is None else year) not in YEARS:
        raise Http404
    if not queries.sees_costs(user):
        return frame.tab_page(
            request, "costs", {"lead": "Only the platform's members share costs."}
        )
    years = {day.year for day in queries.visible_costs(user).dates("incurred_on", "year")}
    years |= {year, this_year, *queries.visible_budgets(user).values_list("year", flat=True)}
    actions = [
        ("Propose a cost", reverse("motion-new", query={"carries": "cost"})),
        ("Add a national cost", reverse("cost-new")),
        *([("Set a budget", reverse("budget", args=[year]))] * user.is_operator),
    ] * (user.is_operator or user.is_delegate)
    context = {
        "subtabs": [(each, reverse("costs", args=[each]), each == year) for each in sorted(years)],
        "actions": [
            *actions,
            *(
                (f"Report as {form}", reverse("cost-report", args=[year, form.lower()]))
                for form in ("PDF", "xlsx")
            ),
        ],
        "months_to_split": _months_to_split(act),
        "tables": [*tables.year_tables(year, user)[:-1], _statements_table(act)],
    }
    return frame.tab_page(request, "costs", context, "costs")


def _split(cost: Cost, act: Act) -> dict[str, Any]:
    try:
        split = queries.current_split(cost, Month.of(market_date(act.at)))
    except RefusedError as error:
        return {"problem": f"It cannot be split as things stand. {error}"}
    title = "Each TSO's share" if split.is_published else "Each TSO's share, if it were split now"
    billed = list(queries.billed_portions(act.person).filter(cost=cost))
    found = [tables.shares_table(split.item, title), tables.keys_table(split.item)]
    return {"tables": [*found, tables.portions_table(billed)], "rounding": tables.ROUNDING}


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    cost = get_object_or_404(queries.visible_costs(act.person), pk=pk)
    context = {"cost": cost, "motion": visible_motions(act.person).filter(cost=cost).first()}
    return page(request, "governance/cost.html", context | ({} if cost.tso else _split(cost, act)))


def new_national(request: HttpRequest) -> HttpResponse:
    form = NationalCostForm(request.POST or None)
    frame.own_tso_only(form, frame.insider(request))
    return frame.form_page(
        request,
        form,
        operations.add_national_cost,
        back=reverse("costs"),
        title="Add a national cost",
        lead="It stays with its TSO, and is only reported (Art 15(10), (11)).",
    )


def budget(request: HttpRequest, year: int) -> HttpResponse:
    frame.insider(request).require_operator()
    form = BudgetForm(request.POST or None, initial={"year": year})
    back = reverse("costs", args=[year])
    return frame.form_page(request, form, operations.set_budget, back=back, title="Set a budget")


def report_response(year: int, form: str, act: Act) -> HttpResponse:
    if not queries.sees_costs(act.person) or year not in YEARS or form not in ("pdf", "xlsx"):
        raise Http404
    content = documents.cost_report(year, form, act.person, act.at)
    return download(f"cost-report-{year}.{form}", content, inline=form == "pdf")


def report(request: HttpRequest, year: int, form: str) -> HttpResponse:
    return report_response(year, form, Act.of(request))
