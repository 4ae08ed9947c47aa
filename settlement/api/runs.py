"""Runs and statements."""

from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, Prefetch, QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from grid import scopes
from grid.acts import Act, user_of
from grid.api.taking_back import TakesBack, taken_back_field
from grid.api.views import VisibleViewSet
from grid.models import Token, User
from market.schemes import DEFAULT_CODE
from market.time import iso_period
from settlement import schemes
from settlement.api import checks
from settlement.api import review_serializers as shapes
from settlement.api.change import SinceSerializer, StatementChangeSerializer, change_of
from settlement.models import Line, Position, Run, RunState
from settlement.operations import publishing, runs
from settlement.operations.keeping import keep_evidence
from settlement.operations.workbooks import kept_party_workbook
from settlement.queries import previews
from settlement.queries.checks import accepted_check, check_of
from settlement.queries.reviews import compare
from settlement.queries.runs import visible_positions, visible_results, visible_runs
from settlement.views.comparison import other_run
from settlement.views.kept import download_kept
from settlement.views.results import results_response
from web.api import (
    DOWNLOAD_RENDERERS,
    ModelSerializer,
    MonthField,
    MonthFilter,
    UtcField,
    checked,
    file_schema,
)
from web.downloads import download


class MissingSerializer(serializers.Serializer[Any]):
    sender = serializers.CharField()
    series = serializers.CharField()
    problem = serializers.CharField()
    periods = serializers.SerializerMethodField(help_text="Pairs of start and end.")

    def get_periods(self, missing: dict[str, Any]) -> list[list[str]]:
        return [[iso_period(each) for each in span] for span in missing["periods"]]


class RunSerializer(ModelSerializer):
    scheme = serializers.CharField(source="scheme_code")
    month = MonthField(source="first_day")
    missing = MissingSerializer(many=True)
    published_at = UtcField(source="publication.published_at", allow_null=True)
    review_deadline = serializers.DateField(source="publication.review_deadline", allow_null=True)
    manifest_sha256 = serializers.CharField(source="publication.manifest_sha256", allow_null=True)
    taken_back = taken_back_field()

    class Meta:
        model = Run
        fields = (
            "id", "scheme", "month", "number", "state", "corrects", "program_version", "started_at",
            "published_at", "review_deadline", "manifest_sha256", "missing", "error", "edition",
            "taken_back",
        )  # fmt: skip


class ApprovedRunSerializer(RunSerializer):
    warnings = checks.WarningSerializer(many=True, help_text="Those that this approval accepts.")
    warnings_version = serializers.CharField()

    class Meta(RunSerializer.Meta):
        fields = (*RunSerializer.Meta.fields, "warnings", "warnings_version")  # type: ignore[assignment]


class StartSerializer(serializers.Serializer[Any]):
    scheme = serializers.CharField(default=DEFAULT_CODE)
    month = MonthField(help_text="YYYY-MM")

    def validate_scheme(self, code: str) -> str:
        if code not in [each.code for each in schemes.registered()]:
            raise serializers.ValidationError("There is no such scheme.")
        return code


class RunFilter(django_filters.FilterSet):
    scheme = django_filters.CharFilter("scheme_code")
    month = MonthFilter("first_day", label="YYYY-MM")
    state = django_filters.ChoiceFilter(choices=RunState.choices)


class Runs(TakesBack, VisibleViewSet):
    """Calculations of a month, the latest first. An analyst sees the published ones."""

    queryset = Run.objects.none()
    serializer_class = RunSerializer
    filterset_class = RunFilter

    def visible(self, user: User) -> QuerySet[Run]:
        return visible_runs(user).select_related("publication")

    @extend_schema(request=StartSerializer, responses={202: RunSerializer})
    def create(self, request: Request) -> Response:
        """Settle or correct a month. Poll the run until its state is no longer `running`."""
        data = checked(StartSerializer, request.data).validated_data
        run = runs.start_run(data["scheme"], data["month"], act=Act.of(request))
        return Response(RunSerializer(run).data, status.HTTP_202_ACCEPTED)

    @extend_schema(request=checks.ApproveSerializer, responses=ApprovedRunSerializer)
    @action(detail=True, methods=["post"])
    def publish(self, request: Request, pk: str) -> Response:
        """Approve a draft, and accept its warnings.

        It stays a draft while a second operator's approval is due. A 409 about the warnings has
        `warnings` and `warnings_version` beside its `detail`.
        """
        run, act = self.get_object(), Act.of(request)
        act.require_operator()
        try:
            publishing.publish(run, version=checks.version_in(request), act=act)
        except publishing.UnacceptedWarningsError as error:
            refusal = {"detail": str(error), **checks.warnings_of(error.check)}
            return Response(refusal, status.HTTP_409_CONFLICT)
        run = self.get_object()
        return Response(RunSerializer(run).data | checks.warnings_of(accepted_check(run)))

    @extend_schema(responses=checks.CheckSerializer)
    @action(detail=True)
    def check(self, request: Request, pk: str) -> Response:
        """What looks wrong in a draft; or the warnings that a run was published with."""
        return Response(checks.CheckSerializer(check_of(self._with_results())).data)

    def _with_results(self) -> Run:
        return get_object_or_404(visible_results(user_of(self.request)), pk=self.get_object().pk)

    @extend_schema(responses=shapes.SubjectSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def subjects(self, request: Request, pk: str) -> Response:
        """What a review of this run can be about."""
        found = previews.subjects(self._with_results(), Act.of(request))
        return Response([{"subject": subject, "name": name} for subject, name in found.items()])

    @extend_schema(
        parameters=[OpenApiParameter("with", int, description="Another run of the same month.")],
        responses=shapes.ComparisonSerializer,
    )
    @action(detail=True)
    def comparison(self, request: Request, pk: str) -> Response:
        """What differs from another run, by default the one that this corrects."""
        run = self._with_results()
        other = other_run(user_of(request), run, request.query_params.get("with", ""))
        changes, parties = compare(other, run)
        found = {"before": other.pk, "after": run.pk, "changes": shapes.change_rows(changes)}
        return Response(shapes.ComparisonSerializer(found | {"parties": parties}).data)

    @file_schema("application/zip")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def evidence(self, request: Request, pk: str) -> HttpResponseBase:
        """The evidence pack, which `tieline verify` checks."""
        run = self._with_results()
        return download_kept(f"{run.file_stem}.zip", keep_evidence(run))

    @file_schema("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def xlsx(self, request: Request, pk: str) -> HttpResponse:
        """The results as a workbook."""
        return results_response(self._with_results(), "xlsx", user_of(request))

    @file_schema("application/zip")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def entsoe(self, request: Request, pk: str) -> HttpResponse:
        """The results as ENTSO-E documents."""
        return results_response(self._with_results(), "xml", user_of(request))


class LineSerializer(ModelSerializer):
    class Meta:
        model = Line
        fields = ("code", "description", "quantity_mwh", "amount_eur")


class StatementSerializer(ModelSerializer):
    run = serializers.IntegerField(source="statement_id")
    scheme = serializers.CharField(source="run.scheme_code")
    month = MonthField(source="run.first_day")
    state = serializers.CharField(source="run.state")
    party = serializers.CharField()
    lines = LineSerializer(source="line_list", many=True)

    class Meta:
        model = Position
        fields = ("id", "run", "scheme", "month", "state", "party", "amount_eur", "lines")


class StatementFilter(django_filters.FilterSet):
    run = django_filters.NumberFilter("statement_id")
    scheme = django_filters.CharFilter("statement__run__scheme_code")
    month = MonthFilter("statement__run__first_day", label="YYYY-MM")
    party = django_filters.CharFilter("party__code")
    in_force = django_filters.BooleanFilter(
        method="filter_in_force", label="Of each month's latest published run"
    )

    def filter_in_force(self, rows: QuerySet[Any], name: str, wanted: bool) -> QuerySet[Any]:
        corrected = Run.objects.filter(corrects=OuterRef("statement"), state=RunState.PUBLISHED)
        in_force = rows.filter(~Exists(corrected), statement__run__state=RunState.PUBLISHED)
        return in_force if wanted else rows.exclude(pk__in=in_force)


class Statements(VisibleViewSet):
    """Each party's total in a run, with its lines. A run's totals add up to zero."""

    queryset = Position.objects.none()
    serializer_class = StatementSerializer
    filterset_class = StatementFilter

    def visible(self, user: User) -> QuerySet[Position]:
        positions = visible_positions(user).defer("annex_json")
        return positions.select_related("party", "statement__run").prefetch_related(
            Prefetch("lines", to_attr="line_list")
        )

    @file_schema("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def xlsx(self, request: Request, pk: str) -> HttpResponse:
        """The party's workbook, with formulas that arrive at its total."""
        token_scopes = request.auth.scopes if isinstance(request.auth, Token) else [scopes.ALL]
        return download(*kept_party_workbook(self.get_object(), user_of(request), token_scopes))

    @extend_schema(parameters=[SinceSerializer], responses=StatementChangeSerializer)
    @action(detail=True)
    def change(self, request: Request, pk: str) -> Response:
        """Why this total differs from another month's, as effects that add up to the cent."""
        return Response(change_of(self.get_object(), user_of(request), request.query_params))
