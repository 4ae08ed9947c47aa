"""The market's zones, borders and parameters."""

from collections.abc import Callable
from typing import Any

from django.forms import Form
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
from grid.views.dated import editor_page
from market.fixed import trimmed
from market.parameters import DEFINITIONS
from market.time import market_date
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


def _editor(
    request: HttpRequest, form: Form, save: Callable[..., object], title: str, lead: str = _LEAD
) -> HttpResponse:
    back = reverse("capacity-setup")
    return editor_page(request, form, save, title=title, lead=lead, back=back, back_title="Set-up")


def _initial(row: Dated | None, act: Act) -> dict[str, Any]:
    held = row.fields_of((*row.SUBJECT, *row.VALUES)) if row else {}
    return held | {"first_day": Market().next_open_day(act.at)}


def set_up_baltic(request: HttpRequest) -> HttpResponse:
    act = operator(request)

    def save(**data: Any) -> str:
        terms.set_up_baltic(**data, act=act)
        return "The market is set up. Give its parties billing details, and its TSOs analysts."

    lead = (
        "Adds Estonia, Latvia and Lithuania, their borders to Finland, Sweden and Poland with the "
        "limits of Art 5(1), and any TSO, zone or party that the registry lacks."
    )
    form = forms.BalticForm(request.POST or None, initial=_initial(None, act))
    return _editor(request, form, save, "Set up the Baltic market", lead)


def set_zone(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    act, row = operator(request), get_object_or_404(MarketZone, pk=pk) if pk else None

    def save(leaves: bool, **data: Any) -> None:
        left_out = MarketZone.VALUES if leaves else ()
        terms.set_zone(**{name: data[name] for name in data if name not in left_out}, act=act)

    form = forms.ZoneForm(request.POST or None, initial=_initial(row, act))
    return _editor(request, form, save, "Change a zone" if row else "Add a zone")


def set_border(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    act, row = operator(request), get_object_or_404(MarketBorder, pk=pk) if pk else None

    def save(closes: bool, **data: Any) -> None:
        terms.set_border(is_open=not closes, **data, act=act)

    form = forms.BorderForm(request.POST or None, initial=_initial(row, act))
    return _editor(request, form, save, "Change a border" if row else "Add a border")
