"""A meeting's information items, their papers, and its actions."""

from collections.abc import Callable
from functools import partial

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from governance.forms.fields import tso_field
from governance.forms.records import ActionForm, ItemForm, PapersForm
from governance.models import Meeting
from governance.operations import agenda
from governance.queries.meetings import visible_papers
from governance.queries.motions import invited_to, visible_meetings
from governance.views import frame
from grid.acts import Act
from web.downloads import download_upload
from web.forms import ask_first


def _meeting_to_change(request: HttpRequest, pk: int) -> Meeting:
    act = frame.insider(request)
    meeting = get_object_or_404(visible_meetings(act.person), pk=pk)
    act.require_operator()
    return meeting


def _form_page(
    request: HttpRequest,
    meeting: Meeting,
    form: forms.Form,
    operation: Callable[..., object],
    **context: str,
) -> HttpResponse:
    back = meeting.get_absolute_url()
    return frame.form_page(request, form, operation, back=back, back_title=meeting.title, **context)


def _remove(
    request: HttpRequest,
    meeting: Meeting,
    name: str,
    consequence: str,
    operation: Callable[..., None],
) -> HttpResponse:
    if request.method != "POST":
        title, back = f"Remove “{name}”?", meeting.get_absolute_url()
        return ask_first(request, title, [consequence], back=back, button="Remove")
    operation(act=Act.of(request))
    messages.success(request, "Removed.")
    return redirect(meeting)


def new_item(request: HttpRequest, pk: int) -> HttpResponse:
    meeting = _meeting_to_change(request, pk)
    return _form_page(
        request,
        meeting,
        ItemForm(request.POST or None, request.FILES or None),
        partial(agenda.add_item, meeting),
        title="Add an information item",
        lead="Nobody votes on it. The members' delegates can read it and its papers at once.",
    )


def add_papers(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    meeting = _meeting_to_change(request, pk)
    item = get_object_or_404(meeting.items, pk=number)
    form = PapersForm(request.POST or None, request.FILES or None)
    operation = partial(agenda.add_papers, item)
    return _form_page(request, meeting, form, operation, title=f"Add papers to “{item}”")


def remove_item(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    meeting = _meeting_to_change(request, pk)
    item = get_object_or_404(meeting.items, pk=number)
    consequence = "It leaves the agenda, with its papers."
    return _remove(request, meeting, item.title, consequence, partial(agenda.remove_item, item))


def paper(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    user = frame.insider(request).person
    meeting = get_object_or_404(visible_meetings(user), pk=pk)
    found = get_object_or_404(visible_papers(meeting, user), pk=number)
    return download_upload(found.name, found.file.read())


def new_action(request: HttpRequest, pk: int) -> HttpResponse:
    meeting, form = _meeting_to_change(request, pk), ActionForm(request.POST or None)
    form.fields["owner"] = tso_field(
        invited_to(meeting), label="Owner", required=False, empty_label="The secretariat"
    )
    return _form_page(
        request,
        meeting,
        form,
        partial(agenda.add_action, meeting),
        title="Add an action to the minutes",
        lead="When the meeting is closed, it enters the calendar and its owner is told.",
    )


def remove_action(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    meeting = _meeting_to_change(request, pk)
    action = get_object_or_404(meeting.actions, pk=number)
    operation = partial(agenda.remove_action, action)
    return _remove(request, meeting, action.text, "It leaves the minutes.", operation)
