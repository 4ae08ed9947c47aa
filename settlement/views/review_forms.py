"""Asking for a review, and proposing other values: each with a preview before it is sent."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django_htmx.http import HttpResponseClientRedirect

from grid.acts import Act
from market.time import start_of
from settlement.forms import AskForm, ValuesForm, time_text
from settlement.models import ReviewRequest, Run
from settlement.operations import reviews
from settlement.queries import previews
from settlement.queries.previews import Preview, Question
from settlement.queries.reviews import involving
from settlement.queries.runs import visible_runs
from settlement.schemes import CALCULATION
from settlement.views.review_tables import changes_table, effect_table
from web.forms import refusals_shown_on

_MOST_PREFILLED = 100


def _initial(request: HttpRequest, run: Run, subjects: dict[str, str]) -> dict[str, str]:
    """Fill in the figure that the user came from, with its latest values if the link asks."""
    month = run.month.periods
    first, stop = request.GET.get("first", ""), request.GET.get("stop", "")
    is_given = all(each.isascii() and each.isdigit() and len(each) < 12 for each in (first, stop))
    periods = range(int(first), int(stop)) if is_given else month
    if not periods or periods[0] not in month or periods[-1] not in month:
        periods = month
    subject = request.GET.get("subject", "")
    subject = subject if subject in subjects else CALCULATION
    typed = ""
    if subject != CALCULATION and request.GET.get("values") == "latest":
        typed = run.scheme.reviewer.typed_latest(run, subject, periods)
    return {
        "subject": subject,
        "start": time_text(start_of(periods.start)),
        "end": time_text(start_of(periods.stop)),
        "typed": typed or _prefilled(run, subject, periods),
        "reason": request.GET.get("reason", ""),
    }


def _prefilled(run: Run, subject: str, periods: range) -> str:
    if subject == CALCULATION or len(periods) > _MOST_PREFILLED:
        return ""
    return run.scheme.reviewer.typed(run, subject, periods)


def _preview_then_send(
    request: HttpRequest,
    form: forms.Form,
    preview: Callable[[], Preview],
    send: Callable[[], ReviewRequest],
    context: dict[str, Any],
) -> HttpResponse:
    """Only the outcome is swapped in, so that the files a user has chosen stay chosen."""
    form.fields["typed"].help_text = context["run"].scheme.reviewer.values_help
    is_partial = "HX-Request" in request.headers
    if form.is_valid():
        with refusals_shown_on(form):
            shown = preview()
            if "send" in request.POST and request.POST.get("previewed") == shown.fingerprint:
                url = send().get_absolute_url()
                messages.success(request, "Sent.")
                return HttpResponseClientRedirect(url) if is_partial else redirect(url)
            context |= {"shown": shown, "is_stale": "send" in request.POST}
            if shown.proposed:
                changes = shown.run.scheme.reviewer.changes(shown.run, shown.proposed)
                context["tables"] = [
                    changes_table(request, changes, f"Run {shown.run.number}", "Proposed"),
                    effect_table(Act.of(request).person, shown.run, shown.totals_eur),
                ]
    template = "review_outcome" if is_partial else "review_form"
    return render(
        request, f"settlement/{template}.html", context | {"form": form, "is_partial": is_partial}
    )


def ask(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    run = previews.in_force(get_object_or_404(visible_runs(act.person), pk=pk))
    subjects = previews.subjects(run, act)
    form = (
        AskForm(request.POST, request.FILES, subjects=subjects)
        if request.method == "POST"
        else AskForm(subjects=subjects, initial=_initial(request, run, subjects))
    )

    def question() -> Question:
        return Question(
            *(form.cleaned_data[name] for name in ("subject", "start", "end", "typed", "upload"))
        )

    def preview() -> Preview:
        previews.check_deadline(run, question(), act.at)
        return previews.preview(run, question(), act)

    def send() -> ReviewRequest:
        data = form.cleaned_data
        return reviews.ask(
            run, question(), reason=data["reason"], attachments=data["attachments"], act=act
        )

    context = {"run": run, "title": f"Ask for a review of {run.month.name}"}
    return _preview_then_send(request, form, preview, send, context)


def amend(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    review = get_object_or_404(involving(act.person), pk=pk)
    run = previews.in_force(review.run)
    previews.subjects(run, act)
    form = (
        ValuesForm(request.POST, request.FILES)
        if request.method == "POST"
        else ValuesForm(initial={"typed": _prefilled(run, review.subject, review.periods)})
    )

    def preview() -> Preview:
        question = Question(review.subject, review.start, review.end, **form.cleaned_data)
        return previews.preview(run, question, act)

    def send() -> ReviewRequest:
        reviews.amend(review, **form.cleaned_data, act=act)
        return review

    context = {"run": run, "review": review, "title": f"Propose values for {review}"}
    return _preview_then_send(request, form, preview, send, context)
