"""The audit trail and the outgoing mail, for operators and auditors."""

import django_filters
from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from grid import queries
from grid.api.views import VisibleViewSet
from grid.audit_search import AuditSearch
from grid.models import AuditEntry, Mail, User
from grid.views.logs import chain_response
from web.api import DOWNLOAD_RENDERERS, ModelSerializer


class AuditEntrySerializer(ModelSerializer):
    user = serializers.CharField(allow_null=True, help_text="Null for a command or a task.")
    position = serializers.IntegerField(source="link.position", allow_null=True)
    sha256 = serializers.CharField(source="link.sha256", allow_null=True)

    class Meta:
        model = AuditEntry
        fields = ("id", "position", "at", "user", "action", "subject", "details", "sha256")


class AuditEntries(VisibleViewSet):
    """The audit trail, the latest first. Days are market days."""

    queryset = AuditEntry.objects.none()
    serializer_class = AuditEntrySerializer
    filterset_class = AuditSearch

    def visible(self, user: User) -> QuerySet[AuditEntry]:
        return queries.visible_audit(user).select_related("user", "link")

    @extend_schema(filters=True, responses={(200, "application/jsonl"): OpenApiTypes.BINARY})
    @action(detail=False, renderer_classes=DOWNLOAD_RENDERERS)
    def chain(self, request: Request) -> StreamingHttpResponse:
        """The entries as they are hashed. A line's SHA-256 is the `previous` of the next."""
        return chain_response(self.filter_queryset(self.get_queryset()))


class MailSerializer(ModelSerializer):
    class Meta:
        model = Mail
        fields = (
            "id", "recipients", "subject", "queued_at", "sent_at", "tries", "next_try_at",
            "last_error", "given_up_at",
        )  # fmt: skip


class MailFilter(django_filters.FilterSet):
    unsent = django_filters.BooleanFilter("sent_at", "isnull")


class Mails(VisibleViewSet):
    """Outgoing e-mails. One that could not be sent says why. It is tried until given up."""

    queryset = Mail.objects.none()
    serializer_class = MailSerializer
    filterset_class = MailFilter

    def visible(self, user: User) -> QuerySet[Mail]:
        return queries.visible_mail(user)
