"""FSkar's tables. Their label and their migrations are those of `settlement`."""

from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.db import models

from grid.db import values_field
from grid.models import Tso, User
from grid.models.editions import edition_field
from grid.models.guards import append_only, kept
from market.fixed import to_decimal
from market.time import Month, as_array
from reconciliation.models import Basis
from reconciliation.models.cases import SeriesMonth
from reconciliation.rules.wording import when
from settlement.fskar.rules.answers import Outline
from settlement.fskar.rules.findings import Cause
from settlement.models.runs import Run
from settlement.models.statements import only_while_running
from web.paths import path_to


class FskarRun(models.Model):
    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="fskar")
    basis = models.OneToOneField(Basis, models.PROTECT, related_name="+")

    class Meta:
        app_label = "settlement"
        triggers = [*append_only(), only_while_running("added.run_id")]


class PriceDay(models.Model):
    # Here and below, the run is indexed by the constraint.
    run = models.ForeignKey(Run, models.PROTECT, related_name="price_days", db_index=False)
    day = models.DateField()
    deviation_uhz = values_field()
    reference_cents = values_field()
    frequency_cents = values_field()
    is_unweighted = values_field()
    is_split = values_field()

    class Meta:
        app_label = "settlement"
        constraints = [models.UniqueConstraint(fields=["run", "day"], name="price_day_once")]
        triggers = [*append_only(), only_while_running("added.run_id")]


class AmountDay(models.Model):
    run = models.ForeignKey(Run, models.PROTECT, related_name="amount_days", db_index=False)
    area = models.CharField(max_length=32, db_collation="C")
    day = models.DateField()
    amount_millicents = values_field()

    class Meta:
        app_label = "settlement"
        constraints = [
            models.UniqueConstraint(fields=["run", "area", "day"], name="amount_day_once")
        ]
        triggers = [*append_only(), only_while_running("added.run_id")]


class Preliminary(models.Model):
    """What a month's complete days would come to. It is no run: nothing is invoiced on it."""

    first_day = models.DateField(db_index=True)
    made_at = models.DateTimeField()
    edition = edition_field()
    days = ArrayField(models.DateField())
    positions_json = models.JSONField(help_text="Each party with its TSOs, its total and its days.")

    class Meta:
        app_label = "settlement"
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"preliminary result of {self.month.name}"

    @property
    def month(self) -> Month:
        return Month.of(self.first_day)


class FindingState(models.TextChoices):
    OPEN = "open"
    ANSWERED = "answered", "Said to be right"
    CLOSED = "closed"


class Finding(SeriesMonth):
    """A probable fault in a month's agreed values, as the latest search saw it.

    No money rests on it. Once the data no longer shows it, it is closed, and keeps its last values.
    """

    first_day = models.DateField()
    kind = models.CharField(max_length=30, help_text="The series to correct.")
    key = models.CharField(max_length=100, blank=True)
    cause = models.CharField(max_length=20)
    why = models.TextField()
    first_period = models.IntegerField()
    stop_period = models.IntegerField()
    energy_kwh = models.BigIntegerField()
    moved_cents = models.BigIntegerField(help_text="What a correction would move between parties.")
    effects_cents = models.JSONField(help_text="What each party would gain by the correction.")
    tsos = ArrayField(models.CharField(max_length=32), help_text="Codes of the TSOs concerned.")
    parties = models.JSONField(help_text="The parties of each of those TSOs.")
    sent = values_field(null=True)  # with MARGIN_PERIODS on both sides of the span
    expected = values_field(null=True)  # over the span

    state = models.CharField(max_length=10, choices=FindingState, default=FindingState.OPEN)
    answered_by = ArrayField(
        models.CharField(max_length=32), default=list, help_text="TSOs whose answer covers it."
    )
    review_deadline = models.DateField(null=True, help_text="Null until the month is published.")
    found_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True)

    MARGIN_PERIODS = 48

    class Meta:
        app_label = "settlement"
        ordering = ["-first_day", "-moved_cents", "id"]
        indexes = [
            models.Index(fields=["first_day"], name="finding_by_month"),
            models.Index(
                fields=["review_deadline"], condition=models.Q(state="open"), name="finding_open"
            ),
        ]
        triggers = kept()

    def __str__(self) -> str:
        return f"finding {self.pk} ({self.series_name}, {self.month.name})"

    def get_absolute_url(self) -> str:
        return path_to("finding", self.pk)

    @property
    def cause_label(self) -> str:
        return Cause(self.cause).label

    @property
    def title(self) -> str:
        return f"{self.series_name}: {self.cause_label}"

    @property
    def span(self) -> range:
        return range(self.first_period, self.stop_period)

    @property
    def when(self) -> str:
        return when(as_array(self.span))

    @property
    def mwh(self) -> Decimal:
        return to_decimal(self.energy_kwh, 3)

    @property
    def eur(self) -> Decimal:
        return to_decimal(self.moved_cents, 2)

    @property
    def outline(self) -> Outline:
        sent = self.sent[self.MARGIN_PERIODS : -self.MARGIN_PERIODS]
        return Outline(self.cause, self.kind, self.first_period, self.moved_cents, sent)

    def periods_shared_with(self, other: "Finding") -> int:
        """Count the periods in which both are about the same border, zone or frequency."""
        first = max(self.first_period, other.first_period)
        stop = min(self.stop_period, other.stop_period)
        return max(stop - first, 0) if self.key == other.key else 0


class FindingAnswer(models.Model):
    """A TSO's word that the values of a finding are right."""

    finding = models.ForeignKey(Finding, models.PROTECT, related_name="answers")
    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    reason = models.TextField()
    outline_json = models.JSONField(help_text="The finding as it was then.")

    class Meta:
        app_label = "settlement"
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"the answer of {self.tso} to finding {self.finding_id}"

    def get_absolute_url(self) -> str:
        return path_to("finding", self.finding_id)

    @property
    def outline(self) -> Outline:
        return Outline(**self.outline_json)


class FindingSearch(models.Model):
    """The latest search of a month for findings."""

    first_day = models.DateField(primary_key=True)
    stamp = models.TextField(help_text="Names the values that were searched.")
    searched_at = models.DateTimeField()
    day_count = models.PositiveSmallIntegerField()
    error = models.TextField(blank=True)

    class Meta:
        app_label = "settlement"
