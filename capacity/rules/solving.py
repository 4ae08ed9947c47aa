"""Clearing an auction (Art 8): its groups of periods side by side, to a proven gap."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

from capacity.rules.checking import faults
from capacity.rules.evaluating import evaluate
from capacity.rules.grouping import groups
from capacity.rules.improving import improve
from capacity.rules.model import Auction
from capacity.rules.programme import QUICK, SolverError
from capacity.rules.results import Decision, Outcome
from capacity.rules.search import MILLICENTS_PER_UNIT, Search
from capacity.rules.tidying import in_order_received, without_idle_capacity

__all__ = ["SolverError", "solve"]

# An auction or a group with no more bids than this is solved exactly, whatever gap is asked for.
_SMALL_AUCTION, _SMALL_GROUP, _EXACT_NODES = 300, 40, 2000
# A group of more periods than this is too much for branch and bound alone.
_LONG = 16
# However short the time limit, a first valid result may take this long.
_START_S = 120


def solve(
    auction: Auction,
    *,
    gap_percent: float | Decimal = 0.1,
    time_limit_s: float = 300,
    workers: int = 2,
) -> Outcome:
    """The best result found, checked. Raises SolverError if there is none."""
    began = time.monotonic()
    deadline, share = began + time_limit_s, float(gap_percent) / 100
    searches = [Search(auction, span) for span in groups(auction)]
    is_small = len(auction.bids) <= _SMALL_AUCTION or not share

    def exactly(search: Search, until: float) -> None:
        search.close(0, until, mip_max_nodes=_EXACT_NODES, **QUICK)

    def finish(search: Search, until: float) -> None:
        if not search.gap and (is_small or len(search.bids) <= _SMALL_GROUP):
            search.break_ties(until, mip_max_nodes=_EXACT_NODES, **QUICK)
        else:
            search.polish(until)

    with ThreadPoolExecutor(workers) as pool:

        def each(step: Callable[[Search, float], None], some: Sequence[Search], end: float) -> None:
            """No group may take more than its part of the time that is left."""

            def timed(n: int) -> None:
                now = time.monotonic()
                step(some[n], now + (end - now) * min(1, 2 * workers / (len(some) - n)))

            list(pool.map(timed, range(len(some))))

        start_by = max(deadline, began + _START_S)
        list(pool.map(lambda search: search.start(start_by), searches))
        each(exactly, [s for s in searches if is_small or len(s.bids) <= _SMALL_GROUP], deadline)
        long = [s for s in searches if len(s.periods) > _LONG and len(s.bids) > _SMALL_AUCTION]
        for n, search in enumerate(long):
            if gap := _allowances(searches, share).get(search):
                now = time.monotonic()
                improve(search, gap, now + (deadline - now) / (len(long) - n), pool)
        while (allowed := _allowances(searches, share)) and time.monotonic() < deadline:
            before = sum(search.gap for search in allowed)
            each(lambda s, until: s.close(allowed[s], until, **QUICK), [*allowed], deadline)
            if sum(search.gap for search in allowed) >= before:
                break
        is_late = time.monotonic() >= deadline and bool(allowed)
        each(finish, searches, deadline)
    return _checked(auction, searches, is_late)


def _allowances(searches: Sequence[Search], share: float) -> dict[Search, float]:
    """The gap that each unfinished group must reach, so that the day reaches its own."""
    cost, bound = sum(s.best.cost for s in searches), sum(s.bound for s in searches)
    left = 0.999 * share * (min(abs(cost), abs(bound)) if cost * bound > 0 else 0)
    if sum(search.gap for search in searches) <= left:
        return {}
    allowed, size = {}, sum(len(search.bids) + 1 for search in searches)
    for search in sorted(searches, key=lambda search: search.gap / (len(search.bids) + 1)):
        own = left * (len(search.bids) + 1) / size
        left, size = left - min(own, search.gap), size - len(search.bids) - 1
        if search.gap > own:
            allowed[search] = own
    return allowed


def _checked(auction: Auction, searches: Sequence[Search], is_late: bool) -> Outcome:
    selected_mw = [0] * len(auction.bids)
    for search in searches:
        for n in search.bids:
            selected_mw[n] = search.best.decision.selected_mw[n]
    decision = Decision(
        tuple(selected_mw),
        tuple(each for search in searches for each in search.best.decision.allocations),
        tuple(each for search in searches for each in search.best.decision.substitutions),
    )
    result = evaluate(auction, in_order_received(auction, decision))
    while (decision := without_idle_capacity(result)) != result.decision:
        result = evaluate(auction, decision)
    if found := faults(auction, result):
        raise SolverError("\n".join(["The result failed its check.", *found[:20]]))
    bound = sum(search.best.cost - search.gap for search in searches) * MILLICENTS_PER_UNIT
    if not math.isfinite(bound):
        raise SolverError("HiGHS gave no bound on the cost.")
    is_late = is_late or not all(search.are_remedies_least for search in searches)
    return Outcome(result, min(round(bound), result.cost_millicents), is_late)
