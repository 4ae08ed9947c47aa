"""Runs of the auction, and their results."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from capacity.api.common import MarketViewSet, Shape
from capacity.api.serializers import results as shapes
from capacity.api.serializers.events import CapacityNotice
from capacity.api.serializers.fields import CapacityNote
from capacity.models import Clearing
from capacity.operations import clearing as clearings
from capacity.operations import limits
from capacity.queries import downloads
from capacity.queries.days import usage_of
from capacity.queries.results import Shown, divisions
from capacity.queries.visible import sees_bids_of, visible_clearings
from capacity.rules.pricing import ways
from grid.acts import Act
from grid.api.views import VisibleViewSet
from grid.models import User
from web.api import DOWNLOAD_RENDERERS, file_schema
from web.downloads import download


def _listing(shape: Shape) -> Callable[[Any], Any]:
    def decorate(view: Any) -> Any:
        routed = action(detail=True, serializer_class=shape, filter_backends=())(view)
        return extend_schema(responses=shape(many=True))(routed)  # `action` would drop it

    return decorate


def _selection(shown: Shown, n: int) -> dict[str, Any]:
    return shown.bid(n)._asdict() | {
        "number": n + 1,
        "selected_mw": shown.result.decision.selected_mw[n],
        "paid_millicents": shown.paid_millicents(n),
    }


class Runs(MarketViewSet, VisibleViewSet):
    """An operator starts a run after its day's gate. A TSO sees those that are published."""

    queryset = Clearing.objects.all()
    serializer_class = shapes.CapacityRun
    filterset_fields = ("day", "state")

    def visible(self, user: User) -> QuerySet[Clearing]:
        return visible_clearings(user)

    def _solved(self) -> Clearing:
        clearing: Clearing = self.get_object()
        if not clearing.has_result:
            raise exceptions.NotFound("The run has no result.")
        return clearing

    def _with_bids(self) -> Shown:
        if not sees_bids_of(clearing := self._solved(), self.viewer()):
            raise exceptions.NotFound("Only the market's members see its bids.")
        return Shown(clearing, self.viewer())

    def create(self, request: Request) -> Response:
        return self.made(clearings.start(**self.sent(), act=Act.of(request)))

    @_listing(shapes.CapacityPrice)
    def prices(self, request: Request, pk: str) -> Response:
        members = (clearing := self._solved()).terms.members
        rows = [each for each in clearing.outcome.result.prices if each.zone in members]
        origins = {each[:4]: each.origin for each in clearing.outcome.result.price_origins}
        page = self.one_page(rows)
        return self.respond([each._asdict() | {"set_in": origins.get(each[:4])} for each in page])

    @_listing(shapes.CapacityWay)
    def congestion(self, request: Request, pk: str) -> Response:
        """Each direction of capacity, for each reserve: its congestion, price and value."""
        if not (clearing := self._solved()).auction.rules.prices_are_cross_zonal:
            raise exceptions.NotFound("Edition 1 of the rules did not work these out.")
        return self.respond(self.one_page(list(ways(clearing.auction, clearing.outcome))))

    @_listing(shapes.CapacityDivision)
    def borders(self, request: Request, pk: str) -> Response:
        """How each direction was divided between energy and balancing."""
        return self.respond(self.one_page(divisions(self._solved())))

    @_listing(shapes.CapacityCost)
    def costs(self, request: Request, pk: str) -> Response:
        return self.respond(self.one_page(self._solved().outcome.result.costs))

    @_listing(shapes.CapacityShortage)
    def shortages(self, request: Request, pk: str) -> Response:
        return self.respond(self.one_page(self._solved().outcome.result.shortages))

    @_listing(shapes.CapacityUse)
    def use(self, request: Request, pk: str) -> Response:
        """Each allocation, with what was curtailed, released and used."""
        return self.respond(self.one_page(usage_of(self._solved())))

    @_listing(shapes.CapacitySelection)
    def bids(self, request: Request, pk: str) -> Response:
        shown = self._with_bids()
        places = self.one_page(range(len(shown.result.decision.selected_mw)))
        return self.respond([_selection(shown, n) for n in places])

    @extend_schema(
        operation_id="capacity_runs_bid_explanation",
        parameters=[OpenApiParameter("number", int, OpenApiParameter.PATH)],
    )
    @action(
        detail=True,
        url_path="bids/(?P<number>[0-9]{1,9})",
        serializer_class=shapes.CapacityExplanation,
    )
    def explanation(self, request: Request, pk: str, number: str) -> Response:
        """Why a bid was or was not selected."""
        shown, n = self._with_bids(), int(number) - 1
        if not 0 <= n < len(shown.result.decision.selected_mw):
            raise exceptions.NotFound
        why = shown.explanation(n)
        found = {"code": why.code, "summary": why.summary, "details": why.details}
        return Response(self.get_serializer(_selection(shown, n) | found).data)

    @extend_schema(request=CapacityNote)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        """Publishes a result with its shortage."""
        run = self.get_object()
        clearings.accept_shortage(run, **self.sent(CapacityNote), act=Act.of(request))
        return Response(self.get_serializer(run).data)

    @extend_schema(responses={201: CapacityNotice})
    @action(detail=True, methods=["post"], serializer_class=CapacityNotice)
    def notice(self, request: Request, pk: str) -> Response:
        """Notifies the regulators of the day's raises."""
        return self.made(
            limits.notify_raises(self.get_object(), **self.sent(), act=Act.of(request))
        )

    @file_schema("application/zip")
    @extend_schema(parameters=[OpenApiParameter("form", str, enum=downloads.FORMS, required=True)])
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The inputs and results, the export for the aFRR platform, or the notice of raises."""
        run = self.get_object()
        if (form := request.query_params.get("form", "")) not in downloads.FORMS:
            raise exceptions.ValidationError({"form": f"Give one of {', '.join(downloads.FORMS)}."})
        if not (found := downloads.run_file(run, form, self.viewer())):
            raise exceptions.NotFound("The run has no such file.")
        return download(*found)
