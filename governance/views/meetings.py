"""Meetings and calls."""

from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from governance import documents
from governance.calendar_file import calendar_file
from governance.forms.motions import ProxyForm
from governance.forms.records import MeetingForm, MinutesForm, MoveForm
from governance.models import Meeting
from governance.operations import meetings
from governance.operations.inviting import send_invitation
from governance.queries import motions as queries
from governance.queries.meetings import (
    agenda_text,
    has_unsent_agenda,
    sees_members_business,
    visible_actions,
    visible_items,
)
from governance.tables.votes import attendance_table
from governance.views import frame
from governance.views.votes import give_proxy
from grid.acts import Act
from grid.mistakes import take_back_of, take_backs_of, with_marks
from grid.models import TakeBack
from grid.views.taking_back import taken_back_badge
from web.downloads import download
from web.tables import Badge, Column, Link, Table, page, paged
from web.templatetags.figures import day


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


def _actions_table(meeting: Meeting, act: Act, may_change: bool) -> Table:
    rows = []
    for each in visible_actions(meeting, act.person):
        if duty := getattr(each, "duty", None):
            text = f"Done on {day(duty.done_on)}" if duty.done_on else "To do"
            state: object = Link(text, duty.get_absolute_url())
        elif may_change:
            state = Link("", reverse("meeting-action-remove", args=[meeting.pk, each.pk]), "Remove")
        else:
            state = "Draft"
        rows.append([each.text, str(each.owner or "Secretariat"), each.due_on, state])
    columns = list(map(Column, ("Action", "Owner", "Due", "State")))
    return Table("actions", columns, rows, "Actions")


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act = frame.insider(request)
    user, meeting = act.person, _meeting(act, pk)
    agenda = (
        queries.visible_motions(user)
        .filter(meeting=meeting)
        .select_related("decision")
        .order_by("id")
    )
    rows = [
        [frame.motion_link(e), e.title, frame.who_decides(e), frame.state_badge(e)] for e in agenda
    ]
    columns = list(map(Column, ("Motion", "Title", "Who decides", "State")))
    invited, present = _invited(meeting), queries.attendance_at(meeting)
    may_give = user.is_operator or (user.is_delegate and str(user.tso) in invited)
    take_back = take_back_of(meeting)
    is_live = not (meeting.closed_at or take_back)
    may_change = is_live and user.is_operator
    context = {
        "meeting": meeting,
        "is_live": is_live,
        "state": _state(meeting, take_back, act),
        "items": visible_items(meeting, user),
        "agenda": Table("agenda", columns, rows, "For decision", "No motion is on the agenda."),
        "has_unsent_agenda": may_change
        and act.at < meeting.starts_at
        and has_unsent_agenda(meeting),
        "may_change": may_change,
        "actions": _actions_table(meeting, act, may_change),
        "attendance": attendance_table(meeting, list(agenda)),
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


@require_POST
def invite(request: HttpRequest, pk: int) -> HttpResponse:
    act = frame.insider(request)
    send_invitation(meeting := _meeting(act, pk), act=act)
    messages.success(request, "The delegates get the agenda and a calendar file by e-mail.")
    return redirect(meeting)


def calendar_response(meeting: Meeting, act: Act) -> HttpResponse:
    guest = None if sees_members_business(act.person) else act.person.tso
    agenda, is_cancelled = agenda_text(meeting, guest=guest), bool(take_back_of(meeting))
    content = calendar_file(meeting, agenda, act.at, is_cancelled=is_cancelled)
    return download(f"meeting-{meeting.pk}.ics", content)


def calendar(request: HttpRequest, pk: int) -> HttpResponse:
    act = frame.insider(request)
    return calendar_response(_meeting(act, pk), act)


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
        lead="This closes the meeting, and its minutes never change afterwards. "
        f"Add their actions first: they have {meeting.actions.count()} now.",
        button="Close the meeting",
    )


def minutes_response(pk: int, act: Act) -> HttpResponse:
    meeting = get_object_or_404(queries.visible_minutes(act.person), pk=pk)
    return download(f"minutes-{pk}.pdf", documents.minutes_pdf(meeting, act=act), inline=True)


def minutes(request: HttpRequest, pk: int) -> HttpResponse:
    return minutes_response(pk, frame.insider(request))
