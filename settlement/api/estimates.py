"""Accruals: each party's part of the estimates."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from grid.acts import Act
from market.time import YEARS, Month, market_date, midnight
from settlement import schemes
from settlement.models import Accrual, Estimate
from settlement.operations.estimating import current_estimate
from settlement.queries import estimates as queries
from web.api import MonthField, UtcField, checked, decimal_field


class AccrualQuery(serializers.Serializer[Any]):
    month = MonthField(required=False, help_text="YYYY-MM. With none, every unpublished month.")
    scheme = serializers.CharField(required=False)
    party = serializers.CharField(required=False)
    as_of = serializers.DateField(required=False, help_text="Only those made by this day's end.")
    history = serializers.BooleanField(default=False, help_text="Earlier estimates too.")

    def validate_as_of(self, day: Any) -> Any:
        if day.year not in YEARS:
            raise serializers.ValidationError(f"Give a year from {YEARS[0]} to {YEARS[-1]}.")
        return day


class AccrualSerializer(serializers.Serializer[Any]):
    scheme = serializers.CharField(source="estimate.scheme_code")
    month = MonthField(source="estimate.first_day")
    party = serializers.CharField()
    amount_eur = decimal_field(2, help_text="Before VAT. Positive is paid to the party.")
    estimated_eur = decimal_field(2, help_text="The part of the amount that rests on filled gaps.")
    is_complete = serializers.BooleanField(source="estimate.is_complete")
    covers = serializers.CharField(source="estimate.covers")
    remarks = serializers.SerializerMethodField()
    made_at = UtcField(source="estimate.made_at")
    invoiced_eur = decimal_field(2, allow_null=True, help_text="Null until it is published.")
    difference_eur = serializers.SerializerMethodField(help_text="Invoiced less estimated.")

    def get_remarks(self, accrual: Accrual) -> str:
        return " ".join(accrual.estimate.remarks)

    @extend_schema_field(decimal_field(2, allow_null=True))
    def get_difference_eur(self, accrual: Accrual) -> str | None:
        difference_eur: Decimal | None = queries.difference_eur(accrual)
        return None if difference_eur is None else str(difference_eur)


class Accruals(GenericViewSet[Any]):
    """The newest estimate of each scheme, month and party. An analyst sees its own TSO's.

    A `month` that is not published is first estimated anew, if its data has changed.
    """

    serializer_class = AccrualSerializer
    filter_backends = ()

    @extend_schema(parameters=[AccrualQuery])
    def list(self, request: Request) -> Response:
        act, asked = Act.of(request), checked(AccrualQuery, request.query_params).validated_data
        found = queries.visible_accruals(act.person).filter(estimate__in=_estimates(asked, act))
        if party := asked.get("party"):
            found = found.filter(party=party)
        rows = queries.with_invoiced(found).select_related("estimate")
        order = ("-estimate__first_day", "estimate__scheme_code", "party", "-estimate_id")
        rows = rows.defer(*queries.DETAILS, "estimate__days").order_by(*order)
        return self.get_paginated_response(
            self.get_serializer(self.paginate_queryset(rows), many=True).data
        )


def _estimates(asked: dict[str, Any], act: Act) -> QuerySet[Estimate, Any]:
    """Select the ids of the estimates that were asked for, after renewing those that are due."""
    if month := asked.get("month"):
        of_month = [(month.first_day, code) for code in queries.estimated_schemes()]
        keys = sorted(queries.concerning(act.person, of_month))
    else:
        keys = queries.unpublished_months(act.person)
    keys = [key for key in keys if asked.get("scheme", key[1]) == key[1]]
    today = market_date(act.at)
    as_of = asked.get("as_of", today)
    last_month = Month.of(today) + -1
    for day, code in keys:
        if as_of >= today and (month or day >= last_month.first_day):
            current_estimate(schemes.get(code), Month.of(day), act.at)
    estimates = queries.in_months(keys)
    if as_of < today:
        estimates = estimates.filter(made_at__lt=midnight(as_of + timedelta(days=1)))
    return (estimates if asked["history"] else queries.newest(estimates)).values("pk")
