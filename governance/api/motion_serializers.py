"""What the routes of motions take and send."""

from dataclasses import fields
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from governance.api.fields import ExactField, code_field, day_field, time_field
from governance.models import Ballot, Decision, Meeting, Motion, Paper
from governance.operations.drafting import Wording
from governance.queries.motions import version_of
from governance.rules import effects
from governance.rules.sharing import CostKind
from governance.rules.voting import Basis, Outcome, Procedure, Vote
from grid.api.taking_back import taken_back_field
from grid.models import Party
from web.api import ModelSerializer, decimal_field
from web.api_fields import VersionField

_VOTES = [each.value for each in Vote]


class ParameterChangeSerializer(serializers.Serializer[Any]):
    values = serializers.DictField(child=serializers.CharField(max_length=50))
    valid_from = day_field()


class CostProposalSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField([each.value for each in CostKind])
    amount_eur = ExactField()
    incurred_on = day_field()
    purpose = serializers.ChoiceField(
        [e.value for e in effects.Purpose], allow_blank=True, default=""
    )
    is_historical = serializers.BooleanField(default=False)


class AccessionSerializer(serializers.Serializer[Any]):
    tso = code_field()
    party = code_field(Party)
    joins_on = day_field()
    participates_on = day_field(default=None, allow_null=True)
    appointed_tso = code_field(default=None, allow_null=True)


class ScheduleSerializer(serializers.Serializer[Any]):
    meeting = serializers.PrimaryKeyRelatedField(
        queryset=Meeting.objects.all(), default=None, allow_null=True
    )
    closes_at = time_field(default=None, allow_null=True)


class DraftSerializer(ScheduleSerializer):
    title = serializers.CharField(max_length=150)
    text = serializers.CharField(max_length=20_000)
    expert_opinion = serializers.CharField(max_length=20_000, allow_blank=True, default="")
    procedure = serializers.ChoiceField(
        [each.value for each in Procedure],
        default="",
        help_text="If left out: the vote that its parameters need, or else `committee`.",
    )
    region = serializers.ListField(child=serializers.CharField(max_length=32), default=list)
    is_methodology = serializers.BooleanField(default=False)
    parameters = ParameterChangeSerializer(required=False)
    cost = CostProposalSerializer(required=False)
    accession = AccessionSerializer(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """As the arguments of `draft`."""
        carried = [_effect(kind, attrs.pop(kind)) for kind in effects.EFFECTS if kind in attrs]
        if len(carried) > 1:
            raise serializers.ValidationError("A motion carries one thing at most.")
        worded = {each.name: attrs.pop(each.name) for each in fields(Wording) if each.name in attrs}
        return attrs | {"wording": Wording(**worded, effect=carried[0] if carried else None)}


def _effect(kind: str, values: dict[str, Any]) -> effects.Effect:
    codes: dict[str, Any] = {
        n: str(values[n] or "") for n in ("tso", "party", "appointed_tso") if n in values
    }
    return effects.EFFECTS[kind](**values | codes)


class DecisionSerializer(ModelSerializer):
    class Meta:
        model = Decision
        fields = (
            "closed_at",
            "outcome",
            "basis",
            "countries_pct",
            "population_pct",
            "sentence",
            "edition",
        )


class RegulatorsAnswerSerializer(serializers.Serializer[Any]):
    is_approved = serializers.BooleanField(default=True)
    reference = serializers.CharField(max_length=200)
    decided_on = day_field()


class PaperSerializer(ModelSerializer):
    sha256 = serializers.CharField(source="file_id")

    class Meta:
        model = Paper
        fields = ("id", "name", "sha256")


class UploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


class MotionSerializer(ModelSerializer):
    proposer = serializers.CharField(allow_null=True)
    effect = serializers.DictField(source="effect_json")
    papers = PaperSerializer(source="paper_list", many=True)
    decision = DecisionSerializer(allow_null=True)
    needs_regulators = serializers.BooleanField(help_text="It takes effect only once they approve.")
    regulators_answer = RegulatorsAnswerSerializer(allow_null=True)
    enacted = serializers.SerializerMethodField(help_text="What its adoption did.")
    taken_back = taken_back_field()
    version = serializers.SerializerMethodField(help_text="To name when you open it or vote.")

    class Meta:
        model = Motion
        fields = (
            "id", "title", "text", "expert_opinion", "procedure", "region", "is_methodology",
            "first_stage", "meeting", "closes_at", "proposer", "state", "opened_at", "effect_kind",
            "effect", "papers", "decision", "enacted", "taken_back", "version",
            "needs_regulators", "regulators_answer",
        )  # fmt: skip

    @extend_schema_field(serializers.CharField(allow_null=True))
    def get_enacted(self, motion: Motion) -> str | None:
        return motion.enactment.note if hasattr(motion, "enactment") else None

    def get_version(self, motion: Motion) -> str:
        return version_of(motion, vars(motion)["paper_list"]).id


class OpeningSerializer(serializers.Serializer[Any]):
    version = VersionField()


class ImpactSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    party = serializers.CharField()
    before_eur = decimal_field(2)
    after_eur = decimal_field(2)


class CallOffSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=20_000)


class CastSerializer(serializers.Serializer[Any]):
    vote = serializers.ChoiceField(_VOTES)
    tso = serializers.CharField(max_length=32, default="", help_text="If not the delegate's own.")
    replaces = serializers.IntegerField(
        default=None, allow_null=True, help_text="The id of the TSO's last ballot, to change it."
    )
    version = VersionField()


class BallotSerializer(ModelSerializer):
    tso = serializers.CharField(source="voter.tso")
    cast_by = serializers.CharField(source="proxy.holder", allow_null=True, default=None)
    user = serializers.CharField()

    class Meta:
        model = Ballot
        fields = ("id", "tso", "vote", "replaces", "cast_by", "is_recorded", "user", "at")


class SeatSerializer(serializers.Serializer[Any]):
    tso = serializers.CharField()
    country = serializers.CharField()
    share = serializers.CharField()
    population = serializers.IntegerField(help_text="Of the whole country.")
    is_counted = serializers.BooleanField(help_text="False for a third country if all TSOs vote.")
    vote = serializers.ChoiceField(_VOTES, allow_null=True)


class TallySerializer(serializers.Serializer[Any]):
    outcome = serializers.ChoiceField([each.value for each in Outcome])
    basis = serializers.ChoiceField([each.value for each in Basis])
    sentence = serializers.CharField()
    remark = serializers.CharField(help_text="What qualifies the count, if anything.")
    present = serializers.IntegerField()
    quorum = serializers.IntegerField()
    countries_pct = decimal_field(2)
    population_pct = decimal_field(2)
    yet_to_vote = serializers.ListField(child=serializers.CharField())
    can_change = serializers.BooleanField(help_text="Whether those yet to vote can turn it.")
    electorate = SeatSerializer(many=True)
