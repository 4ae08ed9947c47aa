"""What became of a day's allocations: curtailed, released and used."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from capacity.forms import market as forms
from capacity.models import Clearing, Curtailment
from capacity.operations import events
from capacity.queries.days import curtailment_costs, losses, published, usage_of
from capacity.queries.inputs import clock_spans
from capacity.rules import curtailment
from capacity.rules.model import PRODUCT_NAMES, PRODUCTS
from capacity.rules.terms import Arc, arc_name
from capacity.views.common import (
    columns,
    day_charts,
    mw,
    operator,
    period_link,
    price,
    sender,
    viewer,
)
from grid.acts import Act
from grid.mistakes import with_marks
from grid.models import Tso
from grid.views.taking_back import take_back_cells
from market.fixed import to_scaled
from market.time import day_periods, period_of, start_of
from web.charts import Chart
from web.forms import form_page
from web.tables import Link, Table, page, paged


def _charts(clearing: Clearing, usage: list[curtailment.Usage]) -> Iterator[Chart]:
    by_key = defaultdict(list)
    for each in usage:
        by_key[each[1:4]].append(each)
    zeros = dict.fromkeys(day_periods(clearing.day), 0)
    for key, own in sorted(by_key.items()):
        series = {
            "Available": zeros | {each.period: each.available_kw for each in own},
            "Allocated": zeros | {each.period: each.allocated_kw for each in own},
            "Used": {each.period: each.used_kw for each in own if each.used_kw is not None},
        }
        yield from day_charts(
            f"{arc_name(key)}, {PRODUCT_NAMES[key[2]]}", "MW", clearing.day, series, 3
        )


def _curtailments_table(clearing: Clearing, act: Act) -> Table:
    user, rows, counting = act.person, [], dict(losses(clearing))
    cuts = list(with_marks(clearing.curtailments.select_related("requested_by")))
    marks = take_back_cells(cuts, act)
    for each in cuts:
        lost_kwh = counting.get(each, Counter())
        url = reverse("capacity-cost", args=[each.pk])
        rows.append(
            [
                *(arc_name((each.zone, each.neighbour)), clock_spans(each.periods)),
                mw(each.remaining_kw),
                *(mw(lost_kwh[part]) for part in (curtailment.ENERGY, *PRODUCTS)),
                *(each.requested_by.code, f"{each.get_ground_display()}: {each.reason}"),
                *([Link("Set a cost", url) if each in counting else ""] * user.is_operator),
                marks[each.pk],
            ]
        )
    heads = columns(
        *("Direction", "Time", "Remaining|MW", "Energy lost|MWh", "aFRR lost|MWh", "mFRR lost|MWh"),
        *("Asked by", "Reason", *(["Costs"] * user.is_operator), "Mistake"),
    )
    return Table("curtailments", heads, rows, "Curtailments", "Nothing was curtailed.")


def use_page(request: HttpRequest, pk: int) -> HttpResponse:
    user, clearing = viewer(request), get_object_or_404(published(), pk=pk)
    usage = usage_of(clearing)
    shown = paged(request, usage)
    costs = [
        [
            arc_name((cut.zone, cut.neighbour)),
            *(clock_spans(cut.periods), cut.requested_by.code, each.tso.code),
            *(price(each.amount_cents), each.description),
        ]
        for each in curtailment_costs([clearing])
        for cut in [each.curtailment]
    ]
    released = list(with_marks(clearing.releases.select_related("user")))
    marks = take_back_cells(released, Act.of(request))
    releases = [
        [
            arc_name((e.zone, e.neighbour)),
            clock_spans(e.periods),
            PRODUCT_NAMES[e.product],
            mw(e.kw),
            e.at,
            marks[e.pk],
        ]
        for e in released
    ]
    rows = [
        [
            period_link(clearing, e.period),
            arc_name(e[1:3]),
            PRODUCT_NAMES[e.product],
            *map(mw, e[4:]),
        ]
        for e in shown
    ]
    heads = {
        "costs": columns("Direction", "Time", "Paid by", "Paid to", "Amount|EUR", "For"),
        "releases": columns("Direction", "Time", "Product", "Volume|MW", "Released at", "Mistake"),
        "use": columns(
            *(
                "From",
                "Direction",
                "Product",
                "Allocated|MW",
                "Curtailed|MW",
                "Released|MW",
                "Used|MW",
            )
        ),
    }
    tables = [
        _curtailments_table(clearing, Act.of(request)),
        *([Table("costs", heads["costs"], costs, "Costs of curtailments")] * bool(costs)),
        Table("releases", heads["releases"], releases, "Releases", "Nothing was released."),
    ]
    context = {
        "clearing": clearing,
        "half_charts": list(_charts(clearing, usage)),
        "events": tables,
        "table": Table(
            "use", heads["use"], rows, "Each allocation", "Nothing is allocated.", page=shown
        ),
    }
    context["may_send"] = user.handles_data and bool(_own_arcs(clearing, Act.of(request)))
    return page(request, "capacity/use.html", context)


def _own_arcs(clearing: Clearing, act: Act) -> dict[str, Arc]:
    zones, tso = clearing.terms.zones, str(act.person.tso)
    return {
        arc_name(arc): arc
        for arc in clearing.terms.arcs
        if act.is_operator or tso in (zones[zone].tso for zone in arc)
    }


def _tsos(clearing: Clearing) -> list[str]:
    return sorted({zone.tso for zone in clearing.terms.zones.values()})


def _rest_of_day(clearing: Clearing, act: Act) -> dict[str, Any]:
    periods = day_periods(clearing.day)
    first = period if (period := period_of(act.at) + 1) in periods else periods.start
    return {"start": start_of(first), "end": start_of(periods.stop)}


def _periods(data: dict[str, Any]) -> range:
    return range(period_of(data["start"]), period_of(data["end"]))


def curtail(request: HttpRequest, pk: int) -> HttpResponse:
    act, clearing = sender(request), get_object_or_404(published(), pk=pk)
    arcs = _own_arcs(clearing, act)

    def save(data: dict[str, Any]) -> str:
        events.curtail(
            *(arcs[data["direction"]], _periods(data)),
            remaining_kw=to_scaled(data["remaining_mw"], 3),
            ground=data["ground"],
            reason=data["reason"],
            requested_by=Tso.objects.get(code=data["requested_by"]),
            run_id=pk,
            act=act,
        )
        return "It is curtailed, and the TSOs are told."

    context = {
        "title": "Curtail a direction",
        "lead": "Energy and balancing lose in proportion. The TSO that asks pays (Art 9).",
        "back": reverse("capacity-use", args=[pk]),
        "button": "Curtail",
    }
    tsos = _tsos(clearing) if act.is_operator else [str(act.person.tso)]
    options = {"choices": {"direction": list(arcs), "requested_by": tsos}}
    return form_page(
        request, forms.CurtailForm, save, context, initial=_rest_of_day(clearing, act), **options
    )


def release(request: HttpRequest, pk: int) -> HttpResponse:
    act, clearing = sender(request), get_object_or_404(published(), pk=pk)
    arcs = _own_arcs(clearing, act)

    def save(data: dict[str, Any]) -> str:
        kw = to_scaled(data["mw"], 3)
        events.release(
            arcs[data["direction"]],
            _periods(data),
            product=data["product"],
            kw=kw,
            run_id=pk,
            act=act,
        )
        return "It is released, and the TSOs are told."

    context = {
        "title": "Release unused capacity",
        "lead": "It goes to later trading (Art 3(9)), and the TSOs are told at once.",
        "back": reverse("capacity-use", args=[pk]),
        "button": "Release",
    }
    options = {"choices": {"direction": list(arcs)}, "initial": _rest_of_day(clearing, act)}
    return form_page(request, forms.ReleaseForm, save, context, **options)


def set_cost(request: HttpRequest, pk: int) -> HttpResponse:
    act, cut = operator(request), get_object_or_404(Curtailment, pk=pk)

    def save(data: dict[str, Any]) -> str:
        tso, cents = Tso.objects.get(code=data["tso"]), to_scaled(data["eur"], 2)
        events.set_cost(cut, tso=tso, amount_cents=cents, description=data["description"], act=act)
        return "The cost is recorded. It is settled with its month."

    context = {
        "title": f"A cost of {cut}",
        "lead": f"{cut.requested_by} asked for it, and pays. This replaces any earlier cost of the "
        "same TSO. A published month changes only through a review.",
        "back": reverse("capacity-use", args=[cut.clearing_id]),
    }
    payees = [tso for tso in _tsos(cut.clearing) if tso != cut.requested_by.code]
    return form_page(request, forms.CostForm, save, context, choices={"tso": payees})
