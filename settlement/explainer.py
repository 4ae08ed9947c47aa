"""What a scheme tells the engine, so that it can say why a party's result changed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from settlement.rules.change import Breakdown
from settlement.rules.statements import LineDraft

if TYPE_CHECKING:
    from settlement.models import Position


class Explainer:
    """Splits a change by the statement's lines. A scheme extends it for effects of its own."""

    def breakdown(self, position: Position, lines: Sequence[LineDraft]) -> Breakdown:
        """Read what a result is made of, from what its run has stored."""
        return Breakdown(lines)

    def row_urls(self, position: Position) -> dict[str, str]:
        """Return the page of each row of the annex that has one, by the row's label."""
        return {}

    def period_url(self, position: Position, period: int) -> str:
        """Return the page with a period's formulas, if the breakdown has periods."""
        return ""
