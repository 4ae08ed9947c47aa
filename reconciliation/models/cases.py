from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse

from formats.kinds import KINDS, Kind
from grid.db import values_field
from grid.models import User
from grid.models.guards import append_only, kept
from market.series import Key
from market.time import Month
from reconciliation.models.submissions import Submission, key_of

# How the `action` of an event starts if a TSO has given way.
ACCEPTED = "accepted the other side's values"


class SeriesMonth(models.Model):
    """A row about one series in one month. Each model declares these three fields itself."""

    kind: Any
    key: Any
    first_day: Any

    class Meta:
        abstract = True

    @property
    def series_kind(self) -> Kind:
        return KINDS[self.kind]

    @property
    def series_key(self) -> Key:
        return key_of(self.key)

    @property
    def series_name(self) -> str:
        return self.series_kind.label(self.series_key)

    @property
    def month(self) -> Month:
        return Month.of(self.first_day)


class BorderMonth(SeriesMonth):
    kind = models.CharField(max_length=30, db_collation="C")
    key = models.CharField(max_length=100, db_collation="C")
    first_day = models.DateField()

    class Meta:
        abstract = True

    @property
    def ends(self) -> Key:
        return self.series_key[:2]

    @property
    def tie_line(self) -> str:
        """Name the tie-line, or nothing if this is about the border as a whole."""
        return "".join(self.series_key[2:])

    @property
    def border(self) -> str:
        return self.series_name


class Case(BorderMonth):
    """The periods in which the sides of a border, or the sources of a price, do not agree.

    Closed, it keeps its last ones. Of a price, `area_values` are those that count, and
    `neighbour_values` those of the first side that differs.
    """

    tsos = ArrayField(models.CharField(max_length=32), help_text="Codes of both sides' TSOs.")
    periods = values_field()
    area_values = values_field(null=True)
    neighbour_values = values_field(null=True)
    agreed_values = values_field(null=True)
    price_sides = ArrayField(
        models.CharField(max_length=32), default=list, help_text="Those that report the price."
    )
    price_values = models.JSONField(
        default=list, help_text="Those that count, then each side's; by field and period."
    )
    differing = models.PositiveIntegerField(help_text="Periods with two different values.")
    area_only = models.PositiveIntegerField(help_text="Periods with only the area's value.")
    neighbour_only = models.PositiveIntegerField(help_text="And with only the neighbour's.")
    cause = models.TextField(help_text="The likely cause.")
    revision = models.PositiveIntegerField(default=0, help_text="Rises with every change.")
    opened_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-first_day", "key", "kind"]
        constraints = [
            models.UniqueConstraint(fields=["first_day", "kind", "key"], name="case_once")
        ]
        indexes = [
            models.Index(fields=["first_day"], condition=models.Q(closed_at=None), name="case_open")
        ]
        triggers = kept()

    def __str__(self) -> str:
        return f"case {self.pk} ({self.title}, {self.month.name})"

    def get_absolute_url(self) -> str:
        return reverse("case", args=[self.pk])

    @property
    def title(self) -> str:
        return f"{self.series_kind.title}, {self.border}"

    @property
    def is_about_prices(self) -> bool:
        return not self.series_kind.is_border

    @property
    def sides(self) -> Key:
        """Name those that an operator can rule for: two areas, or the sources of a price."""
        return tuple(self.price_sides) if self.is_about_prices else self.ends

    @property
    def is_open(self) -> bool:
        return self.closed_at is None

    @property
    def awaited(self) -> list[str]:
        """The areas that have yet to answer some of their neighbour's values."""
        counts = (self.neighbour_only, self.area_only)
        return [area for area, count in zip(self.ends, counts, strict=False) if count]

    @property
    def period_count(self) -> int:
        return self.differing + self.area_only + self.neighbour_only


class CaseEvent(models.Model):
    case = models.ForeignKey(Case, models.PROTECT, related_name="events")
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="case_events")
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=200)
    reason = models.TextField(blank=True)
    periods_left = models.PositiveIntegerField()

    class Meta:
        ordering = ["id"]
        triggers = append_only()


class SetAside(BorderMonth):
    """The periods in which a decision has overtaken a side's last report."""

    side = models.CharField(max_length=32, db_collation="C")
    periods = values_field()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["first_day", "kind", "key", "side"], name="set_aside_once"
            )
        ]


class FetchedPeriods(BorderMonth):
    """The periods in which an agreed price rests on the Transparency Platform alone."""

    periods = values_field()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["first_day", "kind", "key"], name="fetched_once")
        ]
