"""The shapes of the market's API. Amounts, prices and power are decimal strings."""

from typing import Any

from rest_framework import serializers

from capacity.models import (
    Clearing,
    Curtailment,
    CurtailmentCost,
    Fallback,
    Kind,
    LimitChange,
    RaiseNotice,
    Release,
    StoredBid,
)
from capacity.operations.clearing import MOST_SECONDS
from capacity.rules.model import PRODUCTS
from grid.models import Tso
from market.fixed import to_decimal
from market.time import YEARS
from web.api import ModelSerializer, UtcField
from web.api_fields import KwField, PeriodField

Plain = serializers.Serializer[Any]


class Scaled(serializers.DecimalField):
    """A decimal string outside, and an integer in its smallest unit inside."""

    def __init__(self, decimals: int, **options: Any) -> None:
        super().__init__(max_digits=20, decimal_places=decimals, **options)
        self.decimals = decimals

    def to_representation(self, value: Any) -> Any:
        return super().to_representation(to_decimal(value, self.decimals))

    def run_validation(self, data: Any = serializers.empty) -> Any:
        return int(super().run_validation(data).scaleb(self.decimals))


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> Any:
        if (day := super().to_internal_value(value)).year not in YEARS:
            raise serializers.ValidationError(f"Give a year from {YEARS[0]} to {YEARS[-1]}.")
        return day


def _texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


def _addresses() -> serializers.ListField:
    return serializers.ListField(child=serializers.EmailField(), allow_empty=False, max_length=50)


def _tso(**options: Any) -> Any:
    return serializers.SlugRelatedField("code", queryset=Tso.objects.all(), **options)


class CapacityDayAsked(Plain):
    day = Day()


class CapacityNote(Plain):
    note = serializers.CharField()


class CapacityFile(Plain):
    kind = serializers.ChoiceField(Kind.values)
    file = serializers.FileField()
    replace_all = serializers.BooleanField(
        default=False, help_text="Withdraws the other bids of its zones and days."
    )
    zone = serializers.CharField(default="", help_text="For a file of prices that names none.")


class CapacityRows(Plain):
    kind = serializers.ChoiceField(Kind.values)
    rows = serializers.ListField(
        child=serializers.DictField(child=serializers.JSONField(allow_null=True)),
        allow_empty=False,
        help_text="Objects with the columns of that kind's file. The first is row 2 in a fault.",
    )
    replace_all = serializers.BooleanField(default=False)


class CapacityReceipt(Plain):
    upload = serializers.IntegerField(source="upload.pk")
    days = serializers.ListField(child=Day())
    notes = _texts()


class CapacityValue(Plain):
    start = PeriodField()
    kind = serializers.CharField()
    series = _texts()
    values = serializers.ListField(
        child=serializers.CharField(allow_null=True),
        help_text="In MW or EUR/MWh. One value; for a bound, the least and the greatest.",
    )
    upload = serializers.IntegerField()


class CapacityBid(ModelSerializer):
    bid = serializers.CharField(source="name")
    start = PeriodField(source="first")
    end = PeriodField(source="stop")
    eur_per_mw_h = Scaled(2, source="price_cents")

    class Meta:
        model = StoredBid
        fields = [
            *("id", "day", "bid", "zone", "product", "direction", "start", "end", "mw", "min_mw"),
            *("eur_per_mw_h", "exclusive_group", "linked_group", "is_backup", "resource"),
            *("max_periods", "rest_periods", "multipart_group", "upload"),
        ]


class CapacityZone(Plain):
    zone = serializers.CharField()
    eic = serializers.CharField()
    tso = serializers.CharField()
    party = serializers.CharField()
    country = serializers.CharField()
    alpha = Scaled(6, source="alpha_micro")
    takes_part = serializers.BooleanField()


class CapacityArc(Plain):
    zone = serializers.CharField()
    neighbour = serializers.CharField()
    limit_pct = Scaled(2, source="limit_bp")
    raised_limit_pct = Scaled(2, source="raised_limit_bp")
    share_pct = Scaled(2, source="share_bp")


class CapacityDay(Plain):
    day = Day()
    state = serializers.CharField()
    gate_closure = UtcField()
    run = serializers.IntegerField(allow_null=True, help_text="The published one.")


class CapacityDayDetail(CapacityDay):
    missing = _texts()
    notes = _texts()
    price_limit_eur_per_mw_h = Scaled(2)
    zones = CapacityZone(many=True)
    directions = CapacityArc(many=True)


class CapacityForecast(Plain):
    start = PeriodField()
    zone = serializers.CharField()
    neighbour = serializers.CharField()
    reference_day = Day()
    initial_eur_per_mwh = Scaled(2)
    markup_eur_per_mwh = Scaled(2)
    actual_eur_per_mwh = Scaled(2, allow_null=True)


class CapacityRun(ModelSerializer):
    day = Day()
    has_exchange = serializers.BooleanField(default=True)
    time_limit_s = serializers.IntegerField(
        write_only=True, required=False, min_value=1, max_value=MOST_SECONDS
    )
    cost_eur = Scaled(5, source="cost_millicents", read_only=True, allow_null=True)
    notes = _texts(read_only=True)
    raised_periods = serializers.DictField(child=serializers.IntegerField(), read_only=True)

    class Meta:
        model = Clearing
        read_only_fields = [
            *("id", "number", "state", "error", "gap_percent"),
            *("started_at", "finished_at", "published_at"),
        ]
        fields = [
            *read_only_fields,
            *("day", "has_exchange", "time_limit_s", "cost_eur", "notes", "raised_periods"),
        ]
        validators: list[Any] = []


class _InPeriod(Plain):
    start = PeriodField(source="period")


class CapacityPrice(_InPeriod):
    zone = serializers.CharField()
    product = serializers.CharField()
    direction = serializers.CharField()
    eur_per_mw_h = Scaled(2, source="cents")


class CapacityDivision(Plain):
    start = PeriodField(source="capacity.period")
    zone = serializers.CharField(source="capacity.zone")
    neighbour = serializers.CharField(source="capacity.neighbour")
    capacity_mw = Scaled(3, source="capacity.kw")
    energy_mw = Scaled(3, source="energy_kw")
    afrr_mw = serializers.IntegerField()
    mfrr_mw = serializers.IntegerField()
    limit_mw = serializers.IntegerField(source="capacity.limit_mw")
    is_raised = serializers.BooleanField()
    forecast_flow_mw = Scaled(3, source="flow_kw")


class CapacityCost(_InPeriod):
    bids_eur = Scaled(5, source="bids_millicents")
    day_ahead_eur = Scaled(5, source="energy_millicents")
    markup_eur = Scaled(5, source="markup_millicents")


class CapacityShortage(_InPeriod):
    zones = _texts()
    product = serializers.CharField()
    direction = serializers.CharField()
    case = serializers.CharField(allow_null=True, help_text="None for a least procured volume.")
    mw = Scaled(3, source="kw")


class CapacityUse(_InPeriod):
    zone = serializers.CharField()
    neighbour = serializers.CharField()
    product = serializers.CharField()
    allocated_mw = Scaled(3, source="allocated_kw")
    curtailed_mw = Scaled(3, source="curtailed_kw")
    released_mw = Scaled(3, source="released_kw")
    used_mw = Scaled(3, source="used_kw", allow_null=True)


class CapacitySelection(Plain):
    number = serializers.IntegerField()
    bid = serializers.CharField(source="name", help_text="Another TSO's is `bid-` and its number.")
    zone = serializers.CharField()
    product = serializers.CharField()
    direction = serializers.CharField()
    start = PeriodField(source="first")
    end = PeriodField(source="stop")
    mw = serializers.IntegerField()
    eur_per_mw_h = Scaled(2, source="price_cents")
    selected_mw = serializers.IntegerField()
    paid_eur = Scaled(5, source="paid_millicents")


class CapacityExplanation(CapacitySelection):
    code = serializers.CharField()
    summary = serializers.CharField()
    details = _texts()


class CapacityFallback(ModelSerializer):
    run = serializers.IntegerField(source="clearing_id", allow_null=True)
    details = _texts()

    class Meta:
        model = Fallback
        fields = [
            "id",
            "day",
            "cause",
            "details",
            "run",
            "started_at",
            "ending",
            "note",
            "ended_at",
        ]


class _OnBorder(ModelSerializer):
    run = serializers.IntegerField(source="clearing_id", read_only=True)
    start = PeriodField(source="first")
    end = PeriodField(source="stop")
    at = UtcField(read_only=True)


_ON_BORDER = ("id", "run", "zone", "neighbour", "start", "end", "at")


class CapacityCurtailmentCost(ModelSerializer):
    tso = _tso(help_text="The one that had the cost. Its latest counts.")
    amount_eur = Scaled(2, source="amount_cents")
    at = UtcField(read_only=True)

    class Meta:
        model = CurtailmentCost
        fields = ["tso", "amount_eur", "description", "at"]


class CapacityCurtailment(_OnBorder):
    remaining_mw = KwField(source="remaining_kw", min_value=0)
    requested_by = _tso(required=False, help_text="An analyst's own TSO, if left out.")
    costs = CapacityCurtailmentCost(many=True, read_only=True)

    class Meta:
        model = Curtailment
        fields = [*_ON_BORDER, "remaining_mw", "requested_by", "ground", "reason", "costs"]


class CapacityRelease(_OnBorder):
    product = serializers.ChoiceField(PRODUCTS)
    mw = KwField(source="kw", min_value=0)

    class Meta:
        model = Release
        fields = [*_ON_BORDER, "product", "mw"]


class CapacityNotice(ModelSerializer):
    recipients = _addresses()
    at = UtcField(read_only=True)

    class Meta:
        model = RaiseNotice
        fields = ["reasons", "recipients", "at"]


class CapacityRaise(Plain):
    day = Day()
    run = serializers.IntegerField()
    raised_periods = serializers.DictField(child=serializers.IntegerField())
    notice_due = Day()
    notified_at = UtcField(allow_null=True)


class CapacityLimitChange(ModelSerializer):
    first_day = Day()
    recipients = _addresses()
    old_limit_pct = Scaled(2, source="old_limit_bp", read_only=True)
    new_limit_pct = Scaled(2, source="new_limit_bp", read_only=True)

    class Meta:
        model = LimitChange
        read_only_fields = ["id", "grounds", "at"]
        fields = [
            *read_only_fields,
            *("zone", "neighbour", "first_day", "recipients", "old_limit_pct", "new_limit_pct"),
        ]
