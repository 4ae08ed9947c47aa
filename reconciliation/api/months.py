"""A month that is not settled yet: what it lacks, by when, and what is agreed."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from formats.kinds import KINDS
from grid import queries as grid
from grid.acts import user_of
from grid.models import User
from market.errors import RefusedError
from market.time import YEARS, Month, day_of, day_periods, market_date
from reconciliation.operations.summarising import current_summary
from reconciliation.published import open_months
from reconciliation.queries.agreed import AgreedValue, visible_agreed_values
from reconciliation.queries.completeness import month_at_hand, visible_senders
from reconciliation.rules import deadlines
from reconciliation.rules.completeness import CONTESTED, MISSING_VALUES, has_ended
from reconciliation.rules.summary import periods_owed_on
from web.api import MonthField, checked
from web.api_fields import PeriodField

_SERIES = "Such as `BE/FR` for a border, whose flows are from BE to FR, or `FR` for a zone."


class _ComputedList(GenericViewSet[Any]):
    filter_backends = ()

    def paged(self, rows: Any) -> Response:
        shown = self.get_serializer(self.paginate_queryset(rows), many=True)
        return self.get_paginated_response(shown.data)


class OpenMonthsQuery(serializers.Serializer[Any]):
    month = MonthField(
        required=False, help_text="YYYY-MM. With none, this month and the last, until published."
    )


class OutstandingQuery(OpenMonthsQuery):
    sender = serializers.CharField(required=False, help_text="A TSO's code, or `operator`.")
    state = serializers.ChoiceField((MISSING_VALUES, CONTESTED), required=False)


class OutstandingSerializer(serializers.Serializer[Any]):
    month = MonthField()
    sender = serializers.CharField()
    title = serializers.CharField(help_text="The series, as the pages name it.")
    kind = serializers.CharField(help_text="Of the file that would mend it.")
    series = serializers.CharField(allow_blank=True, help_text="Of a border, or of a case.")
    state = serializers.ChoiceField((MISSING_VALUES, CONTESTED))
    start = PeriodField()
    end = PeriodField()
    periods = serializers.IntegerField()
    problem = serializers.CharField()
    case = serializers.IntegerField(allow_null=True)
    due = serializers.DateField(help_text="Of its first day. It ends at 24:00 market time.")
    is_overdue = serializers.BooleanField()


def _outstanding(month: Month, user: User, now: datetime) -> Iterator[dict[str, Any]]:
    summary, parameters = current_summary(month), grid.parameters()
    senders = set(visible_senders(user, summary.areas))
    periods = periods_owed_on([day for day in month.days if has_ended(day, now)], month)
    matching = deadlines.month_deadlines(month, parameters).matching
    for each in (each for each in summary.outstanding if each.sender in senders):
        for span in each.spans_within(periods):
            day = min(max(day_of(span.start), month.first_day), month.last_day)
            due = matching if each.case_id else deadlines.day_deadline(day, parameters)
            yield {
                **each._asdict(),
                "month": month,
                "title": each.duty,
                "series": each.key,
                "start": span.start,
                "end": span.stop,
                "periods": len(span),
                "case": each.case_id,
                "due": due,
                "is_overdue": due < market_date(now),
            }


class OutstandingValues(_ComputedList):
    """What is missing or contested on the days that have ended. An analyst sees its own TSO's."""

    serializer_class = OutstandingSerializer

    @extend_schema(parameters=[OutstandingQuery])
    def list(self, request: Request) -> Response:
        given, now = checked(OutstandingQuery, request.query_params).validated_data, timezone.now()
        months = [given.pop("month")] if "month" in given else open_months(now)
        rows = (row for month in months for row in _outstanding(month, user_of(request), now))
        return self.paged([row for row in rows if given.items() <= row.items()])


class DeadlineSerializer(serializers.Serializer[Any]):
    month = MonthField()
    due = serializers.DateField(help_text="It ends at 24:00 market time.")
    step = serializers.ChoiceField(deadlines.STEPS)
    first_day = serializers.DateField(help_text="Of the delivery days that it is about.")
    last_day = serializers.DateField()
    is_past = serializers.BooleanField()


class DataDeadlines(_ComputedList):
    """When each day's values are due; and a month's values, cases and results."""

    serializer_class = DeadlineSerializer

    @extend_schema(parameters=[OpenMonthsQuery])
    def list(self, request: Request) -> Response:
        given = checked(OpenMonthsQuery, request.query_params).validated_data
        months = [given["month"]] if "month" in given else open_months(timezone.now())
        parameters, today = grid.parameters(), market_date(timezone.now())
        rows = [
            {"month": month, "is_past": each.due < today, **each._asdict()}
            for month in (months if user_of(request).sees_settlement else ())
            for each in deadlines.calendar_of(month, parameters)
        ]
        return self.paged(sorted(rows, key=lambda row: row["due"]))


class AgreedValuesQuery(serializers.Serializer[Any]):
    month = MonthField(required=False, help_text="YYYY-MM. With none, the one that Data shows.")
    day = serializers.DateField(required=False, help_text="One market day, in place of a month.")
    kind = serializers.ChoiceField(list(KINDS), required=False)
    series = serializers.CharField(required=False, help_text=_SERIES)


class AgreedValueSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(source="kind.name")
    series = serializers.CharField(source="key", allow_blank=True, help_text=_SERIES)
    start = PeriodField(source="period")
    value = serializers.SerializerMethodField("get_first_value")
    unit = serializers.SerializerMethodField()
    values = serializers.DictField(
        child=serializers.DecimalField(None, None, allow_null=True),
        help_text="By the column of the kind's file. `value` is the first.",
    )
    is_contested = serializers.BooleanField(help_text="An open case may still change it.")

    def get_first_value(self, row: AgreedValue) -> str:
        return f"{row.values[row.kind.fields[0].column]:f}"

    def get_unit(self, row: AgreedValue) -> str:
        return row.kind.fields[0].unit


class AgreedValues(_ComputedList):
    """The values that a run would use now. An analyst sees the series that its TSO may send."""

    serializer_class = AgreedValueSerializer

    @extend_schema(parameters=[AgreedValuesQuery])
    def list(self, request: Request) -> Response:
        given = checked(AgreedValuesQuery, request.query_params).validated_data
        month, day = given.get("month"), given.get("day")
        if day and day.year not in YEARS:
            raise RefusedError(f"Give a day from {YEARS[0]} to {YEARS[-1]}.")
        if day and month and Month.of(day) != month:
            raise RefusedError(f"{day} is not in {month.name}.")
        periods = day_periods(day) if day else (month or month_at_hand(timezone.now())).periods
        names = [given["kind"]] if "kind" in given else list(KINDS)
        user = user_of(request)
        return self.paged(visible_agreed_values(user, periods, names, given.get("series")))
