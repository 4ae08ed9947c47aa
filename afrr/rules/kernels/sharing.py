"""Objective 1 and the priorities of Art 11(4)(b): how much upward demand each area gets.

What a grid can deliver is a polymatroid. So serving some areas first never lowers the total, and
never changes which bids are needed: this is settled by maximum flows alone, before any cost.
Downward demand is the same problem with every sign turned round.
"""

from typing import Any

import numpy as np

from afrr.rules.kernels import kernel, part, routine
from market.fixed import Ints

# The rounds. Each keeps what those before it gave.
CONTROL_AREA, BLOCK, PROCURED, ALLOCATED, PROCURED_AGAIN, ANYONE = range(6)
ROUNDS = 6

_NODE = """first_arc end_arc spare_kw kept_spare_kw got_kw own_kw claim_kw want_kw share_kw
    remainder sharing starved seen via queued"""
NODE = np.dtype([(name, np.int64) for name in _NODE.split()])
_ARC = "head twin column flow_kw kept_flow_kw limit_kw"
ARC = np.dtype([(name, np.int64) for name in _ARC.split()])


@part
def _find_spare(nodes: Any, arcs: Any, start: int) -> Any:
    """The nearest area that can still deliver to `start`. If none, all that were tried starve."""
    nodes[0].queued, nodes[start].seen = start, 1
    taken, queued, found = 0, 1, -1
    while taken < queued and found < 0:
        node = nodes[nodes[taken].queued]
        taken += 1
        for n in range(node.first_arc, node.end_arc):
            inward, there = arcs[arcs[n].twin], nodes[arcs[n].head]
            if inward.flow_kw < inward.limit_kw and not there.seen and not there.starved:
                there.seen, there.via = 1, arcs[n].twin
                nodes[queued].queued = arcs[n].head
                queued += 1
                if there.spare_kw:
                    found = arcs[n].head
                    break
    for n in range(queued):
        node = nodes[nodes[n].queued]
        node.seen, node.starved = 0, found < 0
    return found


@routine
def _deliver(nodes: Any, arcs: Any) -> Any:
    """A maximum flow to what the areas want, on top of the flow that was kept."""
    for n in range(len(nodes)):
        nodes[n].spare_kw, nodes[n].starved = nodes[n].kept_spare_kw, 0
    for n in range(len(arcs)):
        arcs[n].flow_kw = arcs[n].kept_flow_kw
    total_kw = 0
    for start in range(len(nodes)):
        while nodes[start].want_kw and not nodes[start].starved:
            source = _find_spare(nodes, arcs, start)
            if source < 0:
                break
            amount_kw, here = min(nodes[start].want_kw, nodes[source].spare_kw), source
            while here != start:
                arc = arcs[nodes[here].via]
                amount_kw, here = min(amount_kw, arc.limit_kw - arc.flow_kw), arc.head
            here = source
            while here != start:
                arc = arcs[nodes[here].via]
                arc.flow_kw += amount_kw
                arcs[arc.twin].flow_kw -= amount_kw
                here = arc.head
            nodes[source].spare_kw -= amount_kw
            nodes[start].want_kw -= amount_kw
            total_kw += amount_kw
    return total_kw


@part
def _apportion(nodes: Any, total_kw: int, claimed_kw: int) -> None:
    """In proportion to the claims, by largest remainder; ties go by the order of the areas."""
    left_kw = total_kw
    for n in range(len(nodes)):
        exact = nodes[n].sharing * nodes[n].claim_kw * total_kw
        nodes[n].share_kw, nodes[n].remainder = exact // claimed_kw, exact % claimed_kw
        left_kw -= nodes[n].share_kw
    for _ in range(left_kw):
        largest = 0
        for n in range(len(nodes)):
            if nodes[n].remainder > nodes[largest].remainder:
                largest = n
        nodes[largest].share_kw += 1
        nodes[largest].remainder = 0
    for n in range(len(nodes)):
        nodes[n].want_kw = nodes[n].share_kw


@part
def _serve_worst_off(nodes: Any, arcs: Any) -> None:
    """Narrows those sharing to the ones behind the tightest limit, and gives them their shares."""
    while True:
        claimed_kw = 0
        for n in range(len(nodes)):
            nodes[n].want_kw = nodes[n].share_kw = nodes[n].sharing * nodes[n].claim_kw
            claimed_kw += nodes[n].want_kw
        total_kw = _deliver(nodes, arcs)
        if total_kw == claimed_kw:
            break
        _apportion(nodes, total_kw, claimed_kw)
        if _deliver(nodes, arcs) == total_kw:
            break
        for n in range(len(nodes)):
            nodes[n].sharing &= nodes[n].starved
    for n in range(len(nodes)):
        node = nodes[n]
        node.got_kw += node.share_kw
        node.claim_kw *= 1 - node.sharing
        node.kept_spare_kw = node.spare_kw
    for n in range(len(arcs)):
        arcs[n].kept_flow_kw = arcs[n].flow_kw


@part
def _serve(nodes: Any, arcs: Any, groups: Ints, turn: int) -> None:
    for first in range(len(nodes)):
        while nodes[first].claim_kw:
            for n in range(len(nodes)):
                nodes[n].sharing = nodes[n].claim_kw > 0 and groups[turn, n] == groups[turn, first]
            _serve_worst_off(nodes, arcs)


@part
def _open(arcs: Any, groups: Ints, turn: int, limits_kw: Ints, held_kw: Ints, cycle: int) -> None:
    """A group has its inner borders. Allocated capacity waits for those who allocated it."""
    for n in range(len(arcs)):
        arc = arcs[n]
        tail = arcs[arc.twin].head
        arc.limit_kw = limits_kw[cycle, arc.column] * (groups[turn, tail] == groups[turn, arc.head])
        if turn == PROCURED and groups[BLOCK, tail] != groups[BLOCK, arc.head]:
            arc.limit_kw = max(arc.limit_kw - held_kw[cycle, arc.column], 0)


@part
def _claim(nodes: Any, arcs: Any, n: int, turn: int, procured_kw: int, held_kw: Ints) -> Any:
    """How much beyond its block's own means an area may have by the end of a priority round."""
    if turn != ALLOCATED:
        return procured_kw
    claim_kw = 0
    for arc in range(nodes[n].first_arc, nodes[n].end_arc):
        claim_kw += held_kw[arcs[arcs[arc].twin].column]
    return claim_kw


@part
def _serve_alone(nodes: Any, demands_kw: Ints, offered_kw: Ints, cycle: int) -> Any:
    """Each area from its own bids. Returns what is still wanted."""
    wanted_kw = 0
    for n in range(len(nodes)):
        node, demand_kw = nodes[n], demands_kw[cycle, n]
        node.got_kw = max(min(demand_kw, offered_kw[n]), 0)
        node.kept_spare_kw = max(offered_kw[n] - demand_kw, 0)
        node.want_kw = max(demand_kw - offered_kw[n], 0)
        wanted_kw += node.want_kw
    return wanted_kw


@kernel
def share(
    nodes: Any,
    arcs: Any,
    groups: Ints,
    offered_kw: Ints,
    demands_kw: Ints,
    limits_kw: Ints,
    allocated_kw: Ints,
    procured_kw: Ints,
    satisfied_kw: Ints,
) -> None:
    """Fills `satisfied_kw` with what each area has after the last round."""
    for cycle in range(len(demands_kw)):
        wanted_kw = _serve_alone(nodes, demands_kw, offered_kw, cycle)
        is_enough = wanted_kw == 0
        for turn in range(-1, ROUNDS):
            if is_enough:
                break
            _open(arcs, groups, ANYONE if turn < 0 else turn, limits_kw, allocated_kw, cycle)
            if turn < 0:  # most cycles have enough for all, and need no rounds
                for n in range(len(arcs)):
                    arcs[n].kept_flow_kw = 0
                is_enough = _deliver(nodes, arcs) == wanted_kw
                continue
            for n in range(len(nodes)):
                node, most_kw = nodes[n], demands_kw[cycle, n]
                if turn <= PROCURED:
                    node.own_kw = node.got_kw
                if BLOCK < turn < ANYONE:
                    extra = _claim(nodes, arcs, n, turn, procured_kw[cycle, n], allocated_kw[cycle])
                    most_kw = min(most_kw, node.own_kw + extra)
                node.claim_kw = max(most_kw - node.got_kw, 0)
            _serve(nodes, arcs, groups, turn)
        for n in range(len(nodes)):
            satisfied_kw[cycle, n] = max(demands_kw[cycle, n], 0) if is_enough else nodes[n].got_kw
