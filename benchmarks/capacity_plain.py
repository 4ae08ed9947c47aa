"""The whole day as one model, written straight from the rules and left to HiGHS."""

import math
from collections import defaultdict

from capacity.rules.model import KW_PER_MW, PRODUCTS, Auction, Slot, carrier
from capacity.rules.programme import Programme, total

_TANGENTS_MW = range(-400, 401, 25)


def plain_model(auction: Auction) -> Programme:
    """In EUR. It has what the benchmark's day needs: no remedy, bound or resting time."""
    model, volumes = Programme(), []
    linked: dict[str, int] = {}
    exclusive = defaultdict(list)
    for bid in auction.bids:
        volume = model.column(bid.price_cents / 400 * len(bid.periods), bid.mw, whole=True)
        volumes.append(volume)
        if bid.min_mw > 1 or not bid.stands_alone:
            switch = linked.get(bid.linked_group) or model.column(0, 1, whole=True)
            model.row({volume: 1, switch: -bid.mw}, most=0)
            model.row({volume: 1, switch: -bid.min_mw}, least=0)
            if bid.linked_group:
                linked[bid.linked_group] = switch
            if bid.exclusive_group:
                exclusive[bid.exclusive_group].append(switch)
    for switches in exclusive.values():
        model.row(total(switches), most=1)
    for slot in auction.slots.values():
        allocations = _borders(model, slot)
        for (product, direction, _), needs_kw in slot.needs_kw.items():
            held: dict[str, dict[int, float]] = {zone: {} for zone in slot.forecasts}
            for n in slot.bids:
                if auction.bids[n][2:4] == (product, direction):
                    held[auction.bids[n].zone][volumes[n]] = 1
            for arc in slot.capacities:
                transfer, (provider, receiver) = model.column(0, math.inf), carrier(direction, *arc)
                model.row({transfer: 1, allocations[arc][product]: -1}, most=0)
                held[provider][transfer], held[receiver][transfer] = -1, 1
            for zone, terms in held.items():
                model.row(terms, least=needs_kw.get(zone, 0) / KW_PER_MW)
    return model


def _borders(model: Programme, slot: Slot) -> dict[tuple[str, str], dict[str, int]]:
    allocations, exports = {}, defaultdict[str, dict[int, float]](dict)
    for arc, each in slot.capacities.items():
        own = {
            p: model.column(each.markup_cents / 400, each.limit_mw, whole=True) for p in PRODUCTS
        }
        allocations[arc], flow = own, model.column(0, math.inf)
        model.row(total(own.values()), most=each.limit_mw)
        model.row(total([flow, *own.values()]), most=each.kw / KW_PER_MW)
        exports[each.zone][flow], exports[each.neighbour][flow] = 1, -1
    for zone, forecast in slot.forecasts.items():
        shift = model.column(forecast.price_cents / 400, math.inf, least=-math.inf)
        square, alpha = model.column(1 / 4, math.inf), forecast.alpha_micro / 10**6
        position_mw = forecast.net_position_kw / KW_PER_MW
        model.row({**exports[zone], shift: -1}, position_mw, position_mw)
        for mw in _TANGENTS_MW:
            model.row({square: 1, shift: -alpha * mw}, least=-alpha * mw * mw / 2)
    return allocations
