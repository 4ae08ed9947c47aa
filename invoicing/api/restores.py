"""Reconciling after a restore."""

from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from grid.acts import Act
from grid.api.views import VisibleViewSet
from grid.models import User
from invoicing.api.documents import VersionSerializer
from invoicing.models import Restore
from invoicing.operations import restores
from invoicing.queries.restores import progress_of, visible_restores
from web.api import UtcField, checked


class LostNumbersSerializer(serializers.Serializer[Any]):
    first_serial = serializers.IntegerField()
    last_serial = serializers.IntegerField()


class RestoreSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="restore.pk")
    restored_at = UtcField(source="restore.restored_at")
    cause = serializers.CharField(source="restore.cause")
    last_stored_serial = serializers.IntegerField(source="restore.last_stored_serial")
    numbered_at = UtcField(
        source="restore.numbered_at", allow_null=True, help_text="Documents wait for it."
    )
    reconciled_at = UtcField(
        source="restore.reconciled_at", allow_null=True, help_text="Payouts wait for it."
    )
    lost = LostNumbersSerializer(many=True)
    steps = serializers.ListField(child=serializers.CharField(), help_text="What is left to do.")
    warnings = serializers.ListField(child=serializers.CharField())
    version = serializers.CharField(source="version.id")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return super().to_representation(progress_of(instance, timezone.now()))


class LastNumberSerializer(serializers.Serializer[Any]):
    last_number = serializers.CharField(max_length=30, help_text="Such as TL-2025-000123.")


class FinishRestoreSerializer(VersionSerializer):
    no_orders_pending = serializers.BooleanField(
        help_text="The bank has no order left that Tieline does not know."
    )
    without_statements_because = serializers.CharField(
        max_length=300, required=False, help_text="Only if no money can have moved."
    )


class Restores(VisibleViewSet):
    """Each return of the database to an earlier state, newest first."""

    queryset = Restore.objects.none()
    serializer_class = RestoreSerializer

    def visible(self, user: User) -> QuerySet[Restore]:
        return visible_restores(user)

    @extend_schema(request=LastNumberSerializer)
    @action(detail=True, methods=["post"], url_path="last-number")
    def last_number(self, request: Request, pk: str) -> Response:
        """Give the last number that went out. Documents are then issued again, after it."""
        restore = self.get_object()
        asked = checked(LastNumberSerializer, request.data).validated_data
        restores.record_last_number(restore, **asked, act=Act.of(request))
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def match(self, request: Request, pk: str) -> Response:
        """Match all unassigned payments again, once the lost months are published again."""
        restores.match_payments(self.get_object(), act=Act.of(request))
        return self.retrieve(request)

    @extend_schema(request=FinishRestoreSerializer)
    @action(detail=True, methods=["post"])
    def finish(self, request: Request, pk: str) -> Response:
        """Let payouts and reminders go on. It is refused while `steps` are left."""
        restore = self.get_object()
        asked = checked(FinishRestoreSerializer, request.data).validated_data
        restores.finish(restore, **asked, act=Act.of(request))
        return self.retrieve(request)
