"""Quarter-hours, power and versions, as the API gives and takes them."""

from decimal import Decimal
from typing import Any

from rest_framework import serializers

from market.fixed import to_decimal
from market.time import PERIOD_SECONDS, YEARS, start_of
from web.api import UtcField

_MOST_MW = Decimal(99_999)


class PeriodField(UtcField):
    """A quarter-hour, which the database keeps as a number."""

    def to_representation(self, value: Any) -> Any:
        return super().to_representation(start_of(value))

    def to_internal_value(self, value: Any) -> Any:
        moment = super().to_internal_value(value)
        if moment.timestamp() % PERIOD_SECONDS or moment.year not in YEARS:
            raise serializers.ValidationError("Give the start of a quarter-hour.")
        return int(moment.timestamp()) // PERIOD_SECONDS


class KwField(serializers.DecimalField):
    """In MW outside, and in kW inside."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("min_value", -_MOST_MW)
        super().__init__(max_digits=24, decimal_places=3, max_value=_MOST_MW, **options)

    def to_representation(self, value: Any) -> Any:
        return super().to_representation(to_decimal(value, 3))

    def run_validation(self, data: Any = serializers.empty) -> Any:
        mw = super().run_validation(data)
        return None if mw is None else int(mw * 1000)


class VersionField(serializers.CharField):
    """The `version` that a client saw, as an option of a request that confirms something."""

    def __init__(self, **options: Any) -> None:
        text = "The version that you saw. If it has changed since, the answer is 409."
        super().__init__(default="", allow_blank=True, help_text=text, **options)
