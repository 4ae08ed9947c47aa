"""The submissions, and each one's receipt."""

from collections.abc import Sequence

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from grid.mistakes import take_back_of, take_backs_of, with_marks
from grid.models import TakeBack
from grid.views.taking_back import taken_back_badge
from market.time import Month, day_of, start_of
from reconciliation.models import Submission
from reconciliation.models.submissions import key_text
from reconciliation.queries.cases import visible_cases
from reconciliation.queries.submissions import acknowledgement_of, visible_submissions
from reconciliation.rules.intake import Effect
from reconciliation.views.cases import cases_table
from reconciliation.views.frame import data_page, viewer
from web.downloads import download, download_upload
from web.tables import Badge, Column, Link, Table, paged

_COUNTS = {
    "new": "New",
    "changed": "Changed",
    "same": "Same as before",
    "agreed": "Agreed",
    "waiting": "Await the other side",
    "differing": "Differ from the other side",
    "set_aside": "Set aside",
}
_ALWAYS_SHOWN = ("new", "changed", "same", "agreed")


def effects_table(effects: Sequence[Effect], title: str) -> Table:
    names = [n for n in _COUNTS if n in _ALWAYS_SHOWN or any(getattr(e, n) for e in effects)]
    rows = [
        [
            each.series,
            start_of(each.first_period),
            start_of(each.last_period + 1),
            *(getattr(each, name) for name in names),
        ]
        for each in effects
    ]
    columns = [
        *map(Column, ("Series", "From", "Until")),
        *(Column(_COUNTS[name], numeric=True) for name in names),
    ]
    return Table("series", columns, rows, f"{title}, in values")


def _state(submission: Submission, take_back: TakeBack | None) -> Badge:
    if take_back:
        return taken_back_badge(take_back)
    if submission.faults:
        return Badge("refused", "bad")
    return (
        Badge("accepted, with warnings", "warn")
        if submission.warnings
        else Badge("accepted", "good")
    )


def listing(request: HttpRequest) -> HttpResponse:
    submissions = visible_submissions(viewer(request).person).select_related("sender", "user")
    for word in request.GET.get("q", "").split():
        submissions = submissions.filter(
            Q(file_name__icontains=word) | Q(kind__icontains=word) | Q(sender__code__iexact=word)
        )
    shown = paged(request, with_marks(submissions).defer("effects", "notes"))
    take_backs = take_backs_of(shown)
    rows = [
        [
            Link(each.pk, each.get_absolute_url(), f"No. {each.pk}"),
            each.received_at,
            each.sender_name,
            each.title,
            each.file_name,
            each.get_channel_display(),
            _state(each, take_backs.get(each.pk)),
        ]
        for each in shown
    ]
    columns = map(Column, ("Receipt", "Received", "Sender", "Holds", "File", "Came by", "State"))
    empty = "Nothing found. Every file that is sent gets its receipt here."
    table = Table("submissions", list(columns), rows, empty=empty, page=shown)
    return data_page(request, "reconciliation/submissions.html", "submissions", {"table": table})


def _submission(request: HttpRequest, pk: int) -> Submission:
    return get_object_or_404(visible_submissions(viewer(request).person), pk=pk)


def receipt(request: HttpRequest, pk: int) -> HttpResponse:
    submission = _submission(request, pk)
    effects = [Effect(**each) for each in submission.effects]
    touched = Q(events__submission=submission)
    for each in effects:  # also those that it left as they were
        months = [Month.of(day_of(n)).first_day for n in (each.first_period, each.last_period)]
        key = key_text(tuple(each.series.split("→")))
        touched |= Q(kind=submission.kind, key=key, first_day__range=months, closed_at=None)
    cases = visible_cases(viewer(request).person).filter(touched).distinct()
    context = {
        "submission": submission,
        "state": _state(submission, take_back_of(submission)),
        "effects": effects_table(effects, "What it held"),
        "cases": cases_table(list(cases), "Its cases, as they stand now"),
    }
    return data_page(request, "reconciliation/receipt.html", "submissions", context)


def original_response(submission: Submission) -> HttpResponse:
    return download_upload(submission.file_name, submission.file.read())


def xml_response(submission: Submission) -> HttpResponse:
    return download(f"acknowledgement-{submission.pk}.xml", acknowledgement_of(submission))


def original(request: HttpRequest, pk: int) -> HttpResponse:
    return original_response(_submission(request, pk))


def xml(request: HttpRequest, pk: int) -> HttpResponse:
    return xml_response(_submission(request, pk))
