from copy import copy

import pgtrigger
from django.db import models
from django.db.models import Q

from grid.models import StoredFile, User
from grid.models.editions import edition_field
from grid.models.guards import append_only, fixed_but_for
from market.time import Month
from settlement import schemes
from settlement.rules.checks import DraftWarning
from web.paths import path_to


class RunState(models.TextChoices):
    RUNNING = "running"
    INCOMPLETE = "incomplete", "Data missing"
    FAILED = "failed"
    DRAFT = "draft"
    PUBLISHED = "published"
    TAKEN_BACK = "taken-back", "Taken back"  # a draft that was a mistake


class Run(models.Model):
    """One calculation of one scheme's month. A correction is another run."""

    scheme_code = models.CharField(max_length=20)
    first_day = models.DateField()
    number = models.PositiveIntegerField(help_text="Counts the runs of this month.")
    corrects = models.ForeignKey("self", models.PROTECT, null=True, related_name="corrections")
    program_version = models.CharField(max_length=50)
    edition = edition_field()
    started_at = models.DateTimeField()
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    state = models.CharField(max_length=10, choices=RunState, default=RunState.RUNNING)
    steps_done = models.PositiveSmallIntegerField(default=0)
    missing = models.JSONField(default=list)
    error = models.TextField(blank=True)

    is_restated = False  # true of a copy from `in_edition`, whose stored results do not apply

    class Meta:
        ordering = ["-first_day", "-number"]
        constraints = [
            models.UniqueConstraint(
                fields=["scheme_code", "first_day", "number"], name="run_number"
            ),
            models.UniqueConstraint(
                fields=["scheme_code", "first_day"],
                condition=Q(state=RunState.RUNNING),
                name="one_run_at_a_time",
            ),
            models.UniqueConstraint(
                fields=["scheme_code", "first_day", "corrects"],
                condition=Q(state=RunState.PUBLISHED),
                nulls_distinct=False,
                name="publications_form_one_chain",
            ),
        ]
        triggers = [
            *fixed_but_for("state", "steps_done", "missing", "error"),
            pgtrigger.Protect(
                name="frozen_when_finished",
                operation=pgtrigger.Update,
                condition=~pgtrigger.Q(old__state="running")
                & ~pgtrigger.Q(old__state="draft", new__state="published")
                & ~pgtrigger.Q(old__state="draft", new__state="taken-back"),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.scheme.title} {self.month}, run {self.number}"

    def get_absolute_url(self) -> str:
        return path_to("run", self.pk)

    def in_edition(self, edition: int) -> "Run":
        """Return this run's inputs under an edition, for a reviewer to recompute. Never save it."""
        if edition == self.edition:
            return self
        restated = copy(self)
        restated.edition, restated.is_restated = edition, True
        return restated

    @property
    def scheme(self) -> schemes.Scheme:
        return schemes.get(self.scheme_code)

    @property
    def month(self) -> Month:
        return Month.of(self.first_day)

    @property
    def file_stem(self) -> str:
        return f"{self.scheme_code}-{self.month}-run-{self.number}"

    @property
    def has_results(self) -> bool:
        return self.state in (RunState.DRAFT, RunState.PUBLISHED, RunState.TAKEN_BACK)

    @property
    def step_title(self) -> str:
        return self.scheme.steps[self.steps_done].title if self.state == RunState.RUNNING else ""


class Approval(models.Model):
    """An operator's word that a draft may be published."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="approvals")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["run", "user"], nulls_distinct=False, name="one_approval_each"
            )
        ]
        triggers = append_only()


class Acceptance(models.Model):
    """The warnings that an approval accepts. Approving again, after they changed, adds a row."""

    approval = models.ForeignKey(Approval, models.PROTECT, related_name="acceptances")
    username = models.CharField(max_length=150, blank=True, help_text="Empty for a command.")
    at = models.DateTimeField()
    version = models.CharField(max_length=16, help_text="Names this set of warnings.")
    is_acknowledged = models.BooleanField(help_text="The approver named that version.")
    warnings_json = models.JSONField()

    class Meta:
        ordering = ["id"]
        triggers = append_only()

    @property
    def warnings(self) -> list[DraftWarning]:
        return [DraftWarning.from_json(each) for each in self.warnings_json]

    @property
    def warning_ids(self) -> set[str]:
        return {each["id"] for each in self.warnings_json}


class RunFilePart(models.Model):
    """A part of a file that is made once for a run, such as its evidence pack."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+", db_index=False)
    name = models.CharField(max_length=100)
    number = models.PositiveIntegerField()
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["run", "name", "number"], name="run_file_part_once")
        ]
        triggers = append_only()


class Publication(models.Model):
    run = models.OneToOneField(Run, models.PROTECT, related_name="publication")
    published_at = models.DateTimeField()
    review_deadline = models.DateField(help_text="Until 24:00 market time.")
    # The whole zip, or the first of its `RunFilePart`s.
    pack = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    manifest_sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["id"]
        triggers = append_only()
