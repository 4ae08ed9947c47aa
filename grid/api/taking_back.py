"""The one shape in which the API takes a mistake back, and shows that it was."""

from typing import Any

from django.db.models import Model, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import FormParser, JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from grid.acts import Act
from grid.mistakes import take_backs_of, with_marks
from grid.models import TakeBack
from grid.operations import taking_back
from web.api import UtcField, checked
from web.api_fields import VersionField


class TakeBackRequestSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=taking_back.REASON_LENGTH)
    version = VersionField(max_length=64)


class TakeBackPreviewSerializer(serializers.Serializer[Any]):
    consequences = serializers.ListField(child=serializers.CharField())
    version = serializers.CharField(source="version.id")


class TakeBackSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField()
    at = UtcField()
    by = serializers.CharField()
    reason = serializers.CharField()
    consequences = serializers.ListField(child=serializers.CharField())

    def get_attribute(self, instance: Model) -> TakeBack | None:
        """Find a row's entry, as its field `taken_back`. A whole list takes one query."""
        if not isinstance(self.root, serializers.ListSerializer):
            return take_backs_of([instance]).get(instance.pk)
        if not hasattr(self, "_entries"):
            self._entries = take_backs_of(self.root.instance or ())
        return self._entries.get(instance.pk)


def taken_back_field() -> TakeBackSerializer:
    return TakeBackSerializer(read_only=True, allow_null=True)


# Adds `…/{id}/take-back/` to a route. It has no docstring, which its routes would inherit.
class TakesBack(GenericViewSet[Any]):
    def get_queryset(self) -> QuerySet[Any]:
        return with_marks(super().get_queryset())

    @extend_schema(request=TakeBackRequestSerializer, responses={201: TakeBackSerializer})
    @action(
        detail=True,
        methods=["post"],
        url_path="take-back",
        parser_classes=[JSONParser, FormParser, MultiPartParser],
    )
    def take_back(self, request: Request, pk: str) -> Response:
        """Take it back as a mistake. It stays on record, and no longer counts."""
        row = self.get_object()
        given = checked(TakeBackRequestSerializer, request.data).validated_data
        entry = taking_back.take_back(row, **given, act=Act.of(request))
        return Response(TakeBackSerializer(entry).data, status.HTTP_201_CREATED)

    @extend_schema(responses={200: TakeBackPreviewSerializer, 409: None})
    @take_back.mapping.get
    def preview_take_back(self, request: Request, pk: str) -> Response:
        """Say what taking it back would do, or with a 409 why it cannot be done."""
        plan = taking_back.preview(self.get_object(), act=Act.of(request))
        return Response(TakeBackPreviewSerializer(plan).data)


class SchemeUploadSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    kind = serializers.CharField()
    name = serializers.CharField()
    sender = serializers.CharField()
    at = UtcField()
    taken_back = taken_back_field()
