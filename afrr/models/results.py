"""Computed days, and the runs that settle them."""

from dataclasses import replace
from functools import cached_property

import pgtrigger
from django.db import models
from django.urls import reverse

from afrr.files.arrays import Snapshot, grid_from, unpacked
from afrr.rules.figures import Figures
from afrr.rules.model import Grid, Outcome
from afrr.rules.statement import SettledDay
from grid.db import fetch
from grid.models import StoredFile, User
from grid.models.editions import edition_field
from grid.models.guards import append_only, fixed_but_for
from settlement.models import Run
from settlement.models.statements import only_while_running


class DayState(models.TextChoices):
    WAITING = "waiting", "Computing"
    DONE = "done", "Computed"
    FAILED = "failed"


class Day(models.Model):
    """One calculation of a market day, on frozen inputs. Other inputs make another."""

    day = models.DateField()
    number = models.PositiveIntegerField(help_text="Counts the calculations of this day.")
    inputs = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    versions = models.JSONField(help_text="Tell whether other data has arrived since.")
    patches = models.JSONField(default=list, help_text="What reviews have changed.")
    grid_json = models.JSONField()
    parties = models.JSONField(help_text="Each area's party and TSO.")
    program_version = models.CharField(max_length=50)
    edition = edition_field()
    started_at = models.DateTimeField()
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    state = models.CharField(max_length=10, choices=DayState, default=DayState.WAITING)
    error = models.TextField(blank=True)
    figures_npz = models.BinaryField(default=b"")

    class Meta:
        ordering = ["-day", "-number"]
        constraints = [models.UniqueConstraint(fields=["day", "number"], name="afrr_day_number")]
        triggers = [
            *fixed_but_for("state", "error", "figures_npz"),
            pgtrigger.Protect(
                name="frozen_when_finished",
                operation=pgtrigger.Update,
                condition=~pgtrigger.Q(old__state="waiting"),
            ),
        ]

    def __str__(self) -> str:
        return f"aFRR {self.day}, calculation {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("afrr-day", args=[self.pk])

    @cached_property
    def grid(self) -> Grid:
        return grid_from(self.grid_json)

    def read_snapshot(self) -> Snapshot:
        """For work on many days, whose inputs would not fit in memory together."""
        ((content,),) = fetch(StoredFile.objects.filter(pk=self.inputs_id).values_list("content"))
        frozen = Snapshot.from_bytes(content)
        return replace(frozen, inputs=replace(frozen.inputs, edition=self.edition))

    @cached_property
    def snapshot(self) -> Snapshot:
        return self.read_snapshot()

    @cached_property
    def figures(self) -> Figures:
        return Figures(self.grid, unpacked(self.figures_npz))

    @property
    def settled(self) -> SettledDay:
        return SettledDay(self.day, self.figures, self.parties, self.edition)


class QuarterResult(models.Model):
    """The cycles of one quarter-hour, as compressed arrays."""

    day = models.ForeignKey(Day, models.PROTECT, related_name="quarters")
    period = models.IntegerField()
    outcome_npz = models.BinaryField()

    class Meta:
        ordering = ["period"]
        constraints = [models.UniqueConstraint(fields=["day", "period"], name="afrr_quarter_once")]
        triggers = append_only()

    @property
    def outcome(self) -> Outcome:
        return Outcome(**unpacked(self.outcome_npz))


class RunDay(models.Model):
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    day = models.ForeignKey(Day, models.PROTECT, related_name="uses")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "day"], name="afrr_run_day_once")]
        triggers = [*append_only(), only_while_running("added.run_id")]
