import pgtrigger
from django.db import models
from django.urls import reverse

from governance.models.parts import filed_once, only_if
from grid.models import StoredFile, Tso, User
from grid.models.guards import append_only, fixed_but_for

USUAL_MINUTES = 120
MOST_MINUTES = 5 * 24 * 60


class Meeting(models.Model):
    class Kind(models.TextChoices):
        MEETING = "meeting"
        CALL = "call"

    kind = models.CharField(max_length=10, choices=Kind)
    title = models.CharField(max_length=150)
    starts_at = models.DateTimeField()
    duration_minutes = models.PositiveSmallIntegerField(
        default=USUAL_MINUTES, db_default=USUAL_MINUTES, help_text="As planned, for calendars."
    )
    place = models.CharField(max_length=200, blank=True)
    notes = models.TextField(blank=True)
    closed_at = models.DateTimeField(null=True)
    minutes = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-starts_at", "-id"]
        triggers = [
            *fixed_but_for(
                "starts_at", "duration_minutes", "place", "notes", "closed_at", "minutes"
            ),
            filed_once("minutes"),
            pgtrigger.Protect(
                name="frozen_when_closed",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.closed_at IS NOT NULL"
                    " AND to_jsonb(OLD) - 'minutes_id' <> to_jsonb(NEW) - 'minutes_id'"
                ),
            ),
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("meeting", args=[self.pk])


class Attendance(models.Model):
    """A TSO's latest row counts."""

    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="attendances")
    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    is_present = models.BooleanField()
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["id"]
        triggers = [
            *append_only(),
            only_if(
                "only_until_closed",
                "FROM governance_meeting WHERE id = NEW.meeting_id AND closed_at IS NULL",
                "The meeting is closed",
            ),
        ]
