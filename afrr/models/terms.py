"""Who takes part, and on what terms. Blocks, parties, zones and borders are the registry's."""

from decimal import Decimal
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from afrr.rules.model import AFRR_ONLY, BOTH, NETTING_ONLY
from formats.checks import CODE_LENGTH
from grid.models import Area, Border, Dated
from grid.models.dated import one_at_a_time, superseded_once

PLATFORMS = {BOTH: "aFRR and netting", AFRR_ONLY: "aFRR only", NETTING_ONLY: "Netting only"}


class Participation(Dated):
    SUBJECT = ("area",)
    VALUES = ("control_area", "platforms", "common_dimensioning")
    WORDING = {"platforms": "{}"}

    area = models.ForeignKey(Area, models.PROTECT, related_name="+")
    control_area = models.CharField(max_length=CODE_LENGTH)
    platforms = models.CharField(max_length=10, choices=PLATFORMS.items())
    common_dimensioning = models.BooleanField(default=True, db_default=True)

    class Meta:
        verbose_name = "aFRR participation"
        ordering = ["area__code", "valid"]
        constraints = one_at_a_time("area")
        triggers = superseded_once()


class CongestionShare(Dated):
    """What the border's first area gets. With no row, it is half."""

    SUBJECT = ("border",)
    VALUES = ("percent",)
    WORDING = {"percent": "{} % for the first area"}

    border = models.ForeignKey(Border, models.PROTECT, related_name="+")
    percent = models.DecimalField(max_digits=5, decimal_places=2)

    class Meta:
        verbose_name = "share of aFRR congestion income"
        ordering = ["border", "valid"]
        constraints = [
            *one_at_a_time("border"),
            models.CheckConstraint(condition=Q(percent__range=(0, 100)), name="afrr_share_range"),
        ]
        triggers = superseded_once()

    @classmethod
    def default_for(cls, subject: dict[str, Any]) -> dict[str, Any]:
        return {"percent": Decimal(50)}


class SetLimit(Dated):
    """A limit on a set of borders (Art 2(1)(b))."""

    SUBJECT = ("name",)
    VALUES = ("arcs", "limit_kw")
    WORDING = {"arcs": "{}", "limit_kw": "at most {} kW"}

    name = models.CharField(max_length=CODE_LENGTH)
    arcs = ArrayField(models.CharField(max_length=2 * CODE_LENGTH + 1), help_text="Such as FR→BE.")
    limit_kw = models.PositiveBigIntegerField()

    class Meta:
        verbose_name = "aFRR limit on a set of borders"
        ordering = ["name", "valid"]
        constraints = one_at_a_time("name")
        triggers = superseded_once()
