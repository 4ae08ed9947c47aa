"""The platform, its members, and the dated figures behind votes and keys."""

from fractions import Fraction

from django.db import models
from django.db.models import F, Q

from governance.rules.voting import is_member_state
from grid.models import Dated, Party, Tso, User
from grid.models.dated import one_at_a_time, superseded_once
from grid.models.guards import append_only


class Platform(models.Model):
    """The latest row counts."""

    name = models.CharField(max_length=100)
    approved_on = models.DateField(help_text="When its implementation framework was approved.")
    operational_on = models.DateField(null=True)

    class Meta:
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.name


class Member(Dated):
    """A TSO has joined at the start of its first row, and participates while a row says so."""

    SUBJECT = ("tso",)
    VALUES = ("party", "is_participating", "appointed")
    WORDING = {"party": "billed as {}", "is_participating": "participates: {}"}

    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    is_participating = models.BooleanField()
    appointed = models.ForeignKey(Tso, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = "platform member"
        ordering = ["tso__code", "valid"]
        constraints = [
            *one_at_a_time("tso"),
            models.CheckConstraint(
                name="only_the_appointed_participates",
                condition=Q(appointed=None) | Q(is_participating=False) & ~Q(appointed=F("tso")),
            ),
        ]
        triggers = superseded_once()


class Body(models.TextChoices):
    COMMITTEE = "committee", "Steering committee"
    EXPERTS = "experts", "Expert group"


class Representative(Dated):
    SUBJECT = ("person", "body")
    VALUES = ("tso",)
    WORDING = {"tso": "for {}"}

    person = models.ForeignKey(User, models.PROTECT, related_name="+")
    body = models.CharField(max_length=10, choices=Body)
    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["tso__code", "body", "valid"]
        constraints = one_at_a_time("person", "body")
        triggers = superseded_once()


class Population(Dated):
    SUBJECT = ("country",)
    VALUES = ("inhabitants", "source", "member_state")
    WORDING = {
        "inhabitants": "{} inhabitants",
        "source": "source: {}",
        "member_state": "Member State: {}",
    }

    country = models.CharField(max_length=2)
    inhabitants = models.PositiveBigIntegerField()
    member_state = models.BooleanField(
        null=True, choices=[(None, "as its code says"), (True, "yes"), (False, "no")]
    )
    source = models.CharField(max_length=200)

    class Meta:
        ordering = ["country", "valid"]
        constraints = one_at_a_time("country")
        triggers = superseded_once()

    @property
    def is_member_state(self) -> bool:
        return is_member_state(self.country, self.member_state)


class Consumption(Dated):
    SUBJECT = ("tso",)
    VALUES = ("consumption_mwh", "source")
    WORDING = {"consumption_mwh": "{} MWh a year", "source": "source: {}"}

    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    consumption_mwh = models.DecimalField(max_digits=15, decimal_places=3)
    source = models.CharField(max_length=200)

    class Meta:
        ordering = ["tso__code", "valid"]
        constraints = [
            *one_at_a_time("tso"),
            models.CheckConstraint(
                name="consumption_not_negative", condition=Q(consumption_mwh__gte=0)
            ),
        ]
        triggers = superseded_once()


class VoteSplit(Dated):
    """One row for the whole country, so that its shares add up to 1 at every moment."""

    SUBJECT = ("country",)
    VALUES = ("shares", "source")
    WORDING = {"shares": "{}", "source": "source: {}"}

    country = models.CharField(max_length=2)
    shares = models.JSONField(help_text="Fractions such as 1/3, by TSO.")
    source = models.CharField(max_length=200)

    class Meta:
        ordering = ["country", "valid"]
        constraints = one_at_a_time("country")
        triggers = superseded_once()

    @property
    def fractions(self) -> dict[str, Fraction]:
        return {tso: Fraction(text) for tso, text in sorted(self.shares.items())}

    @property
    def listed(self) -> str:
        return ", ".join(f"{tso} {share}" for tso, share in self.fractions.items())
