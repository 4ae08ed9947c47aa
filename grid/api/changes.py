"""The history of the registry's dated facts."""

from decimal import Decimal
from typing import Any

from django.db.models import Q
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from grid import models
from grid.models.dated import Dated
from market.fixed import trimmed
from web.api import UtcField, checked

# What everyone may see. Billing details are not among it.
_KINDS: dict[str, tuple[type[Dated], tuple[str, ...]]] = {
    "memberships": (models.Membership, ("area", "tso", "block", "party", "zone")),
    "borders": (models.BorderTerm, ("border__area", "border__neighbour", "leader")),
    "tie-lines": (models.TieLine, ("border__area", "border__neighbour")),
    "zone-weights": (models.ZoneWeight, ("area", "zone")),
    "k-factors": (models.KFactor, ("area",)),
    "parameters": (models.Parameter, ()),
    "frequency": (models.FrequencyDuty, ("tso",)),
}


def _text(value: object) -> str | None:
    if isinstance(value, bool):
        return str(value).lower()
    return None if value is None else str(trimmed(value) if isinstance(value, Decimal) else value)


class RegistryChangeQuery(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(list(_KINDS), required=False)
    since = UtcField(required=False, help_text="Recorded or superseded at this time, or later.")


class RegistryChangeSerializer(serializers.Serializer[Any]):
    kind = serializers.SerializerMethodField()
    id = serializers.IntegerField()
    values = serializers.SerializerMethodField(help_text="What it is about, and what it says.")
    valid_from = UtcField(allow_null=True)
    valid_to = UtcField(allow_null=True)
    recorded_at = UtcField()
    recorded_by = serializers.CharField(allow_null=True)
    superseded_at = UtcField(allow_null=True)

    def get_kind(self, row: Dated) -> str:
        return next(kind for kind, (model, _) in _KINDS.items() if isinstance(row, model))

    def get_values(self, row: Dated) -> dict[str, str | None]:
        return {name: _text(each) for name, each in row.fields_of(row.SUBJECT + row.VALUES).items()}


class RegistryChanges(GenericViewSet[Any]):
    """Every dated row that was ever recorded, superseded ones too, the latest first."""

    serializer_class = RegistryChangeSerializer
    filter_backends = ()

    @extend_schema(parameters=[RegistryChangeQuery])
    def list(self, request: Request) -> Response:
        asked = checked(RegistryChangeQuery, request.query_params).validated_data
        rows: Any = []
        for kind in [asked["kind"]] if asked.get("kind") else _KINDS:
            model, related = _KINDS[kind]
            found = model._default_manager.select_related("recorded_by", *related).order_by("-id")
            if since := asked.get("since"):
                found = found.filter(Q(recorded_at__gte=since) | Q(superseded_at__gte=since))
            rows += found
        rows.sort(key=lambda row: row.recorded_at, reverse=True)
        shown = self.get_serializer(self.paginate_queryset(rows), many=True)
        return self.get_paginated_response(shown.data)
