"""Meetings and calls."""

from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from governance import documents
from governance.forms.motions import ProxyForm
from governance.forms.records import MeetingForm, MinutesForm, MoveForm
from governance.models import Meeting
from governance.operations import meetings
from governance.queries import motions as queries
from governance.tables.votes import attendance_table
from governance.views import frame
from governance.views.votes import give_proxy
from grid.acts import Act
from grid.mistakes import take_back_of, take_backs_of, with_marks
from grid.models import TakeBack
from grid.views.taking_back import taken_back_badge
from web.downloads import download
from web.tables import Badge, Column, Link, Table, page, paged


def _meeting(act: Act, pk: int) -> Meeting:
    return get_object_or_404(queries.visible_meetings(act.person), pk=pk)


def _invited(meeting: Meeting) -> list[str]:
    return list(queries.invited_to(meeting).values_list("code", flat=True))


def _state(meeting: Meeting, take_back: TakeBack | None, act: Act) -> Badge:
    if take_back:
        return taken_back_badge(take_back)
    if meeting.closed_at:
        return Badge("Closed", "good")
    return Badge("To come", "info") if act.at < meeting.starts_at else Badge("Begun", "warn")


def listing(request: HttpRequest) -> HttpResponse:
    act = frame.insider(request)
    shown = paged(request, with_marks(queries.visible_meetings(act.person)))
    take_backs = take_backs_of(shown)
    rows = [
        [
            Link(e.title, e.get_absolute_url()),
            e.get_kind_display(),
            e.starts_at,
            e.place,
            _state(e, take_backs.get(e.pk), act),
        ]
        for e in shown
    ]
    columns = list(map(Column, ("Meeting", "Kind", "Starts", "Place", "State")))
    empty = "None yet. The secretariat convenes one, and the delegates get an invitation."
    context = {
        "tables": [Table("meetings", columns, rows, "Meetings and calls", empty, page=shown)],
        "actions": [("Convene a meeting", reverse("meeting-new"))] * act.is_operator,
    }
    return frame.tab_page(request, "meetings", context)


def new(request: HttpRequest) -> HttpResponse:
    frame.insider(request).require_operator()
    form, back = MeetingForm(request.POST or None), reverse("meetings")
    return frame.form_page(request, form, meetings.convene, back=back, title="Convene a meeting")


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act = frame.insider(request)
    user, meeting = act.person, _meeting(act, pk)
    agenda = queries.visible_motions(user).filter(meeting=meeting).select_related("decision")
    rows = [
        [frame.motion_link(e), e.title, frame.who_decides(e), frame.state_badge(e)]
        for e in agenda.order_by("id")
    ]
    columns = list(map(Column, ("Motion", "Title", "Who decides", "State")))
    invited, present = _invited(meeting), queries.attendance_at(meeting)
    may_give = user.is_operator or (user.is_delegate and str(user.tso) in invited)
    take_back = take_back_of(meeting)
    context = {
        "meeting": meeting,
        "is_live": not (meeting.closed_at or take_back),
        "state": _state(meeting, take_back, act),
        "agenda": Table("agenda", columns, rows, "Agenda", "No motion yet. Draft one for it."),
        "attendance": attendance_table(meeting),
        "roll": [(tso, present.get(tso, False)) for tso in invited],
        "proxies": meeting.proxies.filter(revoked_at=None).select_related("giver", "holder"),
        "proxy_form": may_give and ProxyForm(among=invited, own=user.tso),
        "has_minutes": queries.visible_minutes(user).filter(pk=pk).exists(),
    }
    return page(request, "governance/meeting.html", context)


@require_POST
def attendance(request: HttpRequest, pk: int) -> HttpResponse:
    act = frame.insider(request)
    meeting, ticked = _meeting(act, pk), request.POST.getlist("present")
    present = dict.fromkeys(_invited(meeting), False) | dict.fromkeys(ticked, True)
    meetings.record_attendance(meeting, present, act=act)
    messages.success(request, "The attendance is recorded.")
    return redirect(meeting)


@require_POST
def proxy(request: HttpRequest, pk: int) -> HttpResponse:
    meeting = _meeting(frame.insider(request), pk)
    return give_proxy(request, meeting, _invited(meeting))


def move(request: HttpRequest, pk: int) -> HttpResponse:
    act = frame.insider(request)
    meeting = _meeting(act, pk)
    act.require_operator()
    return frame.form_page(
        request,
        MoveForm(request.POST or None, initial=vars(meeting)),
        partial(meetings.move, meeting),
        back=meeting.get_absolute_url(),
        back_title=meeting.title,
        title="Move the meeting",
        lead="Its agenda and proxies stay, and the delegates get a new invitation.",
        button="Move it",
    )


def close(request: HttpRequest, pk: int) -> HttpResponse:
    act = frame.insider(request)
    meeting = _meeting(act, pk)
    act.require_operator()
    return frame.form_page(
        request,
        MinutesForm(request.POST or None),
        partial(meetings.close_meeting, meeting),
        back=meeting.get_absolute_url(),
        back_title=meeting.title,
        title="Write the minutes",
        lead="This closes the meeting. Its minutes never change afterwards.",
        button="Close the meeting",
    )


def minutes_response(pk: int, act: Act) -> HttpResponse:
    meeting = get_object_or_404(queries.visible_minutes(act.person), pk=pk)
    return download(f"minutes-{pk}.pdf", documents.minutes_pdf(meeting, act=act), inline=True)


def minutes(request: HttpRequest, pk: int) -> HttpResponse:
    return minutes_response(pk, frame.insider(request))
