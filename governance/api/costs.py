"""Budgets and costs. Their statements are runs of the scheme `costs`."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from governance.api.fields import ExactField, Route, code_field, day_field
from governance.models import Budget, Cost
from governance.operations import costs
from governance.queries import costs as queries
from governance.rules.sharing import FIRST_COST_DAY, PARTS
from governance.views.costs import report_response
from grid.acts import Act
from grid.api.taking_back import TakesBack, taken_back_field
from grid.models import User
from market.fixed import to_decimal
from market.time import YEARS, Month, market_date
from web.api import DOWNLOAD_RENDERERS, ModelSerializer, decimal_field, file_schema


class CostSerializer(ModelSerializer):
    tso = code_field(allow_null=True, help_text="Of a national cost; null for a shared one.")
    purpose = serializers.CharField(read_only=True, help_text="Empty unless it is establishing.")
    amount_eur = ExactField()
    incurred_on = day_field()
    taken_back = taken_back_field()

    class Meta:
        model = Cost
        read_only_fields = ("scope", "region", "motion")
        fields = (
            "id",
            "title",
            "kind",
            "amount_eur",
            "incurred_on",
            "tso",
            "scope",
            "purpose",
            "region",
            "motion",
            "taken_back",
        )
        validators: list[Any] = []


class NationalCostSerializer(CostSerializer):
    tso = code_field()


class ShareSerializer(serializers.Serializer[Any]):
    tso = serializers.CharField()
    is_published = serializers.BooleanField()
    country_eur = decimal_field(2)
    consumption_eur = decimal_field(2)
    equal_eur = decimal_field(2)
    amount_eur = decimal_field(2, help_text="What the TSO pays.")
    country_key = serializers.CharField(help_text="Its fraction of the 1/8.")
    consumption_key = serializers.CharField(help_text="Its fraction of the 5/8.")
    equal_key = serializers.CharField(help_text="Its fraction of the 2/8.")
    own_mwh = decimal_field(3)
    counted_mwh = decimal_field(3)


class CostFilter(django_filters.FilterSet):
    year = django_filters.ChoiceFilter("incurred_on__year", choices=[(n, n) for n in YEARS])

    class Meta:
        model = Cost
        fields = ("scope", "kind")


class Costs(TakesBack, Route):
    """Costs. A common or regional one comes from an adopted motion."""

    queryset = Cost.objects.none()
    serializer_class = CostSerializer
    filterset_class = CostFilter

    def visible(self, user: User) -> QuerySet[Cost]:
        return queries.visible_costs(user).select_related("tso")

    @extend_schema(request=NationalCostSerializer)
    def create(self, request: Request) -> Response:
        """Report a national cost."""
        return self.shown(
            self.perform(costs.add_national_cost, NationalCostSerializer, request), is_new=True
        )

    @extend_schema(filters=False, responses=ShareSerializer(many=True))
    @action(detail=True)
    def shares(self, request: Request, pk: str) -> Response:
        """Each TSO's three parts and their keys: as last published, or as they would be now."""
        if (cost := self.get_object()).tso:
            raise Http404
        split = queries.current_split(cost, Month.of(market_date(Act.of(request).at)))
        rows: Any = [
            vars(share.keys)
            | {"tso": tso, "is_published": split.is_published}
            | {"amount_eur": to_decimal(share.amount_cents, 2)}
            | {f"{part}_eur": to_decimal(share.parts_cents[part], 2) for part in PARTS}
            | {f"{part}_key": share.keys.fractions[part] for part in PARTS}
            for tso, share in split.item.shares.items()
        ]
        shown = ShareSerializer(self.paginate_queryset(rows), many=True)
        return self.get_paginated_response(shown.data)

    @file_schema(
        "application/pdf", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    )
    @extend_schema(
        parameters=[
            OpenApiParameter("year", int, OpenApiParameter.PATH),
            OpenApiParameter("form", str, OpenApiParameter.PATH, enum=["pdf", "xlsx"]),
        ]
    )
    @action(
        detail=False,
        url_path="report/(?P<year>[0-9]{4})/(?P<form>pdf|xlsx)",
        renderer_classes=DOWNLOAD_RENDERERS,
    )
    def report(self, request: Request, year: str, form: str) -> HttpResponse:
        """The yearly cost report."""
        return report_response(int(year), form, Act.of(request))


class BudgetSerializer(ModelSerializer):
    year = serializers.IntegerField(min_value=FIRST_COST_DAY.year, max_value=YEARS[-1])
    amount_eur = ExactField()

    class Meta:
        model = Budget
        fields = ("id", "year", "scope", "kind", "amount_eur")


class Budgets(Route):
    """The budget of each year, scope and kind."""

    queryset = Budget.objects.none()
    serializer_class = BudgetSerializer
    filterset_fields = ("year",)

    def visible(self, user: User) -> QuerySet[Budget]:
        return queries.visible_budgets(user)

    def create(self, request: Request) -> Response:
        """Set one, in place of any before."""
        return self.shown(self.perform(costs.set_budget, BudgetSerializer, request), is_new=True)
