"""A month's findings, and each one's page."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import urlencode

import numpy as np
from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from formats.reading import Source
from grid.acts import Act
from grid.mistakes import take_backs_of
from grid.models import User
from market.errors import RefusedError
from market.fixed import MISSING, to_decimal
from market.time import Month, as_array, market_date, start_of
from reconciliation.operations import submitting
from reconciliation.queries.cases import visible_cases
from reconciliation.queries.series import with_other_forms
from reconciliation.rules.changes import value_texts
from reconciliation.rules.subjects import Subject
from reconciliation.rules.wording import when
from reconciliation.views.frame import data_page, viewer
from settlement.forms import time_text
from settlement.fskar.declaration import FSKAR
from settlement.fskar.models import Finding, FindingSearch, FindingState
from settlement.fskar.operations import findings as operations
from settlement.fskar.queries import findings as queries
from settlement.fskar.rules.answers import what_changed
from settlement.queries.reviews import open_reviews, visible_reviews
from settlement.queries.runs import latest_published
from web.charts import Chart, Curve, line_chart
from web.downloads import download
from web.forms import refusals_shown_on
from web.tables import Badge, Column, Link, Money, Table
from web.versions import seen_in

_TONES = {FindingState.OPEN: "warn", FindingState.ANSWERED: "info", FindingState.CLOSED: "good"}


class AnswerForm(forms.Form):
    reason = forms.CharField(
        label="Why are these values right?",
        max_length=operations.MOST_REASON_CHARACTERS,
        widget=forms.Textarea({"rows": 3}),
        help_text="The operator and the other TSOs concerned can read this.",
    )


def _state(finding: Finding) -> Badge:
    return Badge(finding.get_state_display(), _TONES[FindingState(finding.state)])


def _table(name: str, findings: Iterable[Finding], title: str, empty: str = "") -> Table:
    rows = [
        [
            Link(each.series_name, each.get_absolute_url()),
            Link(each.cause, each.get_absolute_url(), each.cause_label),
            each.when,
            each.mwh,
            each.eur,
            _state(each),
        ]
        for each in findings
    ]
    columns = [
        *map(Column, ("Where", "Likely cause", "When")),
        *(Column("Energy", "MWh"), Column("At stake", "EUR"), Column("State")),
    ]
    return Table(name, columns, rows, title, empty)


def listing(request: HttpRequest, month: Month) -> HttpResponse:
    act = viewer(request)
    if request.method == "POST":
        operations.search_month(month, act=act)
        messages.success(request, "The findings are up to date.")
        return redirect("findings", month)
    visible = queries.visible_findings(act.person).defer(*queries.VALUE_COLUMNS)
    findings = list(visible.filter(first_day=month.first_day))
    waiting = [each for each in findings if each.state == FindingState.OPEN]
    search = FindingSearch.objects.filter(first_day=month.first_day).first()
    context = {
        "month": month,
        "search": search,
        "is_due": month in queries.months_to_search(act.at)
        and not queries.is_searched(month, act.at),
        "open": _table("findings", waiting, "Open findings", "No finding is open."),
        "others": _table(
            "other-findings",
            [each for each in findings if each not in waiting],
            "Answered and closed findings",
        ),
    }
    return data_page(request, "fskar/findings.html", "findings", context)


def _finding(act: Act, pk: int) -> Finding:
    return get_object_or_404(queries.visible_findings(act.person), pk=pk)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act = viewer(request)
    finding, user = _finding(act, pk), act.person
    form = AnswerForm(request.POST) if request.method == "POST" else AnswerForm()
    if form.is_valid():
        with refusals_shown_on(form):
            version = seen_in(request)
            operations.answer(finding, **form.cleaned_data, version=version, act=act)
            messages.success(request, "Your answer is recorded.")
            return redirect(finding)
    context = {
        "finding": finding,
        "month": finding.month,
        "state": _state(finding),
        "own_eur": _own_effect(finding, user),
        "charts": _charts(finding),
        "effects": _effects_table(finding, user),
        "answers": _answers(finding),
        "awaited": sorted({*finding.tsos} - {*finding.answered_by}),
        "form": form,
        "may_answer": queries.may_answer(finding, user),
        "version": queries.version_of(finding),
        **({} if finding.closed_at else _next_step(finding, act)),
    }
    return data_page(request, "fskar/finding.html", "findings", context)


def _own_effect(finding: Finding, user: User) -> object:
    if not (parties := finding.parties.get(str(user.tso))):
        return None
    return to_decimal(sum(finding.effects_cents.get(party, 0) for party in parties), 2)


def _charts(finding: Finding) -> list[Chart]:
    periods, sent, expected = queries.chart_values(finding)
    field, name = finding.series_kind.fields[0], finding.series_kind.title
    is_known = (sent != MISSING) & (expected != MISSING)
    outside = np.where(sent == MISSING, MISSING, 0)
    difference = np.where(is_known, sent * is_known - expected * is_known, outside)
    curves = [Curve("sent", sent, field.decimals), Curve("expected", expected, field.decimals)]
    return [
        line_chart(f"{name}, {finding.series_name}", field.unit, periods, curves),
        line_chart(
            "Sent minus expected", field.unit, periods, [Curve("", difference, field.decimals)]
        ),
    ]


def _effects_table(finding: Finding, user: User) -> Table:
    own = finding.parties.get(str(user.tso), [])
    rows = [
        [party or "All other parties", Money(to_decimal(cents, 2), party in own)]
        for party, cents in queries.visible_effects_cents(finding, user).items()
    ]
    columns = [Column("Party"), Column("Estimated change", "EUR")]
    title = "What a correction would change"
    return Table("effects", columns, rows, title, "It would move no money.")


def _answers(finding: Finding) -> list[dict[str, Any]]:
    answers = list(finding.answers.select_related("tso", "user"))
    take_backs = take_backs_of(answers)
    return [
        {
            "answer": each,
            "when": when(as_array(each.outline.span)),
            "eur": to_decimal(each.outline.moved_cents, 2),
            "change": what_changed(each.outline, finding.outline),
            "take_back": take_backs.get(each.pk),
        }
        for each in answers
    ]


def _next_step(finding: Finding, act: Act) -> dict[str, Any]:
    """Offer a corrected file while the month is not published, and a review once it is."""
    subject = Subject(finding.kind, finding.series_key)
    if not (run := latest_published(FSKAR, finding.month)):
        cases = visible_cases(act.person).filter(closed_at=None, first_day=finding.first_day)
        own = with_other_forms(finding.series_kind, [finding.series_key])
        return {"case": cases.filter(own, kind=finding.kind).first()}
    start, end = start_of(finding.first_period), start_of(finding.stop_period)
    subjects = [str(subject), str(Subject(subject.kind, subject.key[::-1]))]
    overlapping = Q(subject__in=subjects, start__lt=end, end__gt=start, pk__in=open_reviews())
    # The review form takes a value for every period, or a file.
    is_whole = None not in finding.expected
    values = value_texts(finding.series_kind, queries.expected_series(finding).values)
    deadline = finding.review_deadline
    return {
        "run": run,
        "review": visible_reviews(act.person).filter(overlapping).first(),
        "is_too_late": deadline and deadline < market_date(act.at),
        "review_fields": {
            "subject": subject,
            "start": time_text(start),
            "end": time_text(end),
            "typed": "\n".join(values) if is_whole else "",
            "reason": f"Finding {finding.pk}. {finding.title}. {finding.why}",
        },
    }


def file(request: HttpRequest, pk: int) -> HttpResponse:
    return download(*queries.corrected_file(_finding(viewer(request), pk)))


@require_POST
def correct(request: HttpRequest, pk: int) -> HttpResponse:
    """Open the preview of a file with the expected values. Nothing counts until it is confirmed."""
    act = viewer(request)
    finding = _finding(act, pk)
    submitting.sender_of(act)
    if finding.closed_at:
        raise RefusedError("The values no longer show this finding, so it needs no correction.")
    held = submitting.hold(Source(*queries.corrected_file(finding)), act=act)
    query = urlencode({"kind": finding.kind})
    return redirect(f"{reverse('submit-preview', args=[held.pk])}?{query}")
