"""Meetings, drafts, national costs and milestones that were entered by mistake."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from governance.models import Duty, Meeting, MotionState
from governance.operations import costs, drafting, duties, meetings, voting
from governance.tables.costs import year_tables
from grid.attention import items_for
from grid.models import Mail
from grid.operations.taking_back import take_back
from market.errors import RefusedError
from tests.governance.helpers import cost, tso
from tests.support.world import NOW

REASON = {"reason": "Entered twice."}


def national(committee, eur=100, day=date(2025, 2, 1)):
    about = {"title": "Tests", "kind": "operating", "amount_eur": Decimal(eur), "incurred_on": day}
    return costs.add_national_cost(tso=tso("RTE"), **about, act=committee.act("RTE"))


def first_page(committee, name="operator"):
    return " ".join(
        each.title for each in items_for(committee.user(name), NOW + timedelta(hours=1))
    )


def test_a_meeting_is_cancelled_with_its_proxies_and_takes_no_more_business(committee):
    meeting, act = committee.meeting(), committee.act()
    draft = committee.draft(meeting)
    proxy = meetings.give_proxy(meeting, giver=tso("PSE"), holder=tso("RTE"), act=act)
    assert "Write the minutes" in first_page(committee)

    entry = take_back(meeting, **REASON, act=act)

    proxy.refresh_from_db()
    assert proxy.revoked_at
    assert f"The draft {draft} needs another" in entry.consequences[1]
    assert Mail.objects.filter(subject="Cancelled: Spring").count() == 4
    assert "Write the minutes" not in first_page(committee)
    for step in (
        lambda: drafting.open_vote(draft, act=act),
        lambda: meetings.record_attendance(meeting, {"RTE": True}, act=act),
        lambda: meetings.close_meeting(meeting, act=act),
    ):
        with pytest.raises(RefusedError, match="was taken back"):
            step()
    for path in (meeting.get_absolute_url(), "/governance/meetings/"):
        assert "Entered twice." in committee.client("RTE").get(path).text
    assert "Spring" not in committee.client().get("/governance/motions/new/").text


def test_a_meeting_with_a_vote_or_attendance_stays(committee):
    meeting, act = committee.meeting(), committee.act()
    motion = committee.open(meeting)
    with pytest.raises(RefusedError, match=f"Call off the vote on {motion} first"):
        take_back(meeting, **REASON, act=act)
    voting.call_off(motion, reason="Early.", act=act)
    meetings.record_attendance(meeting, {"RTE": True}, act=act)
    with pytest.raises(RefusedError, match="has taken place"):
        take_back(meeting, **REASON, act=act)
    with pytest.raises(PermissionDenied):
        take_back(meeting, **REASON, act=committee.act("RTE"))


def test_a_draft_is_taken_back_by_its_proposer_and_an_open_vote_is_not(committee):
    draft, client = committee.draft(by="RTE"), committee.client("RTE")
    page = client.post(f"/take-back/motion/{draft.pk}/", REASON, follow=True).text
    draft.refresh_from_db()
    assert draft.state == MotionState.WITHDRAWN
    assert "Taken back by RTE" in page
    assert "Open the vote" not in first_page(committee)
    with pytest.raises(RefusedError, match="only a draft"):
        take_back(committee.open(), **REASON, act=committee.act())


def test_a_national_cost_leaves_every_sum_and_stays_on_the_list(committee):
    national(committee)
    take_back(national(committee, 900), **REASON, act=committee.act("RTE"))
    budget, listed, by_tso, _ = year_tables(2025, committee.user("operator"))
    assert (budget.total[3], listed.total[-1], by_tso.total[-1]) == (100, 100, 100)
    assert b"Taken back. By RTE" in listed.csv()
    with pytest.raises(RefusedError, match="The committee decided"):
        take_back(committee.adopt(effect=cost()).cost, **REASON, act=committee.act())


def test_a_milestone_leaves_the_calendar_and_can_be_planned_again(committee):
    plan = {"tso": tso("RTE"), "kind": "terms", "due_on": NOW.date(), "act": committee.act("RTE")}
    take_back(wrong := duties.plan_milestone(**plan), **REASON, act=committee.act("RTE"))
    duties.send_reminders(act=committee.act())
    assert str(wrong) not in first_page(committee, "RTE")
    assert not Mail.objects.filter(subject__contains=str(wrong)).exists()
    assert "Entered twice." in committee.client().get("/governance/roadmap/").text
    assert duties.plan_milestone(**plan) != wrong


def test_a_date_in_2062_is_refused_everywhere(committee):
    far, act = NOW.replace(year=2062), committee.act()
    wording = drafting.Wording("A motion", "So.")
    for slip in (
        lambda: national(committee, day=far.date()),
        lambda: national(committee, day=date(2027, 2, 1)),
        lambda: committee.draft(effect=cost(incurred_on=far.date())),
        lambda: drafting.draft(wording, closes_at=far, act=act),
        lambda: meetings.convene(kind="call", title="Far", starts_at=far, act=act),
        lambda: meetings.move(committee.meeting(), starts_at=far, act=act),
        lambda: duties.plan_milestone(tso=tso("RTE"), kind="terms", due_on=far.date(), act=act),
        lambda: costs.set_budget(
            year=2062, scope="common", kind="operating", amount_eur=1, act=act
        ),
    ):
        with pytest.raises(RefusedError, match="Check the year"):
            slip()
    assert not Meeting.objects.filter(starts_at=far).exists()


def test_closing_a_vote_and_completing_a_duty_ask_first(committee):
    motion, duty, client = (
        committee.open(committee.meeting()),
        Duty.objects.first(),
        committee.client(),
    )
    assert "The result is final" in client.get(f"{motion.get_absolute_url()}close/").text
    asked = client.get(duty.get_absolute_url(), {"done_on": "2025-04-01"}).text
    assert "done on 1 Apr 2025, for good" in asked
    motion.refresh_from_db(), duty.refresh_from_db()
    assert (motion.state, duty.done_on) == (MotionState.OPEN, None)
