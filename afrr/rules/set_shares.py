"""Objective 1 and the priorities of Art 11(4)(b), under limits on sets of borders.

The rounds are those of `kernels.sharing`. But a set can make serving one area cost another more
than it gives, and it ties the two directions together. So the most demand is satisfied first, and
each round then gets as much of what it is owed as that leaves.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import ceil, floor

import numpy as np

from afrr.rules.merit import Ladders
from afrr.rules.model import DOWN, UP, Problem
from afrr.rules.programme import InfeasibleError, Number
from afrr.rules.sets import Exchange
from market.fixed import Ints


class _Shortage:
    """An area's satisfied size is four columns: three within its claim, and what lies beyond."""

    def __init__(self, problem: Problem, cycle: int, ladders: Mapping[int, Ladders]) -> None:
        self.exchange = Exchange(problem, cycle)
        self._programme = programme = self.exchange.programme
        self._sizes_kw = abs(problem.demands_kw[cycle]).tolist()
        self._areas = [[programme.column() for _ in range(4)] for _ in self._sizes_kw]
        up_kw, down_kw = (ladders[sign].offered_kw.tolist() for sign in (UP, DOWN))
        for n, sign in enumerate(np.sign(problem.demands_kw[cycle]).tolist()):
            selected = dict.fromkeys(self._areas[n], sign)
            selected |= {column: -way for column, way in self.exchange.imports[n].items()}
            programme.row(selected, -down_kw[n], up_kw[n])
        whole_kw = sum(self._sizes_kw)
        self._claimed = programme.row({c: 1 for e in self._areas for c in e[:3]}, 0, whole_kw)
        self._total = programme.row({c: 1 for e in self._areas for c in e}, 0, whole_kw)

    def most_kw(self, had_kw: list[int], claims_kw: list[int]) -> int:
        """Of these claims together."""
        bounds = self._programme.bounds
        rows = zip(self._areas, had_kw, claims_kw, self._sizes_kw, strict=True)
        for (quota, odd, more, beyond), own_kw, claim_kw, size_kw in rows:
            bounds[quota], bounds[beyond] = (own_kw, claim_kw), (0, size_kw - claim_kw)
            bounds[odd] = bounds[more] = (0, 0)
        bounds[self._claimed] = (0, sum(claims_kw))
        return self._programme.minimise({self._claimed: -1})[self._claimed]

    def keep_total(self, total_kw: int) -> None:
        self._programme.bounds[self._total] = (total_kw, sum(self._sizes_kw))

    def share(self, had: Ints, claims: Ints) -> Ints:
        """What each has after one round: the most in all, in proportion, by largest remainder."""
        had_kw, claims_kw = had.tolist(), np.maximum(had, claims).tolist()
        if had_kw == claims_kw or (most_kw := self.most_kw(had_kw, claims_kw)) == sum(had_kw):
            return had
        if most_kw == sum(claims_kw):
            return np.array(claims_kw)
        bounds = self._programme.bounds
        bounds[self._claimed] = (most_kw, sum(claims_kw))
        quotas_kw = self._quotas_kw(had_kw, claims_kw)
        for n, (quota, odd, more, _) in enumerate(self._areas):
            down_kw, up_kw = floor(quotas_kw[n]), ceil(quotas_kw[n])
            bounds[quota], bounds[odd] = (had_kw[n], down_kw), (0, up_kw - down_kw)
            bounds[more] = (0, claims_kw[n] - up_kw)
        by_remainder = sorted(range(len(had_kw)), key=lambda n: -(quotas_kw[n] % 1))
        values = self._programme.minimise(
            {quota: -1 for quota, *_ in self._areas},
            *({self._areas[n][1]: -1} for n in by_remainder),
        )
        return np.array([sum(values[each] for each in columns[:3]) for columns in self._areas])

    def _quotas_kw(self, had_kw: list[int], claims_kw: list[int]) -> list[Number]:
        """Offers all the whole of their claims, and lowers the offer by each proof that it fails.

        Those named in the last proof can have no more. The others then start again.
        """
        bounds, columns = self._programme.bounds, [each[0] for each in self._areas]
        rest_kw = {n: kw - had_kw[n] for n, kw in enumerate(claims_kw) if kw > had_kw[n]}
        while rest_kw:
            ratio, worst_off = Fraction(1), list(rest_kw)
            while True:
                for n, kw in rest_kw.items():
                    bounds[columns[n]] = (had_kw[n] + ratio * kw, claims_kw[n])
                try:
                    self._programme.relax()
                    break
                except InfeasibleError as error:
                    proof = {n: error.proof.get(columns[n], 0) for n in rest_kw}
                    worst_off = [n for n, factor in proof.items() if factor < 0]
                    ratio -= Fraction(error.most, sum(proof[n] * rest_kw[n] for n in worst_off))
            rest_kw = {n: kw for n, kw in rest_kw.items() if n not in worst_off}
        return [bounds[each][0] for each in columns]


def _owed_kw(shortage: _Shortage, problem: Problem, cycle: int, alone_kw: Ints) -> Iterator[Ints]:
    """What each area has after each round of priority."""
    grid, limits_kw, held_kw = problem.grid, problem.limits_kw[cycle], problem.allocated_kw[cycle]
    is_up, sizes_kw = problem.demands_kw[cycle] > 0, abs(problem.demands_kw[cycle])
    got_kw = alone_kw
    for names in (np.array([each.control_area for each in grid.members]), grid.priority_blocks):
        is_inner = names[grid.tails] == names[grid.heads]
        shortage.exchange.open(limits_kw * is_inner)
        yield (got_kw := shortage.share(got_kw, sizes_kw))
    own_kw, allocated_kw = got_kw, np.zeros_like(got_kw)
    np.add.at(allocated_kw, grid.heads, held_kw * is_up[grid.heads])
    np.add.at(allocated_kw, grid.tails, held_kw * ~is_up[grid.tails])
    procured_kw = np.where(is_up, problem.procured_up_kw[cycle], problem.procured_down_kw[cycle])
    for open_kw, extra_kw in (
        (np.maximum(limits_kw - held_kw * ~is_inner, 0), procured_kw),
        (limits_kw, allocated_kw),
        (limits_kw, procured_kw),
    ):
        shortage.exchange.open(open_kw)
        yield (got_kw := shortage.share(got_kw, np.minimum(sizes_kw, own_kw + extra_kw)))


def satisfied_within_sets_kw(problem: Problem, cycle: int, ladders: Mapping[int, Ladders]) -> Ints:
    demands_kw = problem.demands_kw[cycle]
    offered_kw = np.where(demands_kw > 0, ladders[UP].offered_kw, ladders[DOWN].offered_kw)
    sizes_kw, got_kw = abs(demands_kw), np.minimum(abs(demands_kw), offered_kw)
    if (got_kw == sizes_kw).all():
        return np.asarray(demands_kw)
    shortage = _Shortage(problem, cycle, ladders)
    total_kw = shortage.most_kw([0] * len(sizes_kw), sizes_kw.tolist())
    if total_kw == sizes_kw.sum():
        return np.asarray(demands_kw)
    rounds = [got_kw, *_owed_kw(shortage, problem, cycle, got_kw), sizes_kw]
    shortage.keep_total(total_kw)
    got_kw = np.zeros_like(got_kw)
    for claims_kw in rounds:
        got_kw = shortage.share(got_kw, claims_kw)
    return np.asarray(np.sign(demands_kw) * got_kw)
