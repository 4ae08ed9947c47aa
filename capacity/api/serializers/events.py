"""What follows a run."""

from rest_framework import serializers

from capacity.api.serializers.fields import Day, Plain, Scaled, addresses, texts, tso_field
from capacity.models import (
    Curtailment,
    CurtailmentCost,
    Fallback,
    LimitChange,
    RaiseNotice,
    Release,
)
from capacity.rules.model import PRODUCTS
from grid.api.taking_back import taken_back_field
from web.api import ModelSerializer, UtcField
from web.api_fields import KwField, PeriodField


class CapacityFallback(ModelSerializer):
    run = serializers.IntegerField(source="clearing_id", allow_null=True)
    details = texts()
    taken_back = taken_back_field()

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
            "taken_back",
        ]


class _OnBorder(ModelSerializer):
    run = serializers.IntegerField(
        source="clearing_id",
        required=False,
        min_value=1,
        max_value=2**62,
        help_text="If you give it, the times must lie in its day.",
    )
    start = PeriodField(source="first")
    end = PeriodField(source="stop")
    at = UtcField(read_only=True)
    taken_back = taken_back_field()


_ON_BORDER = ("id", "run", "zone", "neighbour", "start", "end", "at")


class CapacityCurtailmentCost(ModelSerializer):
    tso = tso_field(help_text="The one that had the cost. Its latest counts.")
    amount_eur = Scaled(2, source="amount_cents")
    at = UtcField(read_only=True)

    class Meta:
        model = CurtailmentCost
        fields = ["tso", "amount_eur", "description", "at"]


class CapacityCurtailment(_OnBorder):
    remaining_mw = KwField(source="remaining_kw", min_value=0)
    requested_by = tso_field(required=False, help_text="An analyst's own TSO, if left out.")
    costs = CapacityCurtailmentCost(many=True, read_only=True)

    class Meta:
        model = Curtailment
        fields = [
            *_ON_BORDER,
            "remaining_mw",
            "requested_by",
            "ground",
            "reason",
            "costs",
            "taken_back",
        ]


class CapacityRelease(_OnBorder):
    product = serializers.ChoiceField(PRODUCTS)
    mw = KwField(source="kw", min_value=0)

    class Meta:
        model = Release
        fields = [*_ON_BORDER, "product", "mw", "taken_back"]


class CapacityNotice(ModelSerializer):
    recipients = addresses()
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
    recipients = addresses()
    old_limit_pct = Scaled(2, source="old_limit_bp", read_only=True)
    new_limit_pct = Scaled(2, source="new_limit_bp", read_only=True)
    taken_back = taken_back_field()

    class Meta:
        model = LimitChange
        read_only_fields = ["id", "grounds", "at"]
        fields = [
            *read_only_fields,
            *("zone", "neighbour", "first_day", "recipients", "old_limit_pct", "new_limit_pct"),
            "taken_back",
        ]
