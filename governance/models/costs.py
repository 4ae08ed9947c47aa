from decimal import Decimal
from functools import cached_property

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse

from governance.models.motions import Motion
from governance.models.parts import choices_of
from governance.rules import effects
from governance.rules.sharing import FIRST_COST_DAY, CostKind
from governance.rules.statement import Basis
from grid.models import Tso
from grid.models.guards import append_only
from settlement.models import Run
from settlement.models.statements import money_field, only_while_running

KINDS = choices_of(CostKind)
PURPOSES = choices_of(
    effects.Purpose, implementation="Implementing the platform", support="Project support"
)


class Scope(models.TextChoices):
    COMMON = "common"
    REGIONAL = "regional"
    NATIONAL = "national"


class Budget(models.Model):
    """The latest row of a year, scope and kind counts."""

    year = models.PositiveSmallIntegerField()
    scope = models.CharField(max_length=10, choices=Scope)
    kind = models.CharField(max_length=12, choices=KINDS)
    amount_eur = money_field()

    class Meta:
        ordering = ["id"]
        triggers = append_only()


class Cost(models.Model):
    """A wrong amount is mended by another cost, which may be negative."""

    title = models.CharField(max_length=150)
    scope = models.CharField(max_length=10, choices=Scope)
    kind = models.CharField(max_length=12, choices=KINDS)
    purpose = models.CharField(max_length=15, choices=PURPOSES, blank=True)
    amount_eur = money_field()
    incurred_on = models.DateField()
    region = ArrayField(models.CharField(max_length=32), default=list)
    tso = models.ForeignKey(Tso, models.PROTECT, null=True, related_name="+")
    motion = models.OneToOneField(Motion, models.PROTECT, null=True, related_name="cost")

    class Meta:
        ordering = ["incurred_on", "id"]
        constraints = [
            models.CheckConstraint(
                name="a_shared_cost_is_decided",  # Art 15(2), (10)
                condition=Q(scope=Scope.NATIONAL, tso__isnull=False, motion=None)
                | ~Q(scope=Scope.NATIONAL) & Q(tso=None, motion__isnull=False),
            ),
            models.CheckConstraint(
                name="no_cost_before_2018", condition=Q(incurred_on__gte=FIRST_COST_DAY)
            ),
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"C{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("cost", args=[self.pk])

    @staticmethod
    def id_of(name: str) -> int:
        return int(name.removeprefix("C"))

    @property
    def is_retroactive(self) -> bool:
        return effects.is_retroactive(self.kind, self.purpose, is_common=self.scope == Scope.COMMON)


class Split(models.Model):
    """What a run of shared costs rests on."""

    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="split")
    basis_json = models.JSONField()

    class Meta:
        triggers = [*append_only(), only_while_running("added.run_id")]

    @cached_property
    def basis(self) -> Basis:
        return Basis.from_json(self.basis_json).in_edition(self.run.edition)


class Portion(models.Model):
    """What a run has a TSO pay of a cost. A credit is negative."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    cost = models.ForeignKey(Cost, models.PROTECT, related_name="portions")
    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    country_eur = money_field()
    consumption_eur = money_field()
    equal_eur = money_field()
    retroactive_eur = money_field()

    class Meta:
        ordering = ["run_id", "cost_id", "tso__code"]
        constraints = [models.UniqueConstraint(fields=["run", "cost", "tso"], name="portion_once")]
        triggers = [*append_only(), only_while_running("added.run_id")]

    @property
    def parts_eur(self) -> list[Decimal]:
        return [self.country_eur, self.consumption_eur, self.equal_eur, self.retroactive_eur]

    @property
    def amount_eur(self) -> Decimal:
        return sum(self.parts_eur, Decimal(0))
