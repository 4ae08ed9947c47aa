"""The pivots of `programme`: the dual simplex method, on a tableau of whole numbers.

Row r says: scale × variable `basic[r]` = Σ table[r, c] × variable `nonbasic[c]`. The rows after
those are the objectives, in their order. Ties go to the least of each variable in turn.

The tableau is exact. Floats only choose the pivots, and the caller checks where they end. Where
64 bits are too few, it runs these same functions uncompiled, on Python's integers.
"""

from typing import Any

from afrr.rules.kernels import kernel, part, routine

NO_ROW, TOO_LARGE = -1, -2
_TOLERANCE = 1e-6
_MOST_PRODUCT = 2.0**61
_MOST_PIVOTS = 2000  # in case rounding leads the search round in a circle

# The rows of `notes`: the tableau's rows in the order of their variables, the columns that could
# enter, and whether each column is at its upper bound.
_ORDER, _OPTIONS, IS_AT_MOST = range(3)


@routine
def _is_less(tableau: Any, one: int, times: Any, other: int, other_times: Any) -> Any:
    """Compare two multiples of columns, by the objectives and then variable by variable."""
    table, _, basic, nonbasic, notes = tableau
    for row in range(len(basic), len(table)):
        difference = table[row, one] * times - table[row, other] * other_times
        if difference:
            return difference < 0
    first = min(nonbasic[one], nonbasic[other])
    for n in range(len(basic)):
        row = notes[_ORDER, n]
        if basic[row] > first:
            break
        difference = table[row, one] * times - table[row, other] * other_times
        if difference:
            return difference < 0
    return times < 0 if first == nonbasic[one] else other_times > 0


@routine
def _place(tableau: Any) -> None:
    """Put each nonbasic variable at the bound that costs less."""
    _, _, basic, nonbasic, notes = tableau
    for row in range(len(basic)):
        n = row
        while n and basic[notes[_ORDER, n - 1]] > basic[row]:
            notes[_ORDER, n] = notes[_ORDER, n - 1]
            n -= 1
        notes[_ORDER, n] = row
    for column in range(len(nonbasic)):
        notes[IS_AT_MOST, column] = _is_less(tableau, column, 1, column, 0)


@part
def _furthest_out(tableau: Any, bounds: Any, values: Any) -> Any:
    """Find the row furthest from its bounds, and how far it must rise: negative if it must fall."""
    table, scale, basic, nonbasic, notes = tableau
    for column in range(len(nonbasic)):
        values[column] = bounds[nonbasic[column], notes[IS_AT_MOST, column]]
    worst, worst_rise = NO_ROW, _TOLERANCE
    for row in range(len(basic)):
        value = 0.0
        for column in range(len(nonbasic)):
            if table[row, column]:
                value += table[row, column] * values[column]
        value /= scale[0]
        rise = min(max(value, bounds[basic[row], 0]), bounds[basic[row], 1]) - value
        if abs(rise) > abs(worst_rise):
            worst, worst_rise = row, rise
    return worst, worst_rise


@part
def _entering(tableau: Any, bounds: Any, row: int, rise: float) -> int:
    """Move the cheapest columns until the row is at its bound. Return the last of them, or -1."""
    table, scale, _, nonbasic, notes = tableau
    count, sign = 0, 1 if rise > 0 else -1
    for column in range(len(nonbasic)):
        way = -1 if notes[IS_AT_MOST, column] else 1
        if sign * way * table[row, column] > 0 and bounds[nonbasic[column], 2]:
            notes[_OPTIONS, count] = column
            count += 1
    left = abs(rise)
    while count:
        best = 0
        for n in range(1, count):
            one, other = notes[_OPTIONS, n], notes[_OPTIONS, best]
            # Cost for each unit of the row, with both sides multiplied by both factors.
            times = abs(table[row, other]) * (-1 if notes[IS_AT_MOST, one] else 1)
            other_times = abs(table[row, one]) * (-1 if notes[IS_AT_MOST, other] else 1)
            if _is_less(tableau, one, times, other, other_times):
                best = n
        column = notes[_OPTIONS, best]
        left -= abs(table[row, column]) / scale[0] * bounds[nonbasic[column], 2]
        if left <= _TOLERANCE:
            return int(column)
        count -= 1
        notes[_OPTIONS, best] = notes[_OPTIONS, count]
    return -1


@part
def _could_overflow(table: Any, row: int) -> Any:
    """Every product of a pivot has one factor from its row."""
    largest = largest_in_row = 0
    for each in range(len(table)):
        for column in range(table.shape[1]):
            largest = max(largest, abs(table[each, column]))
    for column in range(table.shape[1]):
        largest_in_row = max(largest_in_row, abs(table[row, column]))
    return float(largest) * largest_in_row > _MOST_PRODUCT


@part
def _pivot(tableau: Any, row: int, column: int) -> None:
    """Exchange two variables. Every division is exact (Bareiss)."""
    table, scale, basic, nonbasic, _ = tableau
    sign = 1 if table[row, column] > 0 else -1
    old, new = scale[0], abs(table[row, column])
    for each in range(len(table)):
        times = sign * table[each, column]
        if each != row and (times or old != new):
            for n in range(len(nonbasic)):
                total = table[each, n] * new - times * table[row, n]
                table[each, n] = total // old if total and old > 1 else total
            table[each, column] = times
    for n in range(len(nonbasic)):
        table[row, n] *= -sign
    table[row, column], scale[0] = sign * old, new
    basic[row], nonbasic[column] = nonbasic[column], basic[row]


@kernel
def search(tableau: Any, bounds: Any, values: Any, row: int, sign: int, is_bounded: bool) -> int:
    """Pivot until all rows seem within their bounds, or return a row that seems unable to be.

    Given a `row`, it makes only the cheapest pivot that moves this row in the direction `sign`.
    `bounds` has each variable's least value, its most, and its range. `values` is spare room.
    """
    is_single, rise = row != NO_ROW, sign * _TOLERANCE
    _place(tableau)
    for _ in range(1 if is_single else _MOST_PIVOTS):
        if not is_single:
            row, rise = _furthest_out(tableau, bounds, values)
            if row == NO_ROW:
                break
        if is_bounded and _could_overflow(tableau[0], row):
            return TOO_LARGE
        column = _entering(tableau, bounds, row, rise)
        if column < 0:
            return row
        _pivot(tableau, row, column)
        _place(tableau)
    return NO_ROW
