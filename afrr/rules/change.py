"""Why a party's aFRR result differs from another month's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from afrr.rules.amounts import EXACT_PER_CENT, KWS_PER_MWH
from afrr.rules.model import NETTING_ONLY
from afrr.rules.statement import CONGESTION, LINES, SettledDay
from market.fixed import Wide, divide
from settlement.rules.change import Effect, difference
from settlement.rules.statements import LineDraft
from settlement.rules.trade import Trade


@dataclass(frozen=True)
class AfrrBreakdown(Trade):
    """A quarter-hour's cycles are netted, and its energy keeps the value that they gave it."""

    congestion: Wide

    units_per_mwh = KWS_PER_MWH
    units_per_eur = 100 * EXACT_PER_CENT

    @classmethod
    def of(cls, days: Sequence[SettledDay], party: str, lines: Sequence[LineDraft]) -> Self:
        parts = []
        for day in days:
            figures = day.figures
            priced = np.flatnonzero(~figures.grid.having(NETTING_ONLY))
            if own := [n for n in priced if day.parties[figures.grid.areas[n]][0] == party]:
                by_area = (
                    figures["export_kws"] - figures["import_kws"],
                    figures.amounts.energy,
                    figures.amounts.congestion,
                    figures.mean("price_cents"),
                )
                *sums, prices_cents = (each[:, own].sum(axis=1) for each in by_area)
                parts.append((figures["period"], *sums, divide(prices_cents, len(own))))
        periods, kws, amounts, congestion, cents = map(np.concatenate, zip(*parts, strict=True))
        none = np.zeros_like(kws)
        return cls(lines, periods, kws, amounts, none, cents, none, congestion)

    def effects_since(self, earlier: Self) -> list[Effect]:
        *effects, _no_surcharge = self.trade_effects(earlier, Effect("", "", []))
        before_eur, after_eur = (
            Fraction(sum(each.congestion.tolist()), self.units_per_eur) for each in (earlier, self)
        )
        return [*effects, difference("congestion", LINES[CONGESTION], before_eur, after_eur)]

    def periods_millicents(self) -> Mapping[int, int]:
        return self._in_millicents(self.amounts + self.congestion)
