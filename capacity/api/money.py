"""A run's money by party, day and period. Its statement is under `runs`, like any other."""

from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from capacity.files.evidence import PERIOD_FIGURES, SCHEME
from capacity.models import SettledDay
from capacity.queries.money import month_of
from capacity.rules.money_days import CURTAILMENT
from capacity.rules.money_month import (
    COMPENSATION,
    DEFICIT,
    amount_millicents,
    savings_millicents,
)
from capacity.views.money import PartyDay
from grid.acts import user_of
from grid.api.views import VisibleViewSet
from grid.models import User
from market.errors import RefusedError
from market.fixed import to_decimal
from market.time import YEARS, day_of, period_of, start_of
from settlement.models import Run
from settlement.queries.runs import visible_results
from web.api import ModelSerializer, MonthField, UtcField, checked, decimal_field

_Shape = serializers.Serializer[Any]


class CapacitySettlement(ModelSerializer):
    month = MonthField(source="first_day")

    class Meta:
        model = Run
        fields = ("id", "month", "number", "state")


class _Figures(_Shape):
    """Exact amounts. `amount_eur`, `afrr_eur` and `mfrr_eur` are positive where received."""

    def get_fields(self) -> dict[str, Any]:
        names = (*PERIOD_FIGURES, "curtailment_eur", "savings_eur", "amount_eur")
        return super().get_fields() | {name: decimal_field(5) for name in names}


class CapacityPartyMonth(_Figures):
    party = serializers.CharField()
    income_lost_eur = decimal_field(5)
    deficit_eur = decimal_field(5)
    compensation_eur = decimal_field(5)


class CapacityPartyDay(_Figures):
    day = serializers.DateField()
    party = serializers.CharField()


class CapacityZonePeriod(_Figures):
    start = UtcField()
    zone = serializers.CharField()


class CapacityFormula(_Shape):
    group = serializers.CharField()
    title = serializers.CharField()
    article = serializers.CharField()
    rule = serializers.CharField()
    filled = serializers.CharField()
    eur = decimal_field(5)


class _WhichDay(_Shape):
    day = serializers.DateField()


class _WhichPeriod(_Shape):
    party = serializers.CharField()
    time = UtcField()

    def validate_time(self, time: Any) -> Any:
        if time.year not in YEARS:
            raise RefusedError(f"Give a year from {YEARS[0]} to {YEARS[-1]}.")
        return time


def _figures(figures: Mapping[str, int], edition: int, **more: int) -> dict[str, Any]:
    millicents = {name: figures.get(figure, 0) for name, figure in PERIOD_FIGURES.items()} | {
        "curtailment_eur": figures.get(CURTAILMENT, 0),
        "savings_eur": savings_millicents(figures, edition),
        "amount_eur": amount_millicents(figures),
    }
    return {name: to_decimal(each, 5) for name, each in (millicents | more).items()}


class Settlements(VisibleViewSet):
    """The capacity market's runs that have results. The id is the run's."""

    queryset = Run.objects.all()
    serializer_class = CapacitySettlement

    def visible(self, user: User) -> QuerySet[Run]:
        return visible_results(user).filter(scheme_code=SCHEME)

    @extend_schema(responses=CapacityPartyMonth(many=True))
    @action(detail=True, pagination_class=None)
    def comparison(self, request: Request, pk: str) -> Response:
        """The month by party, with the comparison of Art 11(2) and its compensation."""
        month = month_of(self.get_object())
        rows = [
            {"party": party}
            | _figures(
                figures,
                month.edition,
                income_lost_eur=month.lost_millicents[party],
                deficit_eur=month.lines_millicents[party][DEFICIT],
                compensation_eur=month.lines_millicents[party][COMPENSATION],
                amount_eur=month.amounts_millicents[party],
            )
            for party, figures in month.parties.items()
        ]
        return Response(CapacityPartyMonth(rows, many=True).data)

    @extend_schema(responses=CapacityPartyDay(many=True))
    @action(detail=True, pagination_class=None)
    def days(self, request: Request, pk: str) -> Response:
        month = month_of(self.get_object())
        rows = [
            {"day": day.day, "party": party} | _figures(figures, month.edition)
            for day in month.days
            for party, figures in sorted(day.parties.items())
        ]
        return Response(CapacityPartyDay(rows, many=True).data)

    @extend_schema(parameters=[_WhichDay], responses=CapacityZonePeriod(many=True))
    @action(detail=True, pagination_class=None)
    def periods(self, request: Request, pk: str) -> Response:
        run, day = self.get_object(), checked(_WhichDay, request.query_params).validated_data["day"]
        rows = [
            {"start": start_of(period), "zone": zone} | _figures(figures, run.edition)
            for period, zones in get_object_or_404(
                SettledDay, run=run, day=day
            ).money.periods.items()
            for zone, figures in zones.items()
        ]
        return Response(CapacityZonePeriod(rows, many=True).data)

    @extend_schema(parameters=[_WhichPeriod], responses=CapacityFormula(many=True))
    @action(detail=True, pagination_class=None)
    def formulas(self, request: Request, pk: str) -> Response:
        """Of a party, in the period that contains the time."""
        run, given = self.get_object(), checked(_WhichPeriod, request.query_params).validated_data
        period = period_of(given["time"])
        shown = PartyDay.of(user_of(request), run.pk, given["party"], day_of(period))
        return Response(CapacityFormula(shown.formulas(period), many=True).data)
