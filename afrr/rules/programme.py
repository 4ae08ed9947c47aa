"""Small linear and integer programmes in exact arithmetic, whose objectives have a strict order.

The dual simplex method, with Gomory's cuts for whole numbers. Every variable has two bounds, so any
basis can start it. Ties go to the least of each column in turn: there is one optimum, and no result
depends on the way to it. `kernels.simplex` proposes a basis, which is checked here.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from fractions import Fraction
from inspect import unwrap
from itertools import chain
from math import lcm

import numpy as np

from afrr.rules.kernels import simplex
from market.fixed import Wide

Number = int | Fraction
Sum = Mapping[int, int]  # a factor for each variable
Row = dict[int, Number]

_MOST_PIVOTS = 100_000
_MOST_CUTS = 10_000
_MOST_ENTRY = 2**61  # of a tableau in 64 bits


class InfeasibleError(AssertionError):
    """The proof is a sum that is always 0, though the bounds keep it at `most` or below."""

    def __init__(self, proof: Row, most: Number) -> None:
        super().__init__("The limits leave no solution.")
        self.proof, self.most = proof, most


def _over(number: int, by: int) -> Number:
    """Divide, giving an int wherever it can be, since that is many times as fast."""
    return Fraction(number, by) if number % by else number // by


def _as_whole(values: Sequence[Number]) -> tuple[list[int], int]:
    """Put numbers over a common denominator. Return the numerators, and that denominator."""
    common = lcm(*{value.denominator for value in values})
    return [value.numerator * (common // value.denominator) for value in values], common


class Programme:
    def __init__(self) -> None:
        self.bounds: list[tuple[Number, Number]] = []
        self.values: list[Number] = []
        self._new_rows: dict[int, Sum] = {}  # those that the tableau does not have yet
        self._objectives: Sequence[Sum] = ()
        # The tableau, as `kernels.simplex` describes it.
        self._table: Wide = np.zeros((0, 0), dtype=np.int64)
        self._scale = 1
        self._basic: list[int] = []
        self._nonbasic: list[int] = []
        self._is_at_most: list[int] = []

    def column(self, least: int = 0, most: int = 0) -> int:
        self._nonbasic.append(variable := self._variable(least, most))
        return variable

    def row(self, terms: Sum, least: int, most: int) -> int:
        """A variable that always equals this sum."""
        self._new_rows[variable := self._variable(least, most)] = dict(terms)
        return variable

    def minimise(self, *objectives: Sum) -> list[int]:
        """The best whole numbers. All bounds must be whole."""
        self._objectives = objectives
        self._lay_out()
        self.relax()
        cut = self
        for _ in range(_MOST_CUTS):
            values = cut.values[: len(self.values)]
            if all(value.denominator == 1 for value in values):
                return list(map(int, values))
            cut = self._copy() if cut is self else cut  # a cut holds only for these bounds
            cut._cut(len(self.values))
            cut.relax()
        raise AssertionError("No whole solution was found.")

    def relax(self) -> None:
        """Solves in fractions, for the last objectives and the present bounds."""
        if self._new_rows or self._table.shape[1] < len(self._nonbasic):
            self._lay_out()
        if (row := self._search()) != simplex.NO_ROW:
            self._refuse_if_infeasible(row)
        for _ in range(_MOST_PIVOTS):  # it goes round again only where floats misled the search
            self._evaluate()
            for row, variable in enumerate(self._basic):
                least, most = self.bounds[variable]
                if not least <= self.values[variable] <= most:
                    self._refuse_if_infeasible(row)
                    self._search(row, 1 if self.values[variable] < least else -1)
                    break
            else:
                return
        raise AssertionError("The simplex method did not end.")

    def _variable(self, least: int, most: int) -> int:
        self.bounds.append((least, most))
        self.values.append(least)
        return len(self.values) - 1

    def _lay_out(self) -> None:
        """Give the tableau the new columns and rows, and the present objectives."""
        kept = self._table[: len(self._basic)]
        self._table = np.zeros((len(kept), len(self._nonbasic)), kept.dtype)
        self._table[:, : kept.shape[1]] = kept
        while waiting := self._new_rows:  # a row that names another new row waits for it
            ready = [each for each, terms in waiting.items() if waiting.keys().isdisjoint(terms)]
            self._table = np.vstack([self._table, self._expanded([*map(waiting.pop, ready)])])
            self._basic += ready
        self._table = np.vstack([self._table, self._expanded(self._objectives)])

    def _expanded(self, sums: Sequence[Sum]) -> Wide:
        """Write sums as rows of the tableau."""
        largest = max(int(abs(self._table).max(initial=0)), self._scale)
        is_wide = any(largest * sum(map(abs, terms.values())) > _MOST_ENTRY for terms in sums)
        table = self._table.astype(object) if is_wide else self._table
        factors = np.zeros((len(sums), len(self.values)), table.dtype)
        for row, terms in zip(factors, sums, strict=True):
            row[list(terms)] = list(terms.values())
        rows = factors[:, self._nonbasic] * self._scale
        for n, row in zip(*np.nonzero(factors[:, self._basic]), strict=True):
            rows[n] += factors[n, self._basic[row]] * table[row]
        return rows

    def _search(self, row: int = simplex.NO_ROW, sign: int = 0) -> int:
        """Let the kernel pivot: see `simplex.search`."""
        bounds = np.empty((len(self.bounds), 3))
        bounds[:, :2] = np.fromiter(chain.from_iterable(self.bounds), float).reshape(-1, 2)
        bounds[:, 2] = bounds[:, 1] - bounds[:, 0]
        if row != simplex.NO_ROW:  # floats may have lost a very small range
            bounds[:, 2] = [least < most for least, most in self.bounds]
        basic, nonbasic = (np.array(e, dtype=np.int64) for e in (self._basic, self._nonbasic))
        notes = np.zeros((3, len(self.bounds)), dtype=np.int64)
        found = simplex.TOO_LARGE
        while found == simplex.TOO_LARGE:
            is_bounded = self._table.dtype != object
            search = simplex.search if is_bounded else unwrap(simplex.search)
            scale = np.array([self._scale], self._table.dtype)
            tableau = (self._table, scale, basic, nonbasic, notes)
            found = search(tableau, bounds, np.empty(len(nonbasic)), row, sign, is_bounded)
            self._scale = int(scale[0])
            if found == simplex.TOO_LARGE:
                self._table = self._table.astype(object)
        self._basic, self._nonbasic = basic.tolist(), nonbasic.tolist()
        self._is_at_most = notes[simplex.IS_AT_MOST, : len(nonbasic)].tolist()
        return found

    def _evaluate(self) -> None:
        """Work out every variable's exact value from the basis."""
        values, columns = self.values, []
        for column, variable in enumerate(self._nonbasic):
            values[variable] = self.bounds[variable][self._is_at_most[column]]
            if values[variable]:
                columns.append(column)
        whole, common = _as_whole([values[self._nonbasic[column]] for column in columns])
        sums = self._table[: len(self._basic), columns].astype(object) @ np.array(whole, object)
        for variable, total in zip(self._basic, sums.tolist(), strict=True):
            values[variable] = _over(total, common * self._scale)

    def _refuse_if_infeasible(self, row: int) -> None:
        """Raise InfeasibleError if no values within the bounds satisfy a row of the tableau."""
        factors = zip(self._nonbasic, self._table[row].tolist(), strict=True)
        terms = {each: factor for each, factor in factors if factor}
        terms[self._basic[row]] = -self._scale
        for sign in (1, -1):
            whole, common = _as_whole([self.bounds[v][sign * a > 0] for v, a in terms.items()])
            most = sign * sum(map(int.__mul__, whole, terms.values()))
            if most < 0:
                proof: Row = {each: sign * factor for each, factor in terms.items()}
                raise InfeasibleError(proof, _over(most, common))

    def _copy(self) -> "Programme":
        other = copy(self)
        other.bounds, other.values, other._new_rows = [*self.bounds], [*self.values], {}
        other._table = self._table.copy()
        return other

    def _cut(self, first_cut: int) -> None:
        """From the first objective that is not whole, which is what makes the method end."""
        values, bounds, scale = self.values, self.bounds, self._scale
        order = chain(self._objectives, ({each: 1} for each in range(first_cut)))
        terms = next(e for e in order if sum(a * values[v] for v, a in e.items()).denominator > 1)
        # Less whole multiples of whole numbers, it is still whole, and can now only rise.
        row = [
            factor % scale if values[each] == bounds[each][0] else -(-factor % scale)
            for each, factor in zip(
                self._nonbasic, self._expanded([terms])[0].tolist(), strict=True
            )
        ]
        rest = [(each, factor) for each, factor in zip(self._nonbasic, row, strict=True) if factor]
        least = -(-sum(factor * values[each] for each, factor in rest) // scale)
        most = sum(factor * bounds[each][factor > 0] for each, factor in rest) // scale
        kept = [n for n, variable in enumerate(self._basic) if variable < first_cut]
        cut = np.array([row], self._table.dtype)
        self._table = np.vstack([self._table[kept], cut, self._table[len(self._basic) :]])
        self._basic = [*(self._basic[n] for n in kept), self._variable(least, max(least, most))]
