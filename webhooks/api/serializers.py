import json
from typing import Any

from rest_framework import serializers

from grid.models import Tso
from web.api import ModelSerializer
from webhooks.events import EVENTS
from webhooks.models import Attempt, Delivery, Subscription, Target


class WebhookSerializer(ModelSerializer):
    owner = serializers.CharField(read_only=True)
    events = serializers.ListField(
        child=serializers.ChoiceField(list(EVENTS)), min_length=1, max_length=len(EVENTS)
    )

    class Meta:
        model = Subscription
        fields: tuple[str, ...] = ("id", "url", "events", "owner", "state", "created_at")
        read_only_fields = ("state", "created_at")


class WebhookWithSecretSerializer(WebhookSerializer):
    secret = serializers.CharField(read_only=True, help_text="It is not shown again.")

    class Meta(WebhookSerializer.Meta):
        fields = (*WebhookSerializer.Meta.fields, "secret")


class AttemptSerializer(ModelSerializer):
    class Meta:
        model = Attempt
        fields = ("at", "status", "error", "duration_ms")


class DeliverySerializer(ModelSerializer):
    webhook = serializers.IntegerField(source="subscription_id")
    message = serializers.SerializerMethodField()
    attempts = AttemptSerializer(many=True)

    class Meta:
        model = Delivery
        fields = (
            "id", "webhook", "message_id", "event", "created_at", "state", "next_try_at",
            "message", "attempts",
        )  # fmt: skip

    def get_message(self, delivery: Delivery) -> dict[str, Any]:
        return dict(json.loads(delivery.body))


class TargetSerializer(ModelSerializer):
    tso = serializers.SlugRelatedField[Tso](
        "code", queryset=Tso.objects.all(), allow_null=True, default=None, help_text="Null: anyone."
    )

    class Meta:
        model = Target
        fields = ("id", "prefix", "tso", "added_at")
        read_only_fields = ("added_at",)
        validators = ()  # allowing an address twice is harmless
