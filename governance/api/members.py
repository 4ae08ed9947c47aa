"""The platform, its members and their dated figures. A POST holds until the next change."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from governance import models
from governance.api.fields import ExactField, MarketDayField, Route, code_field, day_field
from governance.operations import members
from governance.queries.members import visible_facts, visible_platform
from governance.rules import cells
from grid.acts import Act
from grid.api.dated import EditSerializer, TimelinePreviewSerializer, edit_or_preview
from grid.models import Party, User
from market.time import midnight
from web.api import checked


class DatedFactSerializer(EditSerializer):
    id = serializers.IntegerField(read_only=True)
    valid_from = MarketDayField()
    valid_to = MarketDayField(read_only=True, allow_null=True)
    until = day_field(
        required=False,
        write_only=True,
        help_text="The first day on which it no longer holds, if not that of the next change.",
    )


class EndSerializer(EditSerializer):
    valid_to = day_field()


class MemberSerializer(DatedFactSerializer):
    tso = code_field()
    party = code_field(Party)
    is_participating = serializers.BooleanField(default=False)
    appointed = code_field(required=False, allow_null=True)


class RepresentativeSerializer(DatedFactSerializer):
    tso = serializers.CharField(read_only=True)
    person = serializers.SlugRelatedField(slug_field="username", queryset=User.objects.all())
    body = serializers.ChoiceField(models.Body.choices)


class SourcedSerializer(DatedFactSerializer):
    source = serializers.CharField(max_length=200)  # type: ignore[assignment]

    def validate_country(self, country: str) -> str:
        return country.upper()


class PopulationSerializer(SourcedSerializer):
    country = serializers.CharField(max_length=2)
    inhabitants = serializers.IntegerField(min_value=1, max_value=10**10)
    member_state = serializers.BooleanField(
        default=None, allow_null=True, help_text="Null: as the country's code says."
    )
    is_member_state = serializers.BooleanField(read_only=True)


class ConsumptionSerializer(SourcedSerializer):
    tso = code_field()
    consumption_mwh = ExactField(3)


class VoteSplitSerializer(SourcedSerializer):
    country = serializers.CharField(max_length=2)
    shares = serializers.DictField(child=serializers.CharField(), help_text="By TSO, as `1/3`.")

    def validate_shares(self, shares: dict[str, str]) -> dict[str, Fraction]:
        try:
            return {tso: cells.share(text) for tso, text in shares.items()}
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None


class _Facts(Route):
    operation: Callable[..., bool]

    def __init_subclass__(cls) -> None:
        if cls.serializer_class:
            responses = {200: TimelinePreviewSerializer, 201: cls.serializer_class}
            extend_schema_view(create=extend_schema(responses=responses))(cls)

    def visible(self, user: User) -> QuerySet[Any]:
        return visible_facts(super().visible(user).model, user).select_related()

    def create(self, request: Request) -> Response:
        """Record a value from a day on."""
        values = checked(self.get_serializer_class(), request.data).validated_data  # type: ignore[type-var]
        values["valid_to"] = values.pop("until", None)
        if preview := edit_or_preview(partial(type(self).operation, act=Act.of(request)), values):
            return preview
        rows = self.get_queryset().filter(valid__contains=midnight(values["valid_from"]))
        return self.shown(
            rows.get(**{name: values[name] for name in rows.model.SUBJECT}), is_new=True
        )


class _EndingFacts(_Facts):
    @extend_schema(request=EndSerializer, responses={200: TimelinePreviewSerializer, 204: None})
    @action(detail=True, methods=["post"])
    def end(self, request: Request, pk: str) -> Response:
        """From that day until the next entry that is recorded, nothing holds."""
        end = partial(members.end, self.get_object(), act=Act.of(request))
        values = checked(EndSerializer, request.data).validated_data
        return edit_or_preview(end, values) or Response(status=204)


class Members(_EndingFacts):
    """The periods in which a TSO is a member of the platform."""

    queryset = models.Member.objects.none()
    serializer_class = MemberSerializer
    operation = members.set_member


class Representatives(_EndingFacts):
    """Who sits on the steering committee and in the expert group."""

    queryset = models.Representative.objects.none()
    serializer_class = RepresentativeSerializer
    operation = members.set_representative


class Populations(_Facts):
    """The populations that weigh votes."""

    queryset = models.Population.objects.none()
    serializer_class = PopulationSerializer
    filterset_fields = ("country",)
    operation = members.set_population


class Consumptions(_Facts):
    """The yearly consumption by which costs are split."""

    queryset = models.Consumption.objects.none()
    serializer_class = ConsumptionSerializer
    operation = members.set_consumption


class VoteSplits(_EndingFacts):
    """How a country allots its vote to its TSOs."""

    queryset = models.VoteSplit.objects.none()
    serializer_class = VoteSplitSerializer
    filterset_fields = ("country",)
    operation = members.set_vote_split


class PlatformSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=100)
    approved_on = day_field()
    operational_on = day_field(required=False, allow_null=True)


class Platforms(Route):
    """The platform's name and dates."""

    queryset = models.Platform.objects.none()
    serializer_class = PlatformSerializer

    def visible(self, user: User) -> QuerySet[models.Platform]:
        return visible_platform(user)

    def create(self, request: Request) -> Response:
        """Set them. This starts the calendar of duties."""
        return self.shown(
            self.perform(members.set_platform, PlatformSerializer, request), is_new=True
        )
