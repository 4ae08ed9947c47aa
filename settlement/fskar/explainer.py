"""What the pages on a result's change need of FSkar."""

from collections.abc import Sequence

from django.urls import reverse

from market.time import day_of, day_periods
from settlement.explainer import Explainer
from settlement.fskar.queries.results import results_of
from settlement.fskar.rules.change import FskarBreakdown
from settlement.models import Position
from settlement.rules.change import Breakdown
from settlement.rules.statements import LineDraft


class FskarExplainer(Explainer):
    def breakdown(self, position: Position, lines: Sequence[LineDraft]) -> Breakdown:
        if not hasattr(position.run, "fskar"):  # a statement that was stored with no calculation
            return Breakdown(lines)
        results = results_of(position.run, position.run.month.periods)
        return FskarBreakdown.of(results, position.party.code, lines)

    def row_urls(self, position: Position) -> dict[str, str]:
        return {
            str(day): reverse("position-day", args=[position.run.pk, position.party.code, day])
            for day in position.run.month.days
        }

    def period_url(self, position: Position, period: int) -> str:
        day = day_of(period)
        number = period - day_periods(day).start + 1
        return reverse("position-period", args=[position.run.pk, position.party.code, day, number])
