"""What the methodology has the TSOs make known (Art 4, 11(2), 12)."""

import json
import zlib
from functools import cached_property

import pgtrigger
from django.db import models
from django.urls import reverse

from capacity.models.clearings import Clearing
from capacity.rules.limit_gains import Gain
from capacity.rules.publications import Content
from grid.models import StoredFile, User
from grid.models.guards import append_only, fixed_but_for


class Topic(models.TextChoices):
    ANNOUNCEMENT = "announcement", "Announcement, Art 4"
    ALLOCATION = "allocation", "Allocation, Art 12(2)"
    USE = "use", "Use, costs and benefits, Art 12(3)"
    SUBSTITUTION = "substitution", "Substitution, Art 12(4)"
    LIMITS = "limits", "Default limits, Art 12(7)"
    COMPARISON = "comparison", "Comparison with day-ahead, Art 11(2)"
    REPORT = "report", "Report, Art 12(8)"


class Disclosure(models.Model):
    """A publication, as it was made. What is learnt later is a further version."""

    topic = models.CharField(max_length=12, choices=Topic)
    day = models.DateField(help_text="The day that it is about, or the first of them.")
    version = models.PositiveIntegerField()
    title = models.CharField(max_length=200)
    due_at = models.DateTimeField(null=True)
    made_at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", db_index=False)
    pdf = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+", db_index=False)
    facts = models.JSONField(default=dict, help_text="What later deadlines and reports rest on.")

    class Meta:
        ordering = ["-made_at", "-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["topic", "day", "version"], name="capacity_disclosure_once"
            )
        ]
        triggers = [
            *fixed_but_for("pdf"),
            pgtrigger.Protect(
                name="printed_once",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__pdf__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return self.title if self.version == 1 else f"{self.title}, version {self.version}"

    def get_absolute_url(self) -> str:
        return reverse("capacity-publication", args=[self.pk])

    @property
    def is_late(self) -> bool:
        return self.due_at is not None and self.made_at > self.due_at

    @property
    def is_document(self) -> bool:
        """Read as a PDF, rather than as tables."""
        return self.topic in (Topic.ANNOUNCEMENT, Topic.REPORT)

    @property
    def file_stem(self) -> str:
        return f"capacity-{self.topic}-{self.day}-v{self.version}"

    @cached_property
    def content(self) -> Content:
        return Content.from_json(json.loads(zlib.decompress(self.file.read())))


class LimitGains(models.Model):
    """What a day's limits gained, kept so that a report need not solve a year's days again."""

    clearing = models.OneToOneField(Clearing, models.PROTECT, related_name="limit_gains")
    gains_json = models.JSONField()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"gains from the limits in the {self.clearing}"

    @property
    def gains(self) -> dict[str, Gain]:
        return {kind: Gain(*each) for kind, each in self.gains_json.items()}
