"""Sending bids, capacity and demands."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, parsers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from afrr.api import serializers as shapes
from afrr.files.bids import COLUMNS
from afrr.models import BidChange, CapacityPart, Upload
from afrr.operations import bids, capacity, live
from afrr.operations.sending import SENDERS
from afrr.queries.bids import visible_bids
from afrr.queries.inputs import parts_kw
from afrr.queries.platform import Platform
from afrr.queries.visible import for_all_tsos, named_bids, visible_changes, visible_uploads
from afrr.rules.capacity import Part, limits_kw
from afrr.rules.gates import LateChange
from afrr.rules.model import DIRECTIONS
from formats.output import rows_csv
from formats.reading import ReadError, Source
from grid.acts import Act, user_of
from grid.api.acknowledgements import ACKNOWLEDGED, acknowledged
from grid.api.taking_back import SchemeUploadSerializer, TakesBack
from grid.api.views import VisibleViewSet
from grid.mistakes import taken_back_ids
from grid.models import User
from market.fixed import to_decimal
from market.time import day_of
from web.api import checked
from web.forms import source_of

_RECEIPT = {201: shapes.AfrrReceipt}


def _send(request: Request, kind: str, source: Source, **options: str) -> Response:
    try:
        upload, notes = SENDERS[kind](source, **options, act=Act.of(request))
    except ReadError as error:
        return Response({"faults": list(map(vars, error.faults))}, status.HTTP_400_BAD_REQUEST)
    return Response({"upload": upload.pk, "notes": notes}, status.HTTP_201_CREATED)


class PlainViewSet(GenericViewSet[Any]):
    filter_backends = ()

    def asked_start(self) -> int:
        if not user_of(self.request).sees_settlement:
            raise exceptions.NotFound
        return int(checked(shapes.AfrrPeriod, self.request.query_params).validated_data["start"])

    def asked_period(self) -> tuple[Platform, range]:
        period = self.asked_start()
        return Platform.on(day_of(period)), range(period, period + 1)

    def respond(self, rows: list[dict[str, Any]]) -> Response:
        shown = self.paginate_queryset(rows)  # type: ignore[arg-type]
        return self.get_paginated_response(self.get_serializer(shown, many=True).data)


class Files(PlainViewSet):
    """Send a file of bids, parts of limits, or past demands. A 400 lists every fault by row."""

    parser_classes = (parsers.MultiPartParser,)
    serializer_class = shapes.AfrrFile

    @extend_schema(responses=_RECEIPT | ACKNOWLEDGED)
    def create(self, request: Request) -> HttpResponse:
        data = checked(shapes.AfrrFile, request.data).validated_data
        options = {"area": data["area"]} if "area" in data and data["kind"] != "capacity" else {}
        response = _send(request, data["kind"], source := source_of(data["file"]), **options)
        if data["acknowledgement"]:
            return acknowledged(response, source, Act.of(request))
        return response


class Bids(PlainViewSet):
    """A quarter-hour's bids in the order submitted. Sending replaces an area's list for it.

    A member sees other TSOs' bids, without their names, once the quarter-hour is over.
    """

    serializer_class = shapes.AfrrBid

    @extend_schema(parameters=[shapes.AfrrPeriod])
    def list(self, request: Request) -> Response:
        act = Act.of(request)
        platform, found, sources, names = visible_bids(act.person, self.asked_start(), act.at)
        rows = zip(found, sources.tolist(), names, strict=True)
        return self.respond(
            [
                {
                    "bid": name,
                    "bid_list": pk if name else None,
                    "position": position if name else None,
                    "area": platform.grid.areas[bid["area"]],
                    "direction": DIRECTIONS[bid["sign"]],
                    "mw": bid["mw"],
                    "eur_per_mwh": to_decimal(bid["price_cents"], 2),
                    "available": bool(bid["available"]),
                }
                for bid, (pk, position), name in rows
            ]
        )

    @extend_schema(request=shapes.AfrrBids, responses=_RECEIPT)
    def create(self, request: Request) -> Response:
        """The bids are checked as the rows of a table, so the first is row 2 in a fault."""
        sent, header = (
            checked(shapes.AfrrBids, request.data).validated_data,
            (*COLUMNS, "available"),
        )
        content = rows_csv(header, ([each[name] for name in header] for each in sent["bids"]))
        return _send(request, "bids", Source("bids.csv", content))


class BidChanges(VisibleViewSet):
    """Restrictions of bids, before the gate or after it, with their reasons (Art 9)."""

    queryset = BidChange.objects.select_related("bid_list__area")
    serializer_class = shapes.AfrrBidChange

    def visible(self, user: User) -> QuerySet[BidChange]:
        return visible_changes(user, Act.of(self.request).at).select_related("bid_list__area")

    def create(self, request: Request) -> Response:
        act, data = (
            Act.of(request),
            dict(checked(shapes.AfrrBidChange, request.data).validated_data),
        )
        bid_list = get_object_or_404(named_bids(act.person), pk=data.pop("bid_list_id"))
        made = bids.change_bid(bid_list, data.pop("position"), LateChange(**data), act=act)
        return Response(self.get_serializer(made).data, status.HTTP_201_CREATED)


class Parts(VisibleViewSet):
    """The parts of the borders' limits (Art 4), the latest first, less those taken back."""

    queryset = CapacityPart.objects.select_related("area", "neighbour")
    serializer_class = shapes.AfrrPart

    def visible(self, user: User) -> QuerySet[CapacityPart]:
        counting = super().visible(user).exclude(upload__in=taken_back_ids(Upload))
        return for_all_tsos(user, counting)

    def create(self, request: Request) -> Response:
        data = dict(checked(shapes.AfrrPart, request.data).validated_data)
        part = Part(periods=range(data.pop("first_period"), data.pop("stop_period")), **data)
        made = capacity.set_part(part, act=Act.of(request))
        return Response(self.get_serializer(made).data, status.HTTP_201_CREATED)


class Limits(PlainViewSet):
    """Each border's limit in a quarter-hour, from its parts."""

    serializer_class = shapes.AfrrLimit

    @extend_schema(parameters=[shapes.AfrrPeriod])
    def list(self, request: Request) -> Response:
        platform, periods = self.asked_period()
        found_kw = limits_kw(parts_kw(platform.grid, periods), platform.inside_a_zone)[0]
        rows = zip(platform.grid.arcs, found_kw, strict=True)
        return self.respond([{"area": a, "neighbour": b, "mw": kw} for (a, b), kw in rows])


class Demands(PlainViewSet):
    """An area's demand now. It holds until the next, or until the area counts as silent."""

    serializer_class = shapes.AfrrDemand

    @extend_schema(responses={204: None})
    def create(self, request: Request) -> Response:
        data = checked(shapes.AfrrDemand, request.data).validated_data
        live.send_demand(**data, act=Act.of(request))
        return Response(status=status.HTTP_204_NO_CONTENT)


class Uploads(TakesBack, VisibleViewSet):
    """What was sent, the latest first. A receipt's `upload` is its id."""

    queryset = Upload.objects.none()
    serializer_class = SchemeUploadSerializer

    def visible(self, user: User) -> QuerySet[Upload]:
        return visible_uploads(user).select_related("tso")
