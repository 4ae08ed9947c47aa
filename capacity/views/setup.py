"""The market's zones, borders and parameters."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from capacity.forms import market as forms
from capacity.models import MarketBorder, MarketZone
from capacity.operations import terms
from capacity.queries.terms import Market
from capacity.views.common import columns, operator, viewer
from grid import queries
from grid.acts import Act
from grid.models import Dated
from market.fixed import trimmed
from market.parameters import DEFINITIONS
from market.time import market_date
from web.forms import form_page
from web.tables import Link, Table, page

_LEAD = "What held before stays on record, and a published day keeps the terms it was cleared on."


def setup_page(request: HttpRequest) -> HttpResponse:
    user, act, market = viewer(request), Act.of(request), Market()

    def name(text: str, route: str, row: Dated) -> object:
        return Link(text, reverse(route, args=[row.pk])) if user.is_operator else text

    def days(row: Dated) -> list[object]:
        return [market_date(row.valid.lower), row.valid_to and market_date(row.valid_to)]

    zones = [
        [
            *(name(row.zone.code, "capacity-zone", row), row.zone.eic, row.country),
            *(row.tso.code, row.party.code, row.takes_part, trimmed(row.alpha), *days(row)),
        ]
        for row in market.zones
    ]
    borders = [
        [
            name(f"{row.zone}–{row.neighbour}", "capacity-border", row),
            *(trimmed(getattr(row, field)) for field in row.VALUES),
            *days(row),
        ]
        for row in market.borders
    ]
    values = queries.parameters()
    parameters = [
        [each.title, key, values.at(key, act.at), each.source]
        for key, each in DEFINITIONS.items()
        if key.startswith("capacity_")
    ]
    zone_heads = columns(
        *("Zone", "EIC", "Country", "TSO", "Party", "Takes part", "Alpha|EUR/MWh per MW"),
        *("From", "Ends before"),
    )
    border_heads = columns(
        "Border", "Base limit|%", "Raised limit|%", "First zone's share|%", "From", "Ends before"
    )
    tables = [
        Table("zones", zone_heads, zones, "Zones", "There are none yet."),
        Table("borders", border_heads, borders, "Borders", "There are none yet."),
        Table(
            "parameters", columns("Parameter", "Name", "Now|", "Source"), parameters, "Parameters"
        ),
    ]
    return page(request, "capacity/setup.html", {"tables": tables, "is_empty": not zones})


def _context(title: str, lead: str = _LEAD) -> dict[str, str]:
    return {"title": title, "lead": lead, "back": reverse("capacity-setup"), "back_title": "Set-up"}


def _initial(row: Dated | None, act: Act) -> dict[str, Any]:
    held = row.fields_of((*row.SUBJECT, *row.VALUES)) if row else {}
    return held | {"first_day": Market().next_open_day(act.at)}


def set_up_baltic(request: HttpRequest) -> HttpResponse:
    act = operator(request)

    def save(data: dict[str, Any]) -> str:
        terms.set_up_baltic(**data, act=act)
        return "The market is set up. Give its parties billing details, and its TSOs analysts."

    lead = (
        "Adds Estonia, Latvia and Lithuania, their borders to Finland, Sweden and Poland with the "
        "limits of Art 5(1), and any TSO, zone or party that the registry lacks."
    )
    context = _context("Set up the Baltic market", lead)
    return form_page(request, forms.BalticForm, save, context, initial=_initial(None, act))


def set_zone(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    act, row = operator(request), get_object_or_404(MarketZone, pk=pk) if pk else None

    def save(data: dict[str, Any]) -> str:
        values = {} if data["leaves"] else {name: data[name] for name in MarketZone.VALUES}
        terms.set_zone(data["zone"], first_day=data["first_day"], **values, act=act)
        return "Saved."

    return form_page(request, forms.ZoneForm, save, _context("Zone"), initial=_initial(row, act))


def set_border(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    act, row = operator(request), get_object_or_404(MarketBorder, pk=pk) if pk else None

    def save(data: dict[str, Any]) -> str:
        terms.set_border(is_open=not data.pop("closes"), **data, act=act)
        return "Saved."

    return form_page(
        request, forms.BorderForm, save, _context("Border"), initial=_initial(row, act)
    )
