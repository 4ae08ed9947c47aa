"""The shapes of the platform's API. Numbers are decimal strings."""

from decimal import Decimal
from typing import Any

from rest_framework import serializers

from afrr.models import BidChange, CapacityPart, Day, Excess, Fallback
from afrr.models.inputs import TEXT_LENGTH
from afrr.rules import capacity
from grid.api.acknowledgements import acknowledgement_field
from grid.api.taking_back import taken_back_field
from market.time import YEARS
from web.api import ModelSerializer, UtcField, decimal_field
from web.api_fields import KwField, PeriodField

Plain = serializers.Serializer[Any]


class AfrrFile(Plain):
    kind = serializers.ChoiceField(["bids", "capacity", "demands"])
    file = serializers.FileField()
    acknowledgement = acknowledgement_field()
    area = serializers.CharField(required=False, help_text="For a German file, which names none.")


class AfrrReceipt(Plain):
    upload = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())


class AfrrNewBid(Plain):
    bid = serializers.CharField()
    start = serializers.CharField(help_text="ISO 8601.")
    area = serializers.CharField()
    direction = serializers.CharField(help_text="`up` or `down`.")
    mw = serializers.CharField(help_text="Whole MW.")
    eur_per_mwh = serializers.CharField()
    available = serializers.BooleanField(default=True)


class AfrrBids(Plain):
    bids = AfrrNewBid(many=True, allow_empty=False)


class AfrrPeriod(Plain):
    start = PeriodField(help_text="Of the quarter-hour.")


class AfrrAreaPeriod(AfrrPeriod):
    area = serializers.CharField()


class AfrrBid(Plain):
    bid = serializers.CharField(allow_null=True, help_text="Only of your own bids.")
    bid_list = serializers.IntegerField(allow_null=True)
    position = serializers.IntegerField(allow_null=True)
    area = serializers.CharField()
    direction = serializers.CharField()
    mw = serializers.IntegerField()
    eur_per_mwh = decimal_field(2)
    available = serializers.BooleanField()


class AfrrBidChange(ModelSerializer):
    bid_list = serializers.IntegerField(source="bid_list_id", min_value=1, max_value=2**62)
    area = serializers.CharField(source="bid_list.area.code", read_only=True)
    start = PeriodField(source="bid_list.period", read_only=True)
    available = serializers.BooleanField()
    after_the_gate = serializers.BooleanField(source="is_late", read_only=True)

    class Meta:
        model = BidChange
        fields = (
            *("id", "bid_list", "position", "area", "start", "mw", "available", "reason"),
            *("requested_by", "operator_name", "security_limit", "thermal_limit", "impact", "at"),
            "after_the_gate",
        )
        read_only_fields = ("at",)


class AfrrPart(ModelSerializer):
    upload = serializers.IntegerField(source="upload_id", read_only=True)
    area = serializers.CharField()
    neighbour = serializers.CharField()
    part = serializers.ChoiceField(list(capacity.KINDS), source="kind")
    start = PeriodField(source="first_period")
    end = PeriodField(source="stop_period")
    mw = KwField(source="kw", min_value=Decimal(0))
    reason = serializers.CharField(default="", allow_blank=True, max_length=TEXT_LENGTH)

    class Meta:
        model = CapacityPart
        fields = ("id", "area", "neighbour", "part", "start", "end", "mw", "reason", "upload")


class AfrrLimit(Plain):
    area = serializers.CharField()
    neighbour = serializers.CharField()
    mw = KwField()


class AfrrDemand(Plain):
    area = serializers.CharField()
    mw = KwField(source="demand_kw", help_text="Positive when the area is short.")
    activated_mw = KwField(source="activated_kw", default=None, allow_null=True)


class AfrrAreaResult(Plain):
    area = serializers.CharField()
    demand_mw = decimal_field(3)
    satisfied_mw = decimal_field(3)
    selected_mw = decimal_field(3)
    import_mw = decimal_field(3)
    price_eur_per_mwh = decimal_field(2, allow_null=True)
    is_out = serializers.BooleanField(required=False, help_text="Only in the live result.")


class AfrrBorderResult(Plain):
    area = serializers.CharField()
    neighbour = serializers.CharField()
    flow_mw = decimal_field(3)
    netted_mw = decimal_field(3)
    frce_adjusted_mw = decimal_field(3)
    limit_mw = decimal_field(3)
    limit_back_mw = decimal_field(3)
    is_binding = serializers.BooleanField()
    capacity_eur_per_mwh = decimal_field(2, allow_null=True)


class AfrrCycle(Plain):
    start = UtcField()
    end = UtcField()
    areas = AfrrAreaResult(many=True)
    borders = AfrrBorderResult(many=True)


class AfrrMoment(Plain):
    time = UtcField(help_text="Any moment in the cycle.")


class AfrrDay(ModelSerializer):
    day = serializers.DateField()

    class Meta:
        model = Day
        fields = (
            "id",
            "day",
            "number",
            "state",
            "error",
            "program_version",
            "started_at",
            "edition",
        )
        read_only_fields = tuple(name for name in fields if name != "day")
        validators: list[Any] = []

    def validate_day(self, day: Any) -> Any:
        if day.year not in YEARS:
            raise serializers.ValidationError(f"Give a year from {YEARS[0]} to {YEARS[-1]}.")
        return day


class AfrrFallback(ModelSerializer):
    area = serializers.CharField()
    tso = serializers.CharField()
    taken_back = taken_back_field()

    class Meta:
        model = Fallback
        fields = ("id", "area", "tso", "cause", "start", "expected_end", "end", "taken_back")


class AfrrExcess(ModelSerializer):
    area = serializers.CharField()
    start = PeriodField(source="period")
    offered_mw = KwField(source="offered_kw")
    additional_mw = KwField(source="additional_kw")

    class Meta:
        model = Excess
        fields = ("id", "area", "start", "direction", "first_at", "offered_mw", "additional_mw")
