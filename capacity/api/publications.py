"""Publications, their deadlines, and those that an operator writes."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from capacity.api.serializers.fields import Day
from capacity.forms.publications import MOST_CHARACTERS
from capacity.models import Disclosure
from capacity.operations import publications, publications_written
from capacity.queries import publications as queries
from capacity.rendering import table_of
from capacity.rules.model import MOST_MW
from capacity.rules.publications import Cell
from capacity.rules.publications_notices import RESERVES, Plan
from capacity.views.publications import file_of
from grid.acts import Act
from grid.api.views import VisibleViewSet
from grid.models import User
from market.time import iso_utc
from web.api import (
    DOWNLOAD_RENDERERS,
    ModelSerializer,
    UtcField,
    checked,
    decimal_field,
    file_schema,
)
from web.downloads import download

_Shape = serializers.Serializer[Any]


def _text(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=MOST_CHARACTERS, **options)


class CapacityPublication(ModelSerializer):
    is_late = serializers.BooleanField()

    class Meta:
        model = Disclosure
        fields = ("id", "topic", "day", "version", "title", "due_at", "made_at", "is_late")


class CapacityPublicationPart(_Shape):
    name = serializers.CharField()
    heading = serializers.CharField()
    paragraphs = serializers.ListField(child=serializers.CharField())
    rows = serializers.ListField(child=serializers.DictField())


class CapacityPublicationDue(_Shape):
    topic = serializers.CharField()
    day = serializers.DateField()
    title = serializers.CharField()
    due_at = UtcField(allow_null=True)
    is_overdue = serializers.BooleanField()


class CapacityAnnouncement(_Shape):
    first_day = Day()
    reserves = serializers.ListField(child=serializers.ChoiceField(RESERVES), max_length=4)
    expected_mw = decimal_field(1, min_value=Decimal(0), max_value=Decimal(MOST_MW))
    most_mw = decimal_field(1, min_value=Decimal(0), max_value=Decimal(MOST_MW))
    costs_and_benefits = _text()
    specification = _text(default="", allow_blank=True)
    even_if_late = serializers.BooleanField(default=False)


class CapacityReport(_Shape):
    first_day = Day()
    last_day = Day()
    proposals = _text(default="", allow_blank=True)
    assessment = _text()


class CapacityDayOfUse(_Shape):
    day = Day()


def _sent(cell: Cell) -> object:
    if isinstance(cell, datetime):
        return iso_utc(cell)
    return f"{cell:f}" if isinstance(cell, Decimal) else cell


class Publications(VisibleViewSet):
    """What Art 4, 11(2) and 12 have the TSOs make known. None ever changes."""

    queryset = Disclosure.objects.all()
    serializer_class = CapacityPublication
    filterset_fields = ("topic", "day")

    def visible(self, user: User) -> QuerySet[Disclosure]:
        return queries.visible_disclosures(user).defer("facts")

    def _made(self, made: Disclosure) -> Response:
        return Response(CapacityPublication(made).data, status.HTTP_201_CREATED)

    @extend_schema(responses=CapacityPublicationPart(many=True))
    @action(detail=True, pagination_class=None, filterset_fields=())
    def content(self, request: Request, pk: str) -> Response:
        parts = []
        for part in self.get_object().content.parts:
            keys = [column.key for column in table_of(part).columns]
            rows = [dict(zip(keys, map(_sent, row), strict=True)) for row in part.rows]
            parts.append(vars(part) | {"rows": rows})
        return Response(CapacityPublicationPart(parts, many=True).data)

    @file_schema("application/pdf", "application/zip")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The PDF of an announcement or a report; of any other, a zip of its tables."""
        return download(*file_of(self.get_object()))

    @extend_schema(responses=CapacityPublicationDue(many=True))
    @action(detail=False, pagination_class=None, filterset_fields=())
    def due(self, request: Request) -> Response:
        act = Act.of(request)
        found = queries.due(act.at) if act.person.sees_settlement else []
        rows = [each._asdict() | {"is_overdue": each.is_overdue(act.at)} for each in found]
        return Response(CapacityPublicationDue(rows, many=True).data)

    @extend_schema(request=CapacityAnnouncement, responses={201: CapacityPublication})
    @action(detail=False, methods=["post"])
    def announcement(self, request: Request) -> Response:
        given = dict(checked(CapacityAnnouncement, request.data).validated_data)
        late, act = given.pop("even_if_late"), Act.of(request)
        return self._made(publications_written.announce(Plan(**given), even_if_late=late, act=act))

    @extend_schema(request=CapacityReport, responses={201: CapacityPublication})
    @action(detail=False, methods=["post"])
    def report(self, request: Request) -> Response:
        given = checked(CapacityReport, request.data).validated_data
        return self._made(publications_written.submit_report(**given, act=Act.of(request)))

    @extend_schema(request=CapacityDayOfUse, responses={201: CapacityPublication})
    @action(detail=False, methods=["post"])
    def use(self, request: Request) -> Response:
        """A day's use with its gaps, or a further version of it."""
        day = checked(CapacityDayOfUse, request.data).validated_data["day"]
        return self._made(publications.publish_use(day, act=Act.of(request)))
