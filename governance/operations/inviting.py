"""A meeting's invitation, with its agenda and a calendar file."""

from django.db import transaction

from governance.calendar_file import calendar_file
from governance.models import Invitation, Meeting
from governance.operations.common import mail_delegates, take_up_meeting
from governance.queries.meetings import agenda_text
from governance.queries.members import member_tsos
from governance.queries.motions import invited_to
from grid.acts import Act
from grid.models import StoredFile
from web.templatetags.figures import moment

_FILE_NAME = "meeting.ics"


@transaction.atomic
def send_invitation(meeting: Meeting, *, news: str = "Agenda", act: Act) -> None:
    """Mail the time, place and agenda as they now are. `news` starts the subject."""
    act.require_operator()
    take_up_meeting(meeting)
    sent = Invitation.objects.create(meeting=meeting, at=act.at, agenda=agenda_text(meeting))
    members = member_tsos(meeting.starts_at)
    guests = invited_to(meeting).exclude(pk__in=members)
    when = ", ".join(filter(None, [moment(meeting.starts_at), meeting.place]))
    for tsos, agenda in [
        ([each.code for each in members], sent.agenda),
        *(([each.code], agenda_text(meeting, guest=each)) for each in guests),
    ]:
        mail_delegates(
            tsos,
            subject=f"{news}: {meeting}",
            body=f"{when}. If you cannot take part, give another member your proxy.\n\n{agenda}",
            path=meeting.get_absolute_url(),
            attachments={_FILE_NAME: StoredFile.keep(calendar_file(meeting, agenda, act.at))},
            act=act,
        )
    act.record("sent invitation", meeting, agenda=sent.agenda)


def send_cancellation(meeting: Meeting, *, reason: str, act: Act) -> None:
    cancelled = calendar_file(meeting, reason, act.at, is_cancelled=True)
    mail_delegates(
        invited_to(meeting).values_list("code", flat=True),
        subject=f"Cancelled: {meeting}",
        body=f"It does not take place on {moment(meeting.starts_at)}. {reason}",
        path=meeting.get_absolute_url(),
        attachments={_FILE_NAME: StoredFile.keep(cancelled)},
        act=act,
    )
