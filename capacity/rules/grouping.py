"""The groups of periods that no bid joins, and that can so be solved apart."""

from collections import defaultdict
from itertools import pairwise

from capacity.rules.model import Auction, Bid


def groups(auction: Auction) -> list[range]:
    joined: dict[tuple[str, str], list[Bid]] = defaultdict(list)
    spans = [(period, period + 1) for period in auction.slots]
    for bid in auction.bids:
        spans.append((bid.first, bid.stop))
        for kind in ("exclusive_group", "linked_group", "multipart_group", "resource"):
            if name := getattr(bid, kind):
                joined[kind, name].append(bid)
    for (kind, _), bids in joined.items():
        if kind != "resource":
            spans.append((min(bid.first for bid in bids), max(bid.stop for bid in bids)))
        elif reach := max(bids[0].rest_periods, bool(bids[0].max_periods)):
            used = sorted({period for bid in bids for period in bid.periods})
            spans += [(a, b + 1) for a, b in pairwise(used) if b - a <= reach]
    found: list[range] = []
    for first, stop in sorted(spans):
        if found and first < found[-1].stop:
            found[-1] = range(found[-1].start, max(found[-1].stop, stop))
        else:
            found.append(range(first, stop))
    return found
