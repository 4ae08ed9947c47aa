"""A party's month in the capacity market, by day and by quarter-hour, for its workbook."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from capacity.rules.money_days import BORNE, DAY_AHEAD, INCOME, PAID, RESERVES, MoneyDay
from capacity.rules.money_month import (
    COMPARISON_ROW,
    DAILY_LINES,
    LINES,
    MoneyMonth,
    savings_millicents,
)
from formats.xlsx import Formula, column_name
from market.fixed import to_decimal
from settlement.rules.workbooks import FIRST_ROW, TIME_HEADER, Workings, time_cells

_AMOUNTS = {code: f"{title}, EUR" for code, title in LINES.items()}
_FIGURES = {
    PAID: "Paid to providers, EUR",
    BORNE: "Cost borne, EUR",
    RESERVES: _AMOUNTS[RESERVES],
    INCOME: _AMOUNTS[INCOME],
    DAY_AHEAD: "Day-ahead would earn, EUR",
}
_NOTES = (
    ("Days", "Costs of curtailment belong to a whole day, and the comparison to the month."),
    ("Periods", "Reserves exchanged and shared are what was paid, less the cost borne."),
)


def _eur(figures: Mapping[str, int], names: Iterable[str]) -> list[Decimal]:
    return [to_decimal(figures.get(name, 0), 5) for name in names]


def _days(month: MoneyMonth, party: str) -> Iterator[list[object]]:
    days = sorted(month.days, key=lambda each: each.day)
    parts: list[tuple[object, Mapping[str, int]]] = [
        (each.day, each.parties[party]) for each in days if party in each.parties
    ]
    of_month = {c: m for c, m in month.lines_millicents[party].items() if c not in DAILY_LINES}
    for n, (label, figures) in enumerate([*parts, (COMPARISON_ROW, of_month)], start=FIRST_ROW):
        amounts = _eur(figures, LINES)
        total = Formula(f"SUM(B{n}:{column_name(len(LINES))}{n})", sum(amounts, Decimal(0)))
        yield [label, *amounts, total]


def _periods(day: MoneyDay, party: str) -> Iterator[list[object]]:
    zones = [code for code, zone in day.cleared.terms.zones.items() if zone.party == party]
    for period, by_zone in sorted(day.periods.items()):
        for zone in zones:
            savings_eur = to_decimal(savings_millicents(by_zone[zone], day.edition), 5)
            yield [*time_cells(period), zone, *_eur(by_zone[zone], _FIGURES), savings_eur]


def workings(month: MoneyMonth, days: Iterable[MoneyDay], party: str) -> Workings:
    """Lay out the month's stored totals, and the periods of its days."""
    periods = [row for day in days for row in _periods(day, party)]
    sheets = {
        "Days": (["Day", *_AMOUNTS.values(), "Amount, EUR"], list(_days(month, party))),
        "Periods": ([*TIME_HEADER, "Bidding zone", *_FIGURES.values(), "Savings, EUR"], periods),
    }
    return Workings(sheets, _AMOUNTS, notes=_NOTES)
