"""All that follows from a decision: who draws on whom, prices (Art 3(5)), raises and the cost."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from capacity.rules import pricing
from capacity.rules.covering import Link, cover
from capacity.rules.energy import day_ahead
from capacity.rules.model import AFRR, KW_PER_MW, MFRR, Auction, carrier
from capacity.rules.results import (
    MILLICENTS_PER_MW_CENT,
    Allocation,
    Congestion,
    Cost,
    Decision,
    Price,
    PriceOrigin,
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
        prices=tuple(row for each in periods for row in each.prices),
        flows=tuple(row for each in periods for row in each.flows),
        shifts=tuple(row for each in periods for row in each.shifts),
        raises=tuple(row for each in periods for row in each.raises()),
        shortages=tuple(row for each in periods for row in each.shortages),
        costs=tuple(each.cost() for each in periods),
        congestions=tuple(row for each in periods for row in each.congestions),
        price_origins=tuple(row for each in periods for row in each.price_origins),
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
        self.prices: list[Price] = []
        self.price_origins: list[PriceOrigin] = []
        self.congestions: list[Congestion] = []
        self._set_prices(allocations, auction.rules.prices_are_cross_zonal)

    def _cover(self, allocations: list[Allocation], substitutions: list[Substitution]) -> None:
        for (product, direction, case), needs_kw in self.slot.needs_kw.items():
            offered_mw = self.selected_mw[product, direction].copy()
            for each in substitutions:
                if each.direction == direction:
                    offered_mw[each.zone] += {AFRR: -each.mw, MFRR: each.mw}[product]
            offered_kw = Counter({zone: mw * KW_PER_MW for zone, mw in (+offered_mw).items()})
            found = cover(
                needs_kw,
                offered_kw + Counter(self.slot.spare_kw.get((product, direction, case))),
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

    def _set_prices(self, allocations: list[Allocation], are_cross_zonal: bool) -> None:
        origins = {}
        for reserve in self.reserves:
            drawn_kw: Counter[Link] = Counter()  # in the case in which that is most
            for each in (each for each in self.transfers if each[1:3] == reserve):
                way = (each.provider, each.receiver)
                drawn_kw[way] = max(drawn_kw[way], each.kw)
            floors = [(receiver, provider) for provider, receiver in drawn_kw]
            if are_cross_zonal:
                found = list(self._congestions(*reserve, allocations, drawn_kw))
                self.congestions += found
                ways = [carrier(reserve[1], *arc) for arc in self.slot.capacities]
                congested = {carrier(reserve[1], each.zone, each.neighbour) for each in found}
                floors = pricing.price_floors(ways, congested, drawn_kw)
            origins[reserve] = pricing.price_origins(self.highest_cents[reserve], floors)
        for zone in self.slot.forecasts:
            for reserve in self.reserves:
                origin = origins[reserve].get(zone, zone)
                cents = self.highest_cents[reserve].get(origin, 0)
                self.prices.append(Price(self.period, zone, *reserve, cents))
                if are_cross_zonal and origin != zone:
                    self.price_origins.append(PriceOrigin(self.period, zone, *reserve, origin))

    def _congestions(
        self, product: str, direction: str, allocations: list[Allocation], drawn_kw: Counter[Link]
    ) -> Iterator[Congestion]:
        own_mw = {each[1:3]: each.mw for each in allocations if each.product == product}
        day_ahead_cents = {each.zone: each.price_cents for each in self.shifts}
        selected_mw = self.selected_mw[product, direction]
        cut_off = [
            each.zones
            for each in self.slot.bounds
            if each[2:4] == (product, direction) and pricing.is_binding(each, selected_mw)
        ]
        for (arc, each), flow in zip(self.slot.capacities.items(), self.flows, strict=True):
            is_full = drawn_kw[carrier(direction, *arc)] > (own_mw.get(arc, 0) - 1) * KW_PER_MW
            more_mw = self.allocated_mw[arc] + 1
            takes_flow = flow.kw > each.kw - more_mw * KW_PER_MW
            # A limit is raised no further than needed, so a raised limit is always reached.
            if is_full and more_mw > each.limit_mw:
                cause = pricing.LIMIT
            elif is_full and takes_flow and day_ahead_cents[arc[1]] > day_ahead_cents[arc[0]]:
                cause = pricing.DAY_AHEAD
            elif any((arc[0] in zones) != (arc[1] in zones) for zones in cut_off):
                cause = pricing.BOUND
            else:
                continue
            yield Congestion(self.period, *arc, product, direction, cause)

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
