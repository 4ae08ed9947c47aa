"""Cases, and the ways to decide one."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from grid.acts import Act
from grid.api.views import VisibleViewSet
from grid.models import User
from reconciliation.forms import REASON_LENGTH
from reconciliation.models import Case, CaseEvent
from reconciliation.operations import deciding
from reconciliation.queries.cases import contest_of, contested_values, visible_cases
from web.api import ModelSerializer, MonthField, MonthFilter, UtcField, checked


class CaseSerializer(ModelSerializer):
    month = MonthField(source="first_day")
    area = serializers.SerializerMethodField()
    neighbour = serializers.SerializerMethodField()
    tie_line = serializers.CharField(allow_blank=True, help_text="Empty for the whole border.")
    is_open = serializers.BooleanField()
    series = serializers.CharField(source="key", help_text="Such as `BE/FR`, or the zone `FR`.")
    sides = serializers.ListField(
        child=serializers.CharField(),
        help_text="A border's two areas. Of a price: the TSOs that report it, and `platform`.",
    )

    class Meta:
        model = Case
        fields = (
            "id", "kind", "month", "area", "neighbour", "is_open", "revision", "differing",
            "area_only", "neighbour_only", "cause", "opened_at", "closed_at", "tie_line",
            "series", "sides",
        )  # fmt: skip

    def get_area(self, case: Case) -> str:
        return "" if case.is_about_prices else case.ends[0]

    def get_neighbour(self, case: Case) -> str:
        return "" if case.is_about_prices else case.ends[1]


def _flow() -> serializers.DecimalField:
    return serializers.DecimalField(None, None, allow_null=True, help_text="Area to neighbour.")


class ContestedValueSerializer(serializers.Serializer[Any]):
    start = UtcField()
    area_value = _flow()
    neighbour_value = _flow()
    agreed_value = _flow()


class ContestedPriceSerializer(ContestedValueSerializer):
    prices = serializers.ListField(
        required=False,
        child=serializers.ListField(child=serializers.DecimalField(None, None, allow_null=True)),
        help_text="Of a price: its value columns as they count, and then as each of `sides` has "
        "them. `area_value` is then the price that counts, and `neighbour_value` one that differs.",
    )


class CaseEventSerializer(ModelSerializer):
    user = serializers.CharField(allow_null=True)

    class Meta:
        model = CaseEvent
        fields = ("at", "user", "action", "reason", "periods_left")


class CaseAcceptanceSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(help_text="Of the case as you saw it; a 409 if it is old.")


class CaseKeepingSerializer(CaseAcceptanceSerializer):
    reason = serializers.CharField(max_length=REASON_LENGTH, allow_blank=True, default="")


class CaseRulingSerializer(CaseAcceptanceSerializer):
    side = serializers.CharField(help_text=f"One of the case's `sides`, or {deciding.NEITHER}.")
    reason = serializers.CharField(max_length=REASON_LENGTH)


class CaseFilter(django_filters.FilterSet):
    month = MonthFilter("first_day", label="YYYY-MM")
    kind = django_filters.CharFilter()
    is_open = django_filters.BooleanFilter("closed_at", "isnull")


class Cases(VisibleViewSet):
    """Where a border's two sides differ, or only one has reported; or where a price's sources do.

    There is one case for each series and month.
    """

    queryset = Case.objects.none()
    serializer_class = CaseSerializer
    filterset_class = CaseFilter

    def visible(self, user: User) -> QuerySet[Case]:
        return visible_cases(user)

    def _paged(self, rows: Any, serializer: type[serializers.BaseSerializer[Any]]) -> Response:
        return self.get_paginated_response(serializer(self.paginate_queryset(rows), many=True).data)

    @extend_schema(responses=ContestedPriceSerializer(many=True), filters=False)
    @action(detail=True)
    def values(self, request: Request, pk: str) -> Response:
        """Both sides' values in the contested periods: MW for schedules, EUR/MWh, or else MWh."""
        case = self.get_object()
        shape = ContestedPriceSerializer if case.is_about_prices else ContestedValueSerializer
        return self._paged(contested_values(case, contest_of(case)), shape)

    @extend_schema(responses=CaseEventSerializer(many=True), filters=False)
    @action(detail=True)
    def history(self, request: Request, pk: str) -> Response:
        """Who did what, and why."""
        return self._paged(self.get_object().events.select_related("user"), CaseEventSerializer)

    @extend_schema(request=CaseAcceptanceSerializer, responses=CaseSerializer)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        """Take the other side's values. For an analyst of either side."""
        case = self.get_object()
        given = checked(CaseAcceptanceSerializer, request.data).validated_data
        deciding.accept(case, **given, act=Act.of(request))
        return Response(CaseSerializer(case).data)

    @extend_schema(request=CaseKeepingSerializer, responses=CaseSerializer)
    @action(detail=True, methods=["post"])
    def keep(self, request: Request, pk: str) -> Response:
        """Keep the agreed values that only the other side wants changed. For an analyst."""
        case = self.get_object()
        given = checked(CaseKeepingSerializer, request.data).validated_data
        deciding.keep(case, **given, act=Act.of(request))
        return Response(CaseSerializer(case).data)

    @extend_schema(request=CaseRulingSerializer, responses=CaseSerializer)
    @action(detail=True, methods=["post"])
    def rule(self, request: Request, pk: str) -> Response:
        """Decide, with a reason. For an operator."""
        case = self.get_object()
        given = checked(CaseRulingSerializer, request.data).validated_data
        deciding.rule(case, **given, act=Act.of(request))
        return Response(CaseSerializer(case).data)
