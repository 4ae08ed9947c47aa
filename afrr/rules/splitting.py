"""Limits on an area's exports or imports (Art 2(1)(b)), as part of the flow network.

Such a set gets a node of its own, between the area and those borders. The link from the area to
that node has the set's limit. This works for any sets of one area that are nested or apart.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from afrr.rules.merit import Ladders
from afrr.rules.model import Grid, Problem, by_arc
from afrr.rules.network import Activator, Crossed, satisfy
from market.fixed import Bools, Ints

Arcs = frozenset[int]


@dataclass(frozen=True)
class _Layout:
    """A grid whose borders are links: the borders, the way back over some, and then the sets."""

    grid: Grid
    crossed: Crossed
    two_way: list[int]  # the borders that have a link for each direction
    held: list[int]  # the sets that have a link
    columns: Ints  # by arc: where `_by_link` finds its limit


def _chains(grid: Grid, sets: tuple[Arcs, ...]) -> dict[tuple[int, int], list[int]]:
    """List the sets that each arc passes at its tail (0) and its head (1), the largest first."""
    chains: dict[tuple[int, int], list[int]] = {}
    for n in sorted(range(len(sets)), key=lambda n: (-len(sets[n]), sorted(sets[n]))):
        for end, areas in enumerate((grid.tails, grid.heads)):
            before = {(areas[arc], *chains.get((arc, end), ())) for arc in sets[n]}
            if len(before) == 1:  # one area, and no larger set cuts through this one
                for arc in sets[n]:
                    chains.setdefault((arc, end), []).append(n)
                break
    return chains


@lru_cache(maxsize=16)
def _layout(grid: Grid, sets: tuple[Arcs, ...]) -> _Layout:
    chains, arc_count = _chains(grid, sets), len(grid.arcs)
    nodes, set_links = {}, {}
    for (arc, end), chain in chains.items():
        inner = area = grid.arcs[arc][end]
        for n in chain:
            nodes[n] = replace(grid.members[grid.areas.index(area)], area=f"set {n} of {area}")
            set_links[n] = (nodes[n].area, inner) if end else (inner, nodes[n].area)
            inner = nodes[n].area

    def node(arc: int, end: int) -> str:
        return nodes[chains[arc, end][-1]].area if (arc, end) in chains else grid.arcs[arc][end]

    two_way, held = sorted({arc // 2 for arc, _ in chains}), list(nodes)
    arcs = [*range(0, arc_count, 2), *(2 * border + 1 for border in two_way)]
    links = (*((node(arc, 0), node(arc, 1)) for arc in arcs), *(set_links[n] for n in held))
    columns = [
        (arc_count + arc, 2 * arc_count + (arc ^ 1)) if arc // 2 in two_way else (arc, arc ^ 1)
        for arc in arcs
    ]
    columns += [(3 * arc_count + n, 3 * arc_count + len(sets) + n) for n in held]
    return _Layout(
        Grid((*grid.members, *nodes.values()), links),
        (*(grid.borders[arc // 2] for arc in arcs), *(None for _ in held)),
        two_way,
        held,
        np.array(columns, dtype=np.int64).ravel(),
    )


class Network:
    """A problem as the flow kernels take it. `unheld` marks the sets that they do not see."""

    def __init__(self, problem: Problem, ladders: Mapping[int, Ladders], *, split: bool) -> None:
        sets = tuple(frozenset(np.flatnonzero(each).tolist()) for each in problem.sets)
        self._layout = layout = _layout(problem.grid, sets if split else ())
        self._grid = problem.grid
        self.unheld: Bools = np.ones(len(sets), dtype=bool)
        self.unheld[layout.held] = False
        self._problem = self._split(problem) if layout.held else problem
        self._ladders = {sign: each.padded(len(layout.held)) for sign, each in ladders.items()}

    def _padded(self, by_area_kw: Ints) -> Ints:
        nothing = np.zeros((len(by_area_kw), len(self._layout.held)), dtype=np.int64)
        return np.hstack([by_area_kw, nothing]) if nothing.size else by_area_kw

    def _by_link(self, *tables_kw: Ints) -> Ints:
        """Pick from what holds for a whole arc, its two parts, and a set's two directions."""
        return np.hstack(tables_kw).take(self._layout.columns, axis=1)

    def _split(self, problem: Problem) -> Problem:
        """What undoes an earlier step's flow goes back over that flow's links, and frees them."""
        limits_kw, held_kw = problem.limits_kw, problem.allocated_kw
        undoing_kw, used_kw = np.zeros_like(limits_kw), np.zeros_like(problem.set_limits_kw)
        if problem.earlier_kw is not None:
            undoing_kw = np.clip(-by_arc(problem.earlier_kw), 0, limits_kw)
            used_kw = problem.set_use_kw(problem.earlier_kw)
        room_kw, held_in_sets_kw = problem.set_limits_kw - used_kw, problem.sum_by_set(held_kw)
        return replace(
            problem,
            grid=self._layout.grid,
            demands_kw=self._padded(problem.demands_kw),
            limits_kw=self._by_link(
                limits_kw, limits_kw - undoing_kw, undoing_kw, room_kw, used_kw
            ),
            allocated_kw=self._by_link(held_kw, held_kw, 0 * held_kw, held_in_sets_kw, 0 * used_kw),
            procured_up_kw=self._padded(problem.procured_up_kw),
            procured_down_kw=self._padded(problem.procured_down_kw),
        )

    def satisfy(self) -> Ints:
        """Find the demand that each area gets."""
        return satisfy(self._problem, self._ladders)[:, : len(self._grid.members)]

    def activate(self, satisfied_kw: Ints) -> tuple[Ints, Ints]:
        """Find the selected volumes and the borders' flows."""
        layout, borders = self._layout, len(self._grid.borders)
        activator = Activator(layout.grid, self._ladders, layout.crossed)
        selected_kw, links_kw = activator.run(self._padded(satisfied_kw), self._problem.limits_kw)
        links_kw[:, layout.two_way] -= links_kw[:, borders : borders + len(layout.two_way)]
        parts = selected_kw[:, : len(self._grid.members)], links_kw[:, :borders]
        return np.ascontiguousarray(parts[0]), np.ascontiguousarray(parts[1])
