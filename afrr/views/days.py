"""The days, and one day."""

from datetime import date
from functools import partial
from typing import Any

import numpy as np
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from afrr.forms import DayForm, UploadForm
from afrr.models import Day, DayState
from afrr.operations.days import start_day
from afrr.queries import documents, report
from afrr.queries.days import changed_inputs
from afrr.queries.inputs import standing_demands, times_out
from afrr.queries.lists import demands_csv
from afrr.queries.visible import days_with_visible_amounts, sees_bids_of, visible_days
from afrr.rules.amounts import exact_in_eur, kwh
from afrr.rules.model import NETTING_ONLY
from afrr.views.common import chosen_area, computed_day, is_own, mw, price, sender, viewer
from afrr.views.panels import DAY_COLUMNS, day_cells
from formats.reading import ReadError
from grid.days import latest_days
from grid.models import User
from market.errors import RefusedError
from market.fixed import MISSING, Ints, divide
from market.time import day_periods, start_of
from settlement.queries.runs import visible_runs
from web.caching import cached_result
from web.charts import Chart, Curve, Spot, line_chart
from web.downloads import download
from web.tables import Badge, Column, LazyRows, Link, Money, Table, page, paged
from web.templatetags.figures import clock

_TONES = {DayState.WAITING: "info", DayState.DONE: "good", DayState.FAILED: "bad"}


def _latest_days(user: User, limit: int | None) -> list[date]:
    sources = (visible_days(user), standing_demands())
    days = {day for rows in sources for day in latest_days(rows, limit=limit)}
    return sorted(days, reverse=True)[:limit]


def day_list(request: HttpRequest) -> HttpResponse:
    user = viewer(request)
    shown = paged(request, LazyRows(partial(_latest_days, user)), 31)
    calculations = visible_days(user).filter(day__in=list(shown)).only("day", "state")
    latest = {each.day: each for each in calculations.order_by("id")}
    cells = _figures([each.pk for each in latest.values() if each.state == DayState.DONE])
    with_amounts = days_with_visible_amounts(user, cells)
    cells = {pk: row if pk in with_amounts else [*row[:-1], None] for pk, row in cells.items()}
    rows = [_day_row(day, latest.get(day), cells) for day in shown]
    empty = "No demands have arrived yet. They come from “tieline afrr live”, or from a file."
    table = Table(
        "days", [Column("Day"), Column("State"), *DAY_COLUMNS], rows, empty=empty, page=shown
    )
    form = DayForm(initial={"day": next(iter(shown), None)})
    return page(request, "afrr/days.html", {"table": table, "form": form, "years": report.years()})


def demands_page(request: HttpRequest) -> HttpResponse:
    """Give a day's demands as a file that can be changed and sent again."""
    user, form = viewer(request), DayForm(request.GET or None)
    if form.is_valid():
        day = form.cleaned_data["day"]
        return download(f"demands-{day}.csv", demands_csv(day, user))
    return render(request, "afrr/demands.html", {"form": form})


def _figures(finished_ids: list[int]) -> dict[int, list[object]]:
    def read() -> dict[int, list[object]]:
        return {each.pk: day_cells(each) for each in Day.objects.filter(pk__in=finished_ids)}

    return cached_result(f"figures of aFRR days {finished_ids}", read)


def _day_row(day: date, found: Day | None, cells: dict[int, list[object]]) -> list[object]:
    blank = [None] * len(DAY_COLUMNS)
    if not found:
        return [day, Badge("Not computed", "warn"), *blank]
    state = Badge(found.get_state_display(), _TONES[DayState(found.state)])
    return [Link(day, found.get_absolute_url()), state, *cells.get(found.pk, blank)]


@require_POST
def compute(request: HttpRequest) -> HttpResponse:
    act, form = sender(request, operators_only=True), DayForm(request.POST)
    try:
        if not form.is_valid():
            raise RefusedError("Give a day, as 2025-01-31.")
        return redirect(start_day(form.cleaned_data["day"], act=act))
    except RefusedError as error:
        messages.error(request, str(error))
        return redirect("afrr-days")


def quarter_url(day: Day, period: int, area: str) -> str:
    return f"{reverse('afrr-quarter', args=[day.pk, period])}?{urlencode({'area': area})}"


def export_curves(day: Day, n: int, flows_kw: Ints) -> list[list[Curve]]:
    """An area's flows to its neighbours, four to a chart."""
    arcs = np.flatnonzero(day.grid.tails == n).tolist()
    curves = [Curve(f"to {day.grid.arcs[a][1]}", flows_kw[:, a // 2] * (-1) ** a, 3) for a in arcs]
    return [curves[first : first + 4] for first in range(0, len(curves), 4)]


def flow_title(area: str, curves: list[Curve]) -> str:
    return f"Export of {area} {curves[0].name}" if len(curves) == 1 else f"Exports of {area}"


def _charts(day: Day, area: str) -> list[Chart]:
    found, n, periods = day.figures, day.grid.areas.index(area), day_periods(day.day)
    spots = [
        Spot(i, 1, clock(start_of(p)), quarter_url(day, p, area)) for i, p in enumerate(periods)
    ]
    prices = [
        Curve("mean", found.mean("price_cents")[:, n], 2),
        Curve("highest", found["highest_cents"][:, n], 2),
        Curve("lowest", found["lowest_cents"][:, n], 2),
    ]
    powers = [Curve(name, found.mean(f"{name}_kw")[:, n], 3) for name in ("demand", "selected")]
    charts = [(f"Price of {area}", "EUR/MWh", prices)] * (day.grid.members[n].role != NETTING_ONLY)
    charts += [(f"Demand and selected bids of {area}", "MW, mean", powers)]
    flows = export_curves(day, n, found.mean("flow_kw"))
    charts += [(flow_title(area, curves), "MW, mean", curves) for curves in flows]
    return [line_chart(title, unit, periods, curves, spots=spots) for title, unit, curves in charts]


def _money(day: Day, index: Any, own: bool) -> list[Money]:
    amounts = day.figures.amounts
    parts = (amounts.energy, amounts.congestion, amounts.total)
    return [Money(exact_in_eur(np.sum(each[index])), own) for each in parts]


_AMOUNTS = [Column(title, "EUR") for title in ("Energy", "Congestion income", "Amount")]


def _energy_columns(day: Day) -> dict[str, Column]:
    titles = {"import_kws": "Import", "export_kws": "Export"}
    if day.grid.having(NETTING_ONLY).any():
        titles["netted_import_kws"] = "Netted apart"
    return {name: Column(title, "MWh") for name, title in titles.items()}


def _energies(day: Day, index: Any) -> list[object]:
    return [mw(kwh(day.figures[name][index].sum())) for name in _energy_columns(day)]


def _areas_table(day: Day, user: User) -> Table:
    requested = day.figures.total_kwh("requested_kw")
    rows = [
        [
            Link(area, f"?{urlencode({'area': area})}"),
            mw(requested[n]),
            *_energies(day, np.s_[:, n]),
            *_money(day, np.s_[:, n], is_own(day, area, user)),
        ]
        for n, area in enumerate(day.grid.areas)
    ]
    columns = [Column("Area"), Column("Requested", "MWh"), *_energy_columns(day).values()]
    return Table("areas", [*columns, *_AMOUNTS], rows, "Each area's day")


def _quarters_table(day: Day, area: str, own: bool) -> Table:
    n, prices_cents = day.grid.areas.index(area), day.figures.mean("price_cents")
    is_priced = day.grid.members[n].role != NETTING_ONLY
    rows = [
        [
            Link(start_of(period), quarter_url(day, period, area), clock(start_of(period))),
            price(prices_cents[i, n]) if is_priced else None,
            *_energies(day, (i, n)),
            *_money(day, (i, n), own),
        ]
        for i, period in enumerate(day_periods(day.day))
    ]
    columns = [Column("From"), Column("Mean price", "EUR/MWh")]
    columns += [*_energy_columns(day).values(), *_AMOUNTS]
    total = ["Day", "", *_energies(day, np.s_[:, n]), *_money(day, np.s_[:, n], own)]
    return Table("quarter-hours", columns, rows, f"Quarter-hours of {area}", total=total)


def day_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = viewer(request)
    day = get_object_or_404(visible_days(user), pk=pk)
    if day.state != DayState.DONE:
        return render(request, "afrr/waiting.html", {"day": day})
    area = chosen_area(day, user, request.GET.get("area", ""))
    own = is_own(day, area, user)
    has_amounts = bool(days_with_visible_amounts(user, [day.pk]))
    tables = [_areas_table(day, user), _quarters_table(day, area, own)]
    context = {
        "day": day,
        "area": area,
        "own": own,
        "sees_bids": sees_bids_of(day, user, day_periods(day.day)[-1]),
        "amounts": has_amounts and _money(day, np.s_[:, day.grid.areas.index(area)], own),
        "runs": visible_runs(user).filter(pk__in=day.uses.values("run")),
        "later": visible_days(user).filter(day=day.day, number__gt=day.number).first(),
        "out": sorted({area for area, *_ in times_out(day_periods(day.day))}),
        "nets": day.grid.having(NETTING_ONLY).any(),
        "changed": changed_inputs(day),
        "charts": _charts(day, area),
        "tables": [each if has_amounts else each.without_unit("EUR") for each in tables],
    }
    return page(request, "afrr/day.html", context)


def day_download(request: HttpRequest, pk: int, form: str) -> HttpResponse:
    day = computed_day(user := viewer(request), pk)
    if form not in documents.FORMS:
        raise Http404
    area = chosen_area(day, user, request.GET.get("area", ""))
    try:
        return download(*documents.day_file(day, form, area, user))
    except RefusedError as error:
        messages.error(request, str(error))
        return redirect(day)


def _comparison(day: Day, area: str, theirs: Ints, ours: Ints) -> dict[str, Any]:
    periods = day_periods(day.day)
    is_given = ((theirs != MISSING) & (ours != MISSING)).reshape(len(periods), -1)
    counts = is_given.sum(axis=1)
    sums = (
        np.where(is_given, each.reshape(is_given.shape), 0).sum(axis=1) for each in (theirs, ours)
    )
    means = (np.where(counts, divide(each, np.maximum(counts, 1)), MISSING) for each in sums)
    curves = [
        Curve(name, values, 2) for name, values in zip(("published", "ours"), means, strict=True)
    ]
    return {
        "chart": line_chart(f"Price of {area}", "EUR/MWh, mean", periods, curves),
        "compared": int(counts.sum()),
        "equal": int((is_given.ravel() & (theirs == ours)).sum()),
    }


def compare(request: HttpRequest, pk: int) -> HttpResponse:
    """Stores nothing."""
    day = computed_day(viewer(request), pk)
    form = UploadForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    context: dict[str, Any] = {"day": day, "form": form}
    if form.is_valid():
        try:
            context |= _comparison(
                day, *documents.published_beside_ours(day, form.cleaned_data["file"])
            )
        except (ReadError, RefusedError) as error:
            form.add_error(None, str(error).splitlines())
    return render(request, "afrr/compare.html", context)


def yearly_report(request: HttpRequest, year: int) -> HttpResponse:
    viewer(request)
    if year not in report.years():
        raise Http404
    return download(f"afrr-report-{year}.pdf", report.report_pdf(year, timezone.now()), inline=True)
