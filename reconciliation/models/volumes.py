from functools import cached_property

from django.db import models

from grid.db import values_field
from grid.models.editions import edition_field
from grid.models.guards import append_only
from market.time import Month
from reconciliation.rules.inputs import Registry


class Basis(models.Model):
    """The inputs of one run: the registry as it stood, and the version of every series."""

    first_day = models.DateField()
    registry_json = models.JSONField()
    series_day_ids = values_field()
    edition = edition_field()

    class Meta:
        triggers = append_only()

    @property
    def month(self) -> Month:
        return Month.of(self.first_day)

    @cached_property
    def registry(self) -> Registry:
        return Registry.from_json(self.registry_json)


class VolumeDay(models.Model):
    # Indexed by the constraint below.
    basis = models.ForeignKey(Basis, models.PROTECT, related_name="volumes", db_index=False)
    area = models.CharField(max_length=32, db_collation="C")
    day = models.DateField()
    fcp_kwh = values_field()
    ramping_kwh = values_field()
    unintended_kwh = values_field()
    hvdc_rest_kwh = values_field()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["basis", "area", "day"], name="volume_day_once")
        ]
        triggers = append_only()
