"""Meetings and proxies."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from governance.api.fields import Route, code_field, time_field
from governance.models import Meeting, Motion, Proxy
from governance.operations import meetings
from governance.queries import motions as queries
from governance.views.meetings import minutes_response
from grid.acts import Act
from grid.api.taking_back import TakesBack, taken_back_field
from grid.models import User
from web.api import DOWNLOAD_RENDERERS, ModelSerializer, checked, file_schema


class MeetingSerializer(ModelSerializer):
    starts_at = time_field()
    present = serializers.SerializerMethodField()
    taken_back = taken_back_field()

    class Meta:
        model = Meeting
        fields = ("id", "kind", "title", "starts_at", "place", "present", "closed_at", "taken_back")
        read_only_fields = ("closed_at",)

    def get_present(self, meeting: Meeting) -> list[str]:
        latest = {each.tso.code: each.is_present for each in meeting.attendances.all()}
        return sorted(tso for tso, is_present in latest.items() if is_present)


class AttendanceSerializer(serializers.Serializer[Any]):
    present = serializers.DictField(child=serializers.BooleanField(), help_text="By TSO.")


class MoveSerializer(serializers.Serializer[Any]):
    starts_at = time_field()
    place = serializers.CharField(max_length=200, allow_blank=True, required=False)


class MinutesSerializer(serializers.Serializer[Any]):
    notes = serializers.CharField(max_length=20_000, allow_blank=True, default="")


class Meetings(TakesBack, Route):
    """Meetings and calls of the steering committee."""

    queryset = Meeting.objects.none()
    serializer_class = MeetingSerializer

    def visible(self, user: User) -> QuerySet[Meeting]:
        return queries.visible_meetings(user).prefetch_related("attendances__tso")

    def create(self, request: Request) -> Response:
        """Convene one, and invite the delegates."""
        return self.shown(self.perform(meetings.convene, MeetingSerializer, request), is_new=True)

    @extend_schema(request=AttendanceSerializer)
    @action(detail=True, methods=["post"])
    def attendance(self, request: Request, pk: str) -> Response:
        """Record who has come or gone."""
        meeting = self.get_object()
        self.perform(meetings.record_attendance, AttendanceSerializer, request, meeting)
        return self.shown(meeting)

    @extend_schema(request=MoveSerializer)
    @action(detail=True, methods=["post"])
    def move(self, request: Request, pk: str) -> Response:
        """Give it another time or place, until it has taken place."""
        self.perform(meetings.move, MoveSerializer, request, meeting := self.get_object())
        return self.shown(meeting)

    @extend_schema(request=MinutesSerializer)
    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: str) -> Response:
        """Close it, with the notes for its minutes."""
        self.perform(
            meetings.close_meeting, MinutesSerializer, request, meeting := self.get_object()
        )
        return self.shown(meeting)

    @file_schema("application/pdf")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def minutes(self, request: Request, pk: str) -> HttpResponse:
        """The minutes of a closed meeting."""
        return minutes_response(self.get_object().pk, Act.of(request))


class ProxySerializer(ModelSerializer):
    giver = code_field()
    holder = code_field()
    meeting = serializers.IntegerField(source="meeting_id", default=None, allow_null=True)
    motion = serializers.IntegerField(source="motion_id", default=None, allow_null=True)

    class Meta:
        model = Proxy
        fields = ("id", "giver", "holder", "meeting", "motion", "given_at", "revoked_at")
        read_only_fields = ("given_at", "revoked_at")
        validators: list[Any] = []

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if (attrs["meeting_id"] is None) == (attrs["motion_id"] is None):
            raise serializers.ValidationError("Name either a meeting or a motion.")
        return attrs


class Proxies(Route):
    """Proxies, for a meeting or for a motion."""

    queryset = Proxy.objects.none()
    serializer_class = ProxySerializer

    def visible(self, user: User) -> QuerySet[Proxy]:
        return queries.visible_proxies(user)

    def create(self, request: Request) -> Response:
        """Give one."""
        act, data = Act.of(request), checked(ProxySerializer, request.data).validated_data
        scope: Meeting | Motion
        if data["motion_id"] is None:
            scope = get_object_or_404(queries.visible_meetings(act.person), pk=data["meeting_id"])
        else:
            scope = get_object_or_404(queries.visible_motions(act.person), pk=data["motion_id"])
        proxy = meetings.give_proxy(scope, giver=data["giver"], holder=data["holder"], act=act)
        return self.shown(proxy, is_new=True)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, pk: str) -> Response:
        """Revoke one. A ballot that was cast under it stands until it is changed."""
        meetings.revoke_proxy(proxy := self.get_object(), act=Act.of(request))
        return self.shown(proxy)
