"""What a meeting has beside its motions. All of it is frozen when the meeting is closed."""

import pgtrigger
from django.db import models

from governance.models.meetings import Meeting
from governance.models.parts import only_if
from grid.models import StoredFile, Tso
from grid.models.guards import append_only


def _until_closed(meeting_id: str = "{row}.meeting_id") -> list[object]:
    """Allow rows to be added and deleted, but only while their meeting is not closed."""
    query = f"FROM governance_meeting WHERE id = {meeting_id} AND closed_at IS NULL"
    message = "The meeting is closed"
    return [
        *append_only()[1:],
        only_if("added_until_closed", query.format(row="NEW"), message),
        only_if("removed_until_closed", query.format(row="OLD"), message, on=pgtrigger.Delete),
    ]


class InformationItem(models.Model):
    """A point of the agenda on which nobody votes."""

    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="items")
    title = models.CharField(max_length=150)
    text = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]
        triggers = _until_closed()

    def __str__(self) -> str:
        return self.title


class ItemPaper(models.Model):
    item = models.ForeignKey(InformationItem, models.PROTECT, related_name="papers")
    name = models.CharField(max_length=255)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]
        triggers = _until_closed(
            "(SELECT meeting_id FROM governance_informationitem WHERE id = {row}.item_id)"
        )


class Action(models.Model):
    """Something to do, as the minutes have it. Its `duty` follows it up in the calendar."""

    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="actions")
    text = models.CharField(max_length=200)
    owner = models.ForeignKey(
        Tso, models.PROTECT, null=True, related_name="+", help_text="Null: the secretariat."
    )
    due_on = models.DateField()

    class Meta:
        ordering = ["id"]
        triggers = _until_closed()

    def __str__(self) -> str:
        return self.text


class Invitation(models.Model):
    """One sending of a meeting's invitation. Calendars take the latest."""

    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="invitations")
    at = models.DateTimeField()
    agenda = models.TextField(help_text="As the members got it.")

    class Meta:
        ordering = ["id"]
        triggers = append_only()
