"""What the optimiser is handed, and what it hands back. Power is in kW: steps of 0.001 MW."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afrr.declaration import DECLARATION
from market.fixed import Bools, Ints

Rows = NDArray[Any]  # with named fields

KW_PER_MW = 1000
UP, DOWN = 1, -1
DIRECTIONS = {UP: "up", DOWN: "down"}
MOST_BID_MW = 9_999  # Art 7(1)(d)
TECHNICAL_LIMIT_KW = 99_999_000  # Art 4(1)
TECHNICAL_PRICE_CENTS = 9_999_900
NO_LIMIT_KW = 2**50  # of a set
MOST_AREAS = 100

BOTH, AFRR_ONLY, NETTING_ONLY = ROLES = ("both", "afrr", "netting")

# In the order submitted.
BID = np.dtype(
    [
        ("period", np.int32),
        ("area", np.int16),
        ("sign", np.int8),
        ("available", np.bool_),
        ("mw", np.int32),
        ("price_cents", np.int32),
    ]
)


@dataclass(frozen=True, order=True)
class Member:
    area: str
    control_area: str
    block: str
    role: str = BOTH
    # Not in the repr, whose hash a stored day keeps to notice changed members.
    common_dimensioning: bool = field(default=True, repr=False)


@dataclass(frozen=True)
class Grid:
    """Border `b` has two arcs: `2b` from its first area to its second, and `2b + 1` back."""

    members: tuple[Member, ...]
    borders: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, members: Iterable[Member], pairs: Iterable[tuple[str, str]]) -> Grid:
        """Sorted, so that no result depends on the order of a file's rows."""
        borders = {(min(pair), max(pair)) for pair in pairs}
        return cls(tuple(sorted(members)), tuple(sorted(borders)))

    def __hash__(self) -> int:
        return hash(self.borders)

    @cached_property
    def areas(self) -> list[str]:
        return [member.area for member in self.members]

    @cached_property
    def priority_blocks(self) -> Ints:
        """Number the groups of Art 11(4)(b)(ii): a block's areas with common dimensioning.

        A control area with an area that has none is a group of its own.
        """
        apart = {each.control_area for each in self.members if not each.common_dimensioning}
        groups = [
            (e.block, e.control_area if e.control_area in apart else "") for e in self.members
        ]
        return np.array([groups.index(each) for each in groups])

    @cached_property
    def arcs(self) -> list[tuple[str, str]]:
        return [arc for one, other in self.borders for arc in ((one, other), (other, one))]

    @cached_property
    def ends(self) -> Ints:
        places = [[self.areas.index(area) for area in border] for border in self.borders]
        return np.array(places, dtype=np.int64).reshape(-1, 2)

    @cached_property
    def tails(self) -> Ints:
        return self.ends.ravel()

    @cached_property
    def heads(self) -> Ints:
        return self.ends[:, ::-1].ravel()

    def having(self, *roles: str) -> Bools:
        return np.array([member.role in roles for member in self.members])

    def between(self, areas: Bools) -> Bools:
        """The arcs with both ends among these areas."""
        return np.asarray(areas[self.tails] & areas[self.heads])

    def imports_kw(self, flows_kw: Ints) -> Ints:
        borders, signs, edges = self._borders_by_area
        sums_kw = np.zeros((len(flows_kw), len(borders) + 1), dtype=np.int64)
        np.cumsum(flows_kw.take(borders, axis=1) * signs, axis=1, out=sums_kw[:, 1:])
        return np.diff(sums_kw.take(edges, axis=1))

    @cached_property
    def _borders_by_area(self) -> tuple[Ints, Ints, Ints]:
        """List each area's borders, with the sign of an import, and where each area's begin."""
        arcs = np.argsort(self.heads)
        edges = np.searchsorted(self.heads[arcs], np.arange(len(self.members) + 1))
        return arcs // 2, 1 - 2 * (arcs % 2), edges


def by_arc(flows_kw: Ints) -> Ints:
    """Each border's flow as each of its two arcs sees it."""
    arcs_kw = np.empty((len(flows_kw), 2 * flows_kw.shape[1]), dtype=flows_kw.dtype)
    arcs_kw[:, ::2], arcs_kw[:, 1::2] = flows_kw, -flows_kw
    return arcs_kw


@dataclass(frozen=True)
class Problem:
    """Cycles of one quarter-hour, with a row for each cycle."""

    grid: Grid
    bids: Rows
    demands_kw: Ints  # by area
    limits_kw: Ints  # by arc
    allocated_kw: Ints  # by arc: the part of the limit that was allocated to balancing
    procured_up_kw: Ints  # by area
    procured_down_kw: Ints
    sets: Bools  # a row for each set of borders, marking its arcs
    set_limits_kw: Ints  # by set
    earlier_kw: Ints | None = None  # by border: what earlier steps of Art 11(8) put on the sets
    edition: int = field(default_factory=lambda: DECLARATION.newest_edition)  # of the rules

    @classmethod
    def plain(cls, grid: Grid, bids: Rows, demands_kw: Ints, limits_kw: Ints) -> Problem:
        """With no priorities and no sets."""
        nothing = np.zeros_like(demands_kw)
        sets = np.zeros((0, len(grid.arcs)), dtype=bool)
        allocated_kw = np.zeros_like(limits_kw)
        return cls(
            grid, bids, demands_kw, limits_kw, allocated_kw, nothing, nothing, sets, nothing[:, :0]
        )

    def cycles(self, which: slice | Ints) -> Problem:
        names = ("demands", "limits", "allocated", "procured_up", "procured_down", "set_limits")
        rows: dict[str, Any] = {f"{name}_kw": getattr(self, f"{name}_kw")[which] for name in names}
        rows["earlier_kw"] = None if self.earlier_kw is None else self.earlier_kw[which]
        return replace(self, **rows)

    def without_idle_sets(self) -> Problem:
        """Leave out the sets that have no limit in any of these cycles."""
        kept = (self.set_limits_kw < NO_LIMIT_KW).any(axis=0)
        return replace(self, sets=self.sets[kept], set_limits_kw=self.set_limits_kw[:, kept])

    def earlier_of(self, cycle: int) -> Ints:
        """As a table of one row."""
        if self.earlier_kw is None:
            return np.zeros((1, len(self.grid.borders)), dtype=np.int64)
        return self.earlier_kw[cycle : cycle + 1]

    def breaks_a_set(self, flows_kw: Ints) -> Bools:
        whole_kw = flows_kw if self.earlier_kw is None else flows_kw + self.earlier_kw
        return np.asarray((self.set_use_kw(whole_kw) > self.set_limits_kw).any(axis=1))

    def set_use_kw(self, flows_kw: Ints) -> Ints:
        """A flow against a set's direction frees nothing for its other borders."""
        if not len(self.sets):
            return flows_kw[:, :0]
        return self.sum_by_set(np.maximum(by_arc(flows_kw), 0))

    def sum_by_set(self, arcs_kw: Ints) -> Ints:
        return np.column_stack([arcs_kw[:, marks].sum(axis=1) for marks in self.sets])


@dataclass(frozen=True)
class Outcome:
    """The outputs of Art 11(5), with a row for each cycle. Downward is negative."""

    satisfied_kw: Ints
    selected_kw: Ints
    flows_kw: Ints  # by border: the aFRR exchange, which is settled
    netted_kw: Ints  # by border: the second step of Art 11(8), which is reported apart
    prices_cents: Ints  # MISSING for a netting-only member
    regions: Ints  # the first area of each area's uncongested area
