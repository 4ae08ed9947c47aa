"""Why a bid was or was not selected, in words that name no other bid's owner."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from capacity.rules.model import KW_PER_MW, PRODUCT_NAMES, UP, Auction, Bid, carrier
from capacity.rules.pricing import DAY_AHEAD, LIMIT
from capacity.rules.results import Congestion, Result
from capacity.rules.terms import arc_name
from market.fixed import to_decimal, trimmed
from market.money import cents_text
from market.time import local

_ANY_PRICE_CENTS = 10**12  # what a zone with a shortage would pay


class Explanation(NamedTuple):
    code: str
    summary: str
    details: list[str]


class Explainer:
    """It reads reasons off the result. It does not solve the auction again."""

    def __init__(self, auction: Auction, result: Result) -> None:
        self.auction, self.result, self.selected_mw = auction, result, result.decision.selected_mw
        self.prices = {each[:4]: each.cents for each in result.prices}
        self.day_ahead = {each[:2]: each.price_cents for each in result.shifts}
        self.allocated_mw: Counter[tuple[int, str, str]] = Counter()
        for each in result.decision.allocations:
            self.allocated_mw[each[:3]] += each.mw
        self.short = {(each.period, each.product, each.direction) for each in result.shortages}
        self.short_zones = {
            (e.period, *e.zones, *e[2:4]) for e in result.shortages if e.case is not None
        }
        self.congestions = {each[:5]: each for each in result.congestions}
        self.origins = {each[:4]: each.origin for each in result.price_origins}
        self._best_price = cache(self._find_best_price)
        self.members: dict[tuple[str, str], list[int]] = defaultdict(list)
        self.held_mw: Counter[tuple[int, str, str, str]] = Counter()
        for n, bid in enumerate(auction.bids):
            for kind in ("exclusive_group", "linked_group", "resource"):
                if name := getattr(bid, kind):
                    self.members[kind, name].append(n)
            for period in bid.periods if self.selected_mw[n] else ():
                self.held_mw[period, *bid[1:4]] += self.selected_mw[n]

    def of(self, n: int) -> Explanation:
        bid, mw = self.auction.bids[n], self.selected_mw[n]
        code, summary = self._selected(bid, mw) if mw else next(self._refusals(n, bid))
        return Explanation(code, summary, [*self._price(bid, mw), *self._borders(bid, mw)])

    def _margin(self, bid: Bid) -> int:
        """By how much the zone's prices exceed the bid's, summed over its periods."""
        return sum(self.prices[period, *bid[1:4]] - bid.price_cents for period in bid.periods)

    def _selected(self, bid: Bid, mw: int) -> tuple[str, str]:
        size = "Selected in full" if mw == bid.mw else f"Selected for {mw} of {bid.mw} MW"
        if bid.is_backup:
            return "backup", f"{size}, as back-up: bids and raised limits did not cover the demand."
        if self._bound(bid, least=True):
            return "least_volume", f"{size}. The zone is held at its least procured volume."
        if mw == bid.mw:
            sets = "" if self._margin(bid) else " It sets the price."
            return "selected", f"{size}: it is part of the cheapest cover of the demand.{sets}"
        if self._bound(bid, least=False):
            return "greatest_volume", f"{size}: the zone is at its greatest procured volume."
        if held := self._held_back(bid, (LIMIT, DAY_AHEAD)):
            return held[0], f"{size}: {held[1]}."
        if mw == bid.min_mw > 1:
            return "partly", f"{size}, its least volume: no more was needed at its price."
        return "partly", f"{size}: no more was needed at its price."

    def _refusals(self, n: int, bid: Bid) -> Iterator[tuple[str, str]]:
        """The first that holds is the reason."""
        reserve = f"{'upward' if bid.direction == UP else 'downward'} {PRODUCT_NAMES[bid.product]}"
        if not any(self._is_wanted(bid, period) for period in bid.periods):
            yield "no_demand", f"Not selected: there is no demand for {reserve} at its time."
        if any(self.selected_mw[k] for k in self.members["exclusive_group", bid.exclusive_group]):
            yield "exclusive", "Not selected: another bid of its exclusive group was."
        is_short = any((period, *bid[2:4]) in self.short for period in bid.periods)
        if bid.is_backup and not is_short:
            yield "backup_unused", "Not selected: it is back-up, and the demand was met without it."
        parent = self.auction.parents.get(n)
        if parent is not None and self.selected_mw[parent] < self.auction.bids[parent].mw:
            yield "multipart", "Not selected: a cheaper part of its bid was not selected in full."
        is_priced = any(self.prices[period, *bid[1:4]] for period in bid.periods)
        held = self._held_back(bid, (LIMIT,))
        if self._margin(bid) < 0 and is_priced and not is_short:
            over = " on average over its block" if len(bid.periods) > 1 else ""
            dear = f"Not selected: it asked more than the zone's price{over}"
            yield (held[0], f"{dear}, and {held[1]}.") if held else ("too_dear", f"{dear}.")
        yield from self._timing(bid)
        if self._bound(bid, least=False, more_mw=bid.min_mw):
            yield "greatest_volume", "Not selected: it would exceed a greatest procured volume."
        if len(self.members["linked_group", bid.linked_group]) > 1:
            yield "linked", "Not selected: its linked bids go together, and together did not pay."
        if is_short:
            yield (
                "unreachable",
                "Not selected: the limits let no more reach the shortage.",
            )
        if held:
            yield held[0], f"Not selected: {held[1]}."
        if not is_priced:
            yield "not_needed", "Not selected: the zone needed none, and export did not pay."
        if bid.min_mw > 1 or len(bid.periods) > 1:
            times = " in all its periods" if len(bid.periods) > 1 else ""
            whole = f"at least {bid.min_mw} MW{times}"
            yield (
                "inflexible",
                f"Not selected: taking {whole} did not fit the best cover found.",
            )
        if not self._margin(bid):
            yield "tie", "Not selected: other bids at the same price covered the demand."
        yield "covered", "Not selected: the bids that were, some of them inflexible, left no need."

    def _held_back(self, bid: Bid, causes: Collection[str]) -> tuple[str, str] | None:
        """Give the code and the words for a border that kept the bid from a zone that needed it."""
        found = [self._best_price(period, *bid[1:4]) for period in bid.periods]
        # A block is offered for all its periods, so the better prices must outweigh the worse.
        margin_cents = sum(cents - bid.price_cents for cents, _, _ in found)
        for _, zone, border in found if margin_cents > 0 else ():
            if border and border.cause in causes:
                arc, goal = arc_name(border[1:3]), f"{zone}, where it was worth more"
                if border.cause == LIMIT:
                    return "border_limit", f"the limit of {arc} let no more through to {goal}"
                return (
                    "day_ahead",
                    f"the day-ahead market kept the rest of {arc}, the way to {goal}",
                )
        return None

    def _find_best_price(
        self, period: int, home: str, product: str, direction: str
    ) -> tuple[int, str, Congestion | None]:
        """Find the highest price that borders lead to, its zone, and what is first in the way."""
        in_the_way: dict[str, Congestion | None] = {home: None}
        queue = deque([home])
        while queue:
            zone = queue.popleft()
            for arc in self.auction.slots[period].capacities:
                provider, receiver = carrier(direction, *arc)
                if provider == zone and receiver not in in_the_way:
                    own = self.congestions.get((period, *arc, product, direction))
                    in_the_way[receiver] = in_the_way[zone] or own
                    queue.append(receiver)

        def cents(zone: str) -> int:
            key = (period, zone, product, direction)
            return _ANY_PRICE_CENTS if key in self.short_zones else self.prices[key]

        dearest = max(in_the_way, key=cents)
        return cents(dearest), dearest, in_the_way[dearest]

    def _is_wanted(self, bid: Bid, period: int) -> bool:
        slot, products = self.auction.slots[period], {bid.product}
        products |= {"mfrr"} if self.auction.substitution else set()
        wanted = {key[:2] for key in slot.needs_kw} | {b[2:4] for b in slot.bounds if b.min_mw}
        return any((product, bid.direction) in wanted for product in products)

    def _bound(self, bid: Bid, *, least: bool, more_mw: int = 1) -> bool:
        for period in bid.periods:
            for each in self.auction.slots[period].bounds:
                if bid.zone in each.zones and each[2:4] == bid[2:4]:
                    mw = sum(self.held_mw[period, zone, *bid[2:4]] for zone in each.zones)
                    if least and 0 < mw <= each.min_mw:
                        return True
                    if not least and each.max_mw is not None and mw + more_mw > each.max_mw:
                        return True
        return False

    def _timing(self, bid: Bid) -> Iterator[tuple[str, str]]:
        others = (k for k in self.members["resource", bid.resource] if self.selected_mw[k])
        used = {period for k in others for period in self.auction.bids[k].periods}
        first, stop = bid.first, bid.stop
        while first - 1 in used:
            first -= 1
        while stop in used:
            stop += 1
        if 0 < bid.max_periods < stop - first:
            most = f"{bid.max_periods * 15} minutes"
            yield "max_duration", f"Not selected: its resource would run longer than {most}."
        if used & {*range(first - bid.rest_periods, first), *range(stop, stop + bid.rest_periods)}:
            rest = f"{bid.rest_periods * 15} minutes"
            yield "resting_time", f"Not selected: its resource would rest less than {rest}."

    def _price(self, bid: Bid, mw: int) -> Iterator[str]:
        cents = [self.prices[period, *bid[1:4]] for period in bid.periods]
        prices = " to ".join(dict.fromkeys(map(cents_text, (min(cents), max(cents)))))
        asked = cents_text(bid.price_cents)
        yield f"It asked {asked} EUR/MW/h. The price in {bid.zone} was {prices}."
        keys = [(period, *bid[1:4]) for period in bid.periods]
        if origins := sorted({self.origins[key] for key in keys if key in self.origins}):
            at_times = "" if all(key in self.origins for key in keys) else " in some periods"
            yield (
                f"The highest selected bid in {' or '.join(origins)} set that price{at_times}. A "
                "zone's price is at least that of a zone that it draws on, or could supply "
                "without congestion."
            )
        if mw:
            paid = to_decimal(mw * sum(cents) * 25, 4)
            paid = trimmed(paid) if paid != round(paid, 2) else round(paid, 2)
            yield f"It is paid the zone's price for {mw} MW: {paid:,} EUR."

    def _borders(self, bid: Bid, mw: int) -> Iterator[str]:
        """Why what is left of it did not go to a neighbour whose price is higher."""
        told = set()
        for period in bid.periods if mw < bid.mw else ():
            for arc, capacity in self.auction.slots[period].capacities.items():
                provider, receiver = carrier(bid.direction, *arc)
                if provider != bid.zone or receiver in told:
                    continue
                there = self.prices[period, receiver, *bid[2:4]]
                is_open = (period, *arc, *bid[2:4]) not in self.congestions
                if there <= bid.price_cents or (
                    is_open and self.auction.rules.prices_are_cross_zonal
                ):
                    continue
                told.add(receiver)
                allocated_mw = self.allocated_mw[period, *arc]
                spread = self.day_ahead[period, arc[1]] - self.day_ahead[period, arc[0]]
                cause = (
                    f"was at its limit, with {allocated_mw} of {capacity.kw // KW_PER_MW} MW"
                    if allocated_mw >= capacity.limit_mw
                    else f"was worth {cents_text(max(spread, 0) + capacity.markup_cents)} EUR/MWh "
                    "to the day-ahead market, mark-up included"
                )
                yield (
                    f"At {local(period):%H:%M} market time {receiver} had a price of "
                    f"{cents_text(there)}, and the capacity {arc[0]}→{arc[1]} {cause}."
                )
