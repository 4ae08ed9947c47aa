"""Days, and what is sent for them."""

from rest_framework import serializers

from capacity.api.serializers.fields import Day, Plain, Scaled, texts
from capacity.models import (
    Kind,
    StoredBid,
)
from formats.choices import ALLOWED
from grid.api.acknowledgements import acknowledgement_field
from web.api import ModelSerializer, UtcField
from web.api_fields import PeriodField

_OF_PRICES = "For a table of prices, as for a submission."


class CapacityFile(Plain):
    kind = serializers.ChoiceField(Kind.values)
    file = serializers.FileField()
    acknowledgement = acknowledgement_field()
    replace_all = serializers.BooleanField(
        default=False, help_text="Withdraws the other bids of its zones and days."
    )
    zone = serializers.CharField(default="", help_text="For a file of prices that names none.")
    decimal = serializers.ChoiceField([".", ","], required=False)
    date_order = serializers.ChoiceField(["dmy", "mdy"], required=False)
    time_zone = serializers.CharField(required=False, help_text="Of times with no offset.")
    encoding = serializers.CharField(required=False, help_text="Of text that is not Unicode.")
    times = serializers.ChoiceField(ALLOWED["times"], required=False, help_text=_OF_PRICES)
    minutes = serializers.ChoiceField(ALLOWED["minutes"], required=False, help_text=_OF_PRICES)
    unit = serializers.CharField(required=False, help_text=_OF_PRICES)
    columns = serializers.CharField(required=False, help_text=_OF_PRICES)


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
    notes = texts()


class CapacityFault(Plain):
    file = serializers.CharField()
    row = serializers.IntegerField(allow_null=True)
    message = serializers.CharField()


class CapacityRefusal(Plain):
    faults = CapacityFault(many=True)


class CapacityValue(Plain):
    start = PeriodField()
    kind = serializers.CharField()
    series = texts()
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
    missing = texts()
    notes = texts()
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
