"""What the shapes of the market's API share. Amounts, prices and power are decimal strings."""

from typing import Any

from rest_framework import serializers

from grid.models import Tso
from market.fixed import to_decimal
from market.time import YEARS
from web.api import NoFloats

Plain = serializers.Serializer[Any]


class Scaled(NoFloats, serializers.DecimalField):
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


def texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


def addresses() -> serializers.ListField:
    return serializers.ListField(child=serializers.EmailField(), allow_empty=False, max_length=50)


def tso_field(**options: Any) -> Any:
    return serializers.SlugRelatedField("code", queryset=Tso.objects.all(), **options)


class CapacityDayAsked(Plain):
    day = Day()


class CapacityNote(Plain):
    note = serializers.CharField()
