"""Objectives 2 to 4 of Art 11(2), as a min-cost flow by successive shortest paths.

Each area has a ladder of steps, from its last downward bid to its last upward bid, with rising
costs. Potentials prove the state optimal for what it balances, so a cycle starts from the one
before and moves only the difference. `sign` is 1 to send a surplus away, -1 to fetch what lacks.
"""

from typing import Any

import numpy as np

from afrr.rules.kernels import kernel, part
from market.fixed import Ints

NEVER = 2**61  # the cost of the steps that end a ladder
_FAR = 2**60

_NODE = "first_arc end_arc step selected_kw surplus_kw potential distance via seen queued settled"
NODE = np.dtype([(name, np.int64) for name in _NODE.split()])
_ARC = "head twin column toll flow_kw limit_kw back_limit_kw"
ARC = np.dtype([(name, np.int64) for name in _ARC.split()])
STEP = np.dtype([("from_kw", np.int64), ("cost", np.int64)])


@part
def _next_step(node: Any, steps: Any, sign: int) -> Any:
    """The step on which the area would select less (sign 1) or more."""
    return node.step - (sign > 0 and node.selected_kw == steps[node.step].from_kw)


@part
def _room_kw(arc: Any, sign: int) -> Any:
    """Up to the next change of cost: undoing a flow earns back its toll."""
    flow_kw = sign * arc.flow_kw
    if flow_kw < 0:
        return -flow_kw
    return (arc.limit_kw if sign > 0 else arc.back_limit_kw) - flow_kw


@part
def _relax(nodes: Any, arcs: Any, here: int, sign: int, search: int, queued: int) -> int:
    node = nodes[here]
    base = node.distance + sign * node.potential
    for n in range(node.first_arc, node.end_arc):
        arc = arcs[np.uint64(n)]
        there = nodes[np.uint64(arc.head)]
        if _room_kw(arc, sign) == 0:
            continue
        toll = -arc.toll if sign * arc.flow_kw < 0 else arc.toll
        distance = base + toll - sign * there.potential
        if there.seen != search:
            there.seen = search
            nodes[np.uint64(queued)].queued = arc.head
            queued += 1
        elif distance >= there.distance:
            continue
        there.distance, there.via = distance, n
    return queued


@part
def _nearest(nodes: Any, queued: int, least: int) -> Any:
    """A place in the queue. On thirty nodes a scan beats a heap."""
    place, nearest = 0, _FAR
    for n in range(queued - 1, -1, -1):
        distance = nodes[np.uint64(nodes[np.uint64(n)].queued)].distance
        if distance < nearest:
            place, nearest = n, distance
            if distance == least:
                break
    return place


@part
def _search(nodes: Any, arcs: Any, steps: Any, start: int, sign: int, search: int) -> Any:
    """Dijkstra to the nearest opposite imbalance or bid. Returns its area, or -1."""
    nodes[start].seen, nodes[start].distance, nodes[0].queued = search, 0, start
    queued, settled, reached, end, best = 1, 0, 0, -1, _FAR
    while queued and reached < best:
        place = _nearest(nodes, queued, reached)
        here = nodes[place].queued
        node = nodes[here]
        reached = node.distance
        if reached >= best:
            break
        if sign * node.surplus_kw < 0:
            end, best = here, reached
            break
        queued -= 1
        nodes[place].queued = nodes[queued].queued
        nodes[settled].settled = here
        settled += 1
        by_bid = reached + sign * (node.potential - steps[_next_step(node, steps, sign)].cost)
        if by_bid < best:
            end, best = here, by_bid
        queued = _relax(nodes, arcs, here, sign, search, queued)
    for n in range(settled):
        node = nodes[nodes[n].settled]
        node.potential -= sign * (best - node.distance)
    return end


@part
def _send(nodes: Any, arcs: Any, n: int, amount_kw: int) -> None:
    arc = arcs[n]
    twin = arcs[arc.twin]
    arc.flow_kw += amount_kw
    twin.flow_kw -= amount_kw
    nodes[twin.head].surplus_kw -= amount_kw
    nodes[arc.head].surplus_kw += amount_kw


@part
def _augment(nodes: Any, arcs: Any, steps: Any, start: int, end: int, sign: int) -> None:
    last = nodes[end]
    nets = sign * last.surplus_kw < 0
    step = _next_step(last, steps, sign)
    edge_kw = steps[step + (sign < 0)].from_kw
    amount_kw = abs(last.surplus_kw) if nets else abs(last.selected_kw - edge_kw)
    amount_kw = min(amount_kw, abs(nodes[start].surplus_kw))
    here = end
    while here != start:
        arc = arcs[nodes[here].via]
        amount_kw = min(amount_kw, _room_kw(arc, sign))
        here = arcs[arc.twin].head
    here = end
    while here != start:
        _send(nodes, arcs, nodes[here].via, sign * amount_kw)
        here = arcs[arcs[nodes[here].via].twin].head
    if not nets:
        last.selected_kw -= sign * amount_kw
        last.surplus_kw -= sign * amount_kw
        last.step = step + (sign < 0 and last.selected_kw == edge_kw)


@part
def _set_limits(nodes: Any, arcs: Any, limits_kw: Ints, cycle: int) -> None:
    """Keeps the proof: a flow past its limit is cut, and one that pays fills its new room."""
    for n in range(len(arcs)):
        arc = arcs[n]
        limit_kw = limits_kw[cycle, arc.column]
        if limit_kw != arc.limit_kw:
            arc.limit_kw = arcs[arc.twin].back_limit_kw = limit_kw
            gain = nodes[arc.head].potential - nodes[arcs[arc.twin].head].potential
            if arc.flow_kw > limit_kw or gain > arc.toll:
                _send(nodes, arcs, n, limit_kw - arc.flow_kw)


@part
def _gather(nodes: Any, arcs: Any, root: int, search: int) -> None:
    """Moves imbalances to `root` along flows that can change at no cost, which needs no search."""
    nodes[root].seen, nodes[0].queued = search, root
    taken, queued = 0, 1
    while taken < queued:
        node = nodes[np.uint64(nodes[np.uint64(taken)].queued)]
        taken += 1
        for n in range(node.first_arc, node.end_arc):
            arc = arcs[np.uint64(n)]
            there = nodes[np.uint64(arc.head)]
            is_inside = (arc.flow_kw < arc.limit_kw) & (-arc.flow_kw < arc.back_limit_kw)
            if is_inside & (arc.flow_kw != 0) & (there.seen != search):
                there.seen, there.via = search, arc.twin
                nodes[np.uint64(queued)].queued = arc.head
                queued += 1
    for n in range(queued - 1, 0, -1):
        node = nodes[nodes[n].queued]
        sign = 1 if node.surplus_kw > 0 else -1
        amount_kw = min(abs(node.surplus_kw), _room_kw(arcs[node.via], sign))
        _send(nodes, arcs, node.via, sign * amount_kw)


@kernel
def activate(
    nodes: Any,
    arcs: Any,
    steps: Any,
    satisfied_kw: Ints,
    limits_kw: Ints,
    selected_kw: Ints,
    flows_kw: Ints,
) -> bool:
    """Fills the last two, a row for each cycle. False if a cycle cannot be balanced."""
    search = 0
    for n in range(len(nodes)):
        nodes[n].seen = 0
    for cycle in range(len(satisfied_kw)):
        for n in range(len(nodes)):
            node = nodes[n]
            node.surplus_kw = node.selected_kw - satisfied_kw[cycle, n]
            for arc in range(node.first_arc, node.end_arc):
                node.surplus_kw -= arcs[arc].flow_kw
        _set_limits(nodes, arcs, limits_kw, cycle)
        search += 1
        for root in range(len(nodes)):
            node = nodes[root]
            if node.selected_kw != steps[node.step].from_kw and node.seen != search:
                _gather(nodes, arcs, root, search)  # its marginal bid will take what they add up to
        for start in range(len(nodes)):
            while nodes[start].surplus_kw:
                sign = 1 if nodes[start].surplus_kw > 0 else -1
                search += 1
                end = _search(nodes, arcs, steps, start, sign, search)
                if end < 0:
                    return False
                _augment(nodes, arcs, steps, start, end, sign)
        for n in range(len(nodes)):
            selected_kw[cycle, n] = nodes[n].selected_kw
        for n in range(len(arcs)):
            if arcs[n].column % 2 == 0:
                flows_kw[cycle, arcs[n].column // 2] = arcs[n].flow_kw
    return True
