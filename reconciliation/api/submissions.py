"""Sending files, and their receipts."""

from dataclasses import asdict
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from formats.reading import Source
from grid.acts import Act
from grid.api.taking_back import TakesBack, taken_back_field
from grid.api.views import VisibleViewSet
from grid.models import User
from market.time import iso_period
from reconciliation.forms import source_of
from reconciliation.models import Channel, Submission
from reconciliation.operations import submitting
from reconciliation.queries.plans import SENDABLE, Parcel, unpacked
from reconciliation.queries.submissions import visible_submissions
from reconciliation.views.receipts import original_response, xml_response
from web.api import DOWNLOAD_RENDERERS, ModelSerializer, checked, file_schema
from web.links import ItemLink

_KEY_HEADER = "Idempotency-Key"


def _texts() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField())


def _option(help_text: str) -> serializers.CharField:
    return serializers.CharField(
        required=False, allow_blank=True, max_length=64, help_text=help_text
    )


class FileSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(SENDABLE)
    file = serializers.FileField(allow_empty_file=True)
    zone = _option("If the file names no zone, or several.")
    block = _option("If the file names no block, or several.")
    area = _option("If the file does not say whose values they are.")
    neighbour = _option("If the file does not name the border's other end.")
    decimal = _option("The decimal mark: a point or a comma.")
    date_order = _option("dmy or mdy.")
    time_zone = _option("Of times with no offset, if that is not market time.")
    encoding = _option("Of text that is not Unicode.")
    times = _option("start or end: what a row's one time marks.")
    minutes = _option("15, 30 or 60: how long a period is, if rows have no end.")
    unit = _option("Of values that have none, such as kWh.")
    positive = _option("export or import: what a positive flow is.")
    columns = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=20_000,
        help_text="A line of HEADER=USE for each column that you decide on: `Cost=value`.",
    )

    def validate_file(self, file: Any) -> Source:
        return source_of(file)


class SeriesEffectSerializer(serializers.Serializer[Any]):
    series = serializers.CharField()
    start = serializers.SerializerMethodField()
    end = serializers.SerializerMethodField()
    new = serializers.IntegerField()
    changed = serializers.IntegerField()
    same = serializers.IntegerField()
    agreed = serializers.IntegerField()
    waiting = serializers.IntegerField(help_text="Values that await the other side.")
    differing = serializers.IntegerField(help_text="Values that differ from the other side's.")
    set_aside = serializers.IntegerField(help_text="Values that a decision has overtaken.")

    def get_start(self, effect: dict[str, int]) -> str:
        return iso_period(effect["first_period"])

    def get_end(self, effect: dict[str, int]) -> str:
        return iso_period(effect["last_period"] + 1)


class FilePreviewSerializer(serializers.Serializer[Any]):
    faults = _texts()
    warnings = _texts()
    notes = _texts()
    effects = SeriesEffectSerializer(many=True)


class ColumnReadingSerializer(serializers.Serializer[Any]):
    file = serializers.CharField()
    name = serializers.CharField()
    use = serializers.CharField()
    explanation = serializers.CharField()


class ReadFilePreviewSerializer(FilePreviewSerializer):
    columns = ColumnReadingSerializer(many=True, help_text="How each column was understood.")


class ReceiptSerializer(FilePreviewSerializer, ModelSerializer):
    state = serializers.ChoiceField(("accepted", "refused"))
    sender = serializers.CharField(allow_null=True, help_text="Null for the operator.")
    sha256 = serializers.CharField(source="file_id")
    file = ItemLink("api:submission-file")
    acknowledgement = ItemLink("api:submission-acknowledgement")
    taken_back = taken_back_field()

    class Meta:
        model = Submission
        fields = (
            "id", "state", "kind", "file_name", "sha256", "sender", "channel", "received_at",
            "faults", "warnings", "notes", "effects", "file", "acknowledgement", "taken_back",
        )  # fmt: skip


class SubmissionFilter(django_filters.FilterSet):
    kind = django_filters.CharFilter()
    sender = django_filters.CharFilter("sender__code")
    channel = django_filters.ChoiceFilter(choices=Channel.choices)
    received_from = django_filters.IsoDateTimeFilter("received_at", "gte")


def _parcel(request: Request, act: Act) -> Parcel:
    submitting.sender_of(act)
    options = dict(checked(FileSerializer, request.data).validated_data)
    return unpacked(options.pop("kind"), options.pop("file"), options)


def _idempotency_key(request: Request) -> str:
    field = serializers.CharField(max_length=200, allow_blank=True)
    try:
        return str(field.run_validation(request.headers.get(_KEY_HEADER, "")))
    except serializers.ValidationError as error:
        raise serializers.ValidationError({_KEY_HEADER: error.detail}) from None


class Submissions(TakesBack, VisibleViewSet):
    """Files that were sent, each with its receipt."""

    queryset = Submission.objects.none()
    serializer_class = ReceiptSerializer
    filterset_class = SubmissionFilter
    # A file's key belongs to its TSO, never expires, and may be sent with its preview too.
    actions_with_own_keys = ("create", "preview")
    parser_classes = [MultiPartParser]

    def visible(self, user: User) -> QuerySet[Submission]:
        return visible_submissions(user).select_related("sender")

    @extend_schema(
        request=FileSerializer,
        responses=dict.fromkeys((200, 201, 422), ReceiptSerializer),
        parameters=[OpenApiParameter(_KEY_HEADER, str, "header")],
    )
    def create(self, request: Request) -> Response:
        """Send a file. It is stored whole (201) or refused whole (422).

        With a key that was used before, the same file gets the same receipt (200, or 422 again),
        and another file gets a 409.
        """
        act, key = Act.of(request), _idempotency_key(request)
        submission, is_new = submitting.submit(
            _parcel(request, act), channel=Channel.API, idempotency_key=key, act=act
        )
        code = status.HTTP_201_CREATED if is_new else status.HTTP_200_OK
        return Response(
            self.get_serializer(submission).data,
            status.HTTP_422_UNPROCESSABLE_ENTITY if submission.faults else code,
        )

    @extend_schema(request=FileSerializer, responses=ReadFilePreviewSerializer)
    @action(detail=False, methods=["post"])
    def preview(self, request: Request) -> Response:
        """What a file would do. Nothing is stored."""
        act = Act.of(request)
        plan = submitting.preview(_parcel(request, act), act=act)
        effects = [asdict(each) for each in plan.effects]
        shown = vars(plan) | {"effects": effects, "columns": plan.parcel.reading.columns}
        return Response(ReadFilePreviewSerializer(shown).data)

    @file_schema("application/octet-stream")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The file as it arrived."""
        return original_response(self.get_object())

    @file_schema("application/xml")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def acknowledgement(self, request: Request, pk: str) -> HttpResponse:
        """The receipt as an ENTSO-E acknowledgement document."""
        return xml_response(self.get_object())
