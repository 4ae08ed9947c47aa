"""Net positions for a forecast that has none (assumed)."""

from collections.abc import Mapping

from capacity.rules.terms import Arc


def from_spreads(prices_cents: Mapping[str, int], capacity_kw: Mapping[Arc, int]) -> dict[str, int]:
    """In kW. Prices differ only across a full border; where they are equal, nothing flows."""
    positions_kw = dict.fromkeys(prices_cents, 0)
    for (zone, neighbour), kw in capacity_kw.items():
        if prices_cents[neighbour] > prices_cents[zone]:
            positions_kw[zone] += kw
            positions_kw[neighbour] -= kw
    return positions_kw
