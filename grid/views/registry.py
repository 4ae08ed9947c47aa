"""The registry's pages."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from django.contrib import messages
from django.forms import Form
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import capfirst

from grid import origins, queries
from grid.acts import Act
from grid.forms import EndForm
from grid.models import BillingDetails, BorderTerm, Parameter
from grid.operations import billing, registry
from grid.operations.direct_changes import uncited_warnings
from grid.timelines import span_of, stretch_text
from grid.views.dated import editor_page
from grid.views.sections import SECTIONS, Section
from market.fixed import trimmed
from market.parameters import DEFINITIONS
from web.forms import refusals_shown_on
from web.tables import Badge, Column, Link, Table, page

_LEAD = "What held before stays on record. A published month changes only through a review."
_ENDING_REMARK = (
    "This parameter takes a vote, and ending its entry goes on record as a change with no "
    "decision. To cite one, enter the default as a new value instead."
)
_BANK_REMARK = "A new IBAN or BIC is only proposed: it counts once a second person confirms it."


def _section(slug: str) -> Section:
    if slug not in SECTIONS:
        raise Http404
    return SECTIONS[slug]


def _value(row: Any, name: str) -> object:
    value = getattr(row, name)
    if isinstance(value, Decimal):
        return trimmed(value)
    if value is None:
        return "Settlement entity" if name == "party" else None
    return value if isinstance(value, bool) else str(value)


def _decided_by(row: Parameter, origin: origins.Origin | None) -> object:
    if origin:
        return Link(origin.title, origin.url) if origin.url else origin.title
    definition = DEFINITIONS[row.name]
    if not definition.changed_by.needs_vote:
        return "The operators"
    return (
        "The default" if row.value == definition.default else Badge("No decision is cited", "warn")
    )


def _table(slug: str, section: Section, act: Act) -> Table:
    columns = [
        Column(title, "MW/Hz" if name == "k_mw_per_hz" else "")
        for name, title in section.columns.items()
    ]
    dates = ["valid_from", "valid_to"] if section.operation else []
    columns += [Column("Valid from"), Column("Valid until")] if dates else []
    is_parameter = section.model is Parameter
    decided = origins.by_change(act.person) if is_parameter else {}
    columns += [Column("Decided by")] if is_parameter else []
    rows = []
    for row in section.rows(act.person):
        first, *rest = [_value(row, name) for name in section.columns]
        if act.is_operator:
            first = Link(first, reverse("registry-change", args=[slug, row.pk]))
        rows.append([first, *rest, *(getattr(row, name) for name in dates)])
        if is_parameter:
            rows[-1].append(_decided_by(row, origins.of_row(row, decided.values())))
    empty = "Nothing is recorded. An operator can add an entry, or run “tieline import”."
    return Table(slug, columns, rows, section.title, empty)


def _parameters_now(act: Act) -> Table:
    values = queries.parameters()
    return Table(
        "parameters-now",
        [
            *map(Column, ("Parameter", "Meaning", "Source")),
            Column("Default", numeric=True),
            Column("Now", numeric=True),
            Column("Changed by"),
        ],
        [
            [
                name,
                each.title,
                each.source,
                each.default,
                values.at(name, act.at),
                capfirst(each.changed_by.in_words),
            ]
            for name, each in DEFINITIONS.items()
        ],
        "In force now",
    )


def listing(request: HttpRequest, slug: str = "memberships") -> HttpResponse:
    section, act = _section(slug), Act.of(request)
    tables = [_parameters_now(act)] if section.model is Parameter else []
    context = {
        "slug": slug,
        "section": section,
        "sections": SECTIONS,
        "tables": [*tables, _table(slug, section, act)],
    }
    return page(request, "grid/registry.html", context)


def _row(section: Section, pk: int, act: Act) -> Any:
    """Find an entry, also one that was superseded while its page was open."""
    act.require_operator()
    return get_object_or_404(section.model, pk=pk)


def _initial(section: Section, row: Any) -> dict[str, Any]:
    names = [name for name in section.form.base_fields if hasattr(row, name)]
    names = [name for name in names if not name.startswith("valid_")]
    if isinstance(row, BorderTerm):
        (other,) = {row.border.area, row.border.neighbour} - {row.leader}
        return {"neighbour": other, **row.fields_of(row.VALUES)}
    values = {name: getattr(row, name) for name in names}
    return {name: trimmed(v) if isinstance(v, Decimal) else v for name, v in values.items()}


def change(request: HttpRequest, slug: str, pk: int | None = None) -> HttpResponse:
    section, act = _section(slug), Act.of(request)
    act.require_operator()
    row = None if pk is None else _row(section, pk, act)
    form = section.form(request.POST or None, initial=_initial(section, row) if row else {})
    context: dict[str, Any] = {
        "title": f"{'Change' if row else 'Add'} {section.model._meta.verbose_name}",
        "back": reverse("registry", args=[slug]),
        "back_title": section.title,
    }
    if section.operation:
        if section.model is BillingDetails:
            context |= {"remark": _BANK_REMARK, "next_page": partial(_bank_changes_page, form)}
        if row and section.can_end:
            context["end_url"] = reverse("registry-end", args=[slug, row.pk])
        save = partial(section.operation, act=act)
        return _editor_page(request, section, form, save, act, lead=_LEAD, **context)
    if row:
        form.fields["code"].disabled = True
    if form.is_valid():
        with refusals_shown_on(form):
            registry.save_entry(section.model, **form.cleaned_data, is_new=not row, act=act)
            messages.success(request, "Saved." if form.has_changed() else "Nothing was changed.")
            return redirect(context["back"])
    return render(request, "web/form_page.html", {"form": form, **context})


def _editor_page(
    request: HttpRequest,
    section: Section,
    form: Form,
    save: Callable[..., bool],
    act: Act,
    **context: Any,
) -> HttpResponse:
    """Serve the editor, and warn afterwards of a parameter that changed with no decision."""
    response = editor_page(request, form, save, **context)
    if section.model is Parameter and request.method == "POST":
        for text in uncited_warnings(act):
            messages.warning(request, text)
    return response


def _bank_changes_page(form: Form) -> str | None:
    return reverse("bank-changes") if billing.pending_for(form.cleaned_data["party"]) else None


def end(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    section, act = _section(slug), Act.of(request)
    row = _row(section, pk, act)
    if not section.can_end:
        raise Http404
    subject = _value(row, next(iter(section.columns)))
    takes_vote = isinstance(row, Parameter) and DEFINITIONS[row.name].changed_by.needs_vote
    return _editor_page(
        request,
        section,
        EndForm(request.POST or None),
        partial(registry.end, row, act=act),
        act,
        remark=_ENDING_REMARK * takes_vote,
        title=f"End {section.model._meta.verbose_name} {subject}",
        lead=f"This entry holds {stretch_text(span_of(row))}.",
        back=reverse("registry", args=[slug]),
        back_title=section.title,
    )
