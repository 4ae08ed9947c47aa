"""Small seeded auctions, and their best result by trying everything. It shares no logic."""

import random
from functools import cache
from itertools import chain, combinations, pairwise, product

from capacity.rules.model import Auction, Bid, Bound, Capacity, Demand, Forecast, Reduction

T0 = 1_929_924  # 2025-01-15T09:00Z


def small_auction(seed):
    draw = random.Random(seed)
    zones = "ABC"[: draw.choice([2, 2, 3])]
    periods = range(T0, T0 + draw.choice([1, 2, 3, 4]))
    borders = [*combinations(zones, 2)] if seed % 5 == 0 else [*pairwise(zones)]
    reserves = [("mfrr", "up"), ("mfrr", "down"), ("afrr", "up")]
    reserves = draw.sample(reserves, draw.choice([1, 2]) if len(borders) < 3 else 1)
    if len(zones) == 3 and len({p for p, _ in reserves}) > 1:
        reserves = reserves[:1]
    alphas = [0, 0, 250_000, 2_000_000] if seed % 2 else [0]
    forecasts = [
        Forecast(
            t, z, 100 * draw.choice([5, 5, 6, 8]), 1000 * draw.randint(-2, 2), draw.choice(alphas)
        )
        for t in periods
        for z in zones
    ]
    capacities = [
        Capacity(t, a, b, draw.choice([0, 2000, 3000, 3500]), 5000, 7000, draw.choice([0, 10, 100]))
        for t in periods
        for ends in borders
        for a, b in (ends, ends[::-1])
    ]
    demands = [
        Demand(t, z, *reserve, draw.choice([1000, 1000, 2000, 1500]), case)
        for t in periods
        for reserve in reserves
        for case in draw.choice([[""], ["", "x"]])
        for z in zones
        if draw.random() < 0.5
    ]
    terms = draw.choice([(0, 0), (1, 0), (2, 0), (0, 2), (1, 2)])
    bids = []
    for n in range(6):
        first, mw = draw.choice(periods), draw.choice([1, 2, 3])
        stop = draw.choice([first + 1, periods.stop])
        bid = Bid(
            f"b{n}", draw.choice(zones), *draw.choice(reserves), first, stop, mw,
            draw.choice([1, mw, max(mw - 1, 1)]), 100 * draw.choice([0, 1, 2, 2, 3, 4, 6]),
        )  # fmt: skip
        timed = {"resource": "r", "max_periods": terms[0], "rest_periods": terms[1]}
        kinds = [{"exclusive_group": "e"}, {"linked_group": "l"}, {"multipart_group": "m"}]
        kinds += [{"is_backup": True}, timed, timed, {}, {}, {}, {}]
        bids.append(bid._replace(**draw.choice(kinds) | (draw.choice(kinds) if n == 0 else {})))
    some = [(t, draw.choice(zones), *draw.choice(reserves)) for t in periods]
    bounds = [
        Bound(t, tuple(sorted({z, draw.choice(zones)})), p, d, *draw.choice([(2, None), (0, 1)]))
        for t, z, p, d in some
        if draw.random() < 0.2
    ]
    reductions = [Reduction(*key, 1000 + 500 * (seed % 4)) for key in some if draw.random() < 0.3]
    rows = (forecasts, capacities, demands, bids, bounds, reductions)
    return Auction(*map(tuple, rows), substitution=draw.random() < 0.5)


def best(auction):
    """The least shortage, back-up, raise, cost in EUR, allocation and volume, in that order."""
    periods = sorted({each.period for each in auction.forecasts})
    period_best = cache(lambda period, held: _period_best(auction, period, held))
    scores = []
    for mws in product(*([0, *range(b.min_mw, b.mw + 1)] for b in auction.bids)):
        chosen = [(bid, mw) for bid, mw in zip(auction.bids, mws, strict=True) if mw]
        if not _is_allowed(auction, chosen, periods):
            continue
        backup = sum(mw * len(bid.periods) for bid, mw in chosen if bid.is_backup)
        eur = sum(mw * len(bid.periods) * bid.price_cents / 400 for bid, mw in chosen)
        parts = [(0, backup, 0, eur, 0)]
        for period in periods:
            held = {}
            for bid, mw in chosen:
                held[bid[1:4]] = held.get(bid[1:4], 0) + mw * (period in bid.periods)
            parts.append(period_best(period, frozenset(each for each in held.items() if each[1])))
        if None not in parts:
            volume = sum(mw * len(bid.periods) for bid, mw in chosen)
            scores.append((*(round(sum(each), 4) for each in zip(*parts, strict=True)), volume))
    return min(scores)


def _is_allowed(auction, chosen, periods):
    mws = dict(chosen)
    if sum(bool(bid.exclusive_group) for bid in mws) > 1:
        return False
    if len({bid in mws for bid in auction.bids if bid.linked_group}) > 1:
        return False
    parts = sorted((b for b in auction.bids if b.multipart_group), key=lambda b: b.price_cents)
    if any(later in mws and mws.get(b) != b.mw for b, later in combinations(parts, 2)):
        return False
    if timed := [bid for bid in mws if bid.resource]:
        use = "".join("x" if any(t in bid.periods for bid in timed) else " " for t in periods)
        too_long = timed[0].max_periods and "x" * (timed[0].max_periods + 1) in use
        rests = (f"x{' ' * n}x" for n in range(1, timed[0].rest_periods))
        return not too_long and not any(each in use for each in rests)
    return True


def _period_best(auction, period, held):
    held, short = dict(held), 0
    for bound in (each for each in auction.bounds if each.period == period):
        mw = sum(held.get((zone, bound.product, bound.direction), 0) for zone in bound.zones)
        if bound.max_mw is not None and mw > bound.max_mw:
            return None
        short += max(bound.min_mw - mw, 0)
    stand_ins = [key for key in held if key[1] == "afrr" and auction.substitution]
    scores = []
    for moved in product(*(range(held[key] + 1) for key in stand_ins)):
        own = dict(held)
        for (zone, _, direction), mw in zip(stand_ins, moved, strict=True):
            own[zone, "afrr", direction] -= mw
            own[zone, "mfrr", direction] = own.get((zone, "mfrr", direction), 0) + mw
        for cuts, rest in _allocations(auction, period):
            unmet = sum(
                max(mw - sum(own.get((zone, p, d), 0) for zone in inside) for inside, mw in sets)
                for p, d, sets in cuts
            )
            scores.append((short + unmet, 0, *rest))
    return min(scores)


@cache
def _allocations(auction, period):
    """Each allocation: what any set of zones must then hold itself; and its raise and cost."""
    capacities = [each for each in auction.capacities if each.period == period]
    forecasts = tuple(each for each in auction.forecasts if each.period == period)
    zones, reduced = [f.zone for f in forecasts], {r[:4]: r.kw for r in auction.reductions}
    cases = {}
    for each in (each for each in auction.demands if each.period == period):
        free = {z: -reduced.get((period, z, *each[2:4]), 0) / 1000 for z in zones}
        mws = cases.setdefault((each.product, each.direction, each.case), free)
        mws[each.zone] += each.kw / 1000
    if auction.edition == 1:
        cases = {key: {z: max(mw, 0) for z, mw in mws.items()} for key, mws in cases.items()}
    products = sorted({key[0] for key in cases})
    choices = [
        [
            dict(zip(products, mws, strict=True))
            for mws in product(range(3), repeat=len(products))
            if sum(mws) <= each.kw / 1000 * each.raised_limit_bp / 10_000
        ]
        for each in capacities
    ]
    subsets = [*chain.from_iterable(combinations(zones, n) for n in range(len(zones) + 1))]
    found = []
    for chosen in product(*choices):
        arcs = [*zip(capacities, chosen, strict=True)]

        def inflow(inside, p, d, arcs=arcs):
            ends = [((c.zone, c.neighbour)[:: 1 if d == "up" else -1], mws[p]) for c, mws in arcs]
            return sum(mw for (a, b), mw in ends if a not in inside and b in inside)

        cuts = [
            (p, d, [(u, sum(mws.get(z, 0) for z in u) - inflow(u, p, d)) for u in subsets])
            for (p, d, _), mws in cases.items()
        ]
        sums = [(each, sum(mws.values())) for each, mws in arcs]
        raised = sum(max(mw - int(c.kw * c.limit_bp / 1e7), 0) for c, mw in sums)
        eur = sum(c.markup_cents / 400 * mw for c, mw in sums)
        eur += day_ahead_eur(forecasts, tuple((c[1:3], c.kw / 1000 - mw) for c, mw in sums))
        found.append((cuts, (raised, round(eur, 6), sum(mw for _, mw in sums))))
    return found


@cache
def day_ahead_eur(forecasts, left_mw):
    """One flow at a time is set to its best value, until none moves."""
    price = {f.zone: f.price_cents / 100 for f in forecasts}
    alpha = {f.zone: f.alpha_micro / 1e6 for f in forecasts}
    shift = {f.zone: -f.net_position_kw / 1000 for f in forecasts}
    flows, moved = [0.0] * len(left_mw), 1
    while moved > 1e-9:
        moved = 0
        for n, ((a, b), most) in enumerate(left_mw):
            spread = price[b] + alpha[b] * shift[b] - price[a] - alpha[a] * shift[a]
            step = min(max(spread / (alpha[a] + alpha[b] or 1e-9), -flows[n]), most - flows[n])
            flows[n], shift[a], shift[b] = flows[n] + step, shift[a] + step, shift[b] - step
            moved = max(moved, abs(step))
    return sum(mw * price[z] + alpha[z] * mw * mw / 2 for z, mw in shift.items()) / 4
