"""The committee's report on a period."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from governance.api.fields import day_field
from governance.queries.report import Report, report_on, usual_period
from governance.views.report import file_response
from grid.acts import Act
from market.time import market_date
from web.api import DOWNLOAD_RENDERERS, UtcField, checked, decimal_field, file_schema


class ReportPeriodSerializer(serializers.Serializer[Any]):
    first_day = day_field(required=False, help_text="By default, three months before this one.")
    last_day = day_field(required=False, help_text="Part of the period. By default, today.")


class TsoFiguresSerializer(serializers.Serializer[Any]):
    tso = serializers.CharField()
    days_sent = serializers.IntegerField()
    days_late = serializers.IntegerField()
    longest_delay_days = serializers.IntegerField()
    days_missing = serializers.IntegerField()
    cases = serializers.IntegerField()
    cases_past_deadline = serializers.IntegerField()
    cases_open = serializers.IntegerField()
    reviews = serializers.IntegerField()
    reviews_accepted = serializers.IntegerField()
    reviews_rejected = serializers.IntegerField()
    reviews_undecided = serializers.IntegerField()
    invoices_paid_late = serializers.IntegerField()
    invoices_overdue = serializers.IntegerField()
    arrears_eur = decimal_field(2)
    oldest_due_on = serializers.DateField(allow_null=True)


class DirectChangeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    value = serializers.CharField()
    valid_from = UtcField(allow_null=True)
    at = UtcField()
    decision = serializers.CharField(help_text="Empty if the operator cited none.")
    approval_reference = serializers.CharField()
    approved_on = serializers.DateField(allow_null=True)


class CommitteeReportSerializer(serializers.Serializer[Any]):
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    arrears_on = serializers.DateField()
    cases = serializers.IntegerField(help_text="Each counted once.")
    arrears_eur = decimal_field(2)
    tsos = TsoFiguresSerializer(many=True)
    direct_changes = DirectChangeSerializer(many=True, help_text="Parameters set with no motion.")


def _asked(request: Request) -> Report:
    if not (act := Act.of(request)).person.sees_governance:
        raise NotFound
    given = checked(ReportPeriodSerializer, request.query_params).validated_data
    first_day, last_day = usual_period(market_date(act.at))
    return report_on(given.get("first_day", first_day), given.get("last_day", last_day), act.at)


_with_period = extend_schema(parameters=[ReportPeriodSerializer])


class CommitteeReport(GenericViewSet[Any]):
    """Late data, cases, reviews and arrears in a period, by TSO."""

    serializer_class = CommitteeReportSerializer
    filter_backends = ()
    pagination_class = None

    @_with_period
    @action(detail=False)
    def figures(self, request: Request) -> Response:
        """The report's figures."""
        return Response(CommitteeReportSerializer(_asked(request)).data)

    @file_schema("application/octet-stream")
    @_with_period
    @action(detail=False, url_path="(?P<form>pdf|xlsx)", renderer_classes=DOWNLOAD_RENDERERS)
    def file(self, request: Request, form: str) -> HttpResponse:
        """The report as a PDF or a workbook."""
        return file_response(_asked(request), form, Act.of(request))
