"""Everything that some cycles rest on, as files and the database both give it."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from afrr.declaration import DECLARATION
from afrr.rules.amounts import EQUAL_SHARE, WHOLE_SHARE
from afrr.rules.model import MOST_AREAS, NO_LIMIT_KW, Grid, Problem, Rows
from market.fixed import Bools, Ints
from market.parameters import Parameters
from market.time import PERIOD_SECONDS, start_of

A = TypeVar("A")
B = TypeVar("B")
WORKERS = 2

# A value that holds from one second to another. No two of one key overlap.
SPAN = np.dtype([(name, np.int64) for name in ("start_s", "end_s", "key", "value", "allocated_kw")])


def no_spans() -> Rows:
    return np.zeros(0, SPAN)


def pair_key(area: Ints | int, neighbour: Ints | int) -> Ints:
    """The key of a span from one area to another, by their places among the members."""
    return np.asarray(area * MOST_AREAS + neighbour)


def cycle_seconds(parameters: Parameters, period: int) -> int:
    return int(parameters.at("afrr_cycle_seconds", start_of(period)))


def spread(spans: Rows, name: str, keys: Ints, times_s: Ints, default: int = 0) -> Ints:
    """A row for each time and a column for each key, with the value then in force."""
    if not len(spans) or not len(keys):
        return np.full((len(times_s), len(keys)), default)
    during = (spans["start_s"] <= times_s[-1]) & (spans["end_s"] > times_s[0])
    spans, order = spans.compress(during & (spans[name] != default)), np.argsort(keys)
    columns = order[np.searchsorted(keys[order], spans["key"]) % len(keys)]
    is_asked = keys[columns] == spans["key"]
    columns, spans = columns[is_asked], spans.compress(is_asked)
    firsts, stops = (np.searchsorted(times_s, spans[edge]) for edge in ("start_s", "end_s"))
    # Values seldom change within these times, so only the rows at which they do are added up.
    rows = np.array(sorted({0, len(times_s), *firsts.tolist(), *stops.tolist()}))
    steps = np.zeros((len(rows), len(keys)), dtype=np.int64)
    steps[0] = default
    for edges, sign in ((firsts, 1), (stops, -1)):
        np.add.at(steps, (np.searchsorted(rows, edges), columns), sign * (spans[name] - default))
    return np.repeat(np.cumsum(steps[:-1], axis=0), np.diff(rows), axis=0)


@dataclass(frozen=True)
class Inputs:
    grid: Grid
    parameters: Parameters
    times_s: Ints  # the cycles' starts, in order
    demands_kw: Ints
    bids: Rows  # by quarter-hour, and within each in the order submitted
    limits: Rows  # by `pair_key`
    procured: Rows = field(default_factory=no_spans)  # by twice the area, and one more if downward
    shares: Rows = field(default_factory=no_spans)  # by `pair_key` in a border's own direction
    set_limits: Rows = field(default_factory=no_spans)  # by the place in `sets`
    sets: tuple[frozenset[tuple[str, str]], ...] = ()
    edition: int = field(default_factory=lambda: DECLARATION.newest_edition)  # of the rules

    @cached_property
    def periods(self) -> list[int]:
        return sorted(set((self.times_s // PERIOD_SECONDS).tolist()))

    @cached_property
    def _bid_periods(self) -> Ints:
        return self.bids["period"].astype(np.int64)

    @cached_property
    def _set_arcs(self) -> Bools:
        marks = [[arc in members for arc in self.grid.arcs] for members in self.sets]
        return np.array(marks, dtype=bool).reshape(len(self.sets), len(self.grid.arcs))

    def cycles_of(self, period: int) -> slice:
        return slice(
            *np.searchsorted(self.times_s, np.array([period, period + 1]) * PERIOD_SECONDS)
        )

    def bids_of(self, period: int) -> slice:
        return slice(*np.searchsorted(self._bid_periods, [period, period + 1]))

    def problem(self, period: int) -> Problem:
        grid, cycles = self.grid, self.cycles_of(period)
        times_s, arcs = self.times_s[cycles], pair_key(grid.tails, grid.heads)
        areas = 2 * np.arange(len(grid.members))
        sets = np.arange(len(self.sets))
        return Problem(
            grid,
            self.bids[self.bids_of(period)],
            self.demands_kw[cycles],
            limits_kw=spread(self.limits, "value", arcs, times_s),
            allocated_kw=spread(self.limits, "allocated_kw", arcs, times_s),
            procured_up_kw=spread(self.procured, "value", areas, times_s),
            procured_down_kw=spread(self.procured, "value", areas + 1, times_s),
            sets=self._set_arcs,
            set_limits_kw=spread(self.set_limits, "value", sets, times_s, NO_LIMIT_KW),
            edition=self.edition,
        )

    def shares_of(self, period: int) -> Ints:
        """The part of each border's congestion income that its first area gets."""
        borders, start_s = pair_key(*self.grid.ends.T), np.array([period * PERIOD_SECONDS])
        shares = spread(self.shares, "value", borders, start_s, EQUAL_SHARE)[0]
        assert ((shares >= 0) & (shares <= WHOLE_SHARE)).all()
        return np.asarray(shares)


def in_parallel(work: Callable[[A], B], items: Iterable[A], workers: int = WORKERS) -> Iterator[B]:
    """In order, and never far ahead. The kernels and Arrow release the interpreter."""
    with ThreadPoolExecutor(workers) as pool:
        running: deque[Future[B]] = deque()
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > workers:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
