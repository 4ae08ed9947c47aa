"""Delivery days, and what is sent for them."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, parsers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from capacity.api.common import MarketViewSet
from capacity.api.serializers import inputs as shapes
from capacity.api.serializers.fields import CapacityDayAsked, CapacityNote
from capacity.files.sent import NO_BOUND
from capacity.models import Kind, StoredBid, Upload
from capacity.operations import bids, fallbacks, sending
from capacity.queries.days import listed_days
from capacity.queries.forecasts import compared
from capacity.queries.inputs import DayInputs
from capacity.queries.phases import Phase, Phases
from capacity.queries.series import latest
from capacity.queries.terms import Market
from capacity.queries.visible import named_bids, visible_uploads
from formats.reading import ReadError
from grid.acts import Act
from grid.api.acknowledgements import ACKNOWLEDGED, acknowledged
from grid.api.taking_back import SchemeUploadSerializer, TakesBack
from grid.api.views import VisibleViewSet
from grid.models import User
from market.fixed import MISSING, to_decimal
from market.time import day_periods
from web.api import checked
from web.forms import source_of

_RECEIPT = {201: shapes.CapacityReceipt, 422: shapes.CapacityRefusal}
_DAY = OpenApiParameter("day", date, OpenApiParameter.PATH)


def _receipt(send: Callable[[], sending.Receipt]) -> Response:
    try:
        return Response(shapes.CapacityReceipt(send()).data, status.HTTP_201_CREATED)
    except ReadError as error:
        return Response(shapes.CapacityRefusal(error).data, status.HTTP_422_UNPROCESSABLE_ENTITY)


class Files(MarketViewSet):
    """Send a file of bids or of any other input. A 422 lists every fault by row."""

    parser_classes = (parsers.MultiPartParser,)
    serializer_class = shapes.CapacityFile

    @extend_schema(responses=_RECEIPT | ACKNOWLEDGED)
    def create(self, request: Request) -> HttpResponse:
        data, act = self.sent(), Act.of(request)
        kind, source = data.pop("kind"), source_of(data.pop("file"))
        wants_xml = data.pop("acknowledgement")
        response = _receipt(lambda: sending.send(kind, source, **data, act=act))
        return acknowledged(response, source, act) if wants_xml else response


class Inputs(MarketViewSet):
    """A day's series in force, or new rows of bids or any other input."""

    filter_backends = ()
    serializer_class = shapes.CapacityValue

    @extend_schema(parameters=[CapacityDayAsked])
    def list(self, request: Request) -> Response:
        day, rows = self.asked_day(), []
        for row in latest([day]):
            decimals = {Kind.PRICES: 2, Kind.PROCUREMENT: 0}.get(Kind(row.kind), 3)
            about = {"kind": row.kind, "series": row.key, "upload": row.upload_id}
            for period, first, *rest in zip(day_periods(day), *row.values, strict=True):
                if first is not None:
                    values = [
                        to_decimal(first, decimals),
                        *(None if v == NO_BOUND else v for v in rest),
                    ]
                    rows.append(about | {"start": period, "values": values})
        return self.respond(self.one_page(rows))

    @extend_schema(request=shapes.CapacityRows, responses=_RECEIPT)
    def create(self, request: Request) -> Response:
        data = self.sent(shapes.CapacityRows)
        return _receipt(lambda: sending.send_rows(**data, act=Act.of(request)))


class Bids(MarketViewSet, VisibleViewSet):
    """Your TSO's standing bids. Deleting one withdraws it."""

    queryset = StoredBid.objects.all()
    serializer_class = shapes.CapacityBid
    filterset_fields = ("day", "zone", "product", "direction", "name")

    def visible(self, user: User) -> QuerySet[StoredBid]:
        return named_bids(user).filter(ended_by=None)

    def destroy(self, request: Request, pk: str) -> Response:
        held = self.get_object()
        bids.withdraw(held.day, ids=[held.pk], act=Act.of(request))
        return Response(status=status.HTTP_204_NO_CONTENT)


def _day(phases: Phases, day: date) -> dict[str, Any]:
    phase = phases.of(day)
    run = phases.runs[day].pk if phase == Phase.PUBLISHED else None
    return {"day": day, "state": phase, "gate_closure": phases.market.on(day).gate, "run": run}


class Days(MarketViewSet):
    """Delivery days up to the next one that is open. One day has its terms and what it lacks."""

    filter_backends = ()
    lookup_field = "day"
    serializer_class = shapes.CapacityDay

    def _asked(self, text: str) -> date:
        self.viewer()
        day: date = checked(CapacityDayAsked, {"day": text}).validated_data["day"]
        return day

    def list(self, request: Request) -> Response:
        self.viewer()
        market, now = Market(), Act.of(request).at
        days = self.one_page(listed_days(market, market.near(market.next_open_day(now)).day))
        phases = Phases(market, days, now)
        return self.respond([_day(phases, day) for day in days])

    @extend_schema(parameters=[_DAY], responses=shapes.CapacityDayDetail)
    def retrieve(self, request: Request, day: str) -> Response:
        phases = Phases(Market(), [asked := self._asked(day)], Act.of(request).at)
        if phases.of(asked) == Phase.NO_MARKET:
            raise exceptions.NotFound(phases.firm(asked))
        terms = phases.terms_of(asked)
        inputs = None if phases.firm(asked) else DayInputs(terms)
        found = _day(phases, asked) | {
            "missing": inputs.gaps if inputs else [],
            "notes": inputs.notes if inputs else [],
            "price_limit_eur_per_mw_h": terms.price_limit_cents,
            "zones": [{"zone": code, **each._asdict()} for code, each in terms.zones.items()],
            "directions": [
                {"zone": zone, "neighbour": neighbour, **each._asdict()}
                for (zone, neighbour), each in terms.arcs.items()
            ],
        }
        return Response(shapes.CapacityDayDetail(found).data)

    @extend_schema(parameters=[_DAY], request=CapacityNote, responses={204: None})
    @action(detail=True, methods=["post"], url_path="give-up")
    def give_up(self, request: Request, day: str) -> Response:
        """Ends the day's fallback: its reserves are procured outside the auction."""
        fallbacks.give_up(self._asked(day), **self.sent(CapacityNote), act=Act.of(request))
        return Response(status=status.HTTP_204_NO_CONTENT)


class Forecasts(MarketViewSet):
    """Each direction's forecast value and mark-up on a day, and the outcome where it is known."""

    filter_backends = ()
    serializer_class = shapes.CapacityForecast

    @extend_schema(parameters=[CapacityDayAsked])
    def list(self, request: Request) -> Response:
        day = self.asked_day()
        rows = [
            {
                **{name: getattr(values, name) for name in ("zone", "neighbour", "reference_day")},
                "start": period,
                "initial_eur_per_mwh": initial,
                "markup_eur_per_mwh": markup,
                "actual_eur_per_mwh": None if actual == MISSING else actual,
            }
            for own in compared(Market().near(day), [day]).values()
            for values, _ in own
            for period, initial, markup, actual in zip(
                day_periods(day),
                *(values.initial_cents, values.markup_cents, values.actual_cents),
                strict=True,
            )
        ]
        return self.respond(self.one_page(rows))


class Uploads(TakesBack, VisibleViewSet):
    """What was sent, the latest first. A receipt's `upload` is its id."""

    queryset = Upload.objects.none()
    serializer_class = SchemeUploadSerializer

    def visible(self, user: User) -> QuerySet[Upload]:
        return visible_uploads(user).select_related("tso")
