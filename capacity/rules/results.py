"""What an auction decides, and all that follows from it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

# 1 MW for a quarter-hour, at one cent per MW and hour.
MILLICENTS_PER_MW_CENT = 250


class Allocation(NamedTuple):
    period: int
    zone: str
    neighbour: str
    product: str
    mw: int


class Substitution(NamedTuple):
    """aFRR selected in the zone that counts as mFRR, and no longer as aFRR."""

    period: int
    zone: str
    direction: str
    mw: int


@dataclass(frozen=True)
class Decision:
    """What the solver chooses. Rows of 0 MW are left out."""

    selected_mw: tuple[int, ...]  # for each bid
    allocations: tuple[Allocation, ...] = ()
    substitutions: tuple[Substitution, ...] = ()


class Transfer(NamedTuple):
    """In this case, `receiver` draws reserve from its neighbour `provider`, or through it."""

    period: int
    product: str
    direction: str
    case: str
    provider: str
    receiver: str
    kw: int


class Price(NamedTuple):
    period: int
    zone: str
    product: str
    direction: str
    cents: int  # per MW and hour


class PriceOrigin(NamedTuple):
    """The zone's price is the highest selected bid of another zone, `origin`."""

    period: int
    zone: str
    product: str
    direction: str
    origin: str


class Congestion(NamedTuple):
    """This direction of capacity can carry no more of the reserve, so prices may differ."""

    period: int
    zone: str
    neighbour: str
    product: str
    direction: str
    cause: str  # one of those in `pricing`


class CapacityValue(NamedTuple):
    """What one more MW allocated in this direction would save in the reserve's costs (Art 7(2))."""

    period: int
    zone: str
    neighbour: str
    product: str
    direction: str
    cents: int  # per MW and hour


class Flow(NamedTuple):
    """The forecast day-ahead flow, on what the allocation leaves."""

    period: int
    zone: str
    neighbour: str
    kw: int


class Shift(NamedTuple):
    """A zone's change of net position, and its day-ahead price after it (Art 6(2))."""

    period: int
    zone: str
    kw: int
    price_cents: int


class Raise(NamedTuple):
    period: int
    zone: str
    neighbour: str
    limit_mw: int
    allocated_mw: int


class Shortage(NamedTuple):
    """Of one zone's demand in a case or, where `case` is None, of a least procured volume."""

    period: int
    zones: tuple[str, ...]
    product: str
    direction: str
    case: str | None
    kw: int


class Cost(NamedTuple):
    """The three terms of Art 8(5)."""

    period: int
    bids_millicents: int
    energy_millicents: int
    markup_millicents: int


@dataclass(frozen=True)
class Result:
    """Follows from an auction and a decision, in integers and with no solver."""

    decision: Decision
    transfers: tuple[Transfer, ...]
    prices: tuple[Price, ...]  # for each period, zone and reserve of the auction
    flows: tuple[Flow, ...]  # for each capacity
    shifts: tuple[Shift, ...]  # for each forecast
    raises: tuple[Raise, ...]
    shortages: tuple[Shortage, ...]
    costs: tuple[Cost, ...]
    # Edition 1 has neither of these.
    congestions: tuple[Congestion, ...] = ()
    price_origins: tuple[PriceOrigin, ...] = ()

    @property
    def cost_millicents(self) -> int:
        return sum(sum(each[1:]) for each in self.costs)


@dataclass(frozen=True)
class Outcome:
    """A checked result, and how far from the best it can be."""

    result: Result
    bound_millicents: int  # no valid result costs less
    hit_time_limit: bool = False  # the work allowed ran out before the gap was reached
    values: tuple[CapacityValue, ...] = ()  # those above 0. Edition 1 has none

    @property
    def gap_percent(self) -> Decimal:
        """Of the cost, rounded up. A cost under one euro counts as one."""
        cost = self.result.cost_millicents
        parts = -((self.bound_millicents - cost) * 10**6 // max(abs(cost), 100_000))
        return Decimal(max(parts, 0)).scaleb(-4)
