"""Some periods of an auction as a mixed-integer programme (Art 8(3), (5)).

Volumes are in MW. The objective is in EUR per hour, summed over the periods.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from capacity.rules.model import AFRR, DIRECTIONS, KW_PER_MW, MFRR, PRODUCTS, Auction, Slot, carrier
from capacity.rules.programme import Floats, Programme, total
from capacity.rules.results import Allocation, Decision, Substitution

Supply = tuple[int, str, str, str]  # period, zone, product and direction
Tangents = Mapping[tuple[int, str], Sequence[float]]  # shifts in MW, by period and zone
# What is given up when demand cannot be met, from the last resort to the first.
SHORTAGE, BACKUP, RAISE = REMEDIES = ("shortage", "backup", "raise")
# The Baltic zones and their neighbours form 24 joined sets. A meshed grid has far too many.
_MOST_SETS = 40


@lru_cache(maxsize=16)
def _joined_sets(
    zones: tuple[str, ...], arcs: tuple[tuple[str, str], ...]
) -> list[tuple[str, ...]]:
    """List each set of zones that its own borders join, or none if there are too many."""
    sets: list[tuple[str, ...]] = [(zone,) for zone in zones]
    for inside in sets:
        for arc in arcs:
            if len({*arc} - {*inside}) == 1 and (more := (*sorted({*inside, *arc}),)) not in sets:
                sets.append(more)
        if len(sets) > _MOST_SETS:
            return []
    return sets


class Formulation(Programme):
    """No bid may reach beyond the periods."""

    def __init__(
        self, auction: Auction, periods: Sequence[int], tangents: Tangents, *, by_sets: bool = False
    ) -> None:
        """With `by_sets` the model is smaller where it can be, but no demand may be short."""
        super().__init__()
        self.auction, self.periods = auction, periods
        self.volumes: dict[int, tuple[int, int]] = {}  # a bid's column, and its MW per unit
        self.switches: dict[int, int] = {}  # the binary column of a bid that needs one
        self.supplies: dict[Supply, int] = {}
        self.supply_rows: dict[Supply, int] = {}
        self.allocations: dict[tuple[int, str, str, str], int] = {}
        self.substitutions: dict[tuple[int, str, str], int] = {}
        self.shifts: dict[tuple[int, str], range] = {}  # columns that add up to the shift
        self.remedies: dict[str, dict[int, float]] = {name: defaultdict(float) for name in REMEDIES}
        self.spans: list[tuple[int, int]] = []  # each column's first period, and its stop
        self.has_transfers = False
        self._add_bids()
        for period in periods:
            slot = auction.slots[period]
            self._add_supplies(period, slot)
            self._add_allocations(period, slot)
            self._add_day_ahead(period, slot, tangents)
            if by_sets and (sets := _joined_sets((*slot.forecasts,), (*slot.capacities,))):
                self._add_demands_by_sets(period, slot, sets)
            else:
                self.has_transfers = True
                self._add_demands(period, slot)
            self._add_bounds(period, slot)
            self._date(period, period + 1)

    def _date(self, first: int, stop: int) -> None:
        self.spans += [(first, stop)] * (len(self.costs) - len(self.spans))

    def _add_bids(self) -> None:
        linked: dict[str, int] = {}
        exclusive: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        resources: dict[str, list[int]] = defaultdict(list)
        for n in sorted({n for period in self.periods for n in self.auction.slots[period].bids}):
            bid = self.auction.bids[n]
            if bid.min_mw > 1 or not bid.stands_alone:
                if (switch := linked.get(bid.linked_group)) is None:
                    switch = self.column(0, 1, whole=True)
                self.switches[n] = switch
                linked |= {bid.linked_group: switch} if bid.linked_group else {}
            if n in self.switches and bid.min_mw == bid.mw:
                column, mw = self.volumes[n] = (self.switches[n], bid.mw)
            else:
                column, mw = self.volumes[n] = (self.column(0, bid.mw, whole=True), 1)
                if n in self.switches:
                    self.row({column: 1, self.switches[n]: -bid.mw}, most=0)
                    self.row({column: 1, self.switches[n]: -bid.min_mw}, least=0)
            self.costs[column] += bid.price_cents / 100 * mw * len(bid.periods)
            if 0 < bid.max_periods < len(bid.periods):
                self.upper[column] = 0
            if bid.is_backup:
                self.remedies[BACKUP][column] += mw * len(bid.periods)
            if bid.exclusive_group:
                exclusive[bid.exclusive_group][self.switches[n]] += 1
            if bid.resource and (bid.max_periods or bid.rest_periods):
                resources[bid.resource].append(n)
            self._date(bid.first, bid.stop)
        for terms in exclusive.values():
            self.row(terms, most=1)
        for child, parent in self.auction.parents.items():
            if child in self.volumes:
                (column, mw), whole_mw = self.volumes[parent], self.auction.bids[parent].mw
                if column != self.switches[child]:
                    self.row({column: mw, self.switches[child]: -whole_mw}, least=0)
        for bids in resources.values():
            self._add_resource(bids)

    def _add_resource(self, bids: list[int]) -> None:
        """Its greatest duration and its resting time."""
        switches = defaultdict[int, set[int]](set)
        for n in bids:
            for period in self.auction.bids[n].periods:
                switches[period].add(self.switches[n])
        in_use = {}
        for period in sorted(switches):
            in_use[period] = self.column(0, 1)
            self._date(period, period + 1)
            self.row({in_use[period]: -1, **total(switches[period])}, least=0)
            for switch in switches[period]:
                self.row({in_use[period]: 1, switch: -1}, least=0)
        terms = self.auction.bids[bids[0]]
        for period, column in in_use.items():
            run = range(period, period + terms.max_periods + 1)
            if terms.max_periods and all(each in in_use for each in run):
                self.row(total(in_use[each] for each in run), most=terms.max_periods)
            goes_on = {in_use[period + 1]: -1.0} if period + 1 in in_use else {}
            for later in range(period + 2, period + terms.rest_periods + 1):
                if later in in_use:
                    self.row({column: 1, **goes_on, in_use[later]: 1}, most=1)

    def _add_supplies(self, period: int, slot: Slot) -> None:
        offers: dict[Supply, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for n in slot.bids:
            bid, (column, mw) = self.auction.bids[n], self.volumes[n]
            offers[period, bid.zone, bid.product, bid.direction][column] += mw
        for key, terms in offers.items():
            most = sum(self.upper[column] * mw for column, mw in terms.items())
            self.supplies[key] = self.column(0, most)
            self.supply_rows[key] = self.row({**terms, self.supplies[key]: -1}, 0, 0)
        for direction in DIRECTIONS if self.auction.substitution else ():
            if any(key[:2] == (MFRR, direction) for key in slot.needs_kw):
                for zone in slot.forecasts:
                    if (supply := self.supplies.get((period, zone, AFRR, direction))) is not None:
                        column = self.column(0, self.upper[supply], whole=True)
                        self.substitutions[period, zone, direction] = column
                        self.row({supply: 1, column: -1}, least=0)

    def _allocated(self, period: int, arc: tuple[str, str]) -> dict[int, float]:
        keys = ((period, *arc, product) for product in PRODUCTS)
        return total(self.allocations[key] for key in keys if key in self.allocations)

    def _add_allocations(self, period: int, slot: Slot) -> None:
        products = sorted({product for product, _, _ in slot.needs_kw})
        for arc, each in slot.capacities.items():
            for product in products if each.raised_limit_mw else ():
                column = self.column(each.markup_cents / 100, each.raised_limit_mw, whole=True)
                self.allocations[(period, *arc, product)] = column
            raised = self.column(0, each.raised_limit_mw - each.limit_mw, whole=True)
            self.remedies[RAISE][raised] = 1
            self.row({**self._allocated(period, arc), raised: -1}, most=each.limit_mw)

    def _add_day_ahead(self, period: int, slot: Slot, tangents: Tangents) -> None:
        flows = {arc: self.column(0, each.kw / KW_PER_MW) for arc, each in slot.capacities.items()}
        for arc, column in flows.items():
            self.row({**self._allocated(period, arc), column: 1}, most=self.upper[column])
        for zone, each in slot.forecasts.items():
            exports = {column: 1.0 for arc, column in flows.items() if arc[0] == zone}
            imports = {column: -1.0 for arc, column in flows.items() if arc[1] == zone}
            position_mw, alpha = each.net_position_kw / KW_PER_MW, each.alpha_micro / 10**6
            least = min(-sum(self.upper[column] for column in imports) - position_mw, 0)
            most = max(sum(self.upper[column] for column in exports) - position_mw, 0)
            # The tangents of αΔV²/2 lie below it, and each is the highest up to half-way to the
            # next. So they are pieces with rising slopes, which HiGHS takes faster than rows.
            touches = sorted({0.0, *(at for at in tangents[period, zone] if least <= at <= most)})
            ends = [least, *((a + b) / 2 for a, b in pairwise(touches)), most]
            first = len(self.costs)
            for at, (low, high) in zip(touches, pairwise(ends), strict=True):
                low, high = low - min(max(0, low), high), high - min(max(0, low), high)
                self.column(each.price_cents / 100 + alpha * at, high, least=low)
            pieces = self.shifts[period, zone] = range(first, len(self.costs))
            self.row({**exports, **imports, **total(pieces, -1)}, position_mw, position_mw)

    def _add_demands(self, period: int, slot: Slot) -> None:
        """Each case has its own transfers, over the same allocations (Art 7(5), 8(8), (9))."""
        for (product, direction, case), needs_kw in slot.needs_kw.items():
            spare_kw = slot.spare_kw.get((product, direction, case), {})
            held: dict[str, dict[int, float]] = {zone: {} for zone in slot.forecasts}
            for arc in slot.capacities:
                if (allocation := self.allocations.get((period, *arc, product))) is not None:
                    transfer = self.column(0, math.inf)
                    self.row({transfer: 1, allocation: -1}, most=0)
                    provider, receiver = carrier(direction, *arc)
                    held[provider][transfer], held[receiver][transfer] = -1, 1
            for zone, terms in held.items():
                terms |= self._held(period, zone, product, direction)
                self._require(terms, (needs_kw.get(zone, 0) - spare_kw.get(zone, 0)) / KW_PER_MW)

    def _add_demands_by_sets(self, period: int, slot: Slot, sets: list[tuple[str, ...]]) -> None:
        """Every case is covered if each set of zones holds, or can draw, its largest need."""
        for product, direction in dict.fromkeys(key[:2] for key in slot.needs_kw):
            cases = [
                (needs_kw, slot.spare_kw.get(key, {}))
                for key, needs_kw in slot.needs_kw.items()
                if key[:2] == (product, direction)
            ]
            held = {zone: self._held(period, zone, product, direction) for zone in slot.forecasts}
            ways = {
                column: carrier(direction, *arc)
                for arc in slot.capacities
                if (column := self.allocations.get((period, *arc, product))) is not None
            }
            for zones in sets:
                kw = max(sum(n.get(z, 0) - spare.get(z, 0) for z in zones) for n, spare in cases)
                if kw > 0:
                    terms = {column: by for zone in zones for column, by in held[zone].items()}
                    terms |= total(n for n, (a, b) in ways.items() if b in zones and a not in zones)
                    self.row(terms, least=-(-kw // KW_PER_MW))

    def _held(self, period: int, zone: str, product: str, direction: str) -> dict[int, float]:
        terms: dict[int, float] = {}
        if (supply := self.supplies.get((period, zone, product, direction))) is not None:
            terms[supply] = 1
        if (column := self.substitutions.get((period, zone, direction))) is not None:
            terms[column] = 1 if product == MFRR else -1
        return terms

    def _add_bounds(self, period: int, slot: Slot) -> None:
        for each in slot.bounds:
            keys = [(period, zone, each.product, each.direction) for zone in each.zones]
            terms = total(self.supplies[key] for key in keys if key in self.supplies)
            self._require(terms, each.min_mw)
            if each.max_mw is not None:
                self.row(terms, most=each.max_mw)

    def _require(self, terms: dict[int, float], mw: float) -> None:
        if mw > 0:
            short = self.column(0, mw)
            self.remedies[SHORTAGE][short] = 1
            terms = {**terms, short: 1}
        self.row(terms, least=mw)

    def allow(self, remedies: Mapping[str, float]) -> None:
        """At most so many MW of each, summed over the periods."""
        for name, mw in remedies.items():
            if mw:
                self.row(self.remedies[name], most=mw + (1e-4 if name == SHORTAGE else 0))
            else:
                for column in self.remedies[name]:
                    self.upper[column] = 0

    def with_whole_switches(self) -> Programme:
        """Copy the programme, with volumes that need not be whole. That costs next to nothing."""
        switches = set(self.switches.values())
        whole = [column in switches for column in range(len(self.costs))]
        return Programme(self.costs, self.lower, self.upper, whole, [*self.rows])

    def product_columns(self) -> NDArray[np.bool_]:
        """Mark, for each product, the columns of its bids, supplies and allocations."""
        own = [(key[2], column) for key, column in self.supplies.items()]
        own += [(key[3], column) for key, column in self.allocations.items()]
        for n, (column, _) in self.volumes.items():
            product = self.auction.bids[n].product
            own += [(product, column), (product, self.switches.get(n, column))]
        own += [(product, column) for product in PRODUCTS for column in self.substitutions.values()]
        marks = np.zeros((len(PRODUCTS), len(self.costs)), bool)
        for product, column in own:
            marks[PRODUCTS.index(product), column] = True
        return marks

    def columns_of(self, decision: Decision) -> dict[int, float]:
        """The values of the columns that a decision sets."""
        values = total([*self.allocations.values(), *self.substitutions.values()], 0)
        values |= {self.allocations[each[:4]]: each.mw for each in decision.allocations}
        values |= {self.substitutions[each[:3]]: each.mw for each in decision.substitutions}
        values |= {column: decision.selected_mw[n] > 0 for n, column in self.switches.items()}
        return values | {c: decision.selected_mw[n] // mw for n, (c, mw) in self.volumes.items()}

    def decision(self, values: Floats) -> Decision:
        """Bids of other periods are not selected."""
        selected_mw = [0] * len(self.auction.bids)
        for n, (column, mw) in self.volumes.items():
            selected_mw[n] = round(values[column]) * mw
        allocations = (Allocation(*key, round(values[n])) for key, n in self.allocations.items())
        stand_ins = (Substitution(*key, round(values[n])) for key, n in self.substitutions.items())
        return Decision(
            tuple(selected_mw),
            tuple(each for each in allocations if each.mw),
            tuple(each for each in stand_ins if each.mw),
        )
