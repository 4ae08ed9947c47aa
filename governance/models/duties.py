from django.db import models
from django.db.models import Q
from django.urls import reverse

from governance.models.agenda import Action
from governance.models.parts import filed_once
from governance.rules.duties import KINDS, MILESTONES
from grid.models import Tso
from grid.models.guards import fixed_but_for


class Duty(models.Model):
    """Something that a text or a meeting requires, or a TSO's milestone on the roadmap."""

    kind = models.CharField(max_length=20, choices=[(k, each.title) for k, each in KINDS.items()])
    owner = models.ForeignKey(
        Tso, models.PROTECT, null=True, related_name="+", help_text="Null: the secretariat."
    )
    due_on = models.DateField()
    started_on = models.DateField(null=True)
    done_on = models.DateField(null=True)
    note = models.TextField(blank=True)
    action = models.OneToOneField(Action, models.PROTECT, null=True, related_name="duty")

    class Meta:
        ordering = ["due_on", "id"]
        constraints = [
            models.CheckConstraint(
                name="a_milestone_has_a_tso",
                condition=~Q(kind__in=list(MILESTONES)) | Q(owner__isnull=False),
            )
        ]
        triggers = [
            *fixed_but_for("owner", "due_on", "started_on", "done_on", "note"),
            filed_once("done_on"),
        ]

    def __str__(self) -> str:
        title = self.action.text if self.action else KINDS[self.kind].title
        return f"{self.owner}: {title}" if self.is_milestone else title

    def get_absolute_url(self) -> str:
        return reverse("duty", args=[self.pk])

    @property
    def is_milestone(self) -> bool:
        return self.kind in MILESTONES

    @property
    def source(self) -> str:
        return f"Minutes of “{self.action.meeting}”" if self.action else KINDS[self.kind].source
