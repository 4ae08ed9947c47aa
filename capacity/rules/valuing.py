"""The value of capacity to balancing (Art 7(1), (2)): what one more allocated MW would save."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from capacity.rules.model import AFRR, DIRECTIONS, KW_PER_MW, MFRR, Auction, carrier
from capacity.rules.programme import QUICK, Programme, SolverError, run, total
from capacity.rules.results import CapacityValue, Result

_WHOLE = 1e-6


def capacity_values(auction: Auction, result: Result) -> tuple[CapacityValue, ...]:
    """Value each direction of capacity, for each period and reserve. Values of 0 are left out."""
    allocated_mw = {each[:4]: each.mw for each in result.decision.allocations}
    short_kw = {each[:5]: each.kw for each in result.shortages}
    ranges_mw = list(_ranges_mw(auction, result))
    return tuple(
        value
        for period in auction.slots
        for direction in DIRECTIONS
        for value in _Cover(auction, period, direction, ranges_mw, allocated_mw, short_kw).values()
    )


def _ranges_mw(auction: Auction, result: Result) -> Iterator[tuple[int, int]]:
    """Give each bid's least and greatest volume, which are the same if it is inflexible.

    A block can move only if all its periods are alike, as the same MW then saves the same in each.
    """
    allocations = defaultdict(set)
    for each in result.decision.allocations:
        allocations[each.period].add(each[1:])
    states = {
        period: (s.needs_kw, s.spare_kw, [b[1:] for b in s.bounds], s.bids, allocations[period])
        for period, s in auction.slots.items()
    }
    for bid, mw in zip(auction.bids, result.decision.selected_mw, strict=True):
        most_mw = mw if bid.is_backup else bid.mw
        if bid.multipart_group or any(states[p] != states[bid.first] for p in bid.periods[1:]):
            yield mw, mw
        elif bid.stands_alone and bid.min_mw == 1:
            yield 0, most_mw
        else:
            yield (bid.min_mw, most_mw) if mw else (0, 0)


class _Cover(Programme):
    """The cheapest cover of what one period covers in one direction, in cents per hour."""

    def __init__(
        self,
        auction: Auction,
        period: int,
        direction: str,
        ranges_mw: list[tuple[int, int]],
        allocated_mw: dict[tuple[int, str, str, str], int],
        short_kw: dict[Any, int],
    ) -> None:
        super().__init__()
        self.period, self.direction, slot = period, direction, auction.slots[period]
        offers: dict[tuple[str, str], list[int]] = defaultdict(list)  # by zone and product
        for n in slot.bids:
            if (bid := auction.bids[n]).direction == direction:
                least, most = ranges_mw[n]
                column = self.column(bid.price_cents, most, least=least, whole=True)
                offers[bid.zone, bid.product].append(column)
        stand_ins = {}
        for zone in slot.forecasts if auction.substitution else ():
            stand_ins[zone] = self.column(0, np.inf, whole=True)
            self.row({**total(offers[zone, AFRR]), stand_ins[zone]: -1}, least=0)
        # By direction of capacity and product: a column for each case.
        self.transfers: dict[tuple[str, str, str], list[int]] = defaultdict(list)
        for key, needs_kw in slot.needs_kw.items():
            if key[1] != direction:
                continue
            held = {zone: total(offers[zone, key[0]]) for zone in slot.forecasts}
            for arc in slot.capacities:
                transfer = self.column(0, allocated_mw.get((period, *arc, key[0]), 0))
                self.transfers[*arc, key[0]].append(transfer)
                provider, receiver = carrier(direction, *arc)
                held[provider][transfer], held[receiver][transfer] = -1, 1
            for zone, terms in held.items():
                if zone in stand_ins:
                    terms[stand_ins[zone]] = 1 if key[0] == MFRR else -1
                kw = needs_kw.get(zone, 0) - slot.spare_kw.get(key, {}).get(zone, 0)
                self.row(terms, least=(kw - short_kw.get((period, (zone,), *key), 0)) / KW_PER_MW)
        for each in (bound for bound in slot.bounds if bound.direction == direction):
            terms = total(n for zone in each.zones for n in offers[zone, each.product])
            least_mw = each.min_mw - short_kw.get((*each[:4], None), 0) // KW_PER_MW
            self.row(terms, least_mw, np.inf if each.max_mw is None else each.max_mw)

    def values(self) -> Iterator[CapacityValue]:
        if not self.transfers:
            return
        highs = self.load(mip_rel_gap=0, mip_abs_gap=0.5, **QUICK)
        cents = self._least_cents(highs, np.inf)
        for key, own in self.transfers.items():
            columns, lower = np.array(own, dtype=np.int32), np.zeros(len(own))
            upper = lower + self.upper[own[0]]
            highs.changeColsBounds(len(own), columns, lower, upper + 1)
            if saved_cents := cents - self._least_cents(highs, cents):
                yield CapacityValue(self.period, *key, self.direction, int(saved_cents))
            highs.changeColsBounds(len(own), columns, lower, upper)

    def _least_cents(self, highs: Any, known_cents: float) -> float:
        """Solve in whole MW. The relaxation is much quicker, and nearly always enough."""
        for is_relaxed in (True, False):
            highs.setOptionValue("solve_relaxation", is_relaxed)
            if not run(highs):
                raise SolverError("The value of capacity could not be found.")
            if highs.getObjectiveValue() > known_cents - 0.5:
                return known_cents
            found = np.array(highs.getSolution().col_value)
            if abs(found - found.round())[self.whole].max(initial=0) < _WHOLE:
                break
        return round(float(np.dot(self.costs, found.round())))
