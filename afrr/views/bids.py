"""The merit orders of a quarter-hour, and sending and changing bids."""

from datetime import datetime
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from afrr.forms import BidForm, ChangeForm, GermanUploadForm, PeriodForm, UploadForm
from afrr.models import BidChange
from afrr.operations.bids import add_bid, change_bid
from afrr.operations.sending import SENDERS
from afrr.queries.bids import bids_in_force, names_for, standing_lists
from afrr.queries.platform import Platform
from afrr.queries.visible import for_all_tsos, named_bids, visible_uploads
from afrr.rules import gates
from afrr.rules.merit import merit_order
from afrr.rules.model import DIRECTIONS, Rows
from afrr.views.common import merit_charts, price, sender, viewer
from grid.models import User
from grid.views.uploads import uploads_table
from market.fixed import Ints
from market.time import day_of, iso_period, local, market_date, period_of, start_of
from web.forms import form_page
from web.tables import Badge, Column, Link, Table, page, paged

_LEADS = {
    "bids": (
        "Our CSV (bid, start, area, direction, mw, eur_per_mwh), an ENTSO-E reserve bid document, "
        "or the German bid list. It replaces the bids of each area and quarter-hour that it holds."
    ),
    "capacity": "A table with start, end, area, neighbour, part, mw and perhaps reason.",
    "demands": "A table with time, area, mw and perhaps activated_mw: a row for each cycle.",
}
_BACK = {"bids": "afrr-bids", "capacity": "afrr-capacity", "demands": "afrr-days"}


def _url(period: int) -> str:
    return f"{reverse('afrr-bids')}?{urlencode({'start': iso_period(period)})}"


def _next_open(now: datetime) -> int:
    return period_of(now) + (1 if now <= gates.tso_gate(period_of(now) + 1) else 2)


def _usual_period(now: datetime) -> int:
    """The latest with bids, up to the next whose gate is open."""
    periods = standing_lists().filter(period__lte=_next_open(now)).values_list("period", flat=True)
    return periods.order_by("-period").first() or _next_open(now)


def _bids_table(request: HttpRequest, areas: list[str], bids: Rows, sources: Ints) -> Table:
    user = viewer(request)
    names = names_for(user, sources)
    ordered = [n for sign in DIRECTIONS for n in merit_order(bids, sign).tolist()]
    ordered += (~bids["available"]).nonzero()[0].tolist()
    shown = paged(request, [n for n in ordered if names[n] is not None])
    changes = user.handles_data
    rows = [
        [
            Link(names[n], reverse("afrr-change", args=sources[n].tolist()))
            if changes
            else names[n],
            areas[bids["area"][n]],
            DIRECTIONS[bids["sign"][n]],
            int(bids["mw"][n]),
            price(bids["price_cents"][n]),
            "" if bids["available"][n] else Badge("Unavailable", "warn"),
        ]
        for n in shown
    ]
    columns = [*map(Column, ("Bid", "Area", "Direction")), Column("Volume", "MW")]
    columns += [Column("Price", "EUR/MWh"), Column("State")]
    title = "Bids, in merit order" if user.sees_everything else "Your bids, in merit order"
    empty = "There are none for this quarter-hour. Choose another, or send some."
    return Table("bids", columns, rows, title, empty, page=shown)


def _changes_table(user: User, period: int) -> Table:
    lists = standing_lists().filter(period=period)
    changes = BidChange.objects.filter(bid_list__in=lists).select_related("bid_list__area")
    found = list(for_all_tsos(user, changes))
    names = names_for(user, ((each.bid_list_id, each.position) for each in found))
    rows = [
        [
            *(each.at, each.bid_list.area.code, name, each.mw, each.available),
            each.get_reason_display(),
            f"{each.get_requested_by_display()} {each.operator_name}".strip(),
            "; ".join(filter(None, (each.security_limit, each.thermal_limit, each.impact))),
        ]
        for each, name in zip(found, names, strict=True)
    ]
    columns = [*map(Column, ("When", "Area", "Bid")), Column("Volume", "MW")]
    columns += map(Column, ("Available", "Reason", "Asked by", "Limits and impact"))
    return Table("changes", columns, rows, "Late changes", "No bid was changed.")


def bids_page(request: HttpRequest) -> HttpResponse:
    user, now = viewer(request), timezone.now()
    form = PeriodForm(request.GET if "start" in request.GET else None)
    period = period_of(form.cleaned_data["start"]) if form.is_valid() else _usual_period(now)
    grid = Platform.on(day_of(period)).grid
    bids, sources = bids_in_force(grid, range(period, period + 1))
    context = {
        "form": form if form.errors else PeriodForm(initial={"start": local(period)}),
        "start": start_of(period),
        "gate": gates.tso_gate(period),
        "is_open": now <= gates.tso_gate(period),
        "previous": _url(period - 1),
        "next": _url(period + 1),
        "half_charts": merit_charts(bids),
        "tables": [_changes_table(user, period), _bids_table(request, grid.areas, bids, sources)],
    }
    return page(request, "afrr/bids.html", context)


def upload(request: HttpRequest, kind: str) -> HttpResponse:
    act = sender(request)
    if kind not in SENDERS:
        raise Http404

    def save(data: dict[str, Any]) -> str:
        return "\n".join(SENDERS[kind](data.pop("file"), **data, act=act)[1])

    context = {"title": f"Send {kind}", "lead": _LEADS[kind], "back": reverse(_BACK[kind])}
    form = UploadForm if kind == "capacity" else GermanUploadForm
    return form_page(request, form, save, context | {"button": "Send"})


def uploads_page(request: HttpRequest) -> HttpResponse:
    table = uploads_table(request, visible_uploads(viewer(request)))
    return page(request, "afrr/uploads.html", {"table": table})


def add(request: HttpRequest) -> HttpResponse:
    act = sender(request)
    platform = Platform.on(market_date(act.at))
    context = {"title": "Add a bid", "back": reverse("afrr-bids"), "button": "Add"}

    def save(data: dict[str, Any]) -> str:
        add_bid(**data, act=act)
        context["back"] = _url(period_of(data["start"]))
        return "The bid is in force."

    areas = [area for area in platform.grid.areas if platform.speaks_for(act.user, area)]
    initial = {"start": local(_next_open(act.at))}
    return form_page(request, BidForm, save, context, choices={"area": areas}, initial=initial)


def change(request: HttpRequest, pk: int, position: int) -> HttpResponse:
    act = sender(request)
    bid_list = get_object_or_404(named_bids(act.person), pk=pk)
    if position >= len(bid_list.names):
        raise Http404

    def save(data: dict[str, Any]) -> str:
        change_bid(bid_list, position, gates.LateChange(**data), act=act)
        return "The change is in force, and every TSO can see its reason."

    last = bid_list.changes.filter(position=position).values("mw", "available").first()
    sent = {
        "mw": abs(bid_list.signed_mw[position]),
        "available": bool(bid_list.available[position]),
    }
    context = {
        "title": f"Change the bid {bid_list.names[position]}",
        "lead": "After the gate, only its volume and availability change (Art 9).",
        "back": _url(bid_list.period),
    }
    return form_page(request, ChangeForm, save, context, initial=last or sent)
