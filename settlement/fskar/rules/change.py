"""Why a party's FSkar result differs from another month's."""

from collections.abc import Sequence
from typing import Self

from market.fixed import multiply
from settlement.fskar.rules.results import Results
from settlement.rules.change import Effect
from settlement.rules.statements import LineDraft
from settlement.rules.trade import Trade


class FskarBreakdown(Trade):
    price_name = "reference price"

    @classmethod
    def of(cls, results: Results, party: str, lines: Sequence[LineDraft]) -> Self:
        """Add up the party's areas in each period. Ramping has no price, and is left out."""
        inside = results.layout.areas_in(party)
        is_member, prices = inside.any(axis=0), results.prices
        kwh, hvdc_kwh, millicents = (
            (by_area * inside).sum(axis=0)[is_member]
            for by_area in (
                results.volumes.settled_kwh,
                results.volumes.hvdc_rest_kwh,
                results.amounts_millicents,
            )
        )
        component_cents = prices.frequency_cents[is_member]
        return cls(
            lines,
            periods=results.layout.periods[is_member],
            energy=kwh,
            amounts=millicents,
            surcharges=multiply(kwh - hvdc_kwh, component_cents),  # Art 8(2)(b)(viii)
            prices_cents=prices.reference_cents[is_member],
            surcharges_cents=component_cents,
        )

    def effects_since(self, earlier: Self) -> list[Effect]:
        return self.trade_effects(earlier, Effect("frequency", "Frequency component", []))
