"""What the pages on a result's change need of the capacity market."""

from collections.abc import Sequence

from capacity.queries.money import month_of
from capacity.rules.change import CapacityBreakdown
from capacity.rules.money_month import COMPARISON_ROW
from capacity.views.money_panels import comparison_url, day_url
from settlement.explainer import Explainer
from settlement.models import Position
from settlement.rules.statements import LineDraft


class CapacityExplainer(Explainer):
    def breakdown(self, position: Position, lines: Sequence[LineDraft]) -> CapacityBreakdown:
        return CapacityBreakdown.of(month_of(position.run), position.party.code, lines)

    def row_urls(self, position: Position) -> dict[str, str]:
        run = position.run
        days = {str(day): day_url(run, position.party.code, day) for day in run.month.days}
        return days | {COMPARISON_ROW: comparison_url(run)}
