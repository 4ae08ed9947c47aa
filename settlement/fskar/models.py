"""FSkar's tables. Their label and their migrations are those of `settlement`."""

from django.contrib.postgres.fields import ArrayField
from django.db import models

from grid.db import values_field
from grid.models.editions import edition_field
from grid.models.guards import append_only
from market.time import Month
from reconciliation.models import Basis
from settlement.models.runs import Run
from settlement.models.statements import only_while_running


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
