"""All that follows from a decision: who draws on whom, prices (Art 3(5)), raises and the cost."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from capacity.rules.covering import cover
from capacity.rules.energy import day_ahead
from capacity.rules.model import AFRR, KW_PER_MW, MFRR, Auction, carrier
from capacity.rules.results import (
    MILLICENTS_PER_MW_CENT,
    Allocation,
    Cost,
    Decision,
    Price,
    Raise,
    Result,
    Shortage,
    Substitution,
    Transfer,
)


def evaluate(auction: Auction, decision: Decision) -> Result:
    allocations: dict[int, list[Allocation]] = defaultdict(list)
    substitutions: dict[int, list[Substitution]] = defaultdict(list)
    for allocation in decision.allocations:
        allocations[allocation.period].append(allocation)
    for substitution in decision.substitutions:
        substitutions[substitution.period].append(substitution)
    periods = [
        _Period(auction, period, decision, allocations[period], substitutions[period])
        for period in auction.slots
    ]
    return Result(
        decision,
        transfers=tuple(row for each in periods for row in each.transfers),
        prices=tuple(row for each in periods for row in each.prices()),
        flows=tuple(row for each in periods for row in each.flows),
        shifts=tuple(row for each in periods for row in each.shifts),
        raises=tuple(row for each in periods for row in each.raises()),
        shortages=tuple(row for each in periods for row in each.shortages),
        costs=tuple(each.cost() for each in periods),
    )


class _Period:
    def __init__(
        self,
        auction: Auction,
        period: int,
        decision: Decision,
        allocations: list[Allocation],
        substitutions: list[Substitution],
    ) -> None:
        self.period, self.slot, self.reserves = period, auction.slots[period], auction.reserves
        self.selected = [
            (auction.bids[n], mw) for n in self.slot.bids if (mw := decision.selected_mw[n])
        ]
        # Both by product and direction, and then by zone.
        self.selected_mw: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        self.highest_cents: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        for bid, mw in self.selected:
            self.selected_mw[bid.product, bid.direction][bid.zone] += mw
            highest = self.highest_cents[bid.product, bid.direction]
            highest[bid.zone] = max(highest.get(bid.zone, 0), bid.price_cents)
        self.allocated_mw: Counter[tuple[str, str]] = Counter()
        for each in allocations:
            self.allocated_mw[each.zone, each.neighbour] += each.mw
        self.flows, self.shifts, self.energy_millicents = day_ahead(self.slot, self.allocated_mw)
        self.transfers: list[Transfer] = []
        self.shortages: list[Shortage] = []
        self._cover(allocations, substitutions)
        self._meet_bounds()

    def _cover(self, allocations: list[Allocation], substitutions: list[Substitution]) -> None:
        for (product, direction, case), needs_kw in self.slot.needs_kw.items():
            offered_mw = self.selected_mw[product, direction].copy()
            for each in substitutions:
                if each.direction == direction:
                    offered_mw[each.zone] += {AFRR: -each.mw, MFRR: each.mw}[product]
            found = cover(
                needs_kw,
                {zone: mw * KW_PER_MW for zone, mw in offered_mw.items() if mw > 0},
                {
                    carrier(direction, each.zone, each.neighbour): each.mw * KW_PER_MW
                    for each in sorted(allocations)
                    if each.product == product
                },
                self.highest_cents[product, direction],
            )
            self.transfers += [
                Transfer(self.period, product, direction, case, *link, kw)
                for link, kw in found.transfers_kw.items()
            ]
            self.shortages += [
                Shortage(self.period, (zone,), product, direction, case, kw)
                for zone, kw in found.short_kw.items()
            ]

    def _meet_bounds(self) -> None:
        for each in self.slot.bounds:
            selected_mw = self.selected_mw[each.product, each.direction]
            if (short_mw := each.min_mw - sum(selected_mw[zone] for zone in each.zones)) > 0:
                self.shortages.append(Shortage(*each[:4], None, short_mw * KW_PER_MW))

    def prices(self) -> Iterator[Price]:
        drawn = {
            reserve: _drawn_prices(
                self.highest_cents[reserve],
                [each for each in self.transfers if (each.product, each.direction) == reserve],
            )
            for reserve in self.reserves
        }
        for zone in self.slot.forecasts:
            for reserve, cents in drawn.items():
                yield Price(self.period, zone, *reserve, cents.get(zone, 0))

    def raises(self) -> Iterator[Raise]:
        for arc, each in self.slot.capacities.items():
            if self.allocated_mw[arc] > each.limit_mw:
                yield Raise(self.period, *arc, each.limit_mw, self.allocated_mw[arc])

    def cost(self) -> Cost:
        bids = sum(bid.price_cents * mw for bid, mw in self.selected)
        markup = sum(
            each.markup_cents * self.allocated_mw[arc] for arc, each in self.slot.capacities.items()
        )
        scale = MILLICENTS_PER_MW_CENT
        return Cost(self.period, bids * scale, self.energy_millicents, markup * scale)


def _drawn_prices(
    highest_cents: Mapping[str, int], transfers: Iterable[Transfer]
) -> dict[str, int]:
    """The highest selected bid in each zone, or in any that it draws on, directly or not."""
    cents, links = dict(highest_cents), {(each.provider, each.receiver) for each in transfers}
    while lower := [(a, b) for a, b in links if cents.get(b, 0) < cents.get(a, 0)]:
        for provider, receiver in lower:
            cents[receiver] = max(cents.get(receiver, 0), cents[provider])
    return cents
