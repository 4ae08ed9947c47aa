"""Sending inputs, and seeing a day's series."""

from collections import defaultdict
from datetime import date
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from capacity.files.lists import sendable_csv
from capacity.files.sent import NO_BOUND
from capacity.forms.market import UploadForm
from capacity.forms.rows import FORMS
from capacity.models import Kind, SeriesDay, StoredBid
from capacity.operations import sending
from capacity.queries.inputs import reserve_name, senders_for
from capacity.queries.phases import Phases
from capacity.queries.series import as_series, known_cases, latest
from capacity.queries.terms import Market
from capacity.queries.visible import visible_uploads
from capacity.rules.model import PRODUCT_NAMES
from capacity.rules.terms import Terms, arc_name
from capacity.views.common import columns, day_charts, may_send, sender, viewer
from formats.reading import ReadError
from grid.acts import Act
from grid.views.taking_back import take_back_cells
from grid.views.uploads import uploads_table
from market.errors import RefusedError
from market.fixed import to_decimal
from market.time import day_periods, start_of
from web.downloads import download, download_upload
from web.forms import form_page
from web.tables import Column, Table, page
from web.templatetags import figures


def _kind(text: str) -> Kind:
    if text not in Kind.values:
        raise Http404
    return Kind(text)


def _shown_at(kind: str, day: date) -> str:
    if kind == Kind.BIDS:
        return reverse("capacity-bids", args=[day])
    return reverse("capacity-series", args=[day, kind])


def upload(request: HttpRequest) -> HttpResponse:
    act = sender(request)
    context = {
        "title": "Send a file to the capacity market",
        "lead": "A file is taken whole or not at all. What it gives replaces what was sent before, "
        "which stays on record.",
        "back": reverse("capacity-days"),
        "button": "Send",
    }

    def save(data: dict[str, Any]) -> str:
        receipt = sending.send(kind := data.pop("kind"), data.pop("file"), **data, act=act)
        context["back"] = _shown_at(kind, receipt.days[0 if kind == Kind.BIDS else -1])
        return "\n".join(receipt.notes)

    return form_page(request, UploadForm, save, context, initial={"kind": request.GET.get("kind")})


def _choices(kind: str, terms: Terms, act: Act) -> dict[str, list[str]]:
    tso, fields = str(act.person.tso), FORMS[kind].base_fields
    zones = list(terms.zones) if kind in (Kind.PRICES, Kind.NET_POSITIONS) else terms.members
    own = [zone for zone in zones if act.is_operator or tso in senders_for(terms, zone)]
    if "neighbour" in fields:
        return {"zone": list(terms.zones), "neighbour": list(terms.zones)}
    cases = {"case": known_cases(terms.day)} if "case" in fields else {}
    return {name: own for name in ("zone", "bidding_zone") if name in fields} | cases


def row_page(
    request: HttpRequest,
    day: date,
    kind: str,
    title: str,
    initial: dict[str, Any],
    replacing: StoredBid | None = None,
) -> HttpResponse:
    act, periods = sender(request), day_periods(day)
    context = {"title": title, "back": _shown_at(kind, day)}

    def save(data: dict[str, Any]) -> str:
        if data["end"] <= start_of(periods.start) or data["start"] >= start_of(periods.stop):
            raise RefusedError(f"These times lie outside {figures.day(day)}. Check the date.")
        try:
            if replacing:
                receipt = sending.edit_bid(replacing, data, act=act)
            else:
                receipt = sending.send_rows(kind, [data], act=act)
        except ReadError as error:
            raise RefusedError("\n".join(fault.message for fault in error.faults)) from None
        context["back"] = _shown_at(kind, receipt.days[0])
        return "\n".join(receipt.notes)

    initial = {"start": start_of(periods.start), "end": start_of(periods.stop)} | initial
    choices = _choices(kind, Market().near(day), act)
    return form_page(request, FORMS[kind], save, context, initial=initial, choices=choices)


def add(request: HttpRequest, day: date, kind: str) -> HttpResponse:
    what = "A bid" if kind == Kind.BIDS else _kind(kind).label
    return row_page(request, day, kind, f"{what} for {figures.day(day)}", {})


def uploads_page(request: HttpRequest) -> HttpResponse:
    table = uploads_table(request, visible_uploads(viewer(request)))
    return page(request, "capacity/uploads.html", {"table": table})


def original(request: HttpRequest, pk: int) -> HttpResponse:
    sent = get_object_or_404(visible_uploads(viewer(request)), pk=pk)
    if not sent.file:
        raise Http404
    return download_upload(sent.name, sent.file.read())


def _names(row: SeriesDay) -> tuple[str, list[str]]:
    """Of the chart that it belongs in, and of each of its fields there."""
    key = row.key
    match row.kind:
        case Kind.CAPACITY:
            return "–".join(sorted(key)), [arc_name(tuple(key))]
        case Kind.USE:
            return arc_name(tuple(key)), [PRODUCT_NAMES[key[2]]]
        case Kind.DEMAND | Kind.REDUCTIONS:
            return reserve_name(*key[1:3]), [", ".join(filter(None, key[:1] + key[3:]))]
        case Kind.PROCUREMENT:
            return f"{reserve_name(*key[:2])} in {' '.join(key[2:])}", ["least", "greatest"]
    return Kind(row.kind).label, key


def _list_file(day: date, kind: str, act: Act) -> HttpResponse:
    """Give a sender the series that it may send back, and anyone else all of them."""
    series, terms = as_series(latest([day], kind)), Market().near(day)
    if may_send(act.person, terms):
        series = {
            key: each for key, each in series.items() if sending.may_give(kind, key, terms, act)
        }
    return download(f"{kind}-{day}.csv", sendable_csv(kind, series))


def series_page(request: HttpRequest, day: date, kind: str) -> HttpResponse:
    viewer(request)
    act, periods, found = Act.of(request), day_periods(day), _kind(kind)
    if request.GET.get("download") == "list" and found != Kind.BIDS:
        return _list_file(day, kind, act)
    unit, decimals = {Kind.PRICES: ("EUR/MWh", 2), Kind.PROCUREMENT: ("MW", 0)}.get(
        found, ("MW", 3)
    )
    groups: dict[str, dict[str, dict[int, int]]] = defaultdict(dict)
    versions = []
    for row in latest([day], kind).select_related("upload__tso"):
        title, names = _names(row)
        absent = (None, NO_BOUND) if kind == Kind.PROCUREMENT else (None,)
        for name, values in zip(names, row.values, strict=True):
            cells = zip(periods, values, strict=True)
            groups[title][name] = {period: v for period, v in cells if v not in absent}
        sent = row.upload
        versions.append((f"{title}: {', '.join(names)}", sent))
    series = [(f"{t}: {name}", values) for t, own in groups.items() for name, values in own.items()]
    rows = [
        [start_of(p), *(to_decimal(v[p], decimals) if p in v else None for _, v in series)]
        for p in (periods if series else ())
    ]
    heads = [*columns("From"), *(Column(name, unit) for name, _ in series)]
    tables = [Table("values", heads, rows, "Values", "Nothing has been sent for this day.")]
    if versions:
        marks = take_back_cells((sent for _, sent in versions), act)
        sources = [[name, e.sender, e.at, e.name, marks[e.pk]] for name, e in versions]
        heads = columns("Series", "Sent by", "At", "File", "Mistake")
        tables.insert(0, Table("versions", heads, sources, "Versions in force"))
    market = Market()
    has_gate = kind not in (Kind.PRICES, Kind.USE)
    is_closed = has_gate and Phases(market, [day], act.at).objection(day, act)
    context = {
        "day": day,
        "kind": found,
        "may_send": may_send(act.person, market.near(day)) and not is_closed,
        "half_charts": [
            chart for t, own in groups.items() for chart in day_charts(t, unit, day, own, decimals)
        ],
        "tables": tables,
    }
    return page(request, "capacity/series.html", context)
