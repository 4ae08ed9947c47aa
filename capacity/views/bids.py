"""A TSO's own bids for a day."""

from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from capacity.files.bids import bids_csv
from capacity.forms.market import BidFilter
from capacity.models import Kind
from capacity.operations import bids
from capacity.queries.days import published
from capacity.queries.phases import Phase, Phases
from capacity.queries.terms import Market
from capacity.queries.visible import named_bids, sees_bids_of, visible_uploads
from capacity.views.common import BID_COLUMNS, bid_cells, columns, may_send, price, sender, viewer
from capacity.views.inputs import row_page
from grid.acts import Act
from grid.mistakes import with_marks
from grid.views.taking_back import take_back_cells
from market.time import start_of
from web.downloads import download
from web.forms import form_page
from web.tables import Actions, Link, Table, page, paged
from web.templatetags import figures

_MOST_UPLOADS = 20


def _uploads_table(act: Act, day: date) -> Table:
    own = named_bids(act.person).filter(day=day).order_by()
    ids = own.values("upload").union(own.values("ended_by"))
    uploads = visible_uploads(act.person).filter(pk__in=ids).select_related("tso", "user")
    sent = list(with_marks(uploads)[:_MOST_UPLOADS])
    marks = take_back_cells(sent, act)
    rows = [
        [
            Link(e.name, reverse("capacity-upload", args=[e.pk])) if e.file_id else e.name,
            *(e.sender, e.user.username if e.user else "", e.at, marks[e.pk]),
        ]
        for e in sent
    ]
    heads = columns("File", "Sent by", "Person", "At", "Mistake")
    return Table("uploads", heads, rows, "Latest changes", "Nothing has been sent.")


def bids_page(request: HttpRequest, day: date) -> HttpResponse:
    user, act, market = viewer(request), Act.of(request), Market()
    phases = Phases(market, [day], act.at)
    form = BidFilter(request.GET, zones=market.on(day).members)
    del form.fields["selected"]
    asked = {k: v for k, v in form.cleaned_data.items() if v} if form.is_valid() else {}
    standing = named_bids(user).filter(day=day, ended_by=None)
    found = standing.filter(name__icontains=asked.pop("name", ""), **asked)
    if request.GET.get("download") == "bids":  # as a file that can be changed and sent again
        return download(f"bids-{day}.csv", bids_csv([each.bid for each in found]))
    shown = paged(request, found)
    is_sender = may_send(user, market.near(day))
    is_open = {
        is_backup: is_sender and not phases.objection(day, act, is_primary_bid=not is_backup)
        for is_backup in (False, True)
    }
    routes = {"Edit": "capacity-replace", "Withdraw": "capacity-withdraw"}
    rows = [
        [
            *(e.name, *bid_cells(e.bid)),
            Actions(e.name, {text: reverse(to, args=[e.pk]) for text, to in routes.items()})
            if is_open[e.is_backup]
            else "",
        ]
        for e in shown
    ]
    heads = [*columns("Bid"), *BID_COLUMNS, *columns("Action")]
    closed = phases.objection(day, act, is_primary_bid=True)
    gate = "The gate has closed, but an operator can load the record of a past day."
    if phases.of(day) == Phase.OPEN:
        closes = figures.moment(market.on(day).gate)
        gate = f"The gate closes on {closes}. Until then, you can edit or withdraw a bid."
    desk = {
        "gate": closed or gate,
        "download_url": bool(rows) and "?download=bids",
        "withdraw_all_url": is_open[True] and rows and reverse("capacity-withdraw-all", args=[day]),
        "add_url": is_open[True] and reverse("capacity-add", args=[day, Kind.BIDS]),
        "upload_url": is_open[True] and f"{reverse('capacity-send')}?kind=bids",
    }
    run = published().filter(day=day).first()
    title = f"Bids: {found.count():,}"
    context = {
        "day": day,
        "form": form,
        "desk": desk,
        "run": run if run and sees_bids_of(run, user) else None,
        "bids": Table("bids", heads, rows, title, "There are none for this day.", page=shown),
        "uploads": _uploads_table(act, day),
    }
    return page(request, "capacity/bids.html", context)


def replace(request: HttpRequest, pk: int) -> HttpResponse:
    held = get_object_or_404(named_bids(viewer(request)), pk=pk)
    initial = held.bid._asdict() | {
        "bid": held.name,
        "start": start_of(held.first),
        "end": start_of(held.stop),
        "eur_per_mw_h": price(held.price_cents),
        "max_duration_min": 15 * held.max_periods or None,
        "resting_time_min": 15 * held.rest_periods or None,
        "backup": held.is_backup,
    }
    return row_page(request, held.day, Kind.BIDS, f"Edit {held.name}", initial, held)


def _withdraw_page(request: HttpRequest, day: date, title: str, **which: Any) -> HttpResponse:
    act = sender(request)

    def save(_: dict[str, Any]) -> str:
        return f"Bids withdrawn: {bids.withdraw(day, act=act, **which):,}."

    back = reverse("capacity-bids", args=[day])
    return form_page(
        request, forms.Form, save, {"title": title, "back": back, "button": "Withdraw"}
    )


def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    held = get_object_or_404(named_bids(viewer(request)), pk=pk)
    return _withdraw_page(request, held.day, f"Withdraw {held.name}?", ids=[pk])


def withdraw_all(request: HttpRequest, day: date) -> HttpResponse:
    whose = "every TSO's" if viewer(request).is_operator else "all your"
    return _withdraw_page(request, day, f"Withdraw {whose} bids for {figures.day(day)}?")
