"""The merit orders of a quarter-hour, and sending and changing bids."""

from datetime import datetime
from typing import Any

import numpy as np
from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from afrr.forms import BidForm, ChangeForm, EditBidForm, GermanUploadForm, PeriodForm, UploadForm
from afrr.models import BidList, CapacityPart, Upload
from afrr.operations.bids import add_bid, change_bid, edit_bid, typed_csv, withdraw_bid
from afrr.operations.sending import SENDERS
from afrr.queries.bids import names_for, rows_of, standing_lists, standing_rows, visible_bids
from afrr.queries.platform import platforms_from
from afrr.queries.visible import named_bids, sees_others_bids, visible_changes, visible_uploads
from afrr.rules import gates
from afrr.rules.merit import merit_order
from afrr.rules.model import DIRECTIONS, NETTING_ONLY, Rows
from afrr.views.common import merit_charts, price, sender, viewer
from grid.acts import Act
from grid.models import User
from grid.views.uploads import uploads_table
from market.fixed import Ints
from market.time import day_of, day_periods, iso_period, local, market_date, period_of, start_of
from web.downloads import download
from web.forms import form_page
from web.tables import Actions, Badge, Column, Table, page, paged
from web.templatetags.figures import clock, moment

_LEADS = {
    "bids": (
        "Our CSV (bid, start, area, direction, mw, eur_per_mwh), an ENTSO-E reserve bid document, "
        "or the German bid list. It replaces the bids of each area and quarter-hour that it holds."
    ),
    "capacity": "A table with start, end, area, neighbour, part, mw and perhaps reason.",
    "demands": "A table with time, area, mw and perhaps activated_mw: a row for each cycle.",
}
_CORRECTING = (
    "This is for a mistake in what was entered, or for a change by the provider. To hold back a "
    "provider's bid, use “Restrict” in the list, which takes the reason that Art 9(4) asks for."
)
_BACK = {"bids": "afrr-bids", "capacity": "afrr-capacity", "demands": "afrr-days"}


def _url(period: int) -> str:
    return f"{reverse('afrr-bids')}?{urlencode({'start': iso_period(period)})}"


def _next_open(now: datetime) -> int:
    return period_of(now) + (1 if now <= gates.tso_gate(period_of(now) + 1) else 2)


def _usual_period(user: User, now: datetime) -> int:
    """A TSO's next bids whose gate is open; or else the latest bids, up to the next open gate."""
    periods = standing_lists().order_by("period").values_list("period", flat=True)
    first_open = _next_open(now)
    coming = user.tso_id and periods.filter(tso=user.tso_id, period__gte=first_open).first()
    return coming or periods.filter(period__lte=first_open).last() or first_open


def _asked_period(request: HttpRequest) -> int | None:
    form = PeriodForm(request.GET)
    return period_of(form.cleaned_data["start"]) if form.is_valid() else None


def _actions(user: User, period: int, now: datetime) -> dict[str, str]:
    """Return what can still be done with a bid: the names of the routes, by their links' texts."""
    may_restrict = user.is_operator or (user.is_analyst and now < start_of(period))
    actions = {"Restrict": "afrr-change"} if may_restrict else {}
    if actions and now <= gates.tso_gate(period):
        return {"Edit": "afrr-edit-bid", "Withdraw": "afrr-withdraw-bid", **actions}
    return actions


def _bids_table(
    request: HttpRequest,
    period: int,
    areas: list[str],
    bids: Rows,
    sources: Ints,
    names: list[str | None],
) -> Table:
    user = viewer(request)
    actions = _actions(user, period, timezone.now())
    ordered = [n for sign in DIRECTIONS for n in merit_order(bids, sign).tolist()]
    ordered += (~bids["available"]).nonzero()[0].tolist()
    shown = paged(request, [n for n in ordered if names[n] is not None])
    rows = [
        [
            names[n],
            areas[bids["area"][n]],
            DIRECTIONS[bids["sign"][n]],
            int(bids["mw"][n]),
            price(bids["price_cents"][n]),
            "" if bids["available"][n] else Badge("Unavailable", "warn"),
            Actions(
                str(names[n]),
                {text: reverse(to, args=sources[n].tolist()) for text, to in actions.items()},
            ),
        ]
        for n in shown
    ]
    columns = [*map(Column, ("Bid", "Area", "Direction")), Column("Volume", "MW")]
    columns += [Column("Price", "EUR/MWh"), Column("State"), Column("Action")]
    title = "Bids, in merit order" if user.sees_everything else "Your bids, in merit order"
    return Table("bids", columns, rows, title, "There are none for this quarter-hour.", page=shown)


def _changes_table(user: User, period: int, now: datetime) -> Table:
    changes = visible_changes(user, now).filter(bid_list__in=standing_lists().filter(period=period))
    found = list(changes.select_related("bid_list__area"))
    names = names_for(user, ((each.bid_list_id, each.position) for each in found))
    rows = [
        [
            *(each.at, each.bid_list.area.code, name, each.mw, each.available, each.is_late),
            each.get_reason_display(),
            f"{each.get_requested_by_display()} {each.operator_name}".strip(),
            "; ".join(filter(None, (each.security_limit, each.thermal_limit, each.impact))),
        ]
        for each, name in zip(found, names, strict=True)
    ]
    columns = [*map(Column, ("When", "Area", "Bid")), Column("Volume", "MW")]
    columns += map(
        Column, ("Available", "After the gate", "Reason", "Asked by", "Limits and impact")
    )
    return Table("changes", columns, rows, "Restrictions", "No bid was restricted.")


def _desk(user: User, period: int, now: datetime, *, has_bids: bool) -> dict[str, str]:
    query, gate = urlencode({"start": iso_period(period)}), gates.tso_gate(period)
    if is_open := now <= gate:
        closes = f"The gate for {moment(start_of(period))} closes at {clock(gate)}."
        desk = {"gate": f"{closes} Until then, you can edit or withdraw a bid."}
    else:
        desk = {"gate": f"The gate for {moment(start_of(period))} closed at {clock(gate)}."}
    if user.handles_data:
        desk["upload_url"] = reverse("afrr-send", args=["bids"])
        desk["add_url"] = reverse("afrr-add-bid") + f"?{query}" * is_open
    if has_bids:
        desk["download_url"] = f"?{query}&download=list"
    return desk


def bids_page(request: HttpRequest) -> HttpResponse:
    user, now = viewer(request), timezone.now()
    form = PeriodForm(request.GET if "start" in request.GET else None)
    period = _asked_period(request) or _usual_period(user, now)
    platform, bids, sources, names = visible_bids(user, period, now)
    own = np.array([name is not None for name in names], dtype=bool)
    if request.GET.get("download") == "list":  # as a file that can be changed and sent again
        areas = sorted({platform.grid.areas[n] for n in bids["area"][own]})
        rows = [row for area in areas for row in standing_rows(area, period)]
        return download(f"bids-{local(period):%Y-%m-%d-%H%M}.csv", typed_csv(rows))
    sees_all = sees_others_bids(user, platform.tsos, period, now)
    context = {
        "form": form if form.errors else PeriodForm(initial={"start": local(period)}),
        "previous": _url(period - 1),
        "next": _url(period + 1),
        "desk": _desk(user, period, now, has_bids=bool(own.any())),
        "bids": _bids_table(request, period, platform.grid.areas, bids, sources, names),
        "sees_all": sees_all,
        "half_charts": merit_charts(bids) if sees_all else [],
        "tables": [_changes_table(user, period, now)],
    }
    return page(request, "afrr/bids.html", context)


def _where_it_shows(sent: Upload) -> str:
    """Return the page of the first quarter-hour or day that an upload gave."""
    if first := BidList.objects.filter(upload=sent).order_by("period").first():
        return _url(first.period)
    if part := CapacityPart.objects.filter(upload=sent).order_by("first_period").first():
        return f"{reverse('afrr-capacity')}?day={day_of(part.first_period)}"
    return reverse(_BACK[sent.kind])


def upload(request: HttpRequest, kind: str) -> HttpResponse:
    act = sender(request)
    if kind not in SENDERS:
        raise Http404
    context = {"title": f"Send {kind}", "lead": _LEADS[kind], "back": reverse(_BACK[kind])}
    context["button"] = "Send"

    def save(data: dict[str, Any]) -> str:
        sent, notes = SENDERS[kind](data.pop("file"), **data, act=act)
        context["back"] = _where_it_shows(sent)
        return "\n".join(notes)

    return form_page(request, UploadForm if kind == "capacity" else GermanUploadForm, save, context)


def uploads_page(request: HttpRequest) -> HttpResponse:
    table = uploads_table(request, visible_uploads(viewer(request)))
    return page(request, "afrr/uploads.html", {"table": table})


def _first_open_periods(act: Act) -> dict[str, int]:
    """Return the areas that the user bids for, today or later, with each one's first open gate."""
    found: dict[str, int] = {}
    for day, platform in platforms_from(market_date(act.at)):
        for member in platform.grid.members:
            if member.role != NETTING_ONLY and platform.speaks_for(act.user, member.area):
                found.setdefault(member.area, max(_next_open(act.at), day_periods(day).start))
    return found


def add(request: HttpRequest) -> HttpResponse:
    act, asked = sender(request), _asked_period(request)
    areas = _first_open_periods(act)
    period = max(asked or 0, min(areas.values(), default=_next_open(act.at)))
    context = {"title": "Add a bid", "back": _url(period), "button": "Add"}
    if not areas:
        context["lead"] = "Your TSO has no area that bids on the platform. An operator adds one."

    def save(data: dict[str, Any]) -> str:
        is_replaced = add_bid(**data, act=act)
        context["back"] = _url(period_of(data["start"]))
        return "The bid is in force" + ", in place of the one of that name" * is_replaced + "."

    initial = {"start": local(period)}
    return form_page(request, BidForm, save, context, choices={"area": [*areas]}, initial=initial)


def _asked_bid(request: HttpRequest, pk: int, position: int) -> tuple[Act, BidList, dict[str, Any]]:
    """Return who acts, the bid's list, and the bid as it now stands."""
    act = sender(request)
    bid_list = get_object_or_404(named_bids(act.person), pk=pk)
    if position >= len(bid_list.names):
        raise Http404
    return act, bid_list, rows_of(bid_list)[position]._asdict()


def _about(bid: dict[str, Any]) -> str:
    return f"{bid['name']} of {bid['area']}, for {moment(bid['start'])}"


def edit(request: HttpRequest, pk: int, position: int) -> HttpResponse:
    act, bid_list, bid = _asked_bid(request, pk, position)

    def save(data: dict[str, Any]) -> str:
        edit_bid(bid_list, position, **data, act=act)
        return "The corrected bid is in force."

    context = {"title": f"Edit {_about(bid)}", "lead": _CORRECTING, "back": _url(bid_list.period)}
    return form_page(request, EditBidForm, save, context, initial=bid)


def withdraw(request: HttpRequest, pk: int, position: int) -> HttpResponse:
    act, bid_list, bid = _asked_bid(request, pk, position)

    def save(_: dict[str, Any]) -> str:
        withdraw_bid(bid_list, position, act=act)
        return "The bid is withdrawn."

    context = {"title": f"Withdraw {_about(bid)}?", "lead": _CORRECTING, "button": "Withdraw"}
    return form_page(request, forms.Form, save, context | {"back": _url(bid_list.period)})


def change(request: HttpRequest, pk: int, position: int) -> HttpResponse:
    act, bid_list, bid = _asked_bid(request, pk, position)

    def save(data: dict[str, Any]) -> str:
        change_bid(bid_list, position, gates.LateChange(**data), act=act)
        return "The restriction is in force. Members see its reason after the quarter-hour."

    context = {
        "title": f"Restrict {_about(bid)}",
        "lead": "Lower its volume or make it unavailable, for one of the two reasons of Art 9(4).",
        "back": _url(bid_list.period),
    }
    return form_page(request, ChangeForm, save, context, initial=bid)
