"""The page that takes any mistake back, and the marks that other pages put on such rows."""

from collections.abc import Iterable
from copy import deepcopy

from django import forms
from django.contrib import messages
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from grid.acts import Act
from grid.mistakes import mistake_of, mistakes, take_backs_of
from grid.models import TakeBack
from grid.operations import taking_back
from market.errors import RefusedError
from web.forms import ask_first, refusals_shown_on
from web.tables import Badge, Link
from web.templatetags.figures import moment
from web.versions import seen_in


class TakeBackForm(forms.Form):
    reason = forms.CharField(
        max_length=taking_back.REASON_LENGTH,
        widget=forms.Textarea({"rows": 3}),
        help_text="Everyone who sees the entry also sees your name and this reason.",
    )


def take_back(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    act = Act.of(request)
    if not (mistake := mistakes().get(kind)):
        raise Http404
    row = get_object_or_404(mistake.visible(act.person), pk=pk)
    title, back = f"Take back {mistake.name(row)}?", mistake.url(row)
    form = TakeBackForm(request.POST if request.method == "POST" else None)
    form.fields = deepcopy(mistake.fields) | form.fields
    if form.is_valid():
        with refusals_shown_on(form):
            version = seen_in(request)
            entry = taking_back.take_back(row, **form.cleaned_data, version=version, act=act)
            messages.success(request, f"You took back {entry.subject}. It stays on record.")
            return redirect(back)
    try:
        plan = taking_back.preview(row, act=act)
    except RefusedError as error:
        return ask_first(request, title, [], back=back, refusal=str(error))
    return ask_first(
        request,
        title,
        plan.consequences,
        back=back,
        button="Take it back",
        lead="It stays on record, marked as taken back, and no longer counts.",
        form=form,
        version=plan.version,
    )


def offered_url(row: Model, act: Act) -> str:
    """Give the address that takes the row back, or nothing if this user cannot do so."""
    mistake = mistake_of(row)
    if not taking_back.may_take_back(row, act) or mistake.objection(row):
        return ""
    return reverse("take-back", args=[mistake.kind, row.pk])


def taken_back_badge(entry: TakeBack) -> Badge:
    return Badge("Taken back", "warn", f"By {entry.by} on {moment(entry.at)}: {entry.reason}")


def take_back_cells(rows: Iterable[Model], act: Act) -> dict[int, Badge | Link | str]:
    """Make a table cell for each row, by its id: who took it back and why, or a link to do so."""
    rows = list(rows)
    entries = take_backs_of(rows)

    def cell(row: Model) -> Badge | Link | str:
        if entry := entries.get(row.pk):
            return taken_back_badge(entry)
        return Link("", url, "Take back") if (url := offered_url(row, act)) else ""

    return {row.pk: cell(row) for row in rows}
