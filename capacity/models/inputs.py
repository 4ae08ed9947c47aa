"""What TSOs send. Nothing is changed: a later row takes the place of an earlier one."""

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q

from capacity.rules.model import Bid
from grid.db import values_field
from grid.models import BaseUpload, Tso
from grid.models.guards import append_only, fixed_but_for

NAME_LENGTH = 200


class Kind(models.TextChoices):
    """All but bids are series. Their keys and fields are in the comments."""

    BIDS = "bids", "Bids"
    PRICES = "day_ahead_prices", "Day-ahead prices"  # zone: cents
    CAPACITY = "capacity", "Capacities"  # zone, neighbour: kW
    NET_POSITIONS = "net_positions", "Forecast net positions"  # zone: kW
    DEMAND = "demand", "Demands"  # zone, product, direction, case: kW
    REDUCTIONS = "reductions", "Demand reductions"  # zone, product, direction: kW
    PROCUREMENT = "procurement", "Procurement bounds"  # product, direction, *zones: least, most MW
    USE = "use", "Use of allocated capacity"  # zone, neighbour, product: kW


class Upload(BaseUpload):
    kind = models.CharField(max_length=20, choices=Kind)
    given = models.JSONField(
        null=True,
        help_text="The key, first and stop period of each stretch of a series that it held. "
        "Empty for a take-back; null for bids, and where it was not recorded.",
    )

    def __str__(self) -> str:
        return f"capacity market, upload {self.pk} ({self.name})"


class SeriesDay(models.Model):
    """A series on one market day, whole: with what earlier versions gave and this one did not.

    A version with no values says that nothing is left, after a take-back.
    """

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    key = ArrayField(models.TextField())
    day = models.DateField()
    values = ArrayField(values_field(null=True), help_text="By field, and then by period.")

    class Meta:
        indexes = [models.Index(fields=["day", "kind"], name="capacity_series_by_day")]
        triggers = append_only()


class StoredBid(models.Model):
    """Its name, groups and resource are its TSO's own, for one day."""

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")
    ended_by = models.ForeignKey(
        Upload, models.PROTECT, null=True, related_name="+", help_text="Replaced or withdrawn."
    )
    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    day = models.DateField(db_index=True)
    name = models.CharField(max_length=NAME_LENGTH)
    zone = models.CharField(max_length=32)
    product = models.CharField(max_length=4)
    direction = models.CharField(max_length=4)
    first = models.IntegerField()
    stop = models.IntegerField()
    mw = models.PositiveIntegerField()
    min_mw = models.PositiveIntegerField()
    price_cents = models.BigIntegerField()
    exclusive_group = models.CharField(max_length=NAME_LENGTH, blank=True)
    linked_group = models.CharField(max_length=NAME_LENGTH, blank=True)
    is_backup = models.BooleanField(default=False)
    resource = models.CharField(max_length=NAME_LENGTH, blank=True)
    max_periods = models.PositiveIntegerField(default=0)
    rest_periods = models.PositiveIntegerField(default=0)
    multipart_group = models.CharField(max_length=NAME_LENGTH, blank=True, default="")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["day", "tso", "name"], condition=Q(ended_by=None), name="capacity_bid_once"
            ),
            models.CheckConstraint(
                condition=Q(first__lt=F("stop"), min_mw__range=(1, F("mw"))),
                name="capacity_bid_not_empty",
            ),
        ]
        triggers = [
            *fixed_but_for("ended_by"),
            pgtrigger.Protect(
                name="ended_once",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__ended_by__isnull=False),
            ),
        ]

    @property
    def bid(self) -> Bid:
        return Bid(*(getattr(self, name) for name in Bid._fields))


class DayForecast(models.Model):
    """What the day-ahead market is expected to make of a day (Art 6). The latest counts."""

    day = models.DateField(db_index=True)
    reference_day = models.DateField()
    prices_cents = models.JSONField(help_text="By zone, for each period of the day.")
    arcs = models.JSONField(help_text="Each direction's values, mark-ups and their adjustment.")
    made_at = models.DateTimeField()

    class Meta:
        triggers = append_only()
