"""Why a party's result in the capacity market differs from another month's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from capacity.rules.model import AFRR, MFRR
from capacity.rules.money_days import BORNE, CURTAILMENT, INCOME, PAID
from capacity.rules.money_month import COMPENSATION, DEFICIT, LINES, MoneyMonth
from market.money import eur
from settlement.rules.change import (
    Breakdown,
    Effect,
    Figure,
    Term,
    Workings,
    difference,
    operand,
    rounded,
    went,
)
from settlement.rules.statements import LineDraft

_MILLICENTS_PER_EUR = 100_000
# What arises on every day, and so grows with the number of days.
_DAILY = {
    AFRR: ("afrr_reserves", "Exchange of aFRR reserves"),
    MFRR: ("mfrr_reserves", "Exchange of mFRR reserves"),
    INCOME: ("congestion", LINES[INCOME]),
}
_GROSS = {PAID: "Paid to providers", BORNE: "Cost of reserves borne"}


@dataclass(frozen=True)
class CapacityBreakdown(Breakdown):
    days_millicents: Mapping[str, Mapping[str, int]]  # by day and figure
    lines_millicents: Mapping[str, int]

    @classmethod
    def of(cls, month: MoneyMonth, party: str, lines: Sequence[LineDraft]) -> Self:
        days = {str(day.day): day.parties[party] for day in month.days if party in day.parties}
        return cls(lines, days, month.lines_millicents[party])

    @property
    def day_count(self) -> int:
        return len(self.days_millicents)

    def _sum_eur(self, figure: str) -> Fraction:
        millicents = sum(day.get(figure, 0) for day in self.days_millicents.values())
        return Fraction(millicents, _MILLICENTS_PER_EUR)

    def effects_since(self, earlier: Self) -> list[Effect]:
        before, now = earlier.day_count, self.day_count
        daily_eur = sum(earlier._sum_eur(figure) for figure in _DAILY)
        days = Term(
            "Days",
            "(days now − days before) × reserves and congestion income before ÷ days before",
            f"({now} − {before}) × {operand(daily_eur)} ÷ {before}",
            (now - before) * Fraction(daily_eur, before),
        )
        return [
            Effect(
                "days", "Number of days", [days], f"the auctions {went(before, now, 'days', 0)}"
            ),
            *(self._daily_effect(earlier, figure) for figure in _DAILY),
            *(
                difference(line, LINES[line], earlier._exact_eur(line), self._exact_eur(line))
                for line in (CURTAILMENT, DEFICIT, COMPENSATION)
            ),
        ]

    def _exact_eur(self, line: str) -> Fraction:
        return Fraction(self.lines_millicents[line], _MILLICENTS_PER_EUR)

    def _daily_effect(self, earlier: Self, figure: str) -> Effect:
        code, title = _DAILY[figure]
        before_eur, now_eur = earlier._sum_eur(figure), self._sum_eur(figure)
        before, now = earlier.day_count, self.day_count
        term = Term(
            title,
            "amount now − amount before × days now ÷ days before",
            f"{operand(now_eur)} − {operand(before_eur)} × {now} ÷ {before}",
            now_eur - before_eur * now / before,
        )
        reason = f"the amount {went(before_eur / before, now_eur / now, 'EUR a day')}"
        return Effect(code, title, [term], reason)

    def figures(self) -> list[Figure]:
        return [
            Figure("days", "Auctions", "days", rounded(self.day_count, 0), "the days settled"),
            *(
                Figure(code, title, "EUR", rounded(self._sum_eur(code)), "the sum over the days")
                for code, title in _GROSS.items()
            ),
        ]

    def workings(self) -> Workings:
        titles = _GROSS | {figure: title for figure, (_, title) in _DAILY.items()}
        rows = {
            day: [eur(millicents.get(figure, 0)) for figure in titles]
            for day, millicents in self.days_millicents.items()
        }
        return Workings([(title, "EUR") for title in titles.values()], rows)
