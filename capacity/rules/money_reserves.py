"""Who bears the cost of reserves (Art 3(5)), and what capacity earns by carrying them (Art 10, 11).

Each TSO pays the providers in its zone at the zone's price. Zones that draw on each other form a
pool, whose demands bear those payments and the congestion income, by demand × the zone's price.
With exchange alone each so pays its own price for its own demand. Sharing lowers that by the same
factor for all of the pool, and a surplus raises it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from capacity.rules.model import AFRR, DIRECTIONS, KW_PER_MW, MFRR, PRODUCTS, Auction, carrier
from capacity.rules.pricing import capacity_price_cents
from capacity.rules.results import MILLICENTS_PER_MW_CENT, Result
from market.fixed import apportion

Reserve = tuple[int, str, str]  # a period, a product and a direction
Link = tuple[str, str]  # provider and receiver


def shared(amount: int, weights: Mapping[str, int]) -> dict[str, int]:
    """In proportion, by largest remainder. The weights are not negative, and not all zero."""
    exact = {name: amount * weight for name, weight in weights.items()}
    return apportion(exact, target=amount, unit=sum(weights.values()))


class Stake(NamedTuple):
    """One zone in a pool."""

    zone: str
    price_cents: int
    selected_mw: int
    substituted_mw: int  # aFRR that counts as mFRR: negative for aFRR, positive for mFRR
    afrr_price_cents: int
    asked_millicents: int  # what the selected bids asked
    covered_kw: int  # of its demand, in the case in which that is most
    short_kw: int  # likewise

    @property
    def cleared_millicents(self) -> int:
        return (self.selected_mw + self.substituted_mw) * self.price_cents * MILLICENTS_PER_MW_CENT

    @property
    def premium_millicents(self) -> int:
        """What substituted aFRR costs beyond the price of mFRR. It may cost less."""
        dearer_cents = self.afrr_price_cents - self.price_cents
        return self.substituted_mw * dearer_cents * MILLICENTS_PER_MW_CENT

    @property
    def paid_millicents(self) -> int:
        return self.cleared_millicents + self.premium_millicents

    @property
    def providers_surplus_millicents(self) -> int:
        return self.selected_mw * self.price_cents * MILLICENTS_PER_MW_CENT - self.asked_millicents

    @property
    def weight(self) -> int:
        return self.covered_kw * self.price_cents


class Earning(NamedTuple):
    """The allocated MW that this reserve uses, in the case in which that is most (Art 10(3))."""

    provider: str
    receiver: str
    mw: int
    provider_cents: int
    receiver_cents: int

    @property
    def price_cents(self) -> int:
        return capacity_price_cents(self.provider_cents, self.receiver_cents)

    @property
    def millicents(self) -> int:
        return self.mw * self.price_cents * MILLICENTS_PER_MW_CENT


@dataclass(frozen=True)
class Pool:
    period: int
    product: str
    direction: str
    stakes: tuple[Stake, ...]
    earnings: tuple[Earning, ...]

    @property
    def cost_millicents(self) -> int:
        cleared = sum(each.cleared_millicents for each in self.stakes)
        return cleared + sum(each.millicents for each in self.earnings)

    @property
    def premium_millicents(self) -> int:
        return sum(each.premium_millicents for each in self.stakes)

    @cached_property
    def borne_millicents(self) -> dict[str, int]:
        """By zone. A zone on its own bears what it pays, whether it has a demand or not."""
        if len(self.stakes) == 1:
            return {each.zone: each.paid_millicents for each in self.stakes}
        by_kw = {each.zone: each.covered_kw for each in self.stakes}
        by_value = {each.zone: each.weight for each in self.stakes}
        cost = shared(self.cost_millicents, by_value if any(by_value.values()) else by_kw)
        premium = shared(self.premium_millicents, by_kw)
        return {zone: cost[zone] + premium[zone] for zone in cost}


def pools(auction: Auction, result: Result) -> list[Pool]:
    """In the order of time. A zone with neither demand, selection nor transit is in none."""
    book = _Book(auction, result)
    return [
        pool
        for period in auction.slots
        for product in PRODUCTS
        for direction in DIRECTIONS
        for pool in book.pools((period, product, direction))
    ]


class _Book:
    """A result's rows, by reserve and then by zone."""

    def __init__(self, auction: Auction, result: Result) -> None:
        self.prices_cents = {each[:4]: each.cents for each in result.prices}
        self.selected_mw, self.asked_cents = _counters(), _counters()
        self.substituted_mw, self.covered_kw, self.short_kw = _counters(), _counters(), _counters()
        for bid, mw in zip(auction.bids, result.decision.selected_mw, strict=True):
            for period in bid.periods if mw else ():
                self.selected_mw[period, bid.product, bid.direction][bid.zone] += mw
                self.asked_cents[period, bid.product, bid.direction][bid.zone] += (
                    mw * bid.price_cents
                )
        for period, zone, direction, mw in result.decision.substitutions:
            self.substituted_mw[period, AFRR, direction][zone] -= mw
            self.substituted_mw[period, MFRR, direction][zone] += mw
        shortages_kw = {each[:5]: each.kw for each in result.shortages}
        for period, slot in auction.slots.items():
            for (product, direction, case), needs_kw in slot.needs_kw.items():
                key = (period, product, direction)
                for zone, kw in needs_kw.items():
                    short_kw = shortages_kw.get((period, (zone,), product, direction, case), 0)
                    self.covered_kw[key][zone] = max(self.covered_kw[key][zone], kw - short_kw)
                    self.short_kw[key][zone] = max(self.short_kw[key][zone], short_kw)
        self.carried_mw: dict[Reserve, dict[Link, int]] = defaultdict(dict)
        for each in result.transfers:
            links, link = self.carried_mw[each[:3]], (each.provider, each.receiver)
            links[link] = max(links.get(link, 0), -(-each.kw // KW_PER_MW))

    def pools(self, key: Reserve) -> Iterator[Pool]:
        links = self.carried_mw[key]
        zones = {*self.selected_mw[key], *self.substituted_mw[key], *self.covered_kw[key]}
        for group in _joined(zones, links):
            stakes = {zone: self._stake(key, zone) for zone in group}
            earnings = tuple(
                Earning(a, b, mw, stakes[a].price_cents, stakes[b].price_cents)
                for (a, b), mw in sorted(links.items())
                if a in stakes
            )
            yield Pool(*key, tuple(stakes.values()), earnings)

    def _stake(self, key: Reserve, zone: str) -> Stake:
        period, product, direction = key
        return Stake(
            zone,
            self.prices_cents.get((period, zone, product, direction), 0),
            self.selected_mw[key][zone],
            self.substituted_mw[key][zone],
            self.prices_cents.get((period, zone, AFRR, direction), 0),
            self.asked_cents[key][zone] * MILLICENTS_PER_MW_CENT,
            self.covered_kw[key][zone],
            self.short_kw[key][zone],
        )


def _counters() -> dict[Reserve, Counter[str]]:
    return defaultdict(Counter)


def _joined(zones: Iterable[str], links: Iterable[Link]) -> list[list[str]]:
    groups = [{zone} for zone in zones]
    for link in map(set, links):
        touched = [group for group in groups if group & link]
        groups = [*(group for group in groups if not group & link), link.union(*touched)]
    return sorted(map(sorted, groups))


def arc_of(pool: Pool, earning: Earning) -> tuple[str, str]:
    return carrier(pool.direction, earning.provider, earning.receiver)
