"""Who and what takes part. A code is a name for ever; what it stands for is dated."""

from typing import Any

import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Upper

from formats.checks import CODE_LENGTH, LINE_NAME_LENGTH
from formats.consistency import WEIGHT_DECIMALS
from grid.models.dated import Dated, one_at_a_time, superseded_once
from grid.models.guards import append_only
from market.parameters import DEFINITIONS
from market.series import Key


class Coded(models.Model):
    code = models.CharField(max_length=CODE_LENGTH, unique=True, db_collation="C")
    name = models.CharField(max_length=200, blank=True)
    eic = models.CharField("EIC", max_length=16, blank=True)

    class Meta:
        abstract = True
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(Upper("code"), name="%(app_label)s_%(class)s_code_any_case"),
            models.UniqueConstraint(
                fields=["eic"], condition=~Q(eic=""), name="%(app_label)s_%(class)s_eic"
            ),
        ]

    def __str__(self) -> str:
        return self.code


def _fixed_code() -> list[object]:
    return [pgtrigger.ReadOnly(name="fixed_code", fields=["code"])]


class Tso(Coded):
    country = models.CharField(max_length=2, blank=True)

    class Meta(Coded.Meta):
        verbose_name = "TSO"
        triggers = _fixed_code()


class Block(Coded):
    class Meta(Coded.Meta):
        verbose_name = "LFC block"
        triggers = _fixed_code()


class Area(Coded):
    class Meta(Coded.Meta):
        verbose_name = "LFC area"
        triggers = _fixed_code()


class Zone(Coded):
    class Meta(Coded.Meta):
        verbose_name = "bidding zone"
        triggers = _fixed_code()


class Party(Coded):
    """Who is billed: an area, a whole block, or some areas of one block (Art 3(11))."""

    class Meta(Coded.Meta):
        verbose_name = "settlement party"
        verbose_name_plural = "settlement parties"
        triggers = _fixed_code()


class Membership(Dated):
    """An area's place in the synchronous area. Outside its memberships it is not settled."""

    SUBJECT = ("area",)
    VALUES = ("tso", "block", "party", "zone")

    area = models.ForeignKey(Area, models.PROTECT, related_name="memberships")
    tso = models.ForeignKey(Tso, models.PROTECT, related_name="memberships", verbose_name="TSO")
    block = models.ForeignKey(Block, models.PROTECT, related_name="memberships")
    party = models.ForeignKey(Party, models.PROTECT, related_name="memberships")
    zone = models.ForeignKey(
        Zone, models.PROTECT, null=True, blank=True, verbose_name="bidding zone"
    )

    class Meta:
        ordering = ["area__code", "valid"]
        constraints = one_at_a_time("area")
        triggers = superseded_once()


class Border(models.Model):
    """`area` is the end whose code sorts first. The border's values are flows from there."""

    area = models.ForeignKey(Area, models.PROTECT, related_name="+")
    neighbour = models.ForeignKey(Area, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["area__code", "neighbour__code"]
        constraints = [
            models.UniqueConstraint(fields=["area", "neighbour"], name="grid_border_once"),
            models.CheckConstraint(condition=~Q(area=F("neighbour")), name="grid_border_two_ends"),
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return "→".join(self.key)

    @property
    def key(self) -> Key:
        return (self.area.code, self.neighbour.code)


class BorderTerm(Dated):
    """While it has a term, a border is settled."""

    SUBJECT = ("border",)
    VALUES = ("leader", "is_hvdc", "has_no_line")
    WORDING = {"is_hvdc": "HVDC link: {}", "has_no_line": "schedules only: {}"}

    border = models.ForeignKey(Border, models.PROTECT, related_name="terms")
    leader = models.ForeignKey(Area, models.PROTECT, related_name="+", verbose_name="leading side")
    is_hvdc = models.BooleanField("HVDC link", default=False)
    has_no_line = models.BooleanField("schedules only", default=False, db_default=False)

    class Meta:
        verbose_name = "border"
        ordering = ["border", "valid"]
        constraints = one_at_a_time("border")
        triggers = superseded_once()


class TieLine(Dated):
    """A line across a border. It is in service while it has a row."""

    SUBJECT = ("border", "name")
    VALUES = ("eic", "is_hvdc")
    WORDING = {"is_hvdc": "HVDC: {}"}

    border = models.ForeignKey(Border, models.PROTECT, related_name="tie_lines")
    name = models.CharField(max_length=LINE_NAME_LENGTH, db_collation="C")
    eic = models.CharField("EIC", max_length=16, blank=True)
    is_hvdc = models.BooleanField("HVDC", default=False)

    class Meta:
        verbose_name = "tie-line"
        ordering = ["border", "name", "valid"]
        constraints = one_at_a_time("border", "name")
        triggers = superseded_once()

    @property
    def kind(self) -> str:
        return "HVDC" if self.is_hvdc else "AC"


class ZoneWeight(Dated):
    """A zone's weight in an area's price (Art 8(2)(a)(ii)). Weights replace the area's own zone."""

    SUBJECT = ("area", "zone")
    VALUES = ("weight",)

    area = models.ForeignKey(Area, models.PROTECT, related_name="zone_weights")
    zone = models.ForeignKey(Zone, models.PROTECT, related_name="+", verbose_name="bidding zone")
    weight = models.DecimalField(max_digits=12 + WEIGHT_DECIMALS, decimal_places=WEIGHT_DECIMALS)

    class Meta:
        ordering = ["area__code", "zone__code", "valid"]
        constraints = [
            *one_at_a_time("area", "zone"),
            models.CheckConstraint(condition=Q(weight__gte=0), name="grid_weight_not_negative"),
        ]
        triggers = superseded_once()


class KFactor(Dated):
    SUBJECT = ("area",)
    VALUES = ("k_mw_per_hz",)
    WORDING = {"k_mw_per_hz": "{} MW/Hz"}

    area = models.ForeignKey(Area, models.PROTECT, related_name="k_factors")
    k_mw_per_hz = models.DecimalField("K (MW/Hz)", max_digits=16, decimal_places=6)

    class Meta:
        verbose_name = "K-factor"
        ordering = ["area__code", "valid"]
        constraints = [
            *one_at_a_time("area"),
            models.CheckConstraint(condition=Q(k_mw_per_hz__gte=0), name="grid_k_not_negative"),
        ]
        triggers = superseded_once()


class Parameter(Dated):
    """Where no row is valid, the default of `market.parameters` holds."""

    SUBJECT = ("name",)
    VALUES = ("value",)
    WORDING = {"value": "{}"}

    name = models.CharField(max_length=50)
    value = models.CharField(max_length=50)

    class Meta:
        ordering = ["name", "valid"]
        constraints = one_at_a_time("name")
        triggers = superseded_once()

    @classmethod
    def default_for(cls, subject: dict[str, Any]) -> dict[str, Any]:
        return {"value": DEFINITIONS[subject["name"]].default}


class FrequencyDuty(Dated):
    """The TSO designated to determine the frequency deviation (Art 3(4)(b))."""

    SUBJECT = ()
    VALUES = ("tso",)

    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+", verbose_name="TSO")

    class Meta:
        verbose_name = "designated TSO"
        ordering = ["valid"]
        constraints = one_at_a_time()
        triggers = superseded_once()
