"""What each area and party receives or pays (Art 3(8)-(11)). Positive is paid to the party."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from market.fixed import MILLICENTS_PER_CENT, Ints, apportion, multiply, narrow, to_decimal
from market.time import day_of, day_periods
from reconciliation.rules.layout import Layout
from reconciliation.rules.volumes import Volumes
from settlement.fskar.rules.prices import Prices
from settlement.rules.statements import AnnexRow, LineDraft, PositionDraft

LINES = {
    "fcp": "Frequency containment",
    "unintended": "Unintended exchange",
    "ramping": "Ramping",
}


def area_amounts_millicents(volumes: Volumes, prices: Prices) -> Ints:
    """Art 3(10), with no frequency component on HVDC links (Art 8(2)(b)(viii))."""
    amounts = narrow(
        multiply(volumes.settled_kwh, prices.price_cents)
        - multiply(volumes.hvdc_rest_kwh, prices.frequency_cents)
    )
    if amounts.sum(axis=0).any():
        raise AssertionError("A period does not add up to zero.")
    return amounts


def fcp_amounts_millicents(volumes: Volumes, prices: Prices) -> Ints:
    """Art 3(8)(b): containment's part of each amount. The rest is for unintended exchange."""
    return narrow(multiply(volumes.fcp_kwh, prices.price_cents))


@dataclass(frozen=True)
class _Days:
    """Sums by party and market day, as Python integers, which cannot overflow."""

    layout: Layout
    days: list[date]
    starts: list[int]

    @classmethod
    def of(cls, layout: Layout) -> "_Days":
        days, starts, index = [], [], 0
        while index < len(layout.periods):
            days.append(day_of(layout.periods[index]))
            starts.append(index)
            index = int(np.searchsorted(layout.periods, day_periods(days[-1]).stop))
        return cls(layout, days, starts)

    def sums(self, by_area: Ints) -> list[list[int]]:
        halves = np.zeros((2, len(self.layout.parties), by_area.shape[1]), dtype=np.int64)
        for stint in self.layout.stints:
            values = by_area[stint.area, stint.periods]
            halves[0, stint.party, stint.periods] += values >> 32
            halves[1, stint.party, stint.periods] += values & 0xFFFFFFFF
        high, low = np.add.reduceat(halves, self.starts, axis=2).astype(object)
        sums: list[list[int]] = (high * 2**32 + low).tolist()
        return sums


def _to_cents(exact_millicents: dict[str, int], target_cents: int) -> dict[str, int]:
    return apportion(exact_millicents, target=target_cents, unit=MILLICENTS_PER_CENT)


def positions(
    layout: Layout, volumes: Volumes, prices: Prices, amounts_millicents: Ints
) -> list[PositionDraft]:
    """Totals are rounded by largest remainder, and so are each total's lines and days."""
    days = _Days.of(layout)
    exact = days.sums(amounts_millicents)
    fcp_exact = days.sums(fcp_amounts_millicents(volumes, prices))
    kwh = {code: days.sums(getattr(volumes, f"{code}_kwh")) for code in LINES}
    totals_cents = _to_cents(dict(zip(layout.parties, map(sum, exact), strict=True)), 0)
    labels = [day.isoformat() for day in days.days]
    tso_of = {row.area: row.tso for row in layout.registry.areas}
    drafts = []
    for n, party in enumerate(layout.parties):
        by_line = {"fcp": sum(fcp_exact[n]), "unintended": sum(exact[n]) - sum(fcp_exact[n])}
        line_cents = _to_cents(by_line, totals_cents[party]) | {"ramping": 0}  # Art 8(1)
        day_cents = _to_cents(dict(zip(labels, exact[n], strict=True)), totals_cents[party])
        areas = {layout.areas[stint.area] for stint in layout.stints if stint.party == n}
        lines = [
            LineDraft(code, text, to_decimal(line_cents[code], 2), to_decimal(sum(kwh[code][n]), 3))
            for code, text in LINES.items()
        ]
        annex = [
            AnnexRow(
                label,
                {code: to_decimal(kwh[code][n][day], 3) for code in LINES},
                to_decimal(day_cents[label], 2),
            )
            for day, label in enumerate(labels)
        ]
        drafts.append(PositionDraft(party, sorted({tso_of[area] for area in areas}), lines, annex))
    return drafts
