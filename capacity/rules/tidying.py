"""Of decisions that cost the same, the one that people expect."""

from collections import Counter, defaultdict
from dataclasses import replace

from capacity.rules.model import KW_PER_MW, Auction, Bid, carrier
from capacity.rules.results import Decision, Result


def in_order_received(auction: Auction, decision: Decision) -> Decision:
    """Among bids that could stand in for each other at one price, the earlier goes first."""
    alike: dict[Bid, list[int]] = defaultdict(list)
    for n in auction.precedence:
        if (bid := auction.bids[n]).stands_alone:
            size = bid.mw if bid.min_mw > 1 else 0
            alike[bid._replace(name="", resource="", mw=size)].append(n)
    selected_mw = list(decision.selected_mw)
    for kind, places in alike.items():
        volumes_mw = sorted((selected_mw[n] for n in places), reverse=True)
        left_mw = sum(volumes_mw)
        for n, mw in zip(places, volumes_mw, strict=True):
            selected_mw[n] = mw if kind.mw else min(left_mw, auction.bids[n].mw)
            left_mw -= selected_mw[n]
    return replace(decision, selected_mw=tuple(selected_mw))


def without_idle_capacity(result: Result) -> Decision:
    """Capacity that no case counts on goes back to energy."""
    used_mw: Counter[tuple[int, str, str, str]] = Counter()
    for each in result.transfers:
        key = (each.period, *carrier(each.direction, each.provider, each.receiver), each.product)
        used_mw[key] = max(used_mw[key], -(-each.kw // KW_PER_MW))
    kept = (each._replace(mw=used_mw[each[:4]]) for each in result.decision.allocations)
    return replace(result.decision, allocations=tuple(each for each in kept if each.mw))
