"""The solver's work, counted and not timed, so that no load and no machine changes a result."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

# Work is stated in the seconds that it takes, roughly, on two idle cores of an ordinary server.
_CORES = 2
_SECONDS_PER_STEP_AND_TERM = 5e-7
# Before it branches, a step of HiGHS is a round of cuts. Those slow down as a model grows.
_TERMS_THAT_DOUBLE_A_ROUND = 6000


@dataclass
class Work:
    """An allowance of work. One thread at a time may use it."""

    seconds: float = math.inf
    spent: float = 0
    # HiGHS's search on several threads depends on the machine's cores. Edition 1 lets it.
    is_serial: bool = True

    @property
    def left(self) -> float:
        return max(self.seconds - self.spent, 0)

    def count_step(self, terms: int, nodes: int) -> None:
        """Count one step of HiGHS in a model with so many terms, after so many nodes."""
        weight = 1 if nodes else 1 + terms / _TERMS_THAT_DOUBLE_A_ROUND
        self.spent += _SECONDS_PER_STEP_AND_TERM * terms * weight

    def share(self, seconds: float = math.inf) -> Work:
        """Start a new allowance. What it spends is for the caller to add to this one."""
        return Work(seconds, is_serial=self.is_serial)

    def side_by_side(
        self, step: Callable[[T, Work], R], items: Sequence[T], pool: Executor
    ) -> list[R]:
        """Take the step for each item. Each has a fixed share, however many threads there are."""
        shares = [self.share(self.left * min(1, _CORES / len(items))) for _ in items]
        results = list(pool.map(step, items, shares))
        spent = [each.spent for each in shares]
        self.spent += max([sum(spent) / _CORES, *spent])
        return results


Deadline = Work | float  # release 0.1.0 gave a time of the monotonic clock


def as_work(deadline: Deadline) -> Work:
    return deadline if isinstance(deadline, Work) else Work(deadline - time.monotonic())
