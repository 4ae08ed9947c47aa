"""The calendar and the roadmap."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from governance.api.fields import Route, code_field, day_field
from governance.models import Duty
from governance.operations import duties
from governance.queries.duties import visible_duties
from governance.rules.duties import MILESTONES
from grid.api.taking_back import TakesBack, taken_back_field
from grid.models import User
from web.api import ModelSerializer


class DutySerializer(ModelSerializer):
    title = serializers.CharField(source="__str__")
    required_by = serializers.CharField(source="source")
    owner = serializers.CharField(allow_null=True, help_text="Null: the secretariat.")
    taken_back = taken_back_field()

    class Meta:
        model = Duty
        fields = (
            "id",
            "kind",
            "title",
            "required_by",
            "owner",
            "due_on",
            "started_on",
            "done_on",
            "note",
            "taken_back",
        )


class MilestoneSerializer(serializers.Serializer[Any]):
    tso = code_field()
    kind = serializers.ChoiceField(list(MILESTONES))
    due_on = day_field()
    note = serializers.CharField(max_length=20_000, allow_blank=True, default="")


class DoneSerializer(serializers.Serializer[Any]):
    done_on = day_field()
    started_on = day_field(default=None, allow_null=True, help_text="A consultation needs it.")
    note = serializers.CharField(max_length=20_000, allow_blank=True, default="")


class OwnerSerializer(serializers.Serializer[Any]):
    owner = code_field(allow_null=True)


class DutyFilter(django_filters.FilterSet):
    is_open = django_filters.BooleanFilter("done_on", lookup_expr="isnull")
    owner = django_filters.CharFilter("owner__code")
    kind = django_filters.CharFilter()


class Duties(TakesBack, Route):
    """What the texts require, and each TSO's milestones and derogations."""

    queryset = Duty.objects.none()
    serializer_class = DutySerializer
    filterset_class = DutyFilter

    def visible(self, user: User) -> QuerySet[Duty]:
        return visible_duties(user)

    @extend_schema(request=MilestoneSerializer, responses={201: DutySerializer})
    def create(self, request: Request) -> Response:
        """Plan a milestone or a derogation, or move it."""
        duty = self.perform(duties.plan_milestone, MilestoneSerializer, request)
        return self.shown(duty, is_new=True)

    @extend_schema(request=DoneSerializer)
    @action(detail=True, methods=["post"])
    def complete(self, request: Request, pk: str) -> Response:
        """Record that it is done. What follows from it enters the calendar."""
        self.perform(duties.complete, DoneSerializer, request, duty := self.get_object())
        return self.shown(duty)

    @extend_schema(request=OwnerSerializer)
    @action(detail=True, methods=["post"], url_path="hand-over")
    def hand_over(self, request: Request, pk: str) -> Response:
        """Give it another owner."""
        self.perform(duties.hand_over, OwnerSerializer, request, duty := self.get_object())
        return self.shown(duty)
