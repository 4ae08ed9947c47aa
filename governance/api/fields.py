"""Fields and a base that this app's routes share."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db import models
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from grid.acts import Act
from grid.api.views import VisibleViewSet
from grid.models import Tso
from market.time import YEARS, market_date
from web.api import NoFloats, UtcField, checked


def code_field(model: type[models.Model] = Tso, **options: Any) -> Any:
    entries = model._default_manager.all()
    return serializers.SlugRelatedField(slug_field="code", queryset=entries, **options)


def _in_years(value: date) -> None:
    if value.year not in YEARS:
        raise serializers.ValidationError(f"Give a year from {YEARS[0]} to {YEARS[-1]}.")


def day_field(**options: Any) -> serializers.DateField:
    return serializers.DateField(validators=[_in_years], **options)


def time_field(**options: Any) -> UtcField:
    return UtcField(validators=[_in_years], **options)


class MarketDayField(serializers.DateField):
    """A bound of a validity period, which is the start of a market day."""

    default_validators = [_in_years]

    def to_representation(self, value: Any) -> Any:
        return super().to_representation(market_date(value))


class ExactField(NoFloats, serializers.DecimalField):
    def __init__(self, decimals: int = 2, **options: Any) -> None:
        super().__init__(max_digits=12 + decimals, decimal_places=decimals, **options)


class Route(VisibleViewSet):
    def perform(
        self, operation: Callable[..., Any], shape: Any, request: Request, *arguments: Any
    ) -> Any:
        """The shape's fields are the operation's arguments."""
        values = checked(shape, request.data).validated_data
        return operation(*arguments, **values, act=Act.of(request))

    def shown(self, instance: Any, *, is_new: bool = False) -> Response:
        found = self.get_queryset().get(pk=instance.pk)
        code = status.HTTP_201_CREATED if is_new else status.HTTP_200_OK
        return Response(self.get_serializer(found).data, code)
