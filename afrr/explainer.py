"""What the pages on a result's change need of aFRR."""

from collections.abc import Sequence

from django.db.models import QuerySet
from django.urls import reverse

from afrr.models import Day
from afrr.queries.days import days_of
from afrr.rules.change import AfrrBreakdown
from market.time import day_of
from settlement.explainer import Explainer
from settlement.models import Position
from settlement.rules.statements import LineDraft


def _days(position: Position) -> QuerySet[Day]:
    return Day.objects.filter(uses__run=position.run).only("day", "parties")


def _url(route: str, day: Day, position: Position, *arguments: int) -> str:
    """Return a page of the day, seen from the party's first area; nothing if it has no area."""
    areas = [area for area, (party, _) in day.parties.items() if party == position.party.code]
    return reverse(route, args=[day.pk, *arguments], query={"area": min(areas)}) if areas else ""


class AfrrExplainer(Explainer):
    def breakdown(self, position: Position, lines: Sequence[LineDraft]) -> AfrrBreakdown:
        days = [day.settled for day in days_of(position.run)]
        return AfrrBreakdown.of(days, position.party.code, lines)

    def row_urls(self, position: Position) -> dict[str, str]:
        return {str(day.day): _url("afrr-day", day, position) for day in _days(position)}

    def period_url(self, position: Position, period: int) -> str:
        return _url("afrr-quarter", _days(position).get(day=day_of(period)), position, period)
