"""The borders' limits, with their parts."""

from datetime import date
from typing import Any

from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from afrr.forms import BorderDayForm, DayForm, PartForm
from afrr.models import CapacityPart
from afrr.operations.capacity import set_part
from afrr.queries.inputs import parts_during, parts_kw
from afrr.queries.lists import limits_csv
from afrr.queries.platform import Platform, arcs_from
from afrr.queries.visible import for_all_tsos
from afrr.rules import capacity
from afrr.rules.model import TECHNICAL_LIMIT_KW
from afrr.rules.patches import ARROW
from afrr.views.common import mw, sender, viewer
from grid.models import User
from market.fixed import Ints, to_scaled
from market.time import day_of, day_periods, market_date, period_of, start_of
from web.charts import Curve, line_chart
from web.downloads import download
from web.forms import form_page
from web.tables import Column, Link, Table, page
from web.templatetags.figures import clock


def _url(day: date, border: str) -> str:
    return f"{reverse('afrr-capacity')}?{urlencode({'day': str(day), 'border': border})}"


def _usual_day() -> date:
    """Today, or the last day for which there is anything."""
    today = market_date(timezone.now())
    stop = CapacityPart.objects.aggregate(stop=Max("stop_period"))["stop"]
    return min(today, day_of(stop - 1)) if stop else today


def _clock(period: int) -> str:
    return clock(start_of(period)).replace(" ", "\N{NO-BREAK SPACE}")


def _parts_table(periods: range, parts: dict[str, Ints], limits_kw: Ints, arc: int) -> Table:
    """Quarter-hours in which nothing changes are one row."""
    rows: list[list[object]] = []
    for i, period in enumerate(periods):
        cells = [mw(parts[kind][i, arc]) for kind in (capacity.INTRADAY, capacity.ALLOCATED)]
        cells += [mw(parts[kind][i, arc] - parts[kind][i, arc ^ 1]) for kind in capacity.CONFIRMED]
        caps_kw = (parts[kind][i, arc] for kind in capacity.CAPS)
        values = [*cells, *(mw(kw) if kw < TECHNICAL_LIMIT_KW else None for kw in caps_kw)]
        values.append(mw(limits_kw[i, arc]))
        if rows and rows[-1][2:] == values:
            rows[-1][1] = _clock(period + 1)
        else:
            rows.append([_clock(period), _clock(period + 1), *values])
    titles = [title for kind, title in capacity.KINDS.items() if kind not in capacity.PROCURED]
    columns = [Column("From"), Column("Until"), *(Column(t, "MW") for t in (*titles, "Limit"))]
    return Table("parts", columns, rows, "The limit and its parts")


def _notable_table(user: User, periods: range) -> Table:
    found = parts_during(periods).filter(kind__in=(*capacity.CAPS, *capacity.PROCURED))
    rows = [
        [
            *(f"{e.area}{ARROW}{e.neighbour}", e.get_kind_display()),
            *(start_of(e.first_period), start_of(e.stop_period), mw(e.kw), e.reason),
            e.upload.tso.code if e.upload.tso else "Operator",
        ]
        for e in for_all_tsos(user, found).select_related("area", "neighbour", "upload__tso")
    ]
    columns = [*map(Column, ("Border", "Kind", "From", "Until")), Column("Volume", "MW")]
    title, empty = "Adjustments and procured capacity, all borders", "There are none on this day."
    return Table("adjustments", [*columns, Column("Reason"), Column("By")], rows, title, empty)


def _borders_table(day: date, names: list[str], limits_kw: Ints) -> Table:
    rows = [
        [Link(name, _url(day, name)), mw(own_kw.min()), mw(own_kw.max()), int((own_kw == 0).sum())]
        for name, own_kw in zip(names, limits_kw.T, strict=True)
    ]
    columns = [Column("Border"), Column("Lowest", "MW"), Column("Highest", "MW")]
    columns.append(Column("Quarter-hours closed", numeric=True))
    return Table(
        "limits", columns, rows, "All borders", "No two members share a border on this day."
    )


def capacity_page(request: HttpRequest) -> HttpResponse:
    user, asked = viewer(request), DayForm(request.GET)
    day = asked.cleaned_data["day"] if asked.is_valid() else _usual_day()
    if request.GET.get("download") == "list":  # as a file that can be changed and sent again
        return download(f"limits-{day}.csv", limits_csv(day, user, timezone.now()))
    platform, periods = Platform.on(day), day_periods(day)
    names, parts = list(map(ARROW.join, platform.grid.arcs)), parts_kw(platform.grid, periods)
    limits_kw = capacity.limits_kw(parts, platform.inside_a_zone)
    tables = [_notable_table(user, periods), _borders_table(day, names, limits_kw)]
    context: dict[str, Any] = {"tables": tables}
    own = (n for n, (area, _) in enumerate(platform.grid.arcs) if platform.speaks_for(user, area))
    wanted = request.GET.get("border", "")
    arc = names.index(wanted) if wanted in names else next(own, 0)
    if names:
        curves = [Curve(names[n], limits_kw[:, n], 3) for n in (arc, arc ^ 1)]
        context["chart"] = line_chart("Limit", "MW", periods, curves)
        context["is_inside_a_zone"] = platform.inside_a_zone[arc]
        tables.insert(0, _parts_table(periods, parts, limits_kw, arc))
    initial = {"day": day, "border": names[arc] if names else ""}
    context["form"] = BorderDayForm(initial=initial, choices={"border": names})
    return page(request, "afrr/capacity.html", context)


def add_part(request: HttpRequest) -> HttpResponse:
    act = sender(request)
    context = {"title": "Set a part of a limit", "back": reverse("afrr-capacity")}

    def save(data: dict[str, Any]) -> str:
        area, neighbour = data["border"].split(ARROW)
        periods = range(period_of(data["start"]), period_of(data["end"]))
        kw = to_scaled(data["mw"], 3)
        set_part(capacity.Part(area, neighbour, data["kind"], periods, kw, data["reason"]), act=act)
        context["back"] = _url(day_of(periods.start), data["border"])
        return "The limit is up to date."

    arcs = arcs_from(market_date(act.at), act.person)
    return form_page(request, PartForm, save, context, choices={"border": [*map(ARROW.join, arcs)]})
