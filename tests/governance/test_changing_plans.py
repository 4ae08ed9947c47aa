"""Calling off a vote, and moving a meeting."""

import pytest
from django.core.exceptions import PermissionDenied
from django.db import InternalError, ProgrammingError, transaction

from governance.models import Decision, Meeting
from governance.operations import meetings, voting
from grid.models import Mail
from market.errors import RefusedError
from tests.governance.helpers import CLOSE, DAY, MEMBERS
from tests.support.world import NOW


def test_a_vote_that_is_called_off_decides_nothing_and_says_why(committee):
    motion = committee.open()
    committee.cast(motion, "RTE")
    answer = committee.client().post(f"{motion.get_absolute_url()}call-off/", {"reason": "A typo."})
    assert answer.status_code == 302
    assert Mail.objects.filter(subject__endswith="is called off").count() == len(MEMBERS)
    with pytest.raises(RefusedError, match="is withdrawn"):
        committee.cast(motion, "PSE")
    voting.close_due(act=committee.act(at=CLOSE))
    assert not Decision.objects.exists()
    delegate = committee.client("PSE")
    page = delegate.get(motion.get_absolute_url()).text
    assert ("A typo." in page, "RTE" in page, "Your ballot" in page) == (True, True, False)
    assert "Withdrawn" in delegate.get("/governance/").text
    assert "Vote on" not in delegate.get("/").text


def test_only_the_secretariat_calls_a_vote_off_with_a_reason_and_before_its_close(committee):
    motion = committee.open()
    with pytest.raises(PermissionDenied):
        voting.call_off(motion, reason="We would lose.", act=committee.act("RTE"))
    with pytest.raises(RefusedError, match="Say why"):
        voting.call_off(motion, reason=" ", act=committee.act())
    with pytest.raises(RefusedError, match="closed on"):
        voting.call_off(motion, reason="Too late.", act=committee.act(at=CLOSE))
    answer = committee.client().post(f"/api/v1/motions/{motion.pk}/call-off/", {"reason": "Moot."})
    assert answer.json()["state"] == "withdrawn"


def test_a_meeting_moves_with_a_new_invitation_until_it_has_taken_place(committee):
    meeting, operator = committee.meeting(), committee.client()
    moved = {"starts_at": "2025-04-20T10:00", "place": "Vienna"}
    assert operator.post(f"{meeting.get_absolute_url()}move/", moved).status_code == 302
    invitations = Mail.objects.filter(subject="Moved: Spring", body__contains="10:00 CEST, Vienna")
    assert invitations.count() == len(MEMBERS)
    later = {"starts_at": "2025-04-21T08:00:00Z"}
    answer = operator.post(f"/api/v1/meetings/{meeting.pk}/move/", later).json()
    assert (answer["starts_at"], answer["place"]) == (later["starts_at"], "Vienna")
    with pytest.raises(RefusedError, match="has passed"):
        meetings.move(meeting, starts_at=NOW - DAY, act=committee.act())
    with pytest.raises(PermissionDenied):
        meetings.move(meeting, starts_at=CLOSE, act=committee.act("RTE"))
    meetings.record_attendance(meeting, {"RTE": True}, act=committee.act())
    with pytest.raises(RefusedError, match="has taken place"):
        meetings.move(meeting, starts_at=CLOSE, act=committee.act())
    meetings.close_meeting(meeting, act=committee.act(at=NOW + 30 * DAY))
    with pytest.raises((InternalError, ProgrammingError)), transaction.atomic():
        Meeting.objects.update(place="Elsewhere")


def test_a_meeting_does_not_move_past_the_close_of_one_of_its_votes(committee):
    motion = committee.draft(meeting := committee.meeting())
    meeting.motions.update(closes_at=CLOSE)
    with pytest.raises(RefusedError, match=f"{motion} would close before"):
        meetings.move(meeting, starts_at=CLOSE, act=committee.act())
