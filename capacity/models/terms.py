"""The market's dated set-up. Its zones have no LFC areas, and so stay out of FSkar."""

from django.db import models
from django.db.models import F, Q

from capacity.rules.model import ALPHA_DECIMALS
from grid.models import Dated, Party, Tso, User, Zone
from grid.models.dated import one_at_a_time, superseded_once
from grid.models.guards import append_only


class MarketZone(Dated):
    SUBJECT = ("zone",)
    VALUES = ("tso", "party", "country", "alpha", "takes_part")
    WORDING = {"tso": "TSO {}", "takes_part": "takes part: {}"}

    zone = models.ForeignKey(Zone, models.PROTECT, related_name="+")
    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    country = models.CharField(max_length=2)
    alpha = models.DecimalField(max_digits=9, decimal_places=ALPHA_DECIMALS)
    takes_part = models.BooleanField(help_text="Has bids and demands.")

    class Meta:
        verbose_name = "zone of the capacity market"
        ordering = ["zone__code", "valid"]
        constraints = [
            *one_at_a_time("zone"),
            models.CheckConstraint(condition=Q(alpha__gte=0), name="capacity_alpha_not_negative"),
        ]
        triggers = superseded_once()


class MarketBorder(Dated):
    """`zone` is the end whose code sorts first."""

    SUBJECT = ("zone", "neighbour")
    VALUES = ("limit_percent", "raised_limit_percent", "share_percent")
    WORDING = {
        "limit_percent": "base limit {} %",
        "raised_limit_percent": "raised limit {} %",
        "share_percent": "{} % of the income for the first zone",
    }

    zone = models.ForeignKey(Zone, models.PROTECT, related_name="+")
    neighbour = models.ForeignKey(Zone, models.PROTECT, related_name="+")
    limit_percent = models.DecimalField(max_digits=5, decimal_places=2)
    raised_limit_percent = models.DecimalField(max_digits=5, decimal_places=2)
    share_percent = models.DecimalField(
        max_digits=5, decimal_places=2, help_text="Of the congestion income, for the first zone."
    )

    class Meta:
        verbose_name = "border of the capacity market"
        ordering = ["zone__code", "neighbour__code", "valid"]
        constraints = [
            *one_at_a_time("zone", "neighbour"),
            models.CheckConstraint(
                name="capacity_border_percentages",
                condition=Q(
                    limit_percent__range=(0, F("raised_limit_percent")),
                    raised_limit_percent__lte=100,
                    share_percent__range=(0, 100),
                ),
            ),
        ]
        triggers = superseded_once()


class LimitChange(models.Model):
    """A step of a border's default limit, with its notice (Art 5(1)(c))."""

    zone = models.CharField(max_length=32)
    neighbour = models.CharField(max_length=32)
    first_day = models.DateField()
    added_bp = models.PositiveIntegerField(help_text="Above the base limit, from then on.")
    old_limit_bp = models.PositiveIntegerField()
    new_limit_bp = models.PositiveIntegerField()
    grounds = models.TextField()
    recipients = models.JSONField(default=list)
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["first_day", "id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"default limit of {self.zone}–{self.neighbour}"
