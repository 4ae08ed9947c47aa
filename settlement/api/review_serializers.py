"""What the review routes take and send."""

from collections.abc import Sequence
from typing import Any

from django.urls import reverse
from rest_framework import serializers

from formats.reading import Source
from market.time import iso_period
from reconciliation.rules.changes import Change
from settlement.models import Attachment, ReviewEvent, ReviewRequest
from settlement.queries import reviews
from settlement.queries.effects import effect_of, version_of
from web.api import ModelSerializer, MonthField, NoFloats, UtcField, decimal_field
from web.api_fields import VersionField
from web.forms import source_of


class ChangeSerializer(serializers.Serializer[Any]):
    input = serializers.CharField()
    start = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()
    unit = serializers.CharField()


def change_rows(changes: Sequence[Change]) -> list[dict[str, str]]:
    return [
        {"input": c.name, "start": iso_period(period), "before": was, "after": now, "unit": c.unit}
        for c in changes
        for period, was, now in zip(c.periods.tolist(), c.before, c.after, strict=True)
    ]


class EffectSerializer(serializers.Serializer[Any]):
    party = serializers.CharField()
    before_eur = decimal_field(2)
    after_eur = decimal_field(2)
    difference_eur = decimal_field(2)


class DifferenceSerializer(EffectSerializer):
    volumes_eur = decimal_field(2, help_text="The change of its own volumes, at the old prices.")
    price_eur = decimal_field(2, help_text="The change of the prices, on its new volumes.")
    rules_eur = decimal_field(2, help_text="What another edition of the rules moved.")
    rounding_eur = decimal_field(2)


class PreviewSerializer(serializers.Serializer[Any]):
    run = serializers.IntegerField()
    changes = ChangeSerializer(many=True)
    parties = EffectSerializer(many=True, help_text="Before VAT.")


class ComparisonSerializer(serializers.Serializer[Any]):
    before = serializers.IntegerField()
    after = serializers.IntegerField()
    changes = ChangeSerializer(many=True)
    parties = DifferenceSerializer(many=True)


class SubjectSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField()
    name = serializers.CharField()


class _SourceField(serializers.FileField):
    def to_internal_value(self, data: Any) -> Any:
        return source_of(super().to_internal_value(data))  # type: ignore[arg-type]


class _ValueField(NoFloats, serializers.CharField):
    pass


class ValuesSerializer(serializers.Serializer[Any]):
    values = serializers.ListField(
        child=_ValueField(), required=False, help_text="One for each period, or one for all."
    )
    file = _SourceField(required=False, help_text="In place of `values`.")

    def proposed(self) -> tuple[str, Source | None]:
        return "\n".join(self.validated_data.get("values", [])), self.validated_data.get("file")


class QuestionSerializer(ValuesSerializer):
    run = serializers.IntegerField(help_text="Any run of the month.")
    subject = serializers.CharField(help_text="`calculation`, or an input such as `meters/FR/BE`.")
    start = UtcField()
    end = UtcField()


class AskSerializer(QuestionSerializer):
    reason = serializers.CharField(max_length=10_000)
    attachments = serializers.ListField(child=_SourceField(), default=list)


class StepSerializer(serializers.Serializer[Any]):
    text = serializers.CharField(max_length=10_000, allow_blank=True, default="")
    version = VersionField()
    attachments = serializers.ListField(child=_SourceField(), default=list)


class AttachmentSerializer(ModelSerializer):
    url = serializers.SerializerMethodField()

    class Meta:
        model = Attachment
        fields = ("name", "url")

    def get_url(self, attachment: Attachment) -> str:
        path = reverse("api:review-file", args=[attachment.event.request_id, attachment.pk])
        return str(self.context["request"].build_absolute_uri(path))


class EventSerializer(ModelSerializer):
    user = serializers.CharField(allow_null=True)
    attachments = AttachmentSerializer(many=True)

    class Meta:
        model = ReviewEvent
        fields = ("at", "user", "action", "text", "attachments")


class ReviewSerializer(ModelSerializer):
    month = MonthField(source="run.first_day")
    tso = serializers.CharField(allow_null=True)
    confirmations = serializers.SerializerMethodField(help_text="By TSO; null until it answers.")

    class Meta:
        model = ReviewRequest
        fields = (
            "id", "run", "month", "tso", "opened_at", "deadline", "subject", "subject_name",
            "start", "end", "reason", "state", "confirmations", "corrected_in",
        )  # fmt: skip

    def get_confirmations(self, review: ReviewRequest) -> dict[str, bool | None]:
        return reviews.answers(review)


class ReviewWithVersionSerializer(ReviewSerializer):
    version = serializers.SerializerMethodField(help_text="To name when you confirm or decide.")

    class Meta(ReviewSerializer.Meta):
        fields = (*ReviewSerializer.Meta.fields, "version")  # type: ignore[assignment]

    def get_version(self, review: ReviewRequest) -> str:
        return version_of(review, effect_of(review), self.context["request"].user).id
