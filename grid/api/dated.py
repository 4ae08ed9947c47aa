"""What the routes that change a dated fact share: a preview, and a version to confirm."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rest_framework import serializers
from rest_framework.response import Response

from grid.operations.previews import carry_out, rehearse
from grid.timelines import Change
from market.timeline import Timeline
from web.api import UtcField
from web.api_fields import VersionField


class EditSerializer(serializers.Serializer[Any]):
    replace_later = serializers.BooleanField(
        required=False,
        write_only=True,
        help_text="Replace all later entries. Otherwise the change stops at the next one.",
    )
    preview = serializers.BooleanField(
        required=False, write_only=True, help_text="Save nothing, and reply with what would change."
    )
    version = VersionField(write_only=True)


class TimelineEntrySerializer(serializers.Serializer[Any]):
    valid_from = UtcField(allow_null=True)
    valid_to = UtcField(allow_null=True)
    value = serializers.CharField()


class TimelineChangeSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField()
    differences = serializers.ListField(child=serializers.CharField())
    before = TimelineEntrySerializer(many=True)
    after = TimelineEntrySerializer(many=True)


class TimelinePreviewSerializer(serializers.Serializer[Any]):
    version = serializers.CharField()
    changes = TimelineChangeSerializer(many=True)
    published = serializers.ListField(child=serializers.CharField(), help_text="What it reaches.")


def _entries(change: Change, timeline: Timeline) -> list[dict[str, Any]]:
    return [
        {"valid_from": span.start, "valid_to": span.end, "value": change.text(span.value)}
        for span in timeline.spans()
    ]


def edit_or_preview(operation: Callable[..., object], values: dict[str, Any]) -> Response | None:
    """Run an operation with an EditSerializer's values. Return a response only for a preview."""
    arguments = {name: each for name, each in values.items() if name not in ("preview", "version")}
    if not values.get("preview"):
        carry_out(partial(operation, **arguments), version=values.get("version"))
        return None
    preview = rehearse(partial(operation, **arguments))
    changes = [
        {
            "subject": change.title,
            "differences": change.sentences(),
            "before": _entries(change, change.before),
            "after": _entries(change, change.after),
        }
        for change in preview.changes
    ]
    published = [each.title for each in preview.published]
    shown = {"version": preview.version.id, "changes": changes, "published": published}
    return Response(TimelinePreviewSerializer(shown).data)
