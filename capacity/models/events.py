"""What follows a published allocation, which itself never changes."""

from django.db import models
from django.db.models import F, Q

from capacity.models.clearings import Clearing
from capacity.rules.curtailment import Cut, Given
from grid.models import StoredFile, Tso, User
from grid.models.guards import append_only


class Recorded(models.Model):
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        abstract = True


class OnBorder(Recorded):
    """About one direction, for some periods of a published day."""

    clearing = models.ForeignKey(Clearing, models.PROTECT, related_name="%(class)ss")
    zone = models.CharField(max_length=32)
    neighbour = models.CharField(max_length=32)
    first = models.IntegerField()
    stop = models.IntegerField()

    class Meta:
        abstract = True
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(first__lt=F("stop")), name="%(app_label)s_%(class)s_not_empty"
            )
        ]

    @property
    def periods(self) -> range:
        return range(self.first, self.stop)


class Curtailment(OnBorder):
    """Art 9(2)."""

    class Ground(models.TextChoices):
        EMERGENCY = "emergency", "Emergency"
        FORCE_MAJEURE = "force_majeure", "Force majeure"

    remaining_kw = models.PositiveBigIntegerField()
    requested_by = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    ground = models.CharField(max_length=20, choices=Ground)
    reason = models.TextField()

    class Meta(OnBorder.Meta):
        triggers = append_only()

    def __str__(self) -> str:
        return f"curtailment {self.pk} of {self.zone}→{self.neighbour}"

    @property
    def cut(self) -> Cut:
        return Cut(self.periods, self.zone, self.neighbour, self.remaining_kw)


class CurtailmentCost(Recorded):
    """What a TSO spent because of it, and the TSO that asked repays (Art 9(3), (5)).

    The latest row of a curtailment and a TSO counts.
    """

    curtailment = models.ForeignKey(Curtailment, models.PROTECT, related_name="costs")
    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    amount_cents = models.PositiveBigIntegerField()
    description = models.TextField()

    class Meta:
        ordering = ["id"]
        triggers = append_only()


class Release(OnBorder):
    """Allocated capacity that is not needed, and goes to later timeframes (Art 3(9))."""

    product = models.CharField(max_length=4)
    kw = models.PositiveBigIntegerField()

    class Meta(OnBorder.Meta):
        triggers = append_only()

    def __str__(self) -> str:
        return f"release {self.pk} of {self.zone}→{self.neighbour}"

    @property
    def given(self) -> Given:
        return Given(self.periods, self.zone, self.neighbour, self.product, self.kw)


class RaiseNotice(Recorded):
    """To the regulators, about all of a day's raises (Art 5(1)(b))."""

    clearing = models.OneToOneField(Clearing, models.PROTECT, related_name="notice")
    reasons = models.TextField()
    recipients = models.JSONField()
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["-id"]
        triggers = append_only()
