"""Findings: agreed values that are probably wrong."""

from typing import Any

import django_filters
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from formats import kinds
from grid.acts import Act, user_of
from grid.api.taking_back import TakesBack, taken_back_field
from grid.api.views import VisibleViewSet
from grid.mistakes import not_taken_back
from grid.models import User
from market.fixed import to_decimal
from market.time import iso_period
from reconciliation.queries.submissions import visible_submissions
from settlement.fskar.models import Finding, FindingAnswer, FindingState
from settlement.fskar.operations import findings as operations
from settlement.fskar.queries import findings as queries
from settlement.fskar.rules.answers import what_changed
from settlement.fskar.rules.findings import Cause
from web.api import (
    DOWNLOAD_RENDERERS,
    ModelSerializer,
    MonthField,
    MonthFilter,
    UtcField,
    checked,
    decimal_field,
    file_schema,
)
from web.api_fields import VersionField
from web.downloads import download
from web.links import ItemLink

_CAUSES = [(each.value, each.label) for each in Cause]


class FindingEffectSerializer(serializers.Serializer[Any]):
    party = serializers.CharField(allow_null=True, help_text="Null for all others together.")
    eur = decimal_field(2, help_text="What the party would gain by a correction.")


class FindingAnswerSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    tso = serializers.CharField()
    at = UtcField()
    reason = serializers.CharField()
    covers = serializers.SerializerMethodField(help_text="False once the finding has changed.")

    def get_covers(self, answer: FindingAnswer) -> bool:
        return not what_changed(answer.outline, answer.finding.outline)


class FindingSerializer(ModelSerializer):
    month = MonthField(source="first_day")
    state = serializers.CharField(help_text="open, answered or closed")
    start = serializers.SerializerMethodField()
    end = serializers.SerializerMethodField()
    area = serializers.SerializerMethodField()
    neighbour = serializers.SerializerMethodField()
    bidding_zone = serializers.SerializerMethodField()
    mwh = decimal_field(3)
    eur = decimal_field(2, help_text="What a correction would move between parties.")
    effects = serializers.SerializerMethodField()
    answers = FindingAnswerSerializer(source="standing_answers", many=True)
    version = serializers.SerializerMethodField(help_text="Give it to `answer`.")
    file = ItemLink("api:finding-file")

    class Meta:
        model = Finding
        fields = (
            "id", "month", "state", "start", "end", "area", "neighbour", "bidding_zone", "cause",
            "mwh", "eur", "why", "kind", "tsos", "effects", "answers", "version", "found_at",
            "closed_at", "file",
        )  # fmt: skip

    def get_start(self, finding: Finding) -> str:
        return iso_period(finding.first_period)

    def get_end(self, finding: Finding) -> str:
        return iso_period(finding.stop_period)

    def get_area(self, finding: Finding) -> str:
        return finding.series_key[0] if finding.series_kind.is_border else ""

    def get_neighbour(self, finding: Finding) -> str:
        return finding.series_key[1] if finding.series_kind.is_border else ""

    def get_bidding_zone(self, finding: Finding) -> str:
        return finding.key if finding.kind == kinds.DAY_AHEAD_PRICES.name else ""

    def get_version(self, finding: Finding) -> str:
        return queries.version_of(finding).id

    @extend_schema_field(FindingEffectSerializer(many=True))
    def get_effects(self, finding: Finding) -> Any:
        effects = queries.visible_effects_cents(finding, user_of(self.context["request"]))
        rows: Any = [{"party": p or None, "eur": to_decimal(c, 2)} for p, c in effects.items()]
        return FindingEffectSerializer(rows, many=True).data


class AnswerFindingSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=operations.MOST_REASON_CHARACTERS)
    version = VersionField(max_length=64)


class FindingFilter(django_filters.FilterSet):
    month = MonthFilter("first_day", label="YYYY-MM")
    state = django_filters.ChoiceFilter(choices=FindingState.choices)
    cause = django_filters.ChoiceFilter(choices=_CAUSES)
    submission = django_filters.NumberFilter(
        method="filter_submission", label="On the series and days of this submission"
    )

    def filter_submission(self, rows: QuerySet[Any], name: str, pk: Any) -> QuerySet[Any]:
        submission = visible_submissions(user_of(self.request)).filter(pk=pk).first()
        return rows.filter(queries.about_submission(submission)) if submission else rows.none()


class Findings(VisibleViewSet):
    """Agreed values that are probably wrong, by month and then with the largest in euros first.

    An analyst sees those on the series of its own TSO.
    """

    queryset = Finding.objects.none()
    serializer_class = FindingSerializer
    filterset_class = FindingFilter

    def visible(self, user: User) -> QuerySet[Finding]:
        answers = not_taken_back(FindingAnswer.objects.select_related("tso"))
        standing = Prefetch("answers", answers, to_attr="standing_answers")
        return queries.visible_findings(user).prefetch_related(standing)

    @extend_schema(request=AnswerFindingSerializer, responses=FindingSerializer)
    @action(detail=True, methods=["post"])
    def answer(self, request: Request, pk: str) -> Response:
        """Say that these values are right. That holds until the finding grows or changes."""
        finding = self.get_object()
        data = checked(AnswerFindingSerializer, request.data).validated_data
        operations.answer(finding, **data, act=Act.of(request))
        return Response(self.get_serializer(self.get_object()).data)

    @file_schema("text/csv")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The expected values, as a file that can be sent. They are estimates."""
        return download(*queries.corrected_file(self.get_object()))


class GivenAnswerSerializer(FindingAnswerSerializer):
    finding = serializers.IntegerField(source="finding_id")
    taken_back = taken_back_field()


class FindingAnswers(TakesBack, VisibleViewSet):
    """The answers to findings, with those that were taken back."""

    queryset = FindingAnswer.objects.none()
    serializer_class = GivenAnswerSerializer

    def visible(self, user: User) -> QuerySet[FindingAnswer]:
        return queries.visible_answers(user).select_related("tso", "finding")
