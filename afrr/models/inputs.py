"""What TSOs send. Nothing is changed: a later row takes the place of an earlier one."""

import pgtrigger
from django.contrib.postgres.fields import ArrayField, IntegerRangeField
from django.contrib.postgres.indexes import GistIndex
from django.db import models
from django.db.models import F, Q

from afrr.rules import capacity, gates
from grid.db import values_field
from grid.models import Area, BaseUpload, Tso, User
from grid.models.guards import append_only, fixed_but_for

NAME_LENGTH = 100
TEXT_LENGTH = 500
PART_PERIODS = models.Func(
    "first_period", "stop_period", function="int4range", output_field=IntegerRangeField()
)


class Upload(BaseUpload):
    kind = models.CharField(max_length=10)

    def __str__(self) -> str:
        return f"aFRR {self.kind} {self.pk} ({self.name})"


class BidList(models.Model):
    """All of an area's bids for one quarter-hour."""

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")
    area = models.ForeignKey(Area, models.PROTECT, related_name="+")
    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    period = models.IntegerField()
    names = ArrayField(models.CharField(max_length=NAME_LENGTH))
    places = values_field()  # in the upload, which orders equal prices
    signed_mw = values_field()  # downward is negative
    prices_cents = values_field()
    available = values_field()

    class Meta:
        indexes = [models.Index(fields=["period", "area"], name="afrr_bids_by_time")]
        triggers = append_only()


class BidChange(models.Model):
    """Art 9(2) to (7)."""

    bid_list = models.ForeignKey(BidList, models.PROTECT, related_name="changes")
    position = models.PositiveIntegerField()
    mw = models.PositiveIntegerField()
    available = models.BooleanField()
    reason = models.CharField(max_length=20, choices=gates.REASONS.items())
    requested_by = models.CharField(max_length=10, choices=gates.REQUESTERS.items())
    operator_name = models.CharField(max_length=NAME_LENGTH, blank=True)
    security_limit = models.CharField(max_length=TEXT_LENGTH, blank=True)
    thermal_limit = models.CharField(max_length=TEXT_LENGTH, blank=True)
    impact = models.CharField(
        max_length=TEXT_LENGTH, blank=True, help_text="Why dearer bids stay (Art 9(7))."
    )
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]
        triggers = append_only()

    @property
    def is_late(self) -> bool:
        return self.at > gates.tso_gate(self.bid_list.period)


class CapacityPart(models.Model):
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")
    area = models.ForeignKey(Area, models.PROTECT, related_name="+")
    neighbour = models.ForeignKey(Area, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=capacity.KINDS.items())
    first_period = models.IntegerField()
    stop_period = models.IntegerField(db_index=True)
    kw = models.PositiveBigIntegerField()
    reason = models.CharField(max_length=TEXT_LENGTH, blank=True)

    class Meta:
        ordering = ["-id"]
        indexes = [GistIndex(PART_PERIODS, name="afrr_parts_by_time")]
        constraints = [
            models.CheckConstraint(
                condition=Q(first_period__lt=F("stop_period")), name="afrr_part_not_empty"
            ),
            models.CheckConstraint(
                condition=~Q(kind__in=capacity.CAPS, reason=""), name="afrr_adjustment_has_reason"
            ),
        ]
        triggers = append_only()


class DemandStretch(models.Model):
    """An area's demands in consecutive cycles of one day. A live one grows, and never changes."""

    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    area = models.ForeignKey(Area, models.PROTECT, related_name="+")
    day = models.DateField()
    cycle_s = models.PositiveSmallIntegerField()
    start_s = models.BigIntegerField()
    end_s = models.BigIntegerField()
    demands_kw = values_field(null=True)
    activated_kw = values_field(null=True)

    class Meta:
        indexes = [models.Index(fields=["day", "end_s"], name="afrr_demands_by_time")]
        triggers = [
            *fixed_but_for("end_s", "demands_kw", "activated_kw"),
            pgtrigger.Protect(
                name="only_grows",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.upload_id IS NOT NULL OR NEW.end_s < OLD.end_s"
                    " OR NEW.demands_kw[1:cardinality(OLD.demands_kw)] <> OLD.demands_kw"
                    " OR NEW.activated_kw[1:cardinality(OLD.activated_kw)] <> OLD.activated_kw"
                ),
            ),
        ]
