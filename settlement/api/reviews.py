"""Reviews."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from grid.acts import Act, user_of
from grid.api.views import VisibleViewSet
from grid.models import User
from market.errors import RefusedError
from settlement.api import review_serializers as shapes
from settlement.models import ReviewRequest, ReviewState, Run
from settlement.operations import reviews
from settlement.queries import previews
from settlement.queries import reviews as queries
from settlement.queries.effects import Effect, effect_of
from settlement.queries.previews import Question
from settlement.queries.runs import visible_runs
from web.api import DOWNLOAD_RENDERERS, MonthFilter, checked, file_schema
from web.downloads import download_upload


class ReviewFilter(django_filters.FilterSet):
    month = MonthFilter("run__first_day", label="YYYY-MM")
    state = django_filters.ChoiceFilter(choices=ReviewState.choices)
    tso = django_filters.CharFilter("tso__code")


def _shown(effect: Effect) -> Response:
    if effect.problem:
        raise RefusedError(effect.problem)
    changes = shapes.change_rows(effect.changes)
    found = {"run": effect.run.pk, "changes": changes, "parties": effect.parties}
    return Response(shapes.PreviewSerializer(found).data)


class Reviews(VisibleViewSet):
    """Requests for a review of a published month."""

    queryset = ReviewRequest.objects.none()
    serializer_class: type[BaseSerializer[Any]] = shapes.ReviewSerializer
    filterset_class = ReviewFilter

    def visible(self, user: User) -> QuerySet[ReviewRequest]:
        found = queries.visible_reviews(user).select_related("run", "tso")
        return queries.with_answers(found) if self.action == "list" else found

    def get_serializer_class(self) -> type[BaseSerializer[Any]]:
        """A version takes a recomputation, so lists leave it out."""
        is_one_review = self.action in ("retrieve", "create", "step")
        return shapes.ReviewWithVersionSerializer if is_one_review else self.serializer_class

    def _question(self, asked: shapes.QuestionSerializer) -> tuple[Run, Question]:
        data = asked.validated_data
        run = get_object_or_404(visible_runs(user_of(self.request)), pk=data["run"])
        question = Question(data["subject"], data["start"], data["end"], *asked.proposed())
        return previews.in_force(run), question

    @extend_schema(
        request=shapes.AskSerializer, responses={201: shapes.ReviewWithVersionSerializer}
    )
    def create(self, request: Request) -> Response:
        """Ask for a review. Past its deadline the answer is 409, and names the deadline."""
        asked = checked(shapes.AskSerializer, request.data)
        review = reviews.ask(
            *self._question(asked),
            reason=asked.validated_data["reason"],
            attachments=asked.validated_data["attachments"],
            act=Act.of(request),
        )
        return Response(self.get_serializer(review).data, status.HTTP_201_CREATED)

    @extend_schema(request=shapes.QuestionSerializer, responses=shapes.PreviewSerializer)
    @action(detail=False, methods=["post"])
    def preview(self, request: Request) -> Response:
        """What proposed values would do to every party's total. Stores nothing."""
        run, question = self._question(checked(shapes.QuestionSerializer, request.data))
        shown = previews.preview(run, question, Act.of(request))
        changes = run.scheme.reviewer.changes(run, shown.proposed) if shown.proposed else []
        return _shown(Effect(run, changes, shown.totals_eur))

    @extend_schema(methods=["GET"], responses=shapes.PreviewSerializer)
    @extend_schema(
        methods=["POST"], request=shapes.ValuesSerializer, responses=shapes.PreviewSerializer
    )
    @action(detail=True, methods=["get", "post"])
    def values(self, request: Request, pk: str) -> Response:
        """The proposed values and their effect on the run in force. POST proposes other values."""
        if request.method == "POST":
            typed, upload = checked(shapes.ValuesSerializer, request.data).proposed()
            reviews.amend(self.get_object(), typed=typed, upload=upload, act=Act.of(request))
        return _shown(effect_of(self.get_object()))

    @extend_schema(
        operation_id="reviews_step",
        request=shapes.StepSerializer,
        parameters=[OpenApiParameter("step", str, "path", enum=list(reviews.STEPS))],
    )
    @action(detail=True, methods=["post"], url_path=f"(?P<step>{'|'.join(reviews.STEPS)})")
    def step(self, request: Request, pk: str, step: str) -> Response:
        """Comment; confirm or dispute, as a neighbour; decide, as an operator; or withdraw."""
        data = checked(shapes.StepSerializer, request.data).validated_data
        reviews.take_step(self.get_object(), step, **data, act=Act.of(request))
        return Response(self.get_serializer(self.get_object()).data)

    @extend_schema(responses=shapes.EventSerializer(many=True), filters=False)
    @action(detail=True, serializer_class=shapes.EventSerializer)
    def history(self, request: Request, pk: str) -> Response:
        """Empty for a TSO that has no part in the review."""
        events = queries.visible_events(user_of(request)).filter(request=self.get_object())
        shown = self.paginate_queryset(
            events.select_related("user").prefetch_related("attachments")
        )
        return self.get_paginated_response(self.get_serializer(shown, many=True).data)

    @file_schema("application/octet-stream")
    @action(detail=True, url_path="files/(?P<file>[0-9]+)", renderer_classes=DOWNLOAD_RENDERERS)
    def file(self, request: Request, pk: str, file: str) -> HttpResponse:
        visible = queries.visible_attachments(user_of(request))
        found = get_object_or_404(visible, pk=file, event__request=self.get_object())
        return download_upload(found.name, found.file.read())
