from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, transaction
from icalendar import Calendar

from governance.models import Duty, ItemPaper, Meeting
from governance.operations import agenda, duties, meetings, voting
from governance.queries.meetings import participation_in
from grid import attention
from grid.models import Mail, StoredFile
from grid.operations.taking_back import take_back
from market.errors import RefusedError
from tests.governance.helpers import CLOSE, text_of, tso
from tests.support.world import NOW


def last_invitation(name):
    mail = Mail.objects.filter(recipients__contains=[f"{name}@tieline.example"]).latest("id")
    content = StoredFile.objects.get(pk=mail.attachments["meeting.ics"]).read()
    return mail, Calendar.from_ical(content).events[0]


def test_minutes_and_tally_agree_on_who_took_part(committee):
    meeting, act = committee.meeting(), committee.act()
    motion = committee.open(meeting)
    committee.cast(motion, "RTE")  # beforehand, and nobody ticks it on the roll
    meetings.give_proxy(motion, giver=tso("CREOS"), holder=tso("RTE"), act=act)
    meetings.record_attendance(meeting, {"ELIA": True}, act=act)
    decision = voting.close(motion, act=act)
    meetings.record_attendance(meeting, {"ELIA": False}, act=act)  # it leaves early
    meetings.close_meeting(meeting, act=act)

    found = {each.tso.code: each for each in participation_in(meeting)}
    assert decision.outcome != "no_quorum"
    assert {code for code, each in found.items() if each.state != "absent"} == {*decision.presence}
    client = committee.client("PSE")
    minutes = text_of(client.get(f"{meeting.get_absolute_url()}minutes/").content)
    for said in ("Present by its ballot", "Present for a part", "Represented by RTE", "PSE Absent"):
        assert said in minutes
    assert client.get(f"/api/v1/meetings/{meeting.pk}/").json()["present"] == ["ELIA", "RTE"]


def test_the_invitation_carries_the_agenda_and_a_calendar_file_that_follows_changes(committee):
    client, title = committee.client(), "Spring; in Liège,\\ at last"
    form = {"kind": "call", "title": title, "starts_at": "2025-04-17T10:00", "items": "Hosting\n\n"}
    client.post("/governance/meetings/new/", form | {"duration_minutes": 90})
    meeting = Meeting.objects.get()
    url, (mail, first) = meeting.get_absolute_url(), last_invitation("RTE")
    assert "1. Hosting (for information)" in mail.body
    assert (first["summary"], first.start, first.end) == (
        title,
        CLOSE,
        CLOSE + timedelta(minutes=90),
    )
    assert "Send the agenda" not in client.get(url).text

    paper = SimpleUploadedFile("arrears.html", b"<p>Arrears")
    client.post(f"{url}items/new/", {"title": "Arrears", "papers": [paper]})
    committee.draft(meeting, title="Still a draft")
    motion = committee.open(meeting, procedure="all_tsos")
    assert "Send the agenda" in client.get(url).text
    client.post(f"{url}invite/")
    mail, second = last_invitation("RTE")
    points = ["Hosting (for information)", "Arrears (for information)\n   Paper: arrears.html"]
    expected = f"Agenda\n1. {points[0]}\n2. {points[1]}\n3. {motion.name} (for decision)"
    assert second["description"] == expected
    assert expected in mail.body
    assert (
        last_invitation("FINGRID")[1]["description"] == f"Agenda\n1. {motion.name} (for decision)"
    )
    address = f"{url}papers/{ItemPaper.objects.get().pk}/"
    assert committee.client("RTE").get(address).content == b"<p>Arrears"
    guest = committee.client("FINGRID")
    assert guest.get(address).status_code == 404
    assert "Arrears" not in guest.get(url).text + guest.get(f"{url}calendar/").text

    voting.call_off(motion, reason="Too early.", act=committee.act())
    take_back(meeting, reason="No room.", act=committee.act())
    events = (first, second, last_invitation("RTE")[1])
    assert len({each["uid"] for each in events}) == 1
    assert [(each["sequence"], each["status"]) for each in events] == [
        (1, "CONFIRMED"),
        (2, "CONFIRMED"),
        (3, "CANCELLED"),
    ]


def test_an_action_of_the_minutes_enters_its_owners_calendar(committee):
    meeting, act, due_on = committee.meeting(), committee.act(), date(2025, 5, 2)
    item = agenda.add_item(meeting, title="Hosting", text="It went well.", act=act)
    for wrong, said in (
        ({"owner": tso("FINGRID")}, "not invited"),
        ({"due_on": date(2025, 4, 1)}, "before the meeting"),
    ):
        with pytest.raises(RefusedError, match=said):
            agenda.add_action(meeting, **{"text": "t", "due_on": due_on} | wrong, act=act)
    agenda.remove_action(agenda.add_action(meeting, text="A slip", due_on=due_on, act=act), act=act)
    agenda.add_action(meeting, text="Send the offer", owner=tso("RTE"), due_on=due_on, act=act)
    delegate, url = committee.client("RTE"), meeting.get_absolute_url()
    assert "Send the offer" not in delegate.get(url).text
    meetings.close_meeting(meeting, act=act)

    assert Mail.objects.latest("id").subject == "Action for RTE: Send the offer"
    assert "Send the offer" in [
        each.title for each in attention.items_for(committee.user("RTE"), NOW)
    ]
    assert "Send the offer" not in committee.client("FINGRID").get("/governance/duties/").text
    assert "Spring" in delegate.get("/governance/decisions/?q=offer").text
    duty = Duty.objects.get(kind="action")
    duties.hand_over(duty, owner=tso("PSE"), act=act)
    duties.complete(duty, done_on=NOW.date(), act=committee.act("PSE"))
    assert "Done on 10 Apr 2025" in delegate.get(url).text
    minutes = text_of(delegate.get(f"{url}minutes/").content)
    assert "Hosting: for information It went well." in minutes
    assert "Send the offer RTE 2 May 2025" in minutes
    assert "A slip" not in minutes
    with pytest.raises(RefusedError, match="is closed"):
        agenda.remove_item(item, act=act)
    with pytest.raises(DatabaseError, match="The meeting is closed"), transaction.atomic():
        item.delete()
