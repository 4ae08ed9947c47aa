"""A month's comparison with the day-ahead market (Art 11(2), (3)), and its statement."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from capacity.declaration import DECLARATION
from capacity.rules.model import rules_of
from capacity.rules.money_days import (
    ALONE,
    BORNE,
    COVER,
    CURTAILMENT,
    DAY_AHEAD,
    DEMAND_KW,
    INCOME,
    RESERVES,
    DayTotals,
    Figures,
)
from capacity.rules.money_reserves import shared
from market.fixed import MILLICENTS_PER_CENT, apportion, to_decimal
from settlement.rules.statements import AnnexRow, LineDraft, PositionDraft

DEFICIT, COMPENSATION = "deficit", "compensation"
DAILY_LINES = {
    RESERVES: "Reserves exchanged and shared",
    INCOME: "Share of congestion income",
    CURTAILMENT: "Costs of curtailment",
}
LINES = DAILY_LINES | {
    DEFICIT: "Share of the deficit against day-ahead",
    COMPENSATION: "Compensation for day-ahead income lost",
}
COMPARISON_ROW = "Comparison with day-ahead"
# What the deficit is paid in proportion to: the first of these that any party has.
BY_SAVINGS, BY_COST, EQUALLY = "procurement savings", "the cost of reserves borne", "equal shares"
BY_DEMAND = "demand"  # since edition 2, in the place of BY_COST


def amount_millicents(figures: Mapping[str, int]) -> int:
    """Of a period or a day. Positive is received."""
    return sum(figures.get(line, 0) for line in DAILY_LINES)


def savings_millicents(
    figures: Mapping[str, int], edition: int = DECLARATION.newest_edition
) -> int:
    """Give the fall in procurement costs (Art 11(3)). Edition 1 adds the shortage avoided."""
    avoided = 0 if rules_of(edition).saves_only_money else figures.get(COVER, 0)
    return figures.get(ALONE, 0) + avoided - figures.get(BORNE, 0)


def summed(parts: Iterable[Mapping[str, Mapping[str, int]]]) -> dict[str, Figures]:
    sums: dict[str, Figures] = defaultdict(Figures)
    for part in parts:
        for name, figures in part.items():
            sums[name].update(figures)
    return dict(sorted(sums.items()))


@dataclass(frozen=True)
class MoneyMonth:
    days: Sequence[DayTotals]
    edition: int = field(default_factory=lambda: DECLARATION.newest_edition)  # of the rules

    @cached_property
    def parties(self) -> dict[str, Figures]:
        return summed(day.parties for day in self.days)

    @cached_property
    def borders(self) -> dict[str, Figures]:
        return summed(day.borders for day in self.days)

    def total_millicents(self, figure: str) -> int:
        return sum(each[figure] for each in self.parties.values())

    @property
    def deficit_millicents(self) -> int:
        """Of all borders and the whole month together."""
        return max(self.total_millicents(DAY_AHEAD) - self.total_millicents(INCOME), 0)

    @cached_property
    def paying_key(self) -> tuple[str, dict[str, int]]:
        """A party that the exchange left worse off pays none of the deficit."""
        members = {party for day in self.days for party in day.members}
        is_by_demand = rules_of(self.edition).saves_only_money
        otherwise, figure = (BY_DEMAND, DEMAND_KW) if is_by_demand else (BY_COST, BORNE)
        keys = {
            BY_SAVINGS: {
                party: max(savings_millicents(each, self.edition), 0)
                for party, each in self.parties.items()
            },
            otherwise: {party: max(each[figure], 0) for party, each in self.parties.items()},
        }
        equally = (EQUALLY, {party: int(party in members) for party in self.parties})
        return next(((name, key) for name, key in keys.items() if any(key.values())), equally)

    @cached_property
    def lost_millicents(self) -> dict[str, int]:
        return {party: max(e[DAY_AHEAD] - e[INCOME], 0) for party, e in self.parties.items()}

    @cached_property
    def lines_millicents(self) -> dict[str, dict[str, int]]:
        paid = received = dict.fromkeys(self.parties, 0)
        if deficit := self.deficit_millicents:
            paid = shared(deficit, self.paying_key[1])
            received = shared(deficit, self.lost_millicents)
        return {
            party: {line: each[line] for line in DAILY_LINES}
            | {DEFICIT: -paid[party], COMPENSATION: received[party]}
            for party, each in self.parties.items()
        }

    @property
    def amounts_millicents(self) -> dict[str, int]:
        return {party: sum(lines.values()) for party, lines in self.lines_millicents.items()}

    def positions(self) -> list[PositionDraft]:
        """Rounded once, to add up to zero. A party with nothing in any line is left out."""
        concerned = [party for party, lines in self.lines_millicents.items() if any(lines.values())]
        totals_cents = _cents({party: self.amounts_millicents[party] for party in concerned}, 0)
        return [self._position(party, cents) for party, cents in totals_cents.items()]

    def _position(self, party: str, cents: int) -> PositionDraft:
        exact, days = self.lines_millicents[party], [d for d in self.days if party in d.parties]
        lines = [
            LineDraft(code, LINES[code], to_decimal(part, 2))
            for code, part in _cents({code: m for code, m in exact.items() if m}, cents).items()
        ]
        rows = {str(day.day): amount_millicents(day.parties[party]) for day in days}
        if exact[DEFICIT] or exact[COMPENSATION]:
            rows[COMPARISON_ROW] = exact[DEFICIT] + exact[COMPENSATION]
        annex = [AnnexRow(label, {}, to_decimal(c, 2)) for label, c in _cents(rows, cents).items()]
        return PositionDraft(party, sorted({t for d in days for t in d.tsos[party]}), lines, annex)


def _cents(millicents: Mapping[str, int], target: int) -> dict[str, int]:
    return apportion(millicents, target=target, unit=MILLICENTS_PER_CENT)
