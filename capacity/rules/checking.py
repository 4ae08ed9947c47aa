"""A plain check of a result against every constraint. It shares no logic with the solver."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from typing import Any

from capacity.rules.model import DIRECTIONS, PRODUCTS, UP, Auction, Bid
from capacity.rules.results import Result
from market.time import iso_period

Selection = list[tuple[Bid, int]]
Key = tuple[Any, ...]
Neighbours = defaultdict[Key, set[str]]  # by period, zone, product and direction


def faults(auction: Auction, result: Result) -> list[str]:
    """Empty if the result is valid. That it is the cheapest is for the solver's bound to show."""
    if len(result.decision.selected_mw) != len(auction.bids):
        return ["The result is not of this auction's bids."]
    selection = list(zip(auction.bids, result.decision.selected_mw, strict=True))
    return [
        *_bids(selection),
        *_parts([selection[n] for n in auction.precedence]),
        *_resources(selection),
        *_allocations(auction, result),
        *_substitutions(auction, result, selection),
        *_demands(auction, result, selection),
        *_bounds(auction, result, selection),
        *_prices(auction, result, selection),
        *_day_ahead(auction, result),
        *_cost(auction, result, selection),
    ]


def _at(period: int, *names: object) -> str:
    return f"{iso_period(period)} {' '.join(map(str, names))}".rstrip()


def _selected_mw(selection: Selection) -> Counter[tuple[int, str, str, str]]:
    total: Counter[tuple[int, str, str, str]] = Counter()
    for bid, mw in selection:
        for period in bid.periods:
            total[period, bid.zone, bid.product, bid.direction] += mw
    return total


def _allocated_mw(result: Result) -> Counter[tuple[int, str, str]]:
    total: Counter[tuple[int, str, str]] = Counter()
    for each in result.decision.allocations:
        total[each.period, each.zone, each.neighbour] += each.mw
    return total


def _bids(selection: Selection) -> Iterator[str]:
    exclusive: Counter[str] = Counter()
    linked = defaultdict(set)
    for bid, mw in selection:
        if not isinstance(mw, int) or (mw and not bid.min_mw <= mw <= bid.mw):
            yield f"Bid {bid.name}: {mw} MW is not a whole number from {bid.min_mw} to {bid.mw}."
        exclusive[bid.exclusive_group] += mw > 0
        linked[bid.linked_group].add(mw > 0)
    for name, count in exclusive.items():
        if name and count > 1:
            yield f"Exclusive group {name}: {count} bids are selected."
    for name, states in linked.items():
        if name and len(states) > 1:
            yield f"Linked group {name}: only some bids are selected."


def _parts(selection: Selection) -> Iterator[str]:
    unfilled = set()
    for bid, mw in sorted(selection, key=lambda each: each[0].price_cents):
        if mw and bid.multipart_group in unfilled:
            yield f"Multipart group {bid.multipart_group}: a cheaper part is not selected in full."
        if bid.multipart_group and mw < bid.mw:
            unfilled.add(bid.multipart_group)


def _resources(selection: Selection) -> Iterator[str]:
    in_use, terms = defaultdict[str, set[int]](set), {}
    for bid, mw in selection:
        if mw:
            name = f"Resource {bid.resource}" if bid.resource else f"Bid {bid.name} of {bid.first}"
            in_use[name].update(bid.periods)
            terms[name] = (bid.max_periods, bid.rest_periods)
    for name, periods in in_use.items():
        most, rest = terms[name]
        for used, run in groupby(range(min(periods), max(periods) + 1), periods.__contains__):
            first, *others = run
            if used and most and 1 + len(others) > most:
                yield f"{name}: runs too long from {iso_period(first)}."
            if not used and 1 + len(others) < rest:
                yield f"{name}: rests too little from {iso_period(first)}."


def _allocations(auction: Auction, result: Result) -> Iterator[str]:
    capacities = {each[:3]: each for each in auction.capacities}
    for each in result.decision.allocations:
        if each[:3] not in capacities or each.product not in PRODUCTS:
            yield f"{_at(*each[:4])}: there is no such capacity."
        if not isinstance(each.mw, int) or each.mw < 0:
            yield f"{_at(*each[:4])}: {each.mw} is not a whole number of MW."
    allocated_mw = _allocated_mw(result)
    raised_mw = {each[:3]: each.allocated_mw for each in result.raises}
    for key, capacity in capacities.items():
        mw, whole_mw = allocated_mw[key], Fraction(capacity.kw, 1000)
        if mw > whole_mw * Fraction(capacity.raised_limit_bp, 10_000):
            yield f"{_at(*key)}: {mw} MW is beyond the raised limit."
        is_raised = mw > whole_mw * Fraction(capacity.limit_bp, 10_000)
        if raised_mw.get(key) != (mw if is_raised else None):
            yield f"{_at(*key)}: the raise reported does not match {mw} MW."


def _substitutions(auction: Auction, result: Result, selection: Selection) -> Iterator[str]:
    left_mw = _selected_mw(selection)
    for period, zone, direction, mw in result.decision.substitutions:
        left_mw[period, zone, "afrr", direction] -= mw
        if not auction.substitution:
            yield f"{_at(period, zone, direction)}: aFRR may not stand in for mFRR."
        if mw < 0 or left_mw[period, zone, "afrr", direction] < 0 or direction not in DIRECTIONS:
            yield f"{_at(period, zone, direction)}: {mw} MW of aFRR is not there to stand in."


def _demands(auction: Auction, result: Result, selection: Selection) -> Iterator[str]:
    held_mw = _selected_mw(selection)
    for period, zone, direction, mw in result.decision.substitutions:
        held_mw[period, zone, "afrr", direction] -= mw
        held_mw[period, zone, "mfrr", direction] += mw
    reduced_kw = {each[:4]: each.kw for each in auction.reductions}
    allocated_mw = {each[:4]: each.mw for each in result.decision.allocations}
    lacking_kw: Counter[tuple[int, str, str, str, str]] = Counter()
    for demand in auction.demands:
        own_kw = 0 if auction.rules.shares_reductions else reduced_kw.get(demand[:4], 0)
        lacking_kw[(*demand[:4], demand.case)] += max(demand.kw - own_kw, 0)
    for period, product, direction, case, provider, receiver, kw in result.transfers:
        way = (provider, receiver) if direction == UP else (receiver, provider)
        if not 0 <= kw <= 1000 * allocated_mw.get((period, *way, product), 0):
            yield f"{_at(period, *way, product, direction)}: more is used than is allocated."
        lacking_kw[period, provider, product, direction, case] += kw
        lacking_kw[period, receiver, product, direction, case] -= kw
    for each in result.shortages:
        if each.case is not None:
            key = (each.period, each.zones[0], each.product, each.direction, each.case)
            lacking_kw[key] -= each.kw
    for key, kw in lacking_kw.items():
        shared_kw = reduced_kw.get(key[:4], 0) if auction.rules.shares_reductions else 0
        if kw > 1000 * held_mw[key[:4]] + shared_kw:
            yield f"{_at(*key)}: the demand is neither covered nor reported short."


def _bounds(auction: Auction, result: Result, selection: Selection) -> Iterator[str]:
    selected_mw = _selected_mw(selection)
    short_kw = {each[:4]: each.kw for each in result.shortages if each.case is None}
    for each in auction.bounds:
        where = _at(each.period, *each.zones, each.product, each.direction)
        mw = sum(selected_mw[each.period, z, each.product, each.direction] for z in each.zones)
        if each.max_mw is not None and mw > each.max_mw:
            yield f"{where}: {mw} MW is more than the greatest volume."
        if mw + short_kw.get(each[:4], 0) // 1000 < each.min_mw:
            yield f"{where}: {mw} MW is less than the least volume, and no shortage is reported."


def _prices(auction: Auction, result: Result, selection: Selection) -> Iterator[str]:
    asked = defaultdict(list)
    providers: Neighbours = defaultdict(set)
    for bid, mw in selection:
        for period in bid.periods if mw else ():
            asked[period, bid.zone, bid.product, bid.direction].append(bid.price_cents)
    for each in result.transfers:
        providers[each.period, each.receiver, each.product, each.direction].add(each.provider)
    if auction.rules.prices_are_cross_zonal:
        providers = _price_givers(auction, result, selection, providers)
    given = {each[:4]: each.cents for each in result.prices}
    for key in given.keys() | asked.keys():
        period, zone, product, direction = key
        reached = [zone]
        for drawn_on in reached:
            reached += providers[period, drawn_on, product, direction] - set(reached)
        bids = [c for z in reached for c in asked.get((period, z, product, direction), [])]
        if given.get(key) != max(bids, default=0):
            yield f"{_at(*key)}: the price is not the highest bid that reaches the zone."


def _price_givers(
    auction: Auction, result: Result, selection: Selection, providers: Neighbours
) -> Neighbours:
    """Find for each zone the neighbours whose price its own may not be below."""
    givers: Neighbours = defaultdict(set)
    open_ways = set(_open_ways(auction, result, selection))
    for period, provider, receiver, *reserve in open_ways:
        givers[period, provider, *reserve].add(receiver)
    for (period, zone, *reserve), drawn_on in providers.items():
        for other in drawn_on:
            is_mutual = zone in providers.get((period, other, *reserve), ())
            if not is_mutual or (period, zone, other, *reserve) in open_ways:
                givers[period, zone, *reserve].add(other)
    return givers


def _open_ways(auction: Auction, result: Result, selection: Selection) -> Iterator[Key]:
    """Yield the period, provider, receiver, product and direction of each way not congested."""
    total_mw, selected_mw = _allocated_mw(result), _selected_mw(selection)
    own_mw = {each[:4]: each.mw for each in result.decision.allocations}
    flows_kw = {each[:3]: each.kw for each in result.flows}
    cents = {each[:2]: each.price_cents for each in result.shifts}
    carried_kw, cut_off = defaultdict(list), defaultdict(list)
    for period, product, direction, _, provider, receiver, kw in result.transfers:
        carried_kw[period, provider, receiver, product, direction].append(kw)
    for period, zones, product, direction, min_mw, max_mw in auction.bounds:
        mw = sum(selected_mw[period, zone, product, direction] for zone in zones)
        if (min_mw and mw <= min_mw) or (max_mw is not None and mw >= max_mw):
            cut_off[period, product, direction].append(set(zones))
    for period, a, b, kw, limit_bp, *_ in auction.capacities:
        more_kw = 1000 * (total_mw[period, a, b] + 1)
        is_free = cents[period, b] <= cents[period, a] or flows_kw[period, a, b] + more_kw <= kw
        can_grow = is_free and more_kw * 10_000 <= kw * limit_bp
        for product, direction in auction.reserves:
            way = (period, *((a, b) if direction == UP else (b, a)), product, direction)
            room_kw = 1000 * own_mw.get((period, a, b, product), 0) - max([0, *carried_kw[way]])
            is_cut = any(len(each & {a, b}) == 1 for each in cut_off[period, product, direction])
            if (can_grow or room_kw >= 1000) and not is_cut:
                yield way


def _day_ahead(auction: Auction, result: Result) -> Iterator[str]:
    allocated_mw = _allocated_mw(result)
    left_kw = {each[:3]: each.kw - 1000 * allocated_mw[each[:3]] for each in auction.capacities}
    shifts_kw = {each[:2]: -each.net_position_kw for each in auction.forecasts}
    for period, zone, neighbour, kw in result.flows:
        if not 0 <= kw <= left_kw.get((period, zone, neighbour), 0):
            yield f"{_at(period, zone, neighbour)}: the day-ahead flow does not fit."
        shifts_kw[period, zone] += kw
        shifts_kw[period, neighbour] -= kw
    if shifts_kw != {each[:2]: each.kw for each in result.shifts}:
        yield "The net positions do not follow from the day-ahead flows."


def _cost(auction: Auction, result: Result, selection: Selection) -> Iterator[str]:
    shifts_kw = {each[:2]: each.kw for each in result.shifts}
    allocated_mw = _allocated_mw(result)
    per_hour = Fraction(sum(b.price_cents * mw * len(b.periods) for b, mw in selection), 100)
    per_hour += Fraction(sum(c.markup_cents * allocated_mw[c[:3]] for c in auction.capacities), 100)
    for each in auction.forecasts:
        mw = Fraction(shifts_kw.get(each[:2], 0), 1000)
        per_hour += mw * Fraction(each.price_cents, 100)
        per_hour += Fraction(each.alpha_micro, 10**6) * mw * mw / 2
    # Each period is rounded to the millicent.
    if 2 * abs(per_hour / 4 * 100_000 - result.cost_millicents) > len(result.costs):
        yield "The cost is not that of the bids, the day-ahead market and the mark-ups."
