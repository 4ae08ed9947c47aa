"""A run's result as one user may see it."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from capacity.models import Clearing, StoredBid
from capacity.queries.visible import named_bids
from capacity.rules import naming
from capacity.rules.explaining import Explainer, Explanation
from capacity.rules.model import AFRR, MFRR, Auction, Bid, Capacity
from capacity.rules.results import MILLICENTS_PER_MW_CENT, Result
from grid.models import User

_FIELDS = ("id", "tso__code", *Bid._fields)


class Division(NamedTuple):
    """How one direction was divided in one period."""

    capacity: Capacity
    afrr_mw: int
    mfrr_mw: int
    flow_kw: int  # forecast for the day-ahead market

    @property
    def balancing_mw(self) -> int:
        return self.afrr_mw + self.mfrr_mw

    @property
    def energy_kw(self) -> int:
        return self.capacity.kw - 1000 * self.balancing_mw

    @property
    def is_raised(self) -> bool:
        return self.balancing_mw > self.capacity.limit_mw


def divisions(clearing: Clearing) -> list[Division]:
    result = clearing.outcome.result
    allocated_mw = defaultdict(int, {each[:4]: each.mw for each in result.decision.allocations})
    flows_kw = {each[:3]: each.kw for each in result.flows}
    return [
        Division(
            each,
            *(allocated_mw[*each[:3], AFRR], allocated_mw[*each[:3], MFRR]),
            flows_kw[each[:3]],
        )
        for each in clearing.auction.capacities
    ]


class Shown:
    """Its own bids have their names, and all others their numbers. Places count from 0."""

    def __init__(self, clearing: Clearing, user: User | None) -> None:
        """With no user, as for an operator."""
        self.clearing = clearing
        rows = named_bids(user) if user else StoredBid.objects.all()
        rows = rows.filter(day=clearing.day)
        stored = {pk: (tso, Bid(*rest)) for pk, tso, *rest in rows.values_list(*_FIELDS)}
        self.known = {n: stored[pk] for n, pk in enumerate(clearing.bid_ids) if pk in stored}

    @property
    def result(self) -> Result:
        return self.clearing.outcome.result

    @cached_property
    def auction(self) -> Auction:
        frozen = self.clearing.auction
        return replace(frozen, bids=naming.revealed(frozen.bids, self.known))

    def bid(self, n: int) -> Bid:
        """As its TSO sent it, or else numbered."""
        return self.known[n][1] if n in self.known else self.clearing.auction.bids[n]

    @cached_property
    def prices_cents(self) -> dict[tuple[int, str, str, str], int]:
        return {each[:4]: each.cents for each in self.result.prices}

    def price_cents(self, bid: Bid, period: int) -> int:
        return self.prices_cents[period, bid.zone, bid.product, bid.direction]

    def paid_millicents(self, n: int) -> int:
        """As cleared (Art 3(5))."""
        bid = self.bid(n)
        cents = sum(self.price_cents(bid, period) for period in bid.periods)
        return cents * self.result.decision.selected_mw[n] * MILLICENTS_PER_MW_CENT

    @cached_property
    def _explainer(self) -> Explainer:
        return Explainer(self.auction, self.result)

    def explanation(self, n: int) -> Explanation:
        return self._explainer.of(n)
