from datetime import datetime
from decimal import Decimal

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models

from grid.models import StoredFile, Tso, User
from grid.models.guards import append_only, fixed_but_for
from market.time import period_of
from settlement.models.runs import Run
from settlement.models.statements import only_while_running
from web.paths import path_to

# The action of the event by which other values replace the proposed ones.
PROPOSED_VALUES = "proposed values"


class ReviewState(models.TextChoices):
    SUBMITTED = "submitted"
    UNDER_REVIEW = "under_review", "Under review"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"


class ReviewRequest(models.Model):
    """A doubt about an input or the calculation of a published run (Art 3(13))."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="reviews")
    tso = models.ForeignKey(Tso, models.PROTECT, null=True, help_text="Null for an operator's own.")
    opened_at = models.DateTimeField()
    deadline = models.DateField(help_text="The one that it was made within.")
    subject = models.CharField(max_length=120)
    subject_name = models.CharField(max_length=200)
    start = models.DateTimeField()
    end = models.DateTimeField()
    reason = models.TextField()
    neighbours = ArrayField(models.CharField(max_length=32), help_text="TSOs asked to confirm.")
    state = models.CharField(max_length=12, choices=ReviewState, default=ReviewState.SUBMITTED)
    corrected_in = models.ForeignKey(Run, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]
        triggers = [
            *fixed_but_for("state", "corrected_in", "neighbours"),
            pgtrigger.Protect(
                name="closed_for_good",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__state__in=["rejected", "withdrawn"])
                | pgtrigger.Q(old__corrected_in__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"review {self.pk}"

    def get_absolute_url(self) -> str:
        return path_to("review", self.pk)

    @property
    def title(self) -> str:
        return f"{self.subject_name}, {self.run.month.name}"

    @property
    def asker(self) -> str:
        return self.tso.code if self.tso else "the operator"

    @property
    def periods(self) -> range:
        return range(period_of(self.start), period_of(self.end))

    @property
    def proposal(self) -> "Proposal | None":
        """The values now proposed."""
        return max(self.proposals.all(), key=lambda each: each.pk, default=None)

    @property
    def proposed_at(self) -> datetime:
        """When the values now proposed were sent."""
        amended = self.events.filter(action=PROPOSED_VALUES).last()
        return amended.at if amended else self.opened_at

    @property
    def is_undecided(self) -> bool:
        return self.state in (ReviewState.SUBMITTED, ReviewState.UNDER_REVIEW)

    @property
    def is_open(self) -> bool:
        return self.is_undecided or (
            self.state == ReviewState.ACCEPTED and not self.corrected_in_id
        )


class Proposal(models.Model):
    """Values for a review, and what they would do to the run that was in force."""

    request = models.ForeignKey(ReviewRequest, models.PROTECT, related_name="proposals")
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    values = models.JSONField()
    totals_json = models.JSONField()

    class Meta:
        triggers = append_only()

    @property
    def totals_eur(self) -> dict[str, Decimal]:
        return {party: Decimal(amount) for party, amount in self.totals_json.items()}


class ReviewEvent(models.Model):
    request = models.ForeignKey(ReviewRequest, models.PROTECT, related_name="events")
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=50)
    text = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]
        triggers = append_only()


class Attachment(models.Model):
    event = models.ForeignKey(ReviewEvent, models.PROTECT, related_name="attachments")
    name = models.CharField(max_length=255)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]
        triggers = append_only()


class Confirmation(models.Model):
    """A neighbour's answer. It holds for the values that were proposed when it was given."""

    request = models.ForeignKey(ReviewRequest, models.PROTECT, related_name="confirmations")
    proposal = models.ForeignKey(Proposal, models.PROTECT, null=True, related_name="+")
    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    agrees = models.BooleanField()

    class Meta:
        ordering = ["id"]
        triggers = append_only()


class Answer(models.Model):
    """An accepted review that a correction takes in."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="answers")
    request = models.ForeignKey(ReviewRequest, models.PROTECT, related_name="answers")
    proposal = models.ForeignKey(Proposal, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["request_id"]
        constraints = [models.UniqueConstraint(fields=["run", "request"], name="answered_once")]
        triggers = [*append_only(), only_while_running("added.run_id")]
