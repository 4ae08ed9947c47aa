"""What goes into an auction (Art 8(2), (3)). A period is a quarter-hour of `market.time`."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from capacity.declaration import DECLARATION
from market.schemes import FIRST_EDITION

AFRR, MFRR = PRODUCTS = ("afrr", "mfrr")
UP, DOWN = DIRECTIONS = ("up", "down")
PRODUCT_NAMES = {AFRR: "aFRR", MFRR: "mFRR"}
KW_PER_MW = 1000
WHOLE_BP = 10_000  # basis points in 100 %
ALPHA_DECIMALS = 6
PRICE_LIMIT_CENTS = 400_000
MOST_MW = 99_999


class Bid(NamedTuple):
    """Not selected, or selected at the same whole MW in all its periods (Art 3(4), (6))."""

    name: str
    zone: str
    product: str
    direction: str
    first: int
    stop: int
    mw: int
    min_mw: int  # at least 1
    price_cents: int  # per MW and hour
    exclusive_group: str = ""
    linked_group: str = ""
    is_backup: bool = False
    # A resource is in use in a period if any of its bids is selected then. 0 sets no bound.
    resource: str = ""
    max_periods: int = 0
    rest_periods: int = 0
    # A part is selected only if every cheaper part of its group is, in full.
    multipart_group: str = ""

    @property
    def periods(self) -> range:
        return range(self.first, self.stop)

    @property
    def stands_alone(self) -> bool:
        """Whether it can be selected whatever becomes of other bids."""
        is_timed = self.resource and (self.max_periods or self.rest_periods)
        return not (self.exclusive_group or self.linked_group or self.multipart_group or is_timed)


class Forecast(NamedTuple):
    period: int
    zone: str
    price_cents: int
    net_position_kw: int  # over the auction's borders; export is positive
    alpha_micro: int  # 0.000001 EUR/MWh for each MW that the net position moves


class Capacity(NamedTuple):
    """From `zone` to `neighbour`."""

    period: int
    zone: str
    neighbour: str
    kw: int
    limit_bp: int
    raised_limit_bp: int
    markup_cents: int

    @property
    def limit_mw(self) -> int:
        return self.kw * self.limit_bp // (WHOLE_BP * KW_PER_MW)

    @property
    def raised_limit_mw(self) -> int:
        return self.kw * self.raised_limit_bp // (WHOLE_BP * KW_PER_MW)


class Demand(NamedTuple):
    """Demands of one case are covered at the same time; different cases share (Art 7(5))."""

    period: int
    zone: str
    product: str
    direction: str
    kw: int
    case: str = ""


class Reduction(NamedTuple):
    """An unpaid reserve that counts first, in every case (Art 8(2)(e))."""

    period: int
    zone: str
    product: str
    direction: str
    kw: int


class Bound(NamedTuple):
    """On the volume selected in these zones together (Art 5(2))."""

    period: int
    zones: tuple[str, ...]
    product: str
    direction: str
    min_mw: int = 0
    max_mw: int | None = None


@dataclass
class Slot:
    """All that concerns one period."""

    forecasts: dict[str, Forecast] = field(default_factory=dict)
    capacities: dict[tuple[str, str], Capacity] = field(default_factory=dict)
    # By product, direction and case, and then by zone: what is left after reductions.
    needs_kw: dict[tuple[str, str, str], dict[str, int]] = field(default_factory=dict)
    bounds: list[Bound] = field(default_factory=list)
    bids: list[int] = field(default_factory=list)  # places in the auction's list
    # Keyed as the needs are: what a zone's demand leaves of its reduction, for others to draw on.
    spare_kw: dict[tuple[str, str, str], dict[str, int]] = field(default_factory=dict)


class Rules(NamedTuple):
    """All that edition 2 corrected in the auction and its money."""

    prices_are_cross_zonal: bool  # else a zone has the highest bid that it draws on
    shares_reductions: bool  # else a reduction lowers only its own zone's demand
    trims_volume: bool  # else a large auction may buy MW at a price of 0 that no case needs
    is_repeatable: bool  # else the order of rows and the number of cores can change a result
    values_capacity: bool
    saves_only_money: bool  # else a shortage avoided counts as saved, at the price limit


def rules_of(edition: int) -> Rules:
    return Rules(*[edition > FIRST_EDITION] * len(Rules._fields))


def name_order(name: str) -> tuple[list[str], str]:
    """Give a key that sorts names as people do: `b2` before `b10`."""
    return [
        part.zfill(200) if part.isdigit() else part for part in re.split("([0-9]+)", name)
    ], name


@dataclass(frozen=True)
class Auction:
    """Its periods, and their zones, are those of the forecasts."""

    forecasts: tuple[Forecast, ...]
    capacities: tuple[Capacity, ...]
    demands: tuple[Demand, ...]
    bids: tuple[Bid, ...]
    bounds: tuple[Bound, ...] = ()
    reductions: tuple[Reduction, ...] = ()
    substitution: bool = False  # aFRR may stand in for mFRR (Art 7(4)(b))
    edition: int = field(default_factory=lambda: DECLARATION.newest_edition)  # of the rules
    # For each bid, its place in the order of receipt. Bids with no place, or the same, go by name.
    received: tuple[int, ...] = ()

    @cached_property
    def rules(self) -> Rules:
        return rules_of(self.edition)

    @cached_property
    def precedence(self) -> list[int]:
        """List the places of the bids, in the order in which they win a tie."""
        places = range(len(self.bids))
        if not self.rules.is_repeatable:
            return list(places)
        received = self.received or [0] * len(places)
        return sorted(places, key=lambda n: (received[n], name_order(self.bids[n].name)))

    @cached_property
    def slots(self) -> dict[int, Slot]:
        """In the order of time. Their contents do not depend on the order of the rows."""
        slots: dict[int, Slot] = defaultdict(Slot)
        for forecast in sorted(self.forecasts):
            slots[forecast.period].forecasts[forecast.zone] = forecast
        slots = dict(slots)
        for capacity in sorted(self.capacities):
            slots[capacity.period].capacities[capacity.zone, capacity.neighbour] = capacity
        reduced_kw = {each[:4]: each.kw for each in self.reductions}
        for demand in sorted(self.demands):
            if (kw := demand.kw - reduced_kw.get(demand[:4], 0)) > 0:
                key = (demand.product, demand.direction, demand.case)
                slots[demand.period].needs_kw.setdefault(key, {})[demand.zone] = kw
        demanded_kw = {(*each[:4], each.case): each.kw for each in self.demands}
        for each in sorted(self.reductions) if self.rules.shares_reductions else ():
            slot = slots[each.period]
            for key in (key for key in slot.needs_kw if key[:2] == each[2:4]):
                if (kw := each.kw - demanded_kw.get((*each[:4], key[2]), 0)) > 0:
                    slot.spare_kw.setdefault(key, {})[each.zone] = kw
        for bound in sorted(self.bounds, key=lambda each: each[:5]):
            slots[bound.period].bounds.append(bound)
        for n, bid in enumerate(self.bids):
            for period in bid.periods:
                slots[period].bids.append(n)
        return slots

    @cached_property
    def reserves(self) -> list[tuple[str, str]]:
        """The products and directions that are bid or demanded."""
        named = {(each.product, each.direction) for each in self.bids + self.demands}
        return [(p, d) for p in PRODUCTS for d in DIRECTIONS if (p, d) in named]

    @cached_property
    def parents(self) -> dict[int, int]:
        """For each part of a multipart bid but the cheapest, the part before it."""
        parts = defaultdict(list)
        for n in sorted(self.precedence, key=lambda n: self.bids[n].price_cents):
            if group := self.bids[n].multipart_group:
                parts[group].append(n)
        return {child: parent for own in parts.values() for parent, child in pairwise(own)}

    def without_exchange(self) -> Auction:
        """The same day with no capacity for balancing, against which savings are measured."""
        closed = (each._replace(limit_bp=0, raised_limit_bp=0) for each in self.capacities)
        return replace(self, capacities=tuple(closed))


def carrier(direction: str, provider: str, receiver: str) -> tuple[str, str]:
    """The direction of capacity that a reserve needs: downward reserve needs the way back."""
    return (provider, receiver) if direction == UP else (receiver, provider)
