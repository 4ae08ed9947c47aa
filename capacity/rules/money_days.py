"""A cleared day's money, by period and zone, and its totals by party. All is in millicents."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from capacity.declaration import DECLARATION
from capacity.rules.model import KW_PER_MW, WHOLE_BP, Auction, rules_of
from capacity.rules.money_reserves import Pool, Stake, arc_of, pools, shared
from capacity.rules.results import MILLICENTS_PER_MW_CENT, Result
from capacity.rules.terms import Arc, Terms, border_name
from market.fixed import MILLICENTS_PER_CENT
from market.time import day_periods

# The figures of a zone or a party.
PAID, BORNE, INCOME, CURTAILMENT = "paid", "borne", "income", "curtailment"
RESERVES = "reserves"  # what is paid less what is borne; also by product, under its name
DAY_AHEAD = "day_ahead"  # what its share of the allocated capacity would have earned there
ALONE = "alone"  # what it would have borne with no exchange
COVER = "cover"  # the demand that only exchange covers, at the price limit
DEMAND_KW = (
    "demand_kw"  # no amount: its demand in the largest case, summed over periods and reserves
)

Figures = Counter[str]
Prices = Mapping[str, list[int | None]]  # day-ahead, in cents, by zone and period of the day


class Repayment(NamedTuple):
    """The TSO that asked for a curtailment repays what it cost another (Art 9(3), (5))."""

    curtailment: int
    payer: str
    payee: str
    cents: int


class Forgone(NamedTuple):
    """An allocated MW counts once, however many reserves use it (Art 11(2))."""

    zone: str
    neighbour: str
    mw: int
    zone_cents: int
    neighbour_cents: int

    @property
    def millicents(self) -> int:
        return self.mw * max(self.neighbour_cents - self.zone_cents, 0) * MILLICENTS_PER_MW_CENT


@dataclass(frozen=True)
class DayTotals:
    """All that a month needs of a day."""

    day: date
    parties: Mapping[str, Mapping[str, int]]
    borders: Mapping[str, Mapping[str, int]]  # INCOME and DAY_AHEAD
    tsos: Mapping[str, list[str]]  # by party
    members: list[str]  # the parties that take part

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "day"}


def shortage_millicents(stake: Stake, terms: Terms) -> int:
    """Demand that is not covered is worth the price limit (Art 7(8))."""
    return stake.short_kw * terms.price_limit_cents * MILLICENTS_PER_MW_CENT // KW_PER_MW


@dataclass(frozen=True)
class Cleared:
    """What is known of a day's money as soon as it is cleared."""

    terms: Terms
    auction: Auction
    result: Result
    alone: Result  # of the auction without exchange

    @cached_property
    def pools(self) -> list[Pool]:
        return pools(self.auction, self.result)

    @cached_property
    def pools_alone(self) -> list[Pool]:
        return pools(self.auction, self.alone)

    @cached_property
    def allocated_mw(self) -> dict[int, Counter[Arc]]:
        found: dict[int, Counter[Arc]] = {period: Counter() for period in self.auction.slots}
        for each in sorted(self.result.decision.allocations):
            found[each.period][each.zone, each.neighbour] += each.mw
        return found

    def halves(self, arc: Arc, millicents: int) -> dict[str, int]:
        """A border's income, for its two zones (Art 11(1))."""
        share_bp = self.terms.arcs[arc].share_bp
        return shared(millicents, {arc[0]: share_bp, arc[1]: WHOLE_BP - share_bp})

    def entries(self) -> Iterator[tuple[Pool, str, str, int]]:
        """Each pool's amounts, with their zone and figure."""
        for pool in self.pools:
            for stake in pool.stakes:
                borne = pool.borne_millicents[stake.zone]
                yield pool, stake.zone, PAID, stake.paid_millicents
                yield pool, stake.zone, BORNE, borne
                yield pool, stake.zone, RESERVES, stake.paid_millicents - borne
                yield pool, stake.zone, pool.product, stake.paid_millicents - borne
                yield pool, stake.zone, COVER, -shortage_millicents(stake, self.terms)
            for earning in pool.earnings:
                for zone, part in self.halves(arc_of(pool, earning), earning.millicents).items():
                    yield pool, zone, INCOME, part
        for pool in self.pools_alone:
            for stake in pool.stakes:
                yield pool, stake.zone, ALONE, pool.borne_millicents[stake.zone]
                yield pool, stake.zone, COVER, shortage_millicents(stake, self.terms)


@dataclass(frozen=True)
class MoneyDay:
    cleared: Cleared
    prices_cents: Prices
    repayments: tuple[Repayment, ...] = ()
    edition: int = field(default_factory=lambda: DECLARATION.newest_edition)  # of the money's rules

    @property
    def day(self) -> date:
        return self.cleared.terms.day

    def _price_cents(self, zone: str, period: int) -> int | None:
        prices = self.prices_cents.get(zone)
        return prices[period - day_periods(self.day).start] if prices else None

    def missing_prices(self) -> dict[str, list[int]]:
        """By zone, the periods in which capacity is allocated on one of its borders."""
        found = defaultdict(list)
        for period, arcs in self.cleared.allocated_mw.items():
            for zone in {zone for arc in arcs for zone in arc}:
                if self._price_cents(zone, period) is None:
                    found[zone].append(period)
        return dict(found)

    def forgone(self, period: int) -> Iterator[Forgone]:
        for arc, mw in self.cleared.allocated_mw[period].items():
            here, there = (self._price_cents(zone, period) for zone in arc)
            if here is None or there is None:
                raise ValueError(f"{self.day} lacks day-ahead prices for {border_name(arc)}")
            yield Forgone(*arc, mw, here, there)

    @cached_property
    def periods(self) -> dict[int, dict[str, Figures]]:
        """By period and zone. Curtailment costs belong to the day as a whole."""
        zones = sorted(self.cleared.terms.zones)
        found = {p: {zone: Figures() for zone in zones} for p in self.cleared.auction.slots}
        for pool, zone, figure, millicents in self.cleared.entries():
            found[pool.period][zone][figure] += millicents
        if rules_of(self.edition).saves_only_money:
            largest_kw = {e[:4]: e.kw for e in sorted(self.cleared.auction.demands)}
            for (period, zone, _, _), kw in largest_kw.items():
                found[period][zone][DEMAND_KW] += kw
        for period, by_zone in found.items():
            for each in self.forgone(period):
                for zone, part in self.cleared.halves(each[:2], each.millicents).items():
                    by_zone[zone][DAY_AHEAD] += part
        return found

    def party_of(self, tso: str) -> str:
        if parties := [e.party for e in self.cleared.terms.zones.values() if e.tso == tso]:
            return min(parties)
        raise ValueError(f"{tso} has a curtailment cost on {self.day}, but no zone in the market")

    @cached_property
    def totals(self) -> DayTotals:
        terms = self.cleared.terms
        parties = {zone.party: Figures() for zone in terms.zones.values()}
        borders: dict[str, Figures] = defaultdict(Figures)
        for period, by_zone in self.periods.items():
            for zone, figures in by_zone.items():
                parties[terms.zones[zone].party].update(figures)
            for each in self.forgone(period):
                borders[border_name(each[:2])][DAY_AHEAD] += each.millicents
        for earning in (each for pool in self.cleared.pools for each in pool.earnings):
            borders[border_name(earning[:2])][INCOME] += earning.millicents
        for _, payer, payee, cents in self.repayments:
            parties[self.party_of(payer)][CURTAILMENT] -= cents * MILLICENTS_PER_CENT
            parties[self.party_of(payee)][CURTAILMENT] += cents * MILLICENTS_PER_CENT
        return DayTotals(
            self.day,
            {party: dict(figures) for party, figures in parties.items()},
            {border: dict(figures) for border, figures in borders.items()},
            {p: sorted({z.tso for z in terms.zones.values() if z.party == p}) for p in parties},
            sorted({terms.zones[code].party for code in terms.members}),
        )
