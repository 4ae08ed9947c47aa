"""The merit orders (Art 10(5))."""

from dataclasses import dataclass, replace

import numpy as np

from afrr.rules.model import DOWN, KW_PER_MW, UP, Rows
from market.fixed import Ints


def merit_order(bids: Rows, sign: int) -> Ints:
    """The places of the available bids of one direction. Equal prices go in the order submitted."""
    places = np.flatnonzero(bids["available"] & (bids["sign"] == sign))
    # With the place in the key, the faster unstable sort will do.
    keys = (sign * bids["price_cents"][places].astype(np.int64) << 32) + places
    return np.asarray(np.sort(keys) & (2**32 - 1))


@dataclass(frozen=True)
class Ladders:
    """One direction's merit order, split by area: area `a` has rungs `starts[a]:starts[a + 1]`."""

    places: Ints  # among the bids
    starts: Ints
    before_kw: Ints  # the volume of all rungs before each, and then the total
    prices_cents: Ints

    @classmethod
    def of(cls, bids: Rows, sign: int, areas: int) -> "Ladders":
        places = merit_order(bids, sign)
        own = bids["area"][places].astype(np.uint8)  # one byte sorts in one pass
        places = places[np.argsort(own, kind="stable")]
        starts = np.append(0, np.cumsum(np.bincount(own, minlength=areas)))
        before_kw = np.append(0, np.cumsum(bids["mw"][places], dtype=np.int64)) * KW_PER_MW
        return cls(places, starts, before_kw, bids["price_cents"][places].astype(np.int64))

    def padded(self, count: int) -> "Ladders":
        """Add areas that have no bids."""
        return replace(self, starts=np.append(self.starts, self.starts[-1:].repeat(count)))

    @property
    def offered_kw(self) -> Ints:
        return np.diff(self.before_kw[self.starts])

    def marginal(self, volumes_kw: Ints) -> Ints:
        """The last rung that each area's volume reaches. It means nothing for a volume of 0."""
        reach_kw = self.before_kw[self.starts[:-1]] + volumes_kw
        return np.asarray(np.searchsorted(self.before_kw, reach_kw.T).T - 1)

    def cost(self, volumes_kw: Ints) -> int:
        """Of selecting these volumes, in kW × cents/MWh, added up over all cycles."""
        prices_cents = np.append(self.prices_cents, 0)
        most = int(abs(prices_cents).max()) * int(self.before_kw[-1]) * (len(volumes_kw) + 2)
        prices_cents = prices_cents if most < 2**63 else prices_cents.astype(object)
        before = np.append(0, np.cumsum(np.diff(self.before_kw) * prices_cents[:-1]))
        rungs = np.maximum(self.marginal(volumes_kw), self.starts[:-1])
        part_kw = self.before_kw[self.starts[:-1]] + volumes_kw - self.before_kw[rungs]
        return int((before[rungs] - before[self.starts[:-1]] + part_kw * prices_cents[rungs]).sum())


def both_ladders(bids: Rows, areas: int) -> dict[int, Ladders]:
    return {sign: Ladders.of(bids, sign, areas) for sign in (UP, DOWN)}
