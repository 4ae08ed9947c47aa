"""The members, and the dated figures behind their votes and shares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms as django_forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from governance import models
from governance.forms import records as forms
from governance.operations import members as operations
from governance.queries import members as queries
from governance.views import frame
from grid.acts import Act
from grid.models import Dated
from grid.timelines import span_of, stretch_text
from grid.views.dated import editor_page
from market.fixed import trimmed
from market.time import market_date
from web.tables import Column, Link, Table
from web.templatetags.figures import day


@dataclass(frozen=True)
class Section:
    title: str
    lead: str
    model: type[Dated]
    form: type[django_forms.Form]
    operation: Callable[..., bool]
    columns: Mapping[str, Column]  # by the attribute of a row
    related: tuple[str, ...] = ()
    can_end: bool = False


_TSO, _COUNTRY, _SOURCE = Column("TSO"), Column("Country"), Column("Source")
SECTIONS = {
    "members": Section(
        "Members",
        "Every member votes and bears the costs of establishing the platform. Only those that "
        "participate bear the costs of operating it.",
        models.Member,
        forms.MemberForm,
        operations.set_member,
        {
            "tso": _TSO,
            "party": Column("Billed as"),
            "is_participating": Column("Participates"),
            "appointed": Column("Has appointed"),
        },
        ("tso", "party", "appointed"),
        can_end=True,
    ),
    "representatives": Section(
        "Representatives",
        "Each member has one or more on the committee and in the expert group (Art 14(2)).",
        models.Representative,
        forms.RepresentativeForm,
        operations.set_representative,
        {"tso": _TSO, "get_body_display": Column("Body"), "person": Column("Person")},
        ("tso", "person"),
        can_end=True,
    ),
    "votes": Section(
        "Votes by country",
        "A country has one vote, and allots its TSOs their shares (EBGL Art 4(5)). A TSO with a "
        "share votes where all TSOs decide, member or not.",
        models.VoteSplit,
        forms.VoteSplitForm,
        operations.set_vote_split,
        {"country": _COUNTRY, "listed": Column("Shares"), "source": _SOURCE},
        can_end=True,
    ),
    "populations": Section(
        "Populations",
        "A vote keeps the figures of the moment at which it was opened. Record every Member "
        "State: a vote of all TSOs is counted against them all.",
        models.Population,
        forms.PopulationForm,
        operations.set_population,
        {
            "country": _COUNTRY,
            "inhabitants": Column("Population", numeric=True),
            "source": _SOURCE,
            "is_member_state": Column("Member State"),
        },
    ),
    "consumption": Section(
        "Consumption",
        "A cost is split by the figures that hold on the day it was incurred.",
        models.Consumption,
        forms.ConsumptionForm,
        operations.set_consumption,
        {"tso": _TSO, "consumption_mwh": Column("A year", "MWh"), "source": _SOURCE},
        ("tso",),
    ),
}


def _section(slug: str) -> Section:
    if slug not in SECTIONS:
        raise Http404
    return SECTIONS[slug]


def _cell(row: Dated, name: str) -> object:
    value = getattr(row, name)
    value = value() if callable(value) else value
    return trimmed(value) if isinstance(value, Decimal) else value


def _days(*moments: Any) -> list[object]:
    return [moment and market_date(moment) for moment in moments]


def _history(slug: str, section: Section, act: Act) -> Table:
    found = queries.visible_facts(section.model, act.person)
    steps = {"Change": "member-change", **({"End": "member-end"} if section.can_end else {})}
    steps = steps if act.is_operator else {}
    rows = [
        [
            *(_cell(row, name) for name in section.columns),
            *_days(row.valid_from, row.valid_to),
            *(Link("", reverse(route, args=[slug, row.pk]), text) for text, route in steps.items()),
        ]
        for row in (found.select_related(*section.related) if section.related else found)
    ]
    columns = [*section.columns.values(), *map(Column, ("Valid from", "Valid until", *steps))]
    title = "Every period" if section.model is models.Member else section.title
    return Table(slug, columns, rows, title, "Nothing is recorded. The secretariat adds entries.")


def _overview(act: Act) -> Table:
    seats: dict[tuple[int, str], list[str]] = {}
    for each in models.Representative.objects.at(act.at).select_related("person"):
        seats.setdefault((each.tso_id, each.body), []).append(each.person.username)
    rows = [
        [
            each.row.tso.code,
            each.row.tso.country,
            *_days(each.joined_at, each.participates_at, each.left_at),
            each.row.appointed,
            *(", ".join(seats.get((each.row.tso_id, body), ["vacant"])) for body in models.Body),
        ]
        for each in queries.tenures(act.person, act.at)
    ]
    titles = ("TSO", "Country", "Joins", "Participates from", "Leaves", "Has appointed")
    empty = "None yet. Add the founders here; later ones join by a motion."
    return Table(
        "overview", list(map(Column, (*titles, *models.Body.labels))), rows, "Members", empty
    )


def listing(request: HttpRequest, slug: str = "members") -> HttpResponse:
    act, section, platform = frame.insider(request), _section(slug), queries.platform()
    tables, lead = [_history(slug, section, act)], section.lead
    actions = [("Add", reverse("member-change", args=[slug]))]
    if section.model is models.Member:
        tables.insert(0, _overview(act))
        actions.append(("The platform's dates", reverse("platform")))
        if platform:
            lead = f"{platform}: its framework was approved on {day(platform.approved_on)}. {lead}"
    subtabs = [(e.title, reverse("members", args=[n]), n == slug) for n, e in SECTIONS.items()]
    context = {"tables": tables, "lead": lead, "subtabs": subtabs}
    return frame.tab_page(request, "members", context | {"actions": actions * act.is_operator})


def _row(request: HttpRequest, section: Section, pk: int | None) -> Any:
    act = frame.insider(request)
    act.require_operator()
    # A superseded row too: someone may have changed it while its page was open.
    return pk and get_object_or_404(section.model, pk=pk)


def change(request: HttpRequest, slug: str, pk: int | None = None) -> HttpResponse:
    section = _section(slug)
    row = _row(request, section, pk)
    initial = row.fields_of((*row.SUBJECT, *row.VALUES)) if row else {}
    if "shares" in initial:
        initial["shares"] = row.listed.replace(", ", "\n")
    return editor_page(
        request,
        section.form(request.POST or None, initial=initial),
        partial(section.operation, act=Act.of(request)),
        back=reverse("members", args=[slug]),
        back_title=section.title,
        title=f"{'Change' if row else 'Add'} {section.model._meta.verbose_name}",
        lead="What held before stays on record. No opened vote or published statement changes.",
    )


def end(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    section = _section(slug)
    if not (section.can_end and (row := _row(request, section, pk))):
        raise Http404
    return editor_page(
        request,
        forms.EndForm(request.POST or None),
        partial(operations.end, row, act=Act.of(request)),
        back=reverse("members", args=[slug]),
        back_title=section.title,
        title=f"End {section.model._meta.verbose_name} {getattr(row, row.SUBJECT[0])}",
        lead=f"This entry holds {stretch_text(span_of(row))}.",
    )


def platform(request: HttpRequest) -> HttpResponse:
    frame.insider(request).require_operator()
    known = queries.platform()
    form = forms.PlatformForm(request.POST or None, initial=vars(known) if known else {})
    back, title = reverse("members"), "The platform's dates"
    return frame.form_page(request, form, operations.set_platform, back=back, title=title)
