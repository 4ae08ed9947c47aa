"""Fallbacks, curtailments, releases, raises and changes of the default limit."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from capacity.api.common import ForAllTsos, MarketViewSet
from capacity.api.serializers import events as shapes
from capacity.models import Curtailment, Fallback, LimitChange, Release
from capacity.operations import events, limits
from capacity.queries.limits import notice_due, with_raises
from capacity.rules.terms import Arc
from grid.acts import Act
from grid.api.taking_back import TakesBack


def _place(data: dict[str, Any]) -> tuple[Arc, range]:
    return (data.pop("zone"), data.pop("neighbour")), range(data.pop("first"), data.pop("stop"))


class Fallbacks(TakesBack, ForAllTsos):
    queryset = Fallback.objects.all()
    serializer_class = shapes.CapacityFallback
    filterset_fields = ("day",)


class Curtailments(TakesBack, ForAllTsos):
    """Energy and balancing lose in proportion, and the TSO that asks bears the costs (Art 9)."""

    queryset = Curtailment.objects.select_related("requested_by").prefetch_related("costs__tso")
    serializer_class = shapes.CapacityCurtailment

    def create(self, request: Request) -> Response:
        data = self.sent()
        run_id = data.pop("clearing_id", None)
        return self.made(events.curtail(*_place(data), **data, run_id=run_id, act=Act.of(request)))

    @extend_schema(responses={201: shapes.CapacityCurtailmentCost})
    @action(detail=True, methods=["post"], serializer_class=shapes.CapacityCurtailmentCost)
    def costs(self, request: Request, pk: str) -> Response:
        return self.made(events.set_cost(self.get_object(), **self.sent(), act=Act.of(request)))


class Releases(TakesBack, ForAllTsos):
    """Allocated capacity that goes to later timeframes (Art 3(9))."""

    queryset = Release.objects.all()
    serializer_class = shapes.CapacityRelease

    def create(self, request: Request) -> Response:
        data = self.sent()
        run_id = data.pop("clearing_id", None)
        return self.made(events.release(*_place(data), **data, run_id=run_id, act=Act.of(request)))


class Raises(MarketViewSet):
    """The days on which a limit was raised, with the deadlines of their notices."""

    filter_backends = ()
    serializer_class = shapes.CapacityRaise

    def list(self, request: Request) -> Response:
        self.viewer()
        days = self.paginate_queryset(with_raises().select_related("notice").order_by("-day"))
        return self.respond(
            [
                {
                    "day": each.day,
                    "run": each.pk,
                    "raised_periods": each.raised_periods,
                    "notice_due": notice_due(each),
                    "notified_at": each.notice.at if hasattr(each, "notice") else None,
                }
                for each in days or []
            ]
        )


class LimitChanges(TakesBack, ForAllTsos):
    """Steps of a border's default limit, up or back, as the last two weeks allow (Art 5(1)(c))."""

    queryset = LimitChange.objects.all()
    serializer_class = shapes.CapacityLimitChange

    def create(self, request: Request) -> Response:
        data = self.sent()
        border = (data.pop("zone"), data.pop("neighbour"))
        return self.made(limits.change_default(border, **data, act=Act.of(request)))
