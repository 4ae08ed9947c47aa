"""Clearing an auction (Art 8): its groups of periods side by side, to a proven gap."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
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
from capacity.rules.valuing import capacity_values
from capacity.rules.work import Work

__all__ = ["SolverError", "solve"]

# An auction or a group with no more bids than this is solved exactly, whatever gap is asked for.
_SMALL_AUCTION, _SMALL_GROUP, _EXACT_NODES = 300, 40, 2000
# A group of more periods than this is too much for branch and bound alone.
_LONG = 16
# However little work is allowed, a first valid result and the breaking of ties may take this much.
_START_S, _FINISH_S = 120, 60


def solve(
    auction: Auction,
    *,
    gap_percent: float | Decimal = 0.1,
    time_limit_s: float = 300,
    workers: int = 2,
) -> Outcome:
    """Find the best result that so many seconds' work allows, and check it.

    The work is counted, not timed. Raises SolverError if there is no result.
    """
    order = _solving_order(auction)
    ordered = replace(
        auction, bids=tuple(auction.bids[n] for n in order), received=tuple(range(len(order)))
    )
    searches = [Search(ordered, span) for span in groups(ordered)]
    work = Work(time_limit_s, is_serial=auction.rules.is_repeatable)
    with ThreadPoolExecutor(workers) as pool:
        is_late = _search(ordered, searches, float(gap_percent) / 100, work, pool)
    return _checked(auction, order, searches, is_late)


def _solving_order(auction: Auction) -> list[int]:
    """Order the bids by their terms, as the order of a model's columns steers the solver."""
    if not auction.rules.is_repeatable:
        return auction.precedence
    # The parts of a multipart bid that have one price must stay in their order.
    bids = auction.bids
    return sorted(auction.precedence, key=lambda n: () if bids[n].multipart_group else bids[n][1:9])


def _search(
    auction: Auction, searches: list[Search], share: float, work: Work, pool: Executor
) -> bool:
    """Improve each group's best. Tell whether the work ran out before the gap was reached."""
    is_small = len(auction.bids) <= _SMALL_AUCTION or not share

    def exactly(search: Search, own: Work) -> None:
        search.close(0, own, mip_max_nodes=_EXACT_NODES, **QUICK)

    def finish(search: Search, own: Work) -> None:
        if not search.gap and (is_small or len(search.bids) <= _SMALL_GROUP):
            search.break_ties(own, mip_max_nodes=_EXACT_NODES, **QUICK)
        else:
            search.polish(own)
        if auction.rules.trims_volume and search.bids:
            search.trim(own.share())

    list(pool.map(lambda search: search.start(work.share(max(work.left, _START_S))), searches))
    small = [s for s in searches if is_small or len(s.bids) <= _SMALL_GROUP]
    work.side_by_side(exactly, small, pool)
    long = [s for s in searches if len(s.periods) > _LONG and len(s.bids) > _SMALL_AUCTION]
    for n, search in enumerate(long):
        if gap := _allowances(searches, share).get(search):
            improve(search, gap, own := work.share(work.left / (len(long) - n)), pool)
            work.spent += own.spent
    while (allowed := _allowances(searches, share)) and work.left:
        before = sum(search.gap for search in allowed)
        work.side_by_side(lambda s, own: s.close(allowed[s], own, **QUICK), [*allowed], pool)
        if sum(search.gap for search in allowed) >= before:
            break
    # Ties are broken even if the search has used up its work.
    work.share(max(work.left, _FINISH_S)).side_by_side(finish, searches, pool)
    return bool(allowed) and not work.left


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


def _checked(
    auction: Auction, order: list[int], searches: Sequence[Search], is_late: bool
) -> Outcome:
    selected_mw = [0] * len(auction.bids)
    for search in searches:
        for n in search.bids:
            selected_mw[order[n]] = search.best.decision.selected_mw[n]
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
    values = capacity_values(auction, result) if auction.rules.values_capacity else ()
    return Outcome(result, min(round(bound), result.cost_millicents), is_late, values)
