"""Filling the registry at once: from Continental Europe's starting point, or from a workbook."""

from collections.abc import Iterator, Sequence
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import capfirst, slugify

from formats import catalogue
from formats.reading import Source
from formats.registry_workbook import write_workbook
from grid.acts import Act
from grid.models import Coded, Dated, Membership
from grid.timelines import Change, Preview, stretch_text
from grid.views.dated import preview_context
from market.errors import RefusedError
from reconciliation.forms import StartingPointForm, WorkbookForm
from reconciliation.operations.submitting import hold
from reconciliation.operations.workbook import Effect, import_workbook, preview_workbook
from reconciliation.queries.submissions import visible_uploads
from reconciliation.queries.workbook import registry_lists
from web import versions
from web.downloads import download
from web.tables import Column, Table

_STARTING_POINT = "continental-europe.xlsx"


def _operator(request: HttpRequest) -> Act:
    act = Act.of(request)
    act.require_operator()
    return act


def starting_point(request: HttpRequest) -> HttpResponse:
    """The chosen areas become a workbook, which is downloaded or goes straight to its preview."""
    act = _operator(request)
    ticked = [] if "none" in request.GET else list(catalogue.AREAS)
    data = request.POST if request.method == "POST" else None
    form = StartingPointForm(data, initial={"areas": ticked})
    if form.is_valid():
        content = write_workbook(catalogue.starting_point(form.cleaned_data["areas"]))
        if "download" in request.POST:
            return download(_STARTING_POINT, content)
        return redirect("workbook-preview", hold(Source(_STARTING_POINT, content), act=act).pk)
    context = {
        "form": form,
        "rows": list(zip(form["areas"], catalogue.AREAS.values(), strict=True)),
        "border_count": len(catalogue.BORDERS),
    }
    return render(request, "reconciliation/starting_point.html", context)


def upload(request: HttpRequest) -> HttpResponse:
    act = _operator(request)
    form = WorkbookForm(request.POST, request.FILES) if request.method == "POST" else WorkbookForm()
    if form.is_valid():
        return redirect("workbook-preview", hold(form.cleaned_data["file"], act=act).pk)
    context = {"form": form, "has_areas": Membership.objects.current().exists()}
    return render(request, "reconciliation/workbook.html", context)


def registry_file(request: HttpRequest) -> HttpResponse:
    return download("registry.xlsx", write_workbook(registry_lists(_operator(request).at)))


def preview(request: HttpRequest, pk: UUID) -> HttpResponse:
    act = _operator(request)
    held = get_object_or_404(visible_uploads(act.person), pk=pk)
    context: dict[str, object] = {"upload": held}
    try:
        if request.method == "POST":
            try:
                _tell(request, import_workbook(held, version=versions.seen_in(request), act=act))
                return redirect("home")
            except versions.ChangedError as error:
                messages.error(request, str(error))
        context |= _shown(preview_workbook(held, act=act))
    except RefusedError as error:
        context["faults"] = str(error).splitlines()
    return render(request, "reconciliation/workbook_preview.html", context)


def _tell(request: HttpRequest, effect: Effect) -> None:
    text = "The registry is saved." if effect.changes_anything else "Nothing was changed."
    messages.success(request, text)
    if effect.timelines.published:
        messages.warning(request, effect.timelines.published_text)


def _shown(effect: Effect) -> dict[str, object]:
    """Show a change of what is recorded as timelines, and all that is new as one table a kind."""
    changes = effect.timelines.changes
    new = [each for each in changes if not each.before.spans()]
    changed = [each for each in changes if each.before.spans()]
    return preview_context(Preview(changed, effect.timelines.published)) | {
        "effect": effect,
        "fact_tables": list(_fact_tables(new)),
        "entry_tables": [_entry_table(*each) for each in effect.new_entries.items()],
    }


def _fact_tables(changes: Sequence[Change]) -> Iterator[Table]:
    by_model: dict[type[Dated], list[Change]] = {}
    for change in changes:
        by_model.setdefault(change.model, []).append(change)
    for model, own in by_model.items():
        rows = [
            [
                change.title.partition(": ")[2],
                change.text(span.value, [name for name, v in span.value.items() if v != ""]),
                capfirst(stretch_text(span)),
            ]
            for change in own
            for span in change.after.spans()
        ]
        title = capfirst(str(model._meta.verbose_name_plural))
        columns = list(map(Column, ("For", "What holds", "Valid")))
        yield Table(f"new-{slugify(title)}", columns, rows, title)


def _entry_table(model: type[Coded], entries: Sequence[Coded]) -> Table:
    names = [name for name in ("code", "name", "eic") if any(getattr(e, name) for e in entries)]
    columns = [Column("EIC" if name == "eic" else name.capitalize()) for name in names]
    rows = [[getattr(entry, name) for name in names] for entry in entries]
    title = capfirst(str(model._meta.verbose_name_plural))
    return Table(f"new-{slugify(title)}", columns, rows, title)
