"""Why a party's total differs from another of its totals."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers

from grid.models import User
from settlement.models import Position
from settlement.queries.change import Change, month_before, other_months, sees_whole
from settlement.queries.runs import visible_positions
from web.api import MonthField, checked
from web.caching import cached_result


def _euros(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=None, decimal_places=2, **options)


class SinceSerializer(serializers.Serializer[Any]):
    since = serializers.IntegerField(
        required=False,
        min_value=1,
        help_text="Another statement of the same party and scheme. By default the month before.",
    )


class ChangeEffectSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    title = serializers.CharField()
    amount_eur = _euros(help_text="Positive is in the party's favour.")


class MonthFigureSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    title = serializers.CharField()
    unit = serializers.CharField()
    value = serializers.DecimalField(max_digits=None, decimal_places=None, allow_null=True)


class StatementChangeSerializer(serializers.Serializer[Any]):
    statement = serializers.IntegerField(source="later.position.pk")
    month = MonthField(source="later.run.first_day")
    amount_eur = _euros(source="later.amount_eur")
    figures = MonthFigureSerializer(source="later.figures", many=True)
    since = serializers.IntegerField(source="earlier.position.pk", allow_null=True)
    since_month = MonthField(source="earlier.run.first_day", allow_null=True)
    since_amount_eur = _euros(source="earlier.amount_eur", allow_null=True)
    since_figures = MonthFigureSerializer(source="earlier.figures", many=True, default=list)
    change_eur = _euros()
    effects = ChangeEffectSerializer(many=True, help_text="They add up to `change_eur`.")
    sentences = serializers.ListField(child=serializers.CharField())
    edition_note = serializers.CharField(help_text="Empty if both follow one edition of the rules.")


def change_of(position: Position, user: User, query: Any) -> dict[str, Any]:
    run = position.run
    if asked := checked(SinceSerializer, query).validated_data.get("since"):
        other = get_object_or_404(visible_positions(user), pk=asked)
        if (other.party_id, other.run.scheme_code) != (position.party_id, run.scheme_code):
            reason = f"Name a statement of {position.party.code} in {run.scheme.title}."
            raise serializers.ValidationError({"since": [reason]})
        since_id: int | None = other.statement_id
    else:
        since_id = month_before(run, other_months(user, run, position.party))
    is_whole = sees_whole(user, run)

    def compute() -> dict[str, Any]:
        change = Change.of(position.party, since_id, run.pk, is_whole=is_whole)
        return StatementChangeSerializer(change).data

    key = f"API change of position {position.pk} since run {since_id}, whole: {is_whole}"
    return cached_result(key, compute)
