"""What a settlement run knew of each day, and what it made of it."""

from functools import cached_property

from django.db import models

from capacity.models.clearings import Clearing
from capacity.rules.money_days import Cleared, DayTotals, MoneyDay, Repayment
from grid.models.guards import append_only
from settlement.models import Run
from settlement.models.statements import only_while_running


class SettledDay(models.Model):
    run = models.ForeignKey(Run, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    clearing = models.ForeignKey(Clearing, models.PROTECT, related_name="+", db_index=False)
    prices_cents = models.JSONField(help_text="Day-ahead, by zone and period.")
    repayments_json = models.JSONField()
    totals_json = models.JSONField()

    class Meta:
        ordering = ["day"]
        constraints = [models.UniqueConstraint(fields=["run", "day"], name="capacity_settled_once")]
        triggers = [*append_only(), only_while_running("added.run_id")]

    @property
    def repayments(self) -> tuple[Repayment, ...]:
        return tuple(Repayment(*each) for each in self.repayments_json)

    @property
    def totals(self) -> DayTotals:
        return DayTotals(self.day, **self.totals_json)

    @cached_property
    def money(self) -> MoneyDay:
        """Computed anew, from what is frozen."""
        return MoneyDay(
            cleared(self.clearing), self.prices_cents, self.repayments, self.run.edition
        )


def cleared(clearing: Clearing) -> Cleared:
    return Cleared(clearing.terms, clearing.auction, clearing.outcome.result, clearing.alone.result)
