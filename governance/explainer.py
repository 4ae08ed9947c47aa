"""What the pages on a result's change need of the shared costs."""

from collections.abc import Sequence

from governance.rules.change import CostBreakdown
from governance.tables.costs import formulas_name
from settlement.explainer import Explainer
from settlement.models import Position
from settlement.rules.statements import LineDraft


class CostExplainer(Explainer):
    def breakdown(self, position: Position, lines: Sequence[LineDraft]) -> CostBreakdown:
        return CostBreakdown.of(position.run.split.basis, position.party.code, lines)

    def row_urls(self, position: Position) -> dict[str, str]:
        """Point to each cost's formula, which is a table on the party's own page."""
        return {
            item.label: f"{position.get_absolute_url()}#{formulas_name(item, tso)}"
            for item, tso, _ in position.run.split.basis.portions()
            if tso in position.tsos
        }
