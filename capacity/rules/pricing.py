"""Cross-zonal marginal prices (Art 3(5)): zones differ in price only across congestion."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from capacity.rules.covering import Link
from capacity.rules.model import Auction, Bound, carrier
from capacity.rules.results import Outcome

# Why a way is congested: one more allocated MW would pass the limit in force, or be taken from a
# day-ahead flow toward a higher price; or a procurement bound that binds cuts one end off.
LIMIT, DAY_AHEAD, BOUND = "limit", "day_ahead", "bound"


def is_binding(bound: Bound, selected_mw: Mapping[str, int]) -> bool:
    """Tell whether the bound's zones are held at their least or their greatest volume."""
    mw = sum(selected_mw.get(zone, 0) for zone in bound.zones)
    return mw == bound.max_mw or (0 < bound.min_mw >= mw)


def price_floors(
    links: Iterable[Link], congested: Collection[Link], drawn: Collection[Link]
) -> list[tuple[str, str]]:
    """List the pairs of zones in which the first one's price is at least the second one's."""
    floors = [way for way in links if way not in congested]
    for provider, receiver in drawn:
        way_back = (receiver, provider)
        if not (way_back in drawn and way_back in congested):
            floors.append((receiver, provider))
    return sorted(floors)


def price_origins(
    highest_cents: Mapping[str, int], floors: Collection[tuple[str, str]]
) -> dict[str, str]:
    """Find, for each zone, the zone whose highest selected bid is the lowest price it can have.

    A zone that is left out has a price of 0. Of equal bids a zone's own counts.
    """
    origins: dict[str, str] = {}
    for origin in sorted(highest_cents, key=lambda zone: (-highest_cents[zone], zone)):
        reached = [origin]
        for zone in reached:
            if zone not in origins:
                is_own = highest_cents.get(zone) == highest_cents[origin]
                origins[zone] = zone if is_own else origin
                reached += [higher for higher, lower in floors if lower == zone]
    return origins


def capacity_price_cents(provider_cents: int, receiver_cents: int) -> int:
    """Price a way by the difference between its two sides, and not below 0 (Art 10(3))."""
    return max(receiver_cents - provider_cents, 0)


class Way(NamedTuple):
    """The capacity from `zone` to `neighbour`, as one reserve has it in one period."""

    period: int
    zone: str
    neighbour: str
    product: str
    direction: str
    congested_by: str  # empty if it is not congested
    price_cents: int  # Art 10(3)
    value_cents: int  # Art 7(2)


def ways(auction: Auction, outcome: Outcome) -> Iterator[Way]:
    """List every way with its congestion, price and value. Edition 1 has only the price."""
    causes = {each[:5]: each.cause for each in outcome.result.congestions}
    values_cents = {each[:5]: each.cents for each in outcome.values}
    cents = {each[:4]: each.cents for each in outcome.result.prices}
    for period, slot in auction.slots.items():
        for arc in slot.capacities:
            for reserve in auction.reserves:
                key = (period, *arc, *reserve)
                sides = (cents[period, zone, *reserve] for zone in carrier(reserve[1], *arc))
                price_cents = capacity_price_cents(*sides)
                yield Way(*key, causes.get(key, ""), price_cents, values_cents.get(key, 0))
