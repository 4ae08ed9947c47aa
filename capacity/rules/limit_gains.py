"""What limits above the base gained for balancing (Art 12(8)(b), (d)), by solving without them."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, NamedTuple

from capacity.rules.grouping import groups
from capacity.rules.model import KW_PER_MW, Auction, Capacity
from capacity.rules.money_days import Cleared
from capacity.rules.results import MILLICENTS_PER_MW_CENT, Result

RAISES, STEPS = "raises", "steps"  # Art 5(1)(b), and Art 5(1)(c)


class Gain(NamedTuple):
    """A day as it was cleared, against the same day with lower limits."""

    bids_saved_millicents: int = 0
    shortage_avoided_millicents: int = 0  # at the price limit (Art 7(8))
    day_ahead_lost_millicents: int = 0

    @property
    def balancing_millicents(self) -> int:
        return self.bids_saved_millicents + self.shortage_avoided_millicents

    @property
    def net_millicents(self) -> int:
        return self.balancing_millicents - self.day_ahead_lost_millicents


def limit_gains(cleared: Cleared) -> dict[str, Gain]:
    """Find the gain from the day's raises, and that from default limits above the base."""

    def unraised(each: Capacity) -> Capacity:
        return each._replace(raised_limit_bp=each.limit_bp)

    def at_base(each: Capacity) -> Capacity:
        base_bp = cleared.terms.arcs[each.zone, each.neighbour].base_limit_bp
        return each._replace(limit_bp=min(base_bp, each.limit_bp))

    return {RAISES: _gain(cleared, unraised), STEPS: _gain(cleared, at_base)}


def _gain(cleared: Cleared, lower: Callable[[Capacity], Capacity]) -> Gain:
    """Solve again only the groups of periods in which the lower limits would have mattered."""
    auction, terms = cleared.auction, cleared.terms
    concerned = {
        each.period
        for each in auction.capacities
        if lower(each) != each
        and cleared.allocated_mw[each.period][each.zone, each.neighbour] > lower(each).limit_mw
    }
    if not concerned:
        return Gain()
    from capacity.rules.solving import solve  # loads HiGHS

    periods = {p for span in groups(auction) if not concerned.isdisjoint(span) for p in span}
    lowered = replace(auction, capacities=tuple(map(lower, auction.capacities)))
    without = solve(
        _within(lowered, periods), gap_percent=terms.gap_percent, time_limit_s=terms.time_limit_s
    ).result
    bids, short_kw, energy = (
        before - after
        for before, after in zip(
            _sums(without, periods), _sums(cleared.result, periods), strict=True
        )
    )
    shortage = short_kw * terms.price_limit_cents * MILLICENTS_PER_MW_CENT // KW_PER_MW
    return Gain(bids, shortage, -energy)


def _within(auction: Auction, periods: Collection[int]) -> Auction:
    tables: dict[str, Any] = {
        name: tuple(row for row in getattr(auction, name) if row.period in periods)
        for name in ("forecasts", "capacities", "demands", "bounds", "reductions")
    }
    places = [n for n, bid in enumerate(auction.bids) if bid.first in periods]
    received = tuple(auction.received[n] for n in places if auction.received)
    return replace(
        auction, **tables, bids=tuple(auction.bids[n] for n in places), received=received
    )


def _sums(result: Result, periods: Collection[int]) -> tuple[int, int, int]:
    """Add up the bids' cost, the kW short in each zone's worst case, and the day-ahead cost."""
    costs = [each for each in result.costs if each.period in periods]
    by_size = sorted(result.shortages, key=lambda each: each.kw)
    short_kw = {e[:4]: e.kw for e in by_size if e.period in periods and e.case is not None}
    return (
        sum(each.bids_millicents for each in costs),
        sum(short_kw.values()),
        sum(each.energy_millicents for each in costs),
    )
