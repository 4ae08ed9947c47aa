"""Dated estimates of months that are not published. Nothing is invoiced on them."""

from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.db import models

from grid.models.editions import edition_field
from grid.models.guards import append_only
from market.time import Month
from settlement import schemes
from settlement.models.statements import money_field
from settlement.rules.estimates import Substitute
from settlement.rules.statements import LineDraft
from web.paths import path_to


class Estimate(models.Model):
    """What one scheme's month came to at one moment, from the inputs and never from a run."""

    scheme_code = models.CharField(max_length=20)
    first_day = models.DateField()
    made_at = models.DateTimeField()
    edition = edition_field()
    stamp = models.CharField(max_length=64, help_text="Names the inputs, and the day.")
    days = ArrayField(models.DateField(), help_text="Those that it covers.")
    covers = models.TextField(help_text="What it covers, in words.")
    remarks = ArrayField(models.TextField(), help_text="What it leaves out, or why it is empty.")
    is_complete = models.BooleanField(help_text="A run would have given the same amounts.")

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["first_day", "scheme_code", "-id"], name="estimate_by_month")
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"estimate {self.pk} ({self.scheme.title} {self.month})"

    @property
    def scheme(self) -> schemes.Scheme:
        return schemes.get(self.scheme_code)

    @property
    def month(self) -> Month:
        return Month.of(self.first_day)


class Accrual(models.Model):
    """One party's part of an estimate, before VAT. A positive amount is paid to the party."""

    # The estimate is indexed by the constraint.
    estimate = models.ForeignKey(Estimate, models.PROTECT, related_name="accruals", db_index=False)
    party = models.CharField(max_length=32, db_collation="C")
    tsos = ArrayField(models.CharField(max_length=32), help_text="Codes of the party's TSOs.")
    amount_eur = money_field()
    estimated_eur = money_field(help_text="The part of the amount that rests on substitutes.")
    lines_json = models.JSONField()
    annex_json = models.JSONField(help_text="Each row's label, amount and estimated part.")
    substitutes_json = models.JSONField()

    class Meta:
        ordering = ["-estimate_id", "party"]
        constraints = [
            models.UniqueConstraint(fields=["estimate", "party"], name="one_accrual_each")
        ]
        triggers = append_only()

    def get_absolute_url(self) -> str:
        """Return the page of the party's newest estimate of this month."""
        estimate = self.estimate
        return path_to("accrual", estimate.scheme_code, str(estimate.month), self.party)

    @property
    def lines(self) -> list[LineDraft]:
        return [
            LineDraft(code, description, Decimal(eur), None if mwh is None else Decimal(mwh))
            for code, description, eur, mwh in self.lines_json
        ]

    @property
    def annex(self) -> list[tuple[str, Decimal, Decimal]]:
        return [(label, Decimal(eur), Decimal(part)) for label, eur, part in self.annex_json]

    @property
    def substitutes(self) -> list[Substitute]:
        return [Substitute(**each) for each in self.substitutes_json]
