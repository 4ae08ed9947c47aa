"""The one editor of dated facts: a form, a preview of the timelines, and a confirmation."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import capfirst

from grid.operations.previews import carry_out, rehearse
from grid.timelines import Change, Preview, stretch_text
from market.timeline import Span, Timeline
from web import versions
from web.forms import refusals_shown_on
from web.tables import Badge, Column, Table

# Of a long timeline, the page shows the entries that change and this many on each side.
_NEIGHBOURS = 5
_MOST_ROWS = 100
_MOST_FIELDS = 5
_FATES = ("Stays", Badge("Cut", "warn"), Badge("Goes", "bad"))
_ORIGINS = ("As before", Badge("Extended", "info"), Badge("New", "info"))


def editor_page(
    request: HttpRequest,
    form: forms.Form,
    save: Callable[..., object],
    *,
    back: str,
    next_page: Callable[[], str | None] = lambda: None,
    **context: Any,
) -> HttpResponse:
    """Serve a form whose fields are the arguments of `save`, an operation on dated facts.

    The form asks for a preview, and the preview's confirmation names its version. A program that
    posts the fields alone is not asked. If `save` returns a text, the user is told that.
    """
    if form.is_valid():
        operation, wants_preview = partial(save, **form.cleaned_data), "preview" in request.POST
        with refusals_shown_on(form):
            if not wants_preview:
                try:
                    version = request.POST.get(versions.FIELD_NAME)
                    _tell(request, *carry_out(operation, version=version))
                    return redirect(next_page() or back)
                except versions.ChangedError as error:
                    messages.error(request, str(error))
            typed = [(name, text) for name in form.fields for text in request.POST.getlist(name)]
            context |= preview_context(rehearse(operation)) | {"typed": typed}
    return render(request, "grid/dated_editor.html", {"form": form, "back": back, **context})


def _tell(request: HttpRequest, result: object, preview: Preview) -> None:
    usual = "Saved." if preview.changes or result else "Nothing in force was changed."
    messages.success(request, result if isinstance(result, str) else usual)
    if preview.published:
        messages.warning(request, preview.published_text)


def preview_context(preview: Preview) -> dict[str, Any]:
    """Build what the template `grid/timelines.html` shows."""
    timelines = [
        {
            "title": change.title,
            "sentences": change.sentences(),
            "tables": _tables(change, number),
        }
        for number, change in enumerate(preview.changes, 1)
    ]
    return {"preview": preview, "timelines": timelines}


def _tables(change: Change, number: int) -> list[Table]:
    names = _names_to_show(change)
    sides = (
        ("Before", change.before, change.after, _FATES),
        ("After", change.after, change.before, _ORIGINS),
    )
    columns = list(map(Column, ("Valid", "What holds", "Entry")))
    tables = []
    for title, timeline, other, marks in sides:
        spans, count = _spans_to_show(timeline, change)
        rows = [
            [
                capfirst(stretch_text(span)),
                change.text(span.value, names),
                _mark(span, other, marks),
            ]
            for span in spans
        ]
        heading = title if len(spans) == count else f"{title} ({len(spans)} of {count} rows)"
        tables.append(Table(f"{title.lower()}-{number}", columns, rows, heading, "No entry."))
    return tables


def _mark(span: Span, other: Timeline, marks: Sequence[object]) -> object:
    """Pick the mark that says whether the other timeline has all of an entry, some or none."""
    if span.value is None:
        return ""
    is_same = [each.value == span.value for each in other.spans_and_gaps(span.start, span.end)]
    return marks[0 if all(is_same) else 1 if any(is_same) else 2]


def _spans_to_show(timeline: Timeline, change: Change) -> tuple[list[Span], int]:
    """Return the entries and gaps around the change, and how many there are in all."""
    spans = timeline.spans_and_gaps()
    if spans[0].value is None:  # the time before the first entry needs no row
        del spans[0]
    start, end = change.differences[0].start, change.differences[-1].end
    earlier = sum(not span.overlaps(start, None) for span in spans)
    later = sum(not span.overlaps(None, end) for span in spans)
    shown = spans[max(earlier - _NEIGHBOURS, 0) : len(spans) - later + _NEIGHBOURS]
    return shown[:_MOST_ROWS], len(spans)


def _names_to_show(change: Change) -> Sequence[str]:
    """Of a fact with many fields, pick those that vary."""
    names = change.model.VALUES
    if len(names) <= _MOST_FIELDS:
        return names
    values: list[Mapping[str, Any]] = [
        span.value for timeline in (change.before, change.after) for span in timeline.spans()
    ]
    return [name for name in names if any(each[name] != values[0][name] for each in values)]
