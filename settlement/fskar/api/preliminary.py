"""The daily preliminary result."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from grid.acts import user_of
from settlement.fskar.models import Preliminary
from settlement.fskar.views.preliminary import visible_positions
from settlement.rules.statements import AnnexRow
from web.api import MonthField, UtcField, checked, decimal_field


class PreliminaryQuery(serializers.Serializer[Any]):
    month = MonthField(required=False, help_text="YYYY-MM. With none, the latest.")


class PreliminaryDaySerializer(serializers.Serializer[Any]):
    day = serializers.CharField(source="label")
    amount_eur = decimal_field(2)


class PreliminarySerializer(serializers.Serializer[Any]):
    month = MonthField()
    made_at = UtcField()
    party = serializers.CharField()
    amount_eur = decimal_field(2)
    days = PreliminaryDaySerializer(many=True)


class Preliminaries(GenericViewSet[Any]):
    """What a month's complete days would come to, for an analyst's own party. See `accruals/`."""

    serializer_class = PreliminarySerializer
    filter_backends = ()

    @extend_schema(parameters=[PreliminaryQuery], deprecated=True)
    def list(self, request: Request) -> Response:
        results = Preliminary.objects.order_by("-first_day", "-id")
        if month := checked(PreliminaryQuery, request.query_params).validated_data.get("month"):
            results = results.filter(first_day=month.first_day)
        rows: Any = [
            position
            | {"month": result.month, "made_at": result.made_at}
            | {"days": [AnnexRow.from_json(row) for row in position["annex"]]}
            for result in results[:1]
            for position in visible_positions(result, user_of(request)).values()
        ]
        shown = self.get_serializer(self.paginate_queryset(rows), many=True)
        return self.get_paginated_response(shown.data)
