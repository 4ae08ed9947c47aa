"""What the pages on a result's change need of the capacity market."""

from collections.abc import Sequence

from capacity.queries.money import month_of
from capacity.rules.change import CapacityBreakdown
from capacity.views.money_panels import day_url
from settlement.explainer import Explainer
from settlement.models import Position
from settlement.rules.statements import LineDraft


class CapacityExplainer(Explainer):
    def breakdown(self, position: Position, lines: Sequence[LineDraft]) -> CapacityBreakdown:
        return CapacityBreakdown.of(month_of(position.run), position.party.code, lines)

    def row_urls(self, position: Position) -> dict[str, str]:
        run = position.run
        return {str(day): day_url(run, position.party.code, day) for day in run.month.days}
