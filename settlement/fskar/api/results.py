"""FSkar's figures by period, with the columns of prices.csv and volumes.csv."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from grid.acts import user_of
from market.time import Month, day_periods
from settlement.fskar.declaration import FSKAR
from settlement.fskar.queries.results import results_of
from settlement.fskar.rules.results import PRICE_HEADER, VOLUME_HEADER, Results
from settlement.queries.runs import visible_results
from web.api import MonthField, checked, decimal_field

_SINCE_EDITION_2 = "A part of `amount_eur`. Runs of edition 1 do not have it."


class PriceQuery(serializers.Serializer[Any]):
    run = serializers.IntegerField(
        required=False, help_text="With none: the latest that you can see, of the month if given."
    )
    month = MonthField(required=False, help_text="YYYY-MM")
    day = serializers.DateField(required=False, help_text="A market day.")


class VolumeQuery(PriceQuery):
    area = serializers.CharField(required=False)
    party = serializers.CharField(required=False)


class PriceSerializer(serializers.Serializer[Any]):
    run = serializers.IntegerField()
    start = serializers.CharField(help_text="ISO 8601, in UTC.")
    deviation_mhz = decimal_field(3)
    reference_eur_per_mwh = decimal_field(2)
    frequency_eur_per_mwh = decimal_field(2)
    price_eur_per_mwh = decimal_field(2)
    flags = serializers.CharField(help_text="`split`, `unweighted`, both or none.")


class VolumeSerializer(serializers.Serializer[Any]):
    run = serializers.IntegerField()
    start = serializers.CharField(help_text="ISO 8601, in UTC.")
    area = serializers.CharField()
    fcp_mwh = decimal_field(3)
    ramping_mwh = decimal_field(3)
    unintended_mwh = decimal_field(3)
    amount_eur = decimal_field(5)
    hvdc_rest_mwh = decimal_field(3)
    party = serializers.CharField()
    fcp_amount_eur = decimal_field(5, required=False, help_text=_SINCE_EDITION_2)
    unintended_amount_eur = decimal_field(5, required=False, help_text=_SINCE_EDITION_2)


class FiguresViewSet(GenericViewSet[Any]):
    filter_backends = ()

    def find(self, query: type[PriceQuery]) -> tuple[dict[str, Any], Results | None]:
        asked = dict(checked(query, self.request.query_params).validated_data)
        runs = visible_results(user_of(self.request)).filter(scheme_code=FSKAR)
        if "run" in asked and not (runs := runs.filter(pk=asked["run"])):
            raise exceptions.NotFound
        day = asked.get("day")
        for month in filter(None, (asked.get("month"), day and Month.of(day))):
            runs = runs.filter(first_day=month.first_day)
        if not (run := runs.first()):
            return asked, None
        asked["run"] = run.pk
        return asked, results_of(run, day_periods(day) if day else run.month.periods)

    def page_of(self, count: int) -> list[int]:
        return list(self.paginate_queryset(range(count)) or [])  # type: ignore[arg-type]

    def respond(
        self, run: int | None, header: Sequence[str], rows: Iterable[Sequence[object]]
    ) -> Response:
        # The serializers describe the rows; running them would take seconds for a whole month.
        texts = (
            [f"{cell:f}" if isinstance(cell, Decimal) else cell for cell in row] for row in rows
        )
        return self.get_paginated_response(
            [{"run": run, **dict(zip(header, row, strict=True))} for row in texts]
        )


class Prices(FiguresViewSet):
    """The deviation and the price of every period of one run."""

    serializer_class = PriceSerializer

    @extend_schema(parameters=[PriceQuery])
    def list(self, request: Request) -> Response:
        asked, results = self.find(PriceQuery)
        shown = self.page_of(len(results.layout.periods) if results else 0)
        rows = map(results.price_row, shown) if results else []
        return self.respond(asked.get("run"), PRICE_HEADER, rows)


class Volumes(FiguresViewSet):
    """The volumes and the amount of every area and period of one run."""

    serializer_class = VolumeSerializer

    @extend_schema(parameters=[VolumeQuery])
    def list(self, request: Request) -> Response:
        asked, results = self.find(VolumeQuery)
        if not results:
            return self.respond(None, VOLUME_HEADER, [[] for _ in self.page_of(0)])
        layout = results.layout
        wanted = layout.areas_in(asked["party"]) if "party" in asked else layout.is_member
        if "area" in asked:
            wanted = wanted & (np.array(layout.areas) == asked["area"])[:, None]
        period, area = np.nonzero(wanted.T)
        shown = self.page_of(len(period))
        rows = results.volume_rows(period[shown], area[shown])
        return self.respond(asked["run"], results.volume_header, rows)
