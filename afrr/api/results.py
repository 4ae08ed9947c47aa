"""Computed days, the live result, and the notices."""

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from afrr.api import serializers as shapes
from afrr.api.inputs import PlainViewSet
from afrr.models import Day, Excess, Fallback, LiveCycle
from afrr.operations.days import start_day
from afrr.queries import documents
from afrr.queries.visible import for_all_tsos, visible_days
from afrr.views.common import chosen_area, computed_day
from afrr.views.quarters import Shown
from grid.acts import Act, user_of
from grid.api.taking_back import TakesBack
from grid.api.views import VisibleViewSet
from grid.models import User
from market.time import period_of
from web.api import DOWNLOAD_RENDERERS, checked, file_schema
from web.downloads import download


class Days(VisibleViewSet):
    """Calculations of market days. An operator starts one, on the data as it then is."""

    queryset = Day.objects.all()
    serializer_class = shapes.AfrrDay
    filterset_fields = ("day",)

    def visible(self, user: User) -> QuerySet[Day]:
        return visible_days(user).defer("figures_npz", "grid_json", "versions", "parties")

    def create(self, request: Request) -> Response:
        day = checked(shapes.AfrrDay, request.data).validated_data["day"]
        made = start_day(day, act=Act.of(request))
        return Response(self.get_serializer(made).data, status.HTTP_201_CREATED)

    @extend_schema(parameters=[shapes.AfrrMoment], responses=shapes.AfrrCycle)
    @action(detail=True)
    def cycle(self, request: Request, pk: str) -> Response:
        time = checked(shapes.AfrrMoment, request.query_params).validated_data["time"]
        shown = Shown.of(user_of(request), self.get_object().pk, period_of(time))
        cycle = (time - shown.start()).seconds // shown.cycle_s
        when = {"start": shown.start(cycle), "end": shown.start(cycle + 1)}
        return Response(shapes.AfrrCycle(when | shown.result(cycle)).data)

    @file_schema("application/zip")
    @extend_schema(
        parameters=[
            OpenApiParameter("form", str, enum=documents.FORMS, required=True),
            OpenApiParameter("area", str, description="Whose ENTSO-E documents; yours if none."),
        ]
    )
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The inputs for a what-if, all cycles, the ENTSO-E documents, or the deviations."""
        day = computed_day(user := user_of(request), self.get_object().pk)
        if (form := request.query_params.get("form", "")) not in documents.FORMS:
            raise exceptions.ValidationError({"form": f"Give one of {', '.join(documents.FORMS)}."})
        area = chosen_area(day, user, request.query_params.get("area", ""))
        return download(*documents.day_file(day, form, area, user))


class Live(PlainViewSet):
    serializer_class = shapes.AfrrCycle

    @action(detail=False)
    def latest(self, request: Request) -> Response:
        """The last cycle of `tieline afrr live`. If its end is long past, that has stopped."""
        if not (cycle := for_all_tsos(user_of(request), LiveCycle.objects.all()).first()):
            raise exceptions.NotFound("No cycle has run yet.")
        return Response(
            self.get_serializer({"start": cycle.start, "end": cycle.end, **cycle.result}).data
        )

    @file_schema("application/zip")
    @extend_schema(parameters=[shapes.AfrrAreaPeriod])
    @action(detail=False, renderer_classes=DOWNLOAD_RENDERERS)
    def documents(self, request: Request) -> HttpResponse:
        """An area's prices and exchanges in a quarter-hour that has ended (Art 3(16))."""
        if not user_of(request).sees_settlement:
            raise exceptions.NotFound
        asked = checked(shapes.AfrrAreaPeriod, request.query_params).validated_data
        return download(*documents.quarter_file(asked["start"], asked["area"], Act.of(request)))


class Fallbacks(TakesBack, VisibleViewSet):
    """Areas that are or were out of the platform (Art 3(10))."""

    queryset = Fallback.objects.select_related("area", "tso")
    serializer_class = shapes.AfrrFallback

    def visible(self, user: User) -> QuerySet[Fallback]:
        return for_all_tsos(user, super().visible(user))


class Excesses(VisibleViewSet):
    """Areas that asked for more than they offered (Art 3(9))."""

    queryset = Excess.objects.select_related("area")
    serializer_class = shapes.AfrrExcess

    def visible(self, user: User) -> QuerySet[Excess]:
        return for_all_tsos(user, super().visible(user))
