"""Runs and their results."""

from typing import Any

from rest_framework import serializers

from capacity.api.serializers.fields import Day, Plain, Scaled, texts
from capacity.models import (
    Clearing,
)
from capacity.operations.clearing import MOST_SECONDS
from web.api import ModelSerializer
from web.api_fields import PeriodField


class CapacityRun(ModelSerializer):
    day = Day()
    has_exchange = serializers.BooleanField(default=True)
    time_limit_s = serializers.IntegerField(
        write_only=True, required=False, min_value=1, max_value=MOST_SECONDS
    )
    cost_eur = Scaled(5, source="cost_millicents", read_only=True, allow_null=True)
    notes = texts(read_only=True)
    raised_periods = serializers.DictField(child=serializers.IntegerField(), read_only=True)

    class Meta:
        model = Clearing
        read_only_fields = [
            *("id", "number", "state", "error", "gap_percent"),
            *("started_at", "finished_at", "published_at", "edition"),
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
    set_in = serializers.CharField(
        required=False,
        allow_null=True,
        help_text="The other zone whose bid sets the price. None for its own, and in edition 1.",
    )


class CapacityWay(_InPeriod):
    zone = serializers.CharField()
    neighbour = serializers.CharField()
    product = serializers.CharField()
    direction = serializers.CharField()
    congested_by = serializers.CharField(help_text="`limit`, `day_ahead`, `bound`, or empty.")
    price_eur_per_mw_h = Scaled(2, source="price_cents", help_text="Art 10(3).")
    value_eur_per_mw_h = Scaled(
        2, source="value_cents", help_text="What one more allocated MW would save, Art 7(2)."
    )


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
    zones = texts()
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
    details = texts()
