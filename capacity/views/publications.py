"""The list of publications and their deadlines, and each publication."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from capacity.forms.publications import AnnouncementForm, ReportForm
from capacity.models import Disclosure, Topic
from capacity.operations import publications, publications_written
from capacity.queries import publications as queries
from capacity.rendering import pdf_of, table_of
from capacity.rules.publications_notices import Plan
from formats.pack import zip_parts
from grid.acts import Act, user_of
from market.time import market_date
from web.downloads import download
from web.forms import ask_first, refusals_shown_on
from web.tables import PAGE_SIZE, Badge, Column, Link, Table, page, paged

_FORMS = {Topic.ANNOUNCEMENT: "capacity-announce", Topic.REPORT: "capacity-report"}


def _timeliness(each: Disclosure) -> Badge | str:
    if each.due_at is None:
        return ""
    return Badge("Late", "bad") if each.is_late else Badge("In time", "good")


def _due_table(act: Act, found: list[queries.Due]) -> Table:
    rows = [
        [
            Link(each.title, reverse(_FORMS[each.topic]))
            if act.is_operator and each.topic in _FORMS
            else each.title,
            each.topic.label.rpartition(", ")[2],
            each.due_at,
            Badge("Overdue", "bad") if each.is_overdue(act.at) else Badge("Due", "info"),
            each.waits_for or "It is made within a minute",
        ]
        for each in found
    ]
    columns = [*map(Column, ("Publication", "Article", "Deadline", "State", "Next step"))]
    return Table("due", columns, rows, "To publish", "Nothing is due.")


def overview(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    if not act.person.sees_settlement:
        raise Http404
    made, topic = queries.visible_disclosures(act.person), request.GET.get("topic", "")
    shown = paged(
        request, (made.filter(topic=topic) if topic in Topic.values else made).defer("facts")
    )
    rows = [
        [
            Link(str(each), each.get_absolute_url()),
            each.get_topic_display().rpartition(", ")[2],
            *(each.due_at, each.made_at, _timeliness(each)),
        ]
        for each in shown
    ]
    columns = [*map(Column, ("Publication", "Article", "Deadline", "Published", "State"))]
    empty = "Nothing is published yet. A day's publications are made when its auction is cleared."
    found = queries.due(act.at)
    context = {
        "due": _due_table(act, found),
        "gaps": [e.day for e in found if e.topic == Topic.USE and e.day < market_date(act.at)][:7],
        "made": Table("publications", columns, rows, "Published", empty, page=shown),
        "topics": Topic.choices,
        "topic": topic,
    }
    return page(request, "capacity/publications.html", context)


def _visible(request: HttpRequest, pk: int) -> Disclosure:
    return get_object_or_404(queries.visible_disclosures(user_of(request)), pk=pk)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    """One that has long tables shows a part at a time."""
    made = _visible(request, pk)
    parts = shown = made.content.parts
    if has_tabs := any(len(part.rows) > PAGE_SIZE for part in parts):
        shown = [part for part in parts if part.name == request.GET.get("part")] or parts[:1]
    tables = [
        replace(table_of(part), rows=list(rows), page=rows)
        for part in shown
        for rows in [paged(request, part.rows)]
    ]
    context = {
        "made": made,
        "state": _timeliness(made),
        "tabs": parts if has_tabs else [],
        "parts": list(zip(shown, tables, strict=True)),
        "tables": tables,
        "versions": queries.of_topic(made.topic).filter(day=made.day).exclude(pk=pk).defer("facts"),
    }
    return page(request, "capacity/publications_detail.html", context)


def file_of(made: Disclosure) -> tuple[str, bytes]:
    """The PDF, where there is one; or else each table as CSV."""
    if made.is_document:
        return f"{made.file_stem}.pdf", publications_written.printed(made)
    tables = ((f"{p.name}.csv", table_of(p).csv()) for p in made.content.parts if p.columns)
    return f"{made.file_stem}.zip", b"".join(zip_parts(tables))


def file(request: HttpRequest, pk: int) -> HttpResponse:
    return download(*file_of(_visible(request, pk)))


def publish_use(request: HttpRequest, day: date) -> HttpResponse:
    if request.method != "POST":
        Act.of(request).require_operator()
        lines = [
            "It is published as it stands now, and names any use that is not reported yet.",
            "What is learnt later can only be a further version.",
        ]
        title, back = f"Publish the use of capacity on {day}?", reverse("capacity-publications")
        return ask_first(request, title, lines, back=back, button="Publish")
    return _published(request, publications.publish_use(day, act=Act.of(request)))


def _published(request: HttpRequest, made: Disclosure) -> HttpResponse:
    messages.success(request, "It is published, and stays as it is.")
    return redirect(made)


def _form_page(request: HttpRequest, title: str, lead: str, form: Any) -> HttpResponse:
    context = {"title": title, "lead": lead, "form": form}
    return render(request, "capacity/publications_form.html", context)


def announce(request: HttpRequest) -> HttpResponse:
    (act := Act.of(request)).require_operator()
    starts = (each.day for each in queries.due(act.at) if each.topic == Topic.ANNOUNCEMENT)
    form = AnnouncementForm(request.POST or None, initial={"first_day": next(starts, None)})
    if form.is_valid():
        given = dict(form.cleaned_data)
        is_late, plan = given.pop("even_if_late"), Plan(**given)
        with refusals_shown_on(form):
            if "draft" in request.POST:
                content = publications_written.draft_announcement(plan, act=act)
                return download("announcement-draft.pdf", pdf_of(content, None))
            made = publications_written.announce(plan, even_if_late=is_late, act=act)
            return _published(request, made)
    lead = "Three months before the start (Art 4). The TSOs and limits come from the set-up."
    return _form_page(request, "Announce the market", lead, form)


def report(request: HttpRequest) -> HttpResponse:
    (act := Act.of(request)).require_operator()
    yesterday = market_date(act.at) - timedelta(days=1)
    initial = {"first_day": queries.first_unreported_day(), "last_day": yesterday}
    form = ReportForm(request.POST or None, initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            if "draft" in request.POST:
                content = publications_written.draft_report(**form.cleaned_data, act=act)
                return download("report-draft.pdf", pdf_of(content, None))
            made = publications_written.submit_report(**form.cleaned_data, act=act)
            return _published(request, made)
    lead = "The figures of Art 12(8)(a) to (e) come from the stored days. Read the draft first."
    return _form_page(request, "Report to the regulators", lead, form)
