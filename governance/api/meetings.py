"""Meetings and proxies."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from governance.api.fields import Route, code_field, day_field, time_field
from governance.api.motion_serializers import UploadSerializer
from governance.models import Action, InformationItem, ItemPaper, Meeting, Motion, Proxy
from governance.models.meetings import MOST_MINUTES
from governance.operations import agenda, meetings
from governance.operations.inviting import send_invitation
from governance.queries import meetings as details
from governance.queries import motions as queries
from governance.views.meetings import calendar_response, minutes_response
from grid.acts import Act, user_of
from grid.api.taking_back import TakesBack, taken_back_field
from grid.models import User
from web.api import DOWNLOAD_RENDERERS, ModelSerializer, checked, file_schema
from web.downloads import download_upload
from web.forms import source_of

Method = TypeVar("Method", bound=Callable[..., Any])
_NUMBER = "(?P<number>[0-9]{1,18})"
_with_number = extend_schema(parameters=[OpenApiParameter("number", int, OpenApiParameter.PATH)])


def _duration_field() -> serializers.IntegerField:
    return serializers.IntegerField(min_value=5, max_value=MOST_MINUTES, required=False)


def _lists_and_adds(shape: Any) -> Callable[[Method], Method]:
    """Describe a route whose GET lists rows of a shape, and whose POST adds one."""
    listed = extend_schema(methods=["get"], filters=False, responses=shape(many=True))
    added = extend_schema(methods=["post"], request=shape, responses={201: shape})
    return lambda method: listed(added(method))


class MeetingSerializer(ModelSerializer):
    starts_at = time_field()
    duration_minutes = _duration_field()
    items = serializers.ListField(
        child=serializers.CharField(max_length=150),
        max_length=agenda.MOST_ITEMS,
        required=False,
        write_only=True,
        help_text="The titles of information items, for the invitation.",
    )
    present = serializers.SerializerMethodField(help_text="On the roll, or counted so in a vote.")
    taken_back = taken_back_field()

    class Meta:
        model = Meeting
        fields = (
            "id",
            "kind",
            "title",
            "starts_at",
            "place",
            "present",
            "closed_at",
            "taken_back",
            "duration_minutes",
            "items",
        )
        read_only_fields = ("closed_at",)

    def get_present(self, meeting: Meeting) -> list[str]:
        return sorted(details.present_at(meeting))


class ParticipationSerializer(serializers.Serializer[Any]):
    tso = serializers.CharField()
    state = serializers.CharField(help_text="`present`, `represented` or `absent`.")
    detail = serializers.CharField()


class ItemPaperSerializer(ModelSerializer):
    sha256 = serializers.CharField(source="file_id")

    class Meta:
        model = ItemPaper
        fields = ("id", "name", "sha256")


class InformationItemSerializer(ModelSerializer):
    text = serializers.CharField(max_length=20_000, allow_blank=True, default="")
    papers = ItemPaperSerializer(many=True, read_only=True)

    class Meta:
        model = InformationItem
        fields = ("id", "title", "text", "papers")


class MeetingActionSerializer(ModelSerializer):
    owner = code_field(default=None, allow_null=True, help_text="Null: the secretariat.")
    due_on = day_field()
    duty = serializers.IntegerField(
        source="duty.pk", read_only=True, allow_null=True, help_text="Once the meeting is closed."
    )

    class Meta:
        model = Action
        fields = ("id", "text", "owner", "due_on", "duty")


class AttendanceSerializer(serializers.Serializer[Any]):
    present = serializers.DictField(child=serializers.BooleanField(), help_text="By TSO.")


class MoveSerializer(serializers.Serializer[Any]):
    starts_at = time_field()
    place = serializers.CharField(max_length=200, allow_blank=True, required=False)
    duration_minutes = _duration_field()


class MinutesSerializer(serializers.Serializer[Any]):
    notes = serializers.CharField(max_length=20_000, allow_blank=True, default="")


class Meetings(TakesBack, Route):
    """Meetings and calls of the steering committee."""

    queryset = Meeting.objects.none()
    serializer_class = MeetingSerializer

    def visible(self, user: User) -> QuerySet[Meeting]:
        return details.with_participation(queries.visible_meetings(user))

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

    @extend_schema(filters=False, responses=ParticipationSerializer(many=True))
    @action(detail=True, pagination_class=None)
    def participation(self, request: Request, pk: str) -> Response:
        """How each TSO that is invited takes part, as the minutes have it."""
        rows: Any = details.participation_in(self.get_object())
        return Response(ParticipationSerializer(rows, many=True).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def invite(self, request: Request, pk: str) -> Response:
        """Send the invitation again, with the agenda as it now is."""
        send_invitation(meeting := self.get_object(), act=Act.of(request))
        return self.shown(meeting)

    @file_schema("text/calendar")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def calendar(self, request: Request, pk: str) -> HttpResponse:
        """The meeting as an iCalendar file."""
        return calendar_response(self.get_object(), Act.of(request))

    def _list_or_add(
        self, shape: Any, visible: Callable[..., Any], add: Callable[..., Any]
    ) -> Response:
        meeting = self.get_object()
        if self.request.method == "POST":
            return Response(shape(self.perform(add, shape, self.request, meeting)).data, 201)
        rows = self.paginate_queryset(visible(meeting, user_of(self.request)))
        return self.get_paginated_response(shape(rows, many=True).data)

    def _item(self, number: str) -> InformationItem:
        items = details.visible_items(self.get_object(), user_of(self.request))
        return get_object_or_404(items.prefetch_related(None), pk=number)

    @_lists_and_adds(InformationItemSerializer)
    @action(detail=True, methods=["get", "post"])
    def items(self, request: Request, pk: str) -> Response:
        """Its information items; or add one."""
        return self._list_or_add(InformationItemSerializer, details.visible_items, agenda.add_item)

    @_with_number
    @action(detail=True, methods=["delete"], url_path=f"items/{_NUMBER}")
    def remove_item(self, request: Request, pk: str, number: str) -> Response:
        """Take an information item off the agenda, with its papers."""
        agenda.remove_item(self._item(number), act=Act.of(request))
        return Response(status=204)

    @_with_number
    @extend_schema(request=UploadSerializer, responses=InformationItemSerializer)
    @action(
        detail=True,
        methods=["post"],
        url_path=f"items/{_NUMBER}/papers",
        parser_classes=[MultiPartParser],
    )
    def add_paper(self, request: Request, pk: str, number: str) -> Response:
        """Add a paper to an information item."""
        item, file = (
            self._item(number),
            checked(UploadSerializer, request.data).validated_data["file"],
        )
        agenda.add_papers(item, papers=[source_of(file)], act=Act.of(request))
        return Response(InformationItemSerializer(item).data)

    @file_schema("application/octet-stream")
    @_with_number
    @action(detail=True, url_path=f"papers/{_NUMBER}", renderer_classes=DOWNLOAD_RENDERERS)
    def paper(self, request: Request, pk: str, number: str) -> HttpResponse:
        """A paper of one of its information items."""
        papers = details.visible_papers(self.get_object(), user_of(request))
        found = get_object_or_404(papers, pk=number)
        return download_upload(found.name, found.file.read())

    @_lists_and_adds(MeetingActionSerializer)
    @action(detail=True, methods=["get", "post"], url_path="actions")
    def minuted_actions(self, request: Request, pk: str) -> Response:
        """The actions of its minutes; or add one, until it is closed."""
        return self._list_or_add(
            MeetingActionSerializer, details.visible_actions, agenda.add_action
        )

    @_with_number
    @action(detail=True, methods=["delete"], url_path=f"actions/{_NUMBER}")
    def remove_action(self, request: Request, pk: str, number: str) -> Response:
        """Take an action out of the minutes, until the meeting is closed."""
        actions = details.visible_actions(self.get_object(), user_of(request))
        agenda.remove_action(get_object_or_404(actions, pk=number), act=Act.of(request))
        return Response(status=204)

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
