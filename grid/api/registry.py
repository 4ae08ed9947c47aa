"""The registry, read-only."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from grid import models, queries
from grid.api.views import VisibleViewSet
from market.time import EPOCH
from web.api import ModelSerializer, UtcField


def _code(source: str | None = None, **options: Any) -> serializers.CharField:
    return serializers.CharField(source=source, read_only=True, **options)


class EntrySerializer(serializers.Serializer[Any]):
    code = _code()
    name = _code()
    eic = _code()


class TsoSerializer(EntrySerializer):
    country = _code()


class EntryViewSet(VisibleViewSet):
    serializer_class: type[EntrySerializer] = EntrySerializer
    filterset_fields = ("code", "eic")
    lookup_field = "code"
    lookup_value_regex = "[^/]+"


class Tsos(EntryViewSet):
    queryset = models.Tso.objects.all()
    serializer_class = TsoSerializer


class Blocks(EntryViewSet):
    queryset = models.Block.objects.all()


class Areas(EntryViewSet):
    queryset = models.Area.objects.all()


class Zones(EntryViewSet):
    queryset = models.Zone.objects.all()


class Parties(EntryViewSet):
    queryset = models.Party.objects.all()


class DatedSerializer(ModelSerializer):
    valid_from = UtcField(read_only=True, allow_null=True)
    valid_to = UtcField(read_only=True, allow_null=True)


class DatedFilter(django_filters.FilterSet):
    at = django_filters.IsoDateTimeFilter("valid", "contains", label="Valid at this time")


class AreaFilter(DatedFilter):
    area = django_filters.CharFilter("area__code")


class MembershipSerializer(DatedSerializer):
    area = _code()
    tso = _code()
    block = _code()
    party = _code()
    bidding_zone = _code("zone", allow_null=True)

    class Meta:
        model = models.Membership
        fields = ("id", "area", "tso", "block", "party", "bidding_zone", "valid_from", "valid_to")


class MembershipFilter(AreaFilter):
    tso = django_filters.CharFilter("tso__code")
    block = django_filters.CharFilter("block__code")
    party = django_filters.CharFilter("party__code")


class Memberships(VisibleViewSet):
    """Each area's TSO, block, party and zone, by validity period."""

    queryset = models.Membership.objects.current().select_related(
        "area", "tso", "block", "party", "zone"
    )
    serializer_class = MembershipSerializer
    filterset_class = MembershipFilter


class BorderSerializer(DatedSerializer):
    area = _code("border.area")
    neighbour = _code("border.neighbour")
    leader = _code()

    class Meta:
        model = models.BorderTerm
        fields = (
            "id", "area", "neighbour", "leader", "is_hvdc", "has_no_line", "valid_from", "valid_to",
        )  # fmt: skip


class BorderFilter(DatedFilter):
    area = django_filters.CharFilter(method="touching", label="At either end")

    def touching(self, rows: QuerySet[Any], name: str, code: str) -> QuerySet[Any]:
        return rows.filter(border__area__code=code) | rows.filter(border__neighbour__code=code)


class Borders(VisibleViewSet):
    queryset = models.BorderTerm.objects.current().select_related(
        "border__area", "border__neighbour", "leader"
    )
    serializer_class = BorderSerializer
    filterset_class = BorderFilter


class TieLineSerializer(DatedSerializer):
    area = _code("border.area")
    neighbour = _code("border.neighbour")

    class Meta:
        model = models.TieLine
        fields = ("id", "area", "neighbour", "name", "eic", "is_hvdc", "valid_from", "valid_to")


class TieLineFilter(BorderFilter):
    eic = django_filters.CharFilter()


class TieLines(VisibleViewSet):
    """Each tie-line, for each time in which it is in service."""

    queryset = models.TieLine.objects.current().select_related("border__area", "border__neighbour")
    serializer_class = TieLineSerializer
    filterset_class = TieLineFilter


class ZoneWeightSerializer(DatedSerializer):
    area = _code()
    bidding_zone = _code("zone")

    class Meta:
        model = models.ZoneWeight
        fields = ("id", "area", "bidding_zone", "weight", "valid_from", "valid_to")


class ZoneWeights(VisibleViewSet):
    """The weights of the zones of an area that has several."""

    queryset = models.ZoneWeight.objects.current().select_related("area", "zone")
    serializer_class = ZoneWeightSerializer
    filterset_class = AreaFilter


class KFactorSerializer(DatedSerializer):
    area = _code()

    class Meta:
        model = models.KFactor
        fields = ("id", "area", "k_mw_per_hz", "valid_from", "valid_to")


class KFactors(VisibleViewSet):
    queryset = models.KFactor.objects.current().select_related("area")
    serializer_class = KFactorSerializer
    filterset_class = AreaFilter


class BillingSerializer(DatedSerializer):
    party = _code(allow_null=True, help_text="Null for the settlement entity.")

    class Meta:
        model = models.BillingDetails
        fields = ("id", "party", *models.BillingDetails.VALUES, "valid_from", "valid_to")


class BillingFilter(DatedFilter):
    party = django_filters.CharFilter("party__code")


class Billing(VisibleViewSet):
    queryset = models.BillingDetails.objects.none()
    serializer_class = BillingSerializer
    filterset_class = BillingFilter

    def visible(self, user: models.User) -> QuerySet[Any]:
        return queries.visible_billing(user).select_related("party")


class ParameterSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    value = serializers.CharField()
    valid_from = UtcField(help_text="The value holds until the parameter's next row.")


class Parameters(GenericViewSet[Any]):
    """Every value that each parameter has had, starting with its default."""

    serializer_class = ParameterSerializer
    filter_backends = ()

    def list(self, request: Request) -> Response:
        rows = self.paginate_queryset(queries.parameter_records(EPOCH))  # type: ignore[arg-type]
        return self.get_paginated_response(self.get_serializer(rows, many=True).data)
