"""The live result with its notices, and the members with their terms."""

from collections.abc import Callable
from datetime import timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone

from afrr.forms import FallbackForm, ParticipationForm, SetForm, ShareForm
from afrr.models import CongestionShare, Excess, Fallback, LiveCycle, Participation, SetLimit
from afrr.operations import notices, terms
from afrr.queries.platform import arcs_from, reading_context
from afrr.queries.visible import for_all_tsos
from afrr.rules.patches import ARROW
from afrr.views.common import mw, sender, viewer
from afrr.views.cycles import result_tables
from afrr.views.quarters import second
from grid.acts import Act
from grid.mistakes import with_marks
from grid.views.dated import editor_page
from grid.views.taking_back import take_back_cells
from market.fixed import to_scaled
from market.time import market_date, start_of
from web.forms import form_page
from web.tables import Badge, Column, Table, page, paged
from web.templatetags.figures import day

_STALE = timedelta(seconds=10)


def _exact(moment: Any) -> object:
    return f"{day(moment)}, {second(moment)}"


def _notice_tables(request: HttpRequest) -> list[Table]:
    user = viewer(request)
    fallbacks = paged(
        request, for_all_tsos(user, with_marks(Fallback.objects.select_related("area", "tso")))
    )
    excesses = paged(request, for_all_tsos(user, Excess.objects.select_related("area")))
    marks = take_back_cells(fallbacks, Act.of(request))
    out = [
        [
            *(each.area.code, each.tso.code, each.cause, _exact(each.start)),
            _exact(each.end) if each.end else Badge(f"Expected {_exact(each.expected_end)}", "bad"),
            marks[each.pk],
        ]
        for each in fallbacks
    ]
    beyond = [
        [e.area.code, start_of(e.period), e.direction, mw(e.offered_kw), mw(e.additional_kw)]
        for e in excesses
    ]
    titles = list(
        map(Column, ("Area", "TSO", "Cause", "First cycle without it", "Back from", "Mistake"))
    )
    columns = [*map(Column, ("Area", "Quarter-hour", "Direction")), Column("Offered", "MW")]
    columns.append(Column("Most asked beyond it", "MW"))
    return [
        Table(
            "fallbacks",
            titles,
            out,
            "Fallbacks (Art 3(10))",
            "There has been none.",
            page=fallbacks,
        ),
        Table(
            "excesses",
            columns,
            beyond,
            "Demands beyond the offer (Art 3(9))",
            "There has been none.",
            page=excesses,
        ),
    ]


def live_page(request: HttpRequest) -> HttpResponse:
    cycle = for_all_tsos(viewer(request), LiveCycle.objects.all()).first()
    context = {
        "cycle": cycle and _exact(cycle.start),
        "is_running": cycle and timezone.now() < cycle.end + _STALE,
        "tables": [*(result_tables(cycle.result) if cycle else []), *_notice_tables(request)],
    }
    return page(request, "afrr/live.html", context)


def members_page(request: HttpRequest) -> HttpResponse:
    user, when = viewer(request), [Column("From"), Column("Until")]
    members = [
        [
            *(e.area.code, e.get_platforms_display(), e.control_area),
            *("Yes" if e.common_dimensioning else "No", e.valid_from, e.valid_to),
        ]
        for e in for_all_tsos(user, Participation.objects.current().select_related("area"))
    ]
    shares = [
        [str(e.border), e.percent, 100 - e.percent, e.valid_from, e.valid_to]
        for e in for_all_tsos(
            user,
            CongestionShare.objects.current().select_related("border__area", "border__neighbour"),
        )
    ]
    sets = [
        [e.name, ", ".join(e.arcs), mw(e.limit_kw), e.valid_from, e.valid_to]
        for e in for_all_tsos(user, SetLimit.objects.current())
    ]
    sides = [Column("Border"), Column("First area", "%"), Column("Second area", "%"), *when]
    tables = [
        Table(
            "members",
            [*map(Column, ("Area", "Takes part in", "Control area", "Common dimensioning")), *when],
            members,
            "Members",
            "No area takes part yet. An operator adds them from the registry.",
        ),
        Table("shares", sides, shares, "Congestion income", "Every border's is shared equally."),
        Table(
            "sets",
            [Column("Set"), Column("Borders"), Column("Limit", "MW"), *when],
            sets,
            "Limits on sets of borders",
            "There are none.",
        ),
    ]
    return page(request, "afrr/members.html", {"tables": tables})


def _editor(
    request: HttpRequest, form: Form, save: Callable[..., None], title: str
) -> HttpResponse:
    back = reverse("afrr-members")
    return editor_page(request, form, save, title=title, back=back, back_title="Members")


def set_member(request: HttpRequest) -> HttpResponse:
    save = partial(terms.set_participation, act=sender(request, operators_only=True))
    return _editor(request, ParticipationForm(request.POST or None), save, "Add or change a member")


def set_share(request: HttpRequest) -> HttpResponse:
    save = partial(terms.set_share, act=sender(request, operators_only=True))
    form = ShareForm(request.POST or None)
    return _editor(request, form, save, "Share a border's congestion income")


def limit_set(request: HttpRequest) -> HttpResponse:
    act = sender(request, operators_only=True)

    def save(mw: Decimal, **data: Any) -> None:
        terms.limit_set(limit_kw=to_scaled(mw, 3), **data, act=act)

    arcs = list(map(ARROW.join, arcs_from(market_date(act.at), act.person)))
    form = SetForm(request.POST or None, choices={"arcs": arcs})
    return _editor(request, form, save, "Limit a set of borders")


def record_fallback(request: HttpRequest) -> HttpResponse:
    act = sender(request, operators_only=True)

    def save(data: dict[str, Any]) -> str:
        notices.record_fallback(**data, act=act)
        return "The fallback is recorded. The area exchanges nothing in that time."

    context = {"title": "Record a fallback", "back": reverse("afrr-live")}
    areas = list(reading_context().areas)
    return form_page(request, FallbackForm, save, context, choices={"area": areas})
