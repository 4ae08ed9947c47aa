"""The inputs of a month's money: as they are now, as a run had them, and as a review proposes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from capacity.declaration import DECLARATION
from capacity.models import Clearing, SettledDay
from capacity.models.money import cleared
from capacity.queries.days import curtailment_costs, days_of, published
from capacity.queries.series import day_ahead_prices
from capacity.rules.money_days import DayTotals, MoneyDay, Prices, Repayment
from capacity.rules.money_month import MoneyMonth
from market.fixed import MISSING
from market.time import Month, as_array, day_periods
from settlement.models import Run
from settlement.schemes import Proposed


@dataclass(frozen=True)
class Basis:
    """A day's inputs. Its auction is loaded only when its money is asked for."""

    clearing: Clearing
    prices_cents: Prices
    repayments: tuple[Repayment, ...]

    @classmethod
    def of(cls, day: SettledDay) -> "Basis":
        return cls(day.clearing, day.prices_cents, day.repayments)

    def money(self, edition: int | None = None) -> MoneyDay:
        # Another instance, so that a month's auctions are never all in memory.
        clearing = Clearing.objects.get(pk=self.clearing.pk)
        edition = edition or DECLARATION.newest_edition
        return MoneyDay(cleared(clearing), self.prices_cents, self.repayments, edition)

    def price_cents(self, zone: str, period: int) -> int | None:
        prices = self.prices_cents.get(zone)
        return prices[period - day_periods(self.clearing.day).start] if prices else None


Bases = dict[date, Basis]


def settled_days(run: Run) -> list[SettledDay]:
    return list(SettledDay.objects.filter(run=run).select_related("clearing"))


def month_of(run: Run) -> MoneyMonth:
    if run.is_restated:
        days = [basis.money(run.edition).totals for basis in bases_of(run).values()]
        return MoneyMonth(days, run.edition)
    rows = SettledDay.objects.filter(run=run).values_list("day", "totals_json")
    return MoneyMonth([DayTotals(day, **totals) for day, totals in rows], run.edition)


def bases_of(run: Run) -> Bases:
    return {each.day: Basis.of(each) for each in settled_days(run)}


def latest_bases(clearings: Sequence[Clearing]) -> Bases:
    series = day_ahead_prices(each.day for each in clearings)
    repayments = defaultdict(list)
    for cost in curtailment_costs(clearings):
        payer = cost.curtailment.requested_by.code
        if cost.amount_cents and payer != cost.tso.code:
            owed = Repayment(cost.curtailment_id, payer, cost.tso.code, cost.amount_cents)
            repayments[cost.curtailment.clearing_id].append(owed)

    def prices(clearing: Clearing, zone: str) -> list[int | None]:
        periods = as_array(day_periods(clearing.day))
        cents = series[zone].at(periods)[0].tolist() if zone in series else [MISSING] * len(periods)
        return [None if each == MISSING else each for each in cents]

    return {
        each.day: Basis(
            each,
            {zone: prices(each, zone) for zone in each.terms.zones},
            tuple(sorted(repayments[each.pk])),
        )
        for each in clearings
    }


def latest_of(month: Month) -> Bases:
    return latest_bases(days_of(month).cleared)


def patched(bases: Bases, proposals: Sequence[Proposed]) -> Bases:
    """A proposal has `clearings` (ids), `prices` (zone, period, cents) and `costs` (day, …)."""
    bases = dict(bases)
    for proposed in proposals:
        for clearing in published().filter(pk__in=proposed.get("clearings", [])):
            count = len(day_periods(clearing.day))
            unknown: Prices = {zone: [None] * count for zone in clearing.terms.zones}
            bases.setdefault(clearing.day, Basis(clearing, unknown, ()))
        bases = {day: _patched(basis, proposed) for day, basis in bases.items()}
    return dict(sorted(bases.items()))


def _patched(basis: Basis, proposed: Proposed) -> Basis:
    periods = day_periods(basis.clearing.day)
    prices = {zone: list(cents) for zone, cents in basis.prices_cents.items()}
    for zone, period, cents in proposed.get("prices", []):
        if period in periods and zone in prices:
            prices[zone][period - periods.start] = cents
    owed = {each[:3]: each for each in basis.repayments}
    for day, *row in proposed.get("costs", []):
        if day == str(basis.clearing.day):
            owed[row[0], row[1], row[2]] = Repayment(*row)
    repayments = tuple(sorted(each for each in owed.values() if each.cents))
    return replace(basis, prices_cents=prices, repayments=repayments)


def differences(old: Bases, new: Bases) -> Proposed:
    """The proposal that leads from the one to the other. Empty if they are the same."""
    found: Proposed = defaultdict(list)
    for day, basis in new.items():
        if (was := old.get(day)) is None:
            found["clearings"].append(basis.clearing.pk)
        for zone, cents in sorted(basis.prices_cents.items()):
            before = was.prices_cents[zone] if was else [None] * len(cents)
            pairs = zip(day_periods(day), before, cents, strict=True)
            found["prices"] += [[zone, period, b] for period, a, b in pairs if a != b]
        found["costs"] += [[str(day), *each] for each in _changed_costs(was, basis)]
    return {name: rows for name, rows in found.items() if rows}


def _changed_costs(was: Basis | None, now: Basis) -> Iterator[Repayment]:
    before = was.repayments if was else ()
    owed = {e[:3]: e._replace(cents=0) for e in before} | {e[:3]: e for e in now.repayments}
    return (each for each in sorted(owed.values()) if each not in before)
