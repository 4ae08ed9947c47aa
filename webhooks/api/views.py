"""Webhooks, their delivery log, and the allow-list."""

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from grid.acts import Act
from grid.api.authentication import require_scope
from grid.api.views import VisibleViewSet
from grid.models import Token, User
from grid.scopes import lacking
from web.api import checked
from webhooks import queries
from webhooks.api import serializers
from webhooks.events import EVENTS, PING
from webhooks.models import Delivery, DeliveryState, Subscription, Target
from webhooks.operations import subscriptions, targets


class Webhooks(VisibleViewSet):
    """Your own. Operators and auditors see all."""

    queryset = Subscription.objects.none()
    serializer_class = serializers.WebhookSerializer
    filterset_fields = ("state",)

    def visible(self, user: User) -> QuerySet[Subscription]:
        return queries.visible_subscriptions(user)

    @extend_schema(responses={201: serializers.WebhookWithSecretSerializer})
    def create(self, request: Request) -> Response:
        """A token also needs a scope that reads what each event is about."""
        asked = checked(serializers.WebhookSerializer, request.data).validated_data
        for name in asked["events"]:
            require_scope(request.auth, EVENTS[name].area)
        made = subscriptions.subscribe(**asked, act=Act.of(request))
        return Response(serializers.WebhookWithSecretSerializer(made).data, status.HTTP_201_CREATED)

    @extend_schema(request=None, operation_id="webhooks_step")
    @action(detail=True, methods=["post"], url_path="(?P<step>ping|pause|resume|end)")
    def step(self, request: Request, pk: str, step: str) -> Response:
        """Send a test message; hold messages back; send them on; or end it for good."""
        found = self.get_object()
        subscriptions.STEPS[step](found, act=Act.of(request))
        return Response(self.get_serializer(found).data)

    @extend_schema(request=None, responses=serializers.WebhookWithSecretSerializer)
    @action(detail=True, methods=["post"])
    def rotate(self, request: Request, pk: str) -> Response:
        """A new secret. For 24 hours messages also bear the former one's signature."""
        found = self.get_object()
        subscriptions.rotate(found, act=Act.of(request))
        return Response(serializers.WebhookWithSecretSerializer(found).data)


class DeliveryFilter(django_filters.FilterSet):
    webhook = django_filters.NumberFilter("subscription_id")
    state = django_filters.ChoiceFilter(choices=DeliveryState.choices)
    event = django_filters.CharFilter()
    message_id = django_filters.CharFilter()


class Deliveries(VisibleViewSet):
    """The delivery log, the latest first. A token sees the events that its scopes can read."""

    queryset = Delivery.objects.none()
    serializer_class = serializers.DeliverySerializer
    filterset_class = DeliveryFilter

    def visible(self, user: User) -> QuerySet[Delivery]:
        found = queries.visible_deliveries(user).prefetch_related("attempts")
        if not isinstance(token := self.request.auth, Token):
            return found
        events = [n for n, e in EVENTS.items() if not lacking(token.scopes, e.area, writes=False)]
        return found.filter(event__in=[PING, *events])

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def redeliver(self, request: Request, pk: str) -> Response:
        """Queue the same message again, with the same id."""
        found = self.get_object()
        subscriptions.redeliver(found, act=Act.of(request))
        return Response(self.get_serializer(found).data)


class Targets(VisibleViewSet):
    """The allow-list, as far as it is for you. Operators change it."""

    queryset = Target.objects.none()
    serializer_class = serializers.TargetSerializer

    def visible(self, user: User) -> QuerySet[Target]:
        return queries.visible_targets(user)

    def create(self, request: Request) -> Response:
        asked = checked(serializers.TargetSerializer, request.data).validated_data
        made = targets.allow(**asked, act=Act.of(request))
        return Response(self.get_serializer(made).data, status.HTTP_201_CREATED)

    def destroy(self, request: Request, pk: str) -> Response:
        targets.forbid(self.get_object(), act=Act.of(request))
        return Response(status=status.HTTP_204_NO_CONTENT)
