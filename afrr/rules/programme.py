"""Small linear and integer programmes in exact arithmetic, whose objectives have a strict order.

The dual simplex method on a sparse tableau, with Gomory's cuts for whole numbers. Every variable
has two bounds, so any basis can start it. Ties go to the least of each column in turn: there is
one optimum, and no result depends on the way to it.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from fractions import Fraction
from math import ceil, floor

Number = int | Fraction
Sum = Mapping[int, int]  # a factor for each variable
Row = dict[int, Number]

_MOST_PIVOTS = 100_000
_MOST_CUTS = 10_000
# Whole numbers need no margin between the objectives' weights. Fractions on the way to them do.
_MARGIN_BITS = 8


class InfeasibleError(AssertionError):
    """The proof is a sum that is always 0, though the bounds keep it at `most` or below."""

    def __init__(self, proof: Row, most: Number) -> None:
        super().__init__("The limits leave no solution.")
        self.proof, self.most = proof, most


def _plain(number: Number) -> Number:
    """An int wherever it can be, since that is many times as fast."""
    return number.numerator if number.denominator == 1 else number


def _over(number: Number, by: Number) -> Number:
    return number if by == 1 else -number if by == -1 else _plain(Fraction(number, by))


def _add(row: Row, times: Number, other: Mapping[int, Number]) -> None:
    for column, factor in other.items():
        if total := row.get(column, 0) + times * factor:
            row[column] = total if type(total) is int else _plain(total)
        else:
            row.pop(column, None)


class Programme:
    def __init__(self) -> None:
        self.bounds: list[tuple[Number, Number]] = []
        self.values: list[Number] = []
        self._columns: list[int] = []
        self._rows: dict[int, Row] = {}  # each basic variable, in terms of the others
        self._costs: Row = {}

    def column(self, least: int = 0, most: int = 0) -> int:
        self._columns.append(variable := self._variable(least, most))
        return variable

    def row(self, terms: Sum, least: int, most: int) -> int:
        """A variable that always equals this sum."""
        self._rows[variable := self._variable(least, most)] = self._expanded(terms)
        return variable

    def minimise(self, *objectives: Sum) -> list[int]:
        """The best whole numbers. All bounds must be whole."""
        free = (each for each in self._columns if self.bounds[each][0] < self.bounds[each][1])
        order = [*objectives, *({each: 1} for each in free)]
        self._costs = self._expanded(self._weighted(order))
        self.relax()
        cut = self
        for _ in range(_MOST_CUTS):
            if all(value.denominator == 1 for value in cut.values):
                return [int(value) for value in cut.values[: len(self.values)]]
            cut = self._copy() if cut is self else cut  # a cut holds only for these bounds
            cut._cut(order, len(self.values))
            cut.relax()
        raise AssertionError("No whole solution was found.")

    def relax(self) -> None:
        """Solves in fractions, for the last objectives and the present bounds."""
        values, bounds = self.values, self.bounds
        for variable, (least, most) in enumerate(bounds):
            values[variable] = most if self._costs.get(variable, 0) < 0 else least
        for variable, row in self._rows.items():
            values[variable] = sum(factor * values[each] for each, factor in row.items())
        for _ in range(_MOST_PIVOTS):
            beyond, leaving = max(
                ((max(bounds[v][0] - values[v], values[v] - bounds[v][1]), v) for v in self._rows),
                default=(0, 0),
            )
            if beyond <= 0:
                return
            self._pivot(leaving, self._repair(leaving, beyond))
        raise AssertionError("The simplex method did not end.")

    def _variable(self, least: int, most: int) -> int:
        self.bounds.append((least, most))
        self.values.append(least)
        return len(self.values) - 1

    def _weighted(self, order: Sequence[Sum]) -> dict[int, int]:
        """One sum, in which a unit of an objective outweighs all that come after it."""
        total, bits = dict[int, int](), 0
        for terms in reversed(order):
            reach = 0
            for variable, factor in terms.items():
                total[variable] = total.get(variable, 0) + (factor << bits)
                reach += abs(factor) * int(self.bounds[variable][1] - self.bounds[variable][0])
            bits += reach.bit_length() + _MARGIN_BITS
        return total

    def _expanded(self, terms: Sum) -> Row:
        row: Row = {}
        for variable, factor in terms.items():
            _add(row, factor, self._rows.get(variable, {variable: 1}))
        return row

    def _repair(self, leaving: int, beyond: Number) -> int:
        """Brings a variable to its bound by the cheapest moves. Returns the last that moved."""
        values, bounds, row = self.values, self.bounds, self._rows[leaving]
        sign = 1 if values[leaving] < bounds[leaving][0] else -1
        options = sorted(
            (abs(_over(self._costs.get(each, 0), factor)), each, room)
            for each, factor in row.items()
            if (room := bounds[each][sign * factor > 0] - values[each])
        )
        moves: Row = {}
        for _, entering, room in options:
            if (gain := sign * room * row[entering]) >= beyond:
                moves[entering] = _over(sign * beyond, row[entering])
                break
            moves[entering], beyond = room, beyond - gain
        else:
            raise InfeasibleError({leaving: -sign} | {v: sign * a for v, a in row.items()}, -beyond)
        for variable, move in moves.items():
            values[variable] += move
        for variable, each in self._rows.items():
            for moved in each.keys() & moves.keys():
                values[variable] += each[moved] * moves[moved]
        return entering

    def _pivot(self, leaving: int, entering: int) -> None:
        row = self._rows.pop(leaving)
        by, row[leaving] = -row.pop(entering), -1
        row = {each: _over(factor, by) for each, factor in row.items()}
        for other in (*self._rows.values(), self._costs):
            if times := other.pop(entering, 0):
                _add(other, times, row)
        self._rows[entering] = row

    def _copy(self) -> "Programme":
        other = copy(self)
        other.bounds, other.values = [*self.bounds], [*self.values]
        other._rows = {variable: dict(row) for variable, row in self._rows.items()}
        other._costs = dict(self._costs)
        return other

    def _cut(self, order: Sequence[Sum], first_cut: int) -> None:
        """From the first objective that is not whole, which is what makes the method end."""
        values, bounds = self.values, self.bounds
        terms = next(e for e in order if sum(a * values[v] for v, a in e.items()).denominator > 1)
        for slack in [each for each in self._rows if each >= first_cut]:
            del self._rows[slack]
        # Less whole multiples of whole numbers, it is still whole, and can now only rise.
        row = {
            each: rest
            for each, factor in self._expanded(terms).items()
            if (rest := factor - (floor if values[each] == bounds[each][0] else ceil)(factor))
        }
        least = ceil(sum(factor * values[each] for each, factor in row.items()))
        most = floor(sum(factor * bounds[each][factor > 0] for each, factor in row.items()))
        self._rows[self._variable(least, max(least, most))] = row
