from datetime import datetime

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse

from grid.encryption import EncryptedTextField, is_readable
from grid.models import Tso, User

LONGEST_URL = 500


class Target(models.Model):
    """An entry of the allow-list: an address, and everything under it."""

    prefix = models.CharField(max_length=LONGEST_URL)
    tso = models.ForeignKey(Tso, models.PROTECT, null=True, related_name="+")  # null: for anyone
    added_at = models.DateTimeField()

    class Meta:
        ordering = ["prefix", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["prefix", "tso"], name="webhooks_target_once", nulls_distinct=False
            )
        ]

    def __str__(self) -> str:
        return self.prefix


class SubscriptionState(models.TextChoices):
    ACTIVE = "active"
    PAUSED = "paused"  # its messages are kept, and wait
    ENDED = "ended"


class Subscription(models.Model):
    owner = models.ForeignKey(User, models.PROTECT, related_name="+")
    url = models.CharField(max_length=LONGEST_URL)
    events = ArrayField(models.CharField(max_length=30))
    state = models.CharField(
        max_length=10, choices=SubscriptionState, default=SubscriptionState.ACTIVE
    )
    secret = EncryptedTextField()
    former_secret = EncryptedTextField(blank=True)
    former_secret_until = models.DateTimeField(null=True)
    created_at = models.DateTimeField()
    last_tried_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"webhook {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("webhook", args=[self.pk])

    def secrets_at(self, now: datetime) -> list[str]:
        overlaps = self.former_secret_until is not None and now < self.former_secret_until
        if overlaps and is_readable(self.former_secret):
            return [self.secret, self.former_secret]
        return [self.secret]


class DeliveryState(models.TextChoices):
    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"
    WITHHELD = "withheld"


class Delivery(models.Model):
    """One message to one subscriber. It is stored with the change that it tells of."""

    subscription = models.ForeignKey(Subscription, models.PROTECT, related_name="deliveries")
    message_id = models.CharField(max_length=40, unique=True)
    event = models.CharField(max_length=30)
    subject_id = models.BigIntegerField()
    body = models.TextField(help_text="Exactly as it is signed and sent.")
    created_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=DeliveryState, default=DeliveryState.PENDING)
    tries = models.PositiveIntegerField(default=0, help_text="Since it was last queued.")
    next_try_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["next_try_at"], condition=Q(state="pending"), name="webhooks_due")
        ]

    def __str__(self) -> str:
        return self.message_id

    def get_absolute_url(self) -> str:
        return reverse("delivery", args=[self.pk])


class Attempt(models.Model):
    """Of the answer only its status is kept, so the log can show nobody another server's pages."""

    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="attempts")
    at = models.DateTimeField()
    status = models.PositiveSmallIntegerField(null=True)
    error = models.TextField(blank=True)
    duration_ms = models.PositiveIntegerField()

    class Meta:
        ordering = ["id"]
