"""The day-ahead market of one period, on what an allocation leaves to it (Art 6(2), 8(5))."""

from collections import deque
from collections.abc import Callable, Mapping

from capacity.rules.model import KW_PER_MW, Slot
from capacity.rules.results import Flow, Shift

Arc = tuple[str, str]
# Marginal prices are in 10⁻⁹ EUR/MWh: an `alpha_micro` times a kW.
_NANO_PER_CENT = 10**7
# From kW × twice the mean marginal price, to millicents in a quarter-hour.
_PER_MILLICENT = 8 * 10**7
# The kW worth sending from one zone to another, up to a most, and the gain from that.
Trade = Callable[[str, str, int], tuple[int, int]]


def day_ahead(slot: Slot, allocated_mw: Mapping[Arc, int]) -> tuple[list[Flow], list[Shift], int]:
    """The cheapest flows in whole kW, the shifts that they cause, and their cost in millicents."""
    market = _Market(slot, allocated_mw)
    # Where prices are equal any flow would do, so start from the forecast positions.
    market.settle(market.towards_forecast)
    market.settle(market.towards_equal_prices)
    flows = [
        Flow(each.period, *arc, max(market.flows_kw[arc], 0))
        for arc, each in slot.capacities.items()
    ]
    shifts, cost = [], 0
    for zone, each in slot.forecasts.items():
        kw, after = market.shifts_kw[zone], market.marginal_nano(zone)
        shifts.append(Shift(each.period, zone, kw, _rounded(after, _NANO_PER_CENT)))
        cost += kw * (each.price_cents * _NANO_PER_CENT + after)
    return flows, shifts, _rounded(cost, _PER_MILLICENT)


def _rounded(value: int, unit: int) -> int:
    size = (2 * abs(value) + unit) // (2 * unit)
    return -size if value < 0 else size


class _Market:
    """The cost is convex in each net position, so it is least when no two zones gain by trade."""

    def __init__(self, slot: Slot, allocated_mw: Mapping[Arc, int]) -> None:
        self.forecasts = slot.forecasts
        self.shifts_kw = {zone: -each.net_position_kw for zone, each in slot.forecasts.items()}
        self.left_kw = {(neighbour, zone): 0 for zone, neighbour in slot.capacities}
        for arc, each in slot.capacities.items():
            self.left_kw[arc] = max(each.kw - allocated_mw.get(arc, 0) * KW_PER_MW, 0)
        self.flows_kw = dict.fromkeys(self.left_kw, 0)
        self.arcs_from = {
            zone: [arc for arc in sorted(self.left_kw) if arc[0] == zone] for zone in slot.forecasts
        }

    def marginal_nano(self, zone: str) -> int:
        each = self.forecasts[zone]
        return each.price_cents * _NANO_PER_CENT + each.alpha_micro * self.shifts_kw[zone]

    def towards_forecast(self, seller: str, buyer: str, most_kw: int) -> tuple[int, int]:
        kw = min(most_kw, -self.shifts_kw[seller], self.shifts_kw[buyer])
        return kw, kw

    def towards_equal_prices(self, seller: str, buyer: str, most_kw: int) -> tuple[int, int]:
        if (spread := self.marginal_nano(buyer) - self.marginal_nano(seller)) <= 0:
            return 0, 0
        slope = self.forecasts[seller].alpha_micro + self.forecasts[buyer].alpha_micro
        kw = min(most_kw, _rounded(spread, slope)) if slope else most_kw
        return kw, kw * (2 * spread - slope * kw)

    def settle(self, trade: Trade) -> None:
        while True:
            best: tuple[int, int, tuple[Arc, ...]] = (0, 0, ())
            for seller in self.forecasts:
                for buyer, (most_kw, path) in self._routes(seller).items():
                    kw, gain = trade(seller, buyer, most_kw) if path else (0, 0)
                    if gain > best[0]:
                        best = (gain, kw, path)
            gain, kw, path = best
            if not gain:
                return
            for zone, neighbour in path:
                self.flows_kw[zone, neighbour] += kw
                self.flows_kw[neighbour, zone] -= kw
                self.shifts_kw[zone] += kw
                self.shifts_kw[neighbour] -= kw

    def _routes(self, seller: str) -> dict[str, tuple[int, tuple[Arc, ...]]]:
        """The shortest open path to each zone, and what it can carry."""
        routes: dict[str, tuple[int, tuple[Arc, ...]]] = {seller: (2**62, ())}
        queue = deque([seller])
        while queue:
            most_kw, path = routes[zone := queue.popleft()]
            for arc in self.arcs_from[zone]:
                if arc[1] not in routes and (kw := self.left_kw[arc] - self.flows_kw[arc]) > 0:
                    routes[arc[1]] = (min(most_kw, kw), (*path, arc))
                    queue.append(arc[1])
        return routes
