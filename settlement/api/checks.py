"""The check before publishing, as the routes of runs show it."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from settlement.queries.checks import Check
from web.api import UtcField, checked, decimal_field
from web.api_fields import VersionField


class WarningSerializer(serializers.Serializer[Any]):
    id = serializers.CharField(help_text="Changes whenever the warning says something else.")
    kind = serializers.CharField()
    title = serializers.CharField()
    text = serializers.CharField()
    eur = decimal_field(2, allow_null=True, help_text="The money at stake, if it is known.")


class AcceptanceSerializer(serializers.Serializer[Any]):
    by = serializers.SerializerMethodField(help_text="Null for the command line.")
    at = UtcField()
    version = serializers.CharField()
    acknowledged = serializers.BooleanField(
        source="is_acknowledged", help_text="The approver named that version."
    )
    warnings = WarningSerializer(many=True)

    def get_by(self, acceptance: Any) -> str | None:
        return str(acceptance.username) or None


class CheckSerializer(serializers.Serializer[Any]):
    version = serializers.CharField(source="version.id", help_text="Give it to `publish`.")
    warnings = WarningSerializer(many=True, help_text="The largest in euros first.")
    approvals = AcceptanceSerializer(source="acceptances", many=True)


class ApproveSerializer(serializers.Serializer[Any]):
    version = VersionField(max_length=64)


def version_in(request: Request) -> str | None:
    """Return the version that the request names. It may have no body at all."""
    data = checked(ApproveSerializer, request.data or {}).validated_data
    version: str | None = data.get("version")
    return version


def warnings_of(check: Check) -> dict[str, Any]:
    return {
        "warnings": WarningSerializer(check.warnings, many=True).data,
        "warnings_version": check.version.id,
    }
