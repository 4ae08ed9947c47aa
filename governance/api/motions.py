"""Motions, their ballots and their tallies."""

from typing import Any

import django_filters
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from governance.api import motion_serializers as shapes
from governance.api.fields import Route
from governance.models import Motion, MotionState
from governance.models.parts import choices_of
from governance.operations import drafting, effects, voting
from governance.queries import motions as queries
from governance.queries.standing import Standing
from governance.rules import reasons
from governance.rules.voting import Outcome, Vote, percent
from governance.views.votes import record_response
from grid.acts import Act, user_of
from grid.api.taking_back import TakesBack
from grid.models import User
from market.errors import RefusedError
from web.api import DOWNLOAD_RENDERERS, checked, file_schema
from web.downloads import download_upload
from web.forms import source_of

_no_body = extend_schema(request=None)
_WHAT_IF = [
    OpenApiParameter(e.value, many=True, description="What if these TSOs vote so.") for e in Vote
]


class MotionFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(method="search", label="Words that it must contain")
    state = django_filters.ChoiceFilter(choices=MotionState.choices)
    outcome = django_filters.ChoiceFilter("decision__outcome", choices=choices_of(Outcome))
    meeting = django_filters.NumberFilter()

    def search(self, motions: QuerySet[Motion], name: str, words: str) -> QuerySet[Motion]:
        return queries.search_motions(motions, words)


def _tally(standing: Standing, supposed: dict[str, Vote]) -> dict[str, Any]:
    tally, is_open = standing.supposing(supposed), standing.motion.state == MotionState.OPEN
    return {
        "outcome": tally.result[0],
        "basis": tally.result[1],
        "sentence": reasons.sentence(tally, is_final=False) if supposed else standing.sentence,
        "remark": reasons.remark(tally),
        "present": len(tally.present),
        "quorum": tally.quorum,
        "countries_pct": percent(tally.countries),
        "population_pct": percent(tally.population),
        "yet_to_vote": [each.tso for each in tally.pending if is_open],
        "can_change": is_open and tally.can_turn,
        "electorate": [
            vars(e) | {"vote": tally.votes.get(e.tso), "is_counted": tally.counts(e)}
            for e in tally.electorate
        ],
    }


class Motions(TakesBack, Route):
    """Motions. Those that are closed are the register of decisions."""

    queryset = Motion.objects.none()
    serializer_class = shapes.MotionSerializer
    filterset_class = MotionFilter

    def visible(self, user: User) -> QuerySet[Motion]:
        found = queries.visible_motions(user).select_related(
            "proposer", "decision", "enactment", "regulators_answer"
        )
        return found.defer("impact_json").prefetch_related(Prefetch("papers", to_attr="paper_list"))

    @extend_schema(request=shapes.DraftSerializer, responses={201: shapes.MotionSerializer})
    def create(self, request: Request) -> Response:
        """Draft a motion. It may carry `parameters`, a `cost` or an `accession`."""
        return self.shown(
            self.perform(drafting.draft, shapes.DraftSerializer, request), is_new=True
        )

    @extend_schema(request=shapes.DraftSerializer)
    def update(self, request: Request, pk: str) -> Response:
        """Replace a draft."""
        self.perform(drafting.revise, shapes.DraftSerializer, request, motion := self.get_object())
        return self.shown(motion)

    @extend_schema(request=shapes.ScheduleSerializer)
    @action(detail=True, methods=["post"])
    def schedule(self, request: Request, pk: str) -> Response:
        """Say where and when a draft is decided, as a second stage needs."""
        motion = self.get_object()
        self.perform(drafting.revise, shapes.ScheduleSerializer, request, motion, None)
        return self.shown(motion)

    def _step(self, operation: Any) -> Response:
        operation(motion := self.get_object(), act=Act.of(self.request))
        return self.shown(motion)

    @extend_schema(request=shapes.OpeningSerializer)
    @action(detail=True, methods=["post"])
    def open(self, request: Request, pk: str) -> Response:
        """Freeze its text, electorate and weights, and ask the delegates to vote."""
        motion = self.get_object()
        self.perform(drafting.open_vote, shapes.OpeningSerializer, request, motion)
        return self.shown(motion)

    @_no_body
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take a draft back with no reason. `take-back` records one."""
        return self._step(drafting.withdraw)

    @extend_schema(request=shapes.CallOffSerializer)
    @action(detail=True, methods=["post"], url_path="call-off")
    def call_off(self, request: Request, pk: str) -> Response:
        """Withdraw it while its vote is open."""
        motion = self.get_object()
        self.perform(voting.call_off, shapes.CallOffSerializer, request, motion)
        return self.shown(motion)

    @_no_body
    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: str) -> Response:
        """Close a vote at its meeting. One with a closing time closes by itself."""
        return self._step(voting.close)

    @_no_body
    @action(detail=True, methods=["post"])
    def enact(self, request: Request, pk: str) -> Response:
        """Try again to apply an adopted motion that could not be applied at its close."""
        return self._step(effects.enact)

    @extend_schema(request=shapes.RegulatorsAnswerSerializer)
    @action(detail=True, methods=["post"])
    def regulators(self, request: Request, pk: str) -> Response:
        """Record the regulators' approval, which puts it into effect, or their refusal."""
        motion, shape = self.get_object(), shapes.RegulatorsAnswerSerializer
        self.perform(effects.record_regulators_answer, shape, request, motion)
        return self.shown(motion)

    @extend_schema(methods=["get"], filters=False, responses=shapes.BallotSerializer(many=True))
    @extend_schema(
        methods=["post"], request=shapes.CastSerializer, responses={201: shapes.BallotSerializer}
    )
    @action(detail=True, methods=["get", "post"])
    def ballots(self, request: Request, pk: str) -> Response:
        """Every ballot, in order; or cast one. A second that replaces none is a 409."""
        motion = self.get_object()
        if request.method == "POST":
            ballot = self.perform(voting.cast, shapes.CastSerializer, request, motion)
            return Response(shapes.BallotSerializer(ballot).data, status.HTTP_201_CREATED)
        found = queries.visible_ballots(user_of(request)).filter(voter__motion=motion)
        shown = shapes.BallotSerializer(self.paginate_queryset(found), many=True)
        return self.get_paginated_response(shown.data)

    @extend_schema(parameters=_WHAT_IF, responses=shapes.TallySerializer)
    @action(detail=True)
    def tally(self, request: Request, pk: str) -> Response:
        """How the vote stands, or would stand."""
        if (motion := self.get_object()).state not in (MotionState.OPEN, MotionState.CLOSED):
            raise RefusedError(f"The vote on {motion} is not open.")
        supposed = {tso: vote for vote in Vote for tso in request.query_params.getlist(vote)}
        return Response(shapes.TallySerializer(_tally(Standing(motion), supposed)).data)

    @extend_schema(filters=False, responses=shapes.ImpactSerializer(many=True))
    @action(detail=True)
    def impact(self, request: Request, pk: str) -> Response:
        """What its parameters would have done to each party in past months."""
        months = self.get_object().impact_json
        rows: Any = [row | {"month": each["month"]} for each in months for row in each["parties"]]
        shown = shapes.ImpactSerializer(self.paginate_queryset(rows), many=True)
        return self.get_paginated_response(shown.data)

    @file_schema("application/pdf")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def record(self, request: Request, pk: str) -> HttpResponse:
        """The record of a closed vote."""
        return record_response(self.get_object(), Act.of(request))

    @extend_schema(request=shapes.UploadSerializer)
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def papers(self, request: Request, pk: str) -> Response:
        """Add a paper to a draft."""
        file = checked(shapes.UploadSerializer, request.data).validated_data["file"]
        drafting.add_papers(motion := self.get_object(), [source_of(file)], act=Act.of(request))
        return self.shown(motion)

    @file_schema("application/octet-stream")
    @extend_schema(parameters=[OpenApiParameter("paper", int, OpenApiParameter.PATH)])
    @action(
        detail=True, url_path="papers/(?P<paper>[0-9]{1,18})", renderer_classes=DOWNLOAD_RENDERERS
    )
    def paper(self, request: Request, pk: str, paper: str) -> HttpResponse:
        """One of its papers."""
        found = get_object_or_404(self.get_object().papers, pk=paper)
        return download_upload(found.name, found.file.read())
