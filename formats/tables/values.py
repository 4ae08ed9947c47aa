"""Columns of numbers, with the decimal mark that the table as a whole shows."""

import re
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from formats import limits, numbers, units
from formats.tables.table import Column, Table
from market.fixed import MISSING, Bools, Ints

# In our own units. No border, price, deviation or K-factor comes near these.
_IMPLAUSIBLE = {units.FREQUENCY: 1000, units.STIFFNESS: 50_000}
_IMPLAUSIBLE_OTHERWISE = 20_000
_THREE_DECIMALS = ("mwh", "mw", "deviation_mhz")
_UNIT_LIKE = re.compile(r"[€WwZzRr]")
_UNGROUPED = re.compile(r"-?[0-9]{4,}")


class Numbers:
    """Reads the given columns of a table, each in its unit."""

    def __init__(self, table: Table, columns: Mapping[int, units.Unit], mark: str) -> None:
        self._table = table
        self._units = columns
        self._given_mark = mark

    @cached_property
    def mark(self) -> str:
        """Empty if the table leaves `1.234` in doubt."""
        if self._given_mark:
            return self._given_mark
        texts = {n: self._texts(n) for n in self._units}
        if shown := numbers.shown_marks(text for each in texts.values() for text in each):
            return shown.pop() if len(shown) == 1 else ""
        doubts = {n: numbers.doubtful(each) for n, each in texts.items()}
        marks = {mark for each in doubts.values() for mark, _ in each}
        if len(marks) != 1:
            return ""
        mark = marks.pop()
        # Points go with commas between cells, and commas with semicolons.
        if (mark, self._table.separator) in ((".", ","), (",", ";")):
            return mark
        if mark == "." and any(_UNGROUPED.fullmatch(t) for each in texts.values() for t in each):
            return mark
        # We write these columns with three decimals ourselves.
        is_ours = all(self._table.headers[n].text in _THREE_DECIMALS for n in texts)
        if mark == "." and is_ours and self._table.separator in ("\t", "|"):
            self._table.report.note("The point in numbers such as 1.234 was read as decimal.")
            return mark
        too_large = (size > self._bound(n) for n, each in doubts.items() for _, size in each)
        return mark if any(too_large) else ""

    def _texts(self, n: int) -> list[str]:
        return [_without_unit(text, self._units[n]) for text in self._table.columns[n].distinct]

    def _bound(self, n: int) -> float:
        unit = self._units[n]
        return _IMPLAUSIBLE.get(unit.base, _IMPLAUSIBLE_OTHERWISE) / 10.0**unit.exponent

    def scaled(self, n: int, decimals: int, *, cut: bool = False) -> tuple[Ints, Bools]:
        """A column times 10**decimals, MISSING where it has no value, and its faulty rows."""
        table, column = self._table, self._table.columns[n]
        is_plain = self._given_mark == "." or (table.separator == "," and not self._given_mark)
        if is_plain and (plain := column.mapped(lambda each: _plain(each, decimals))) is not None:
            return plain, np.zeros(len(plain), dtype=bool)

        def parse(text: str) -> tuple[int, bool]:
            return numbers.scale(numbers.parse_number(text, self.mark), decimals, cut=cut)

        parsed, bad = table.parse(self._texts(n), column.index, parse, (MISSING, True))
        values, exact = np.array(parsed, dtype=np.int64).reshape(-1, 2).T
        if not cut and not exact.all():
            rounded = exact[column.index] == 0
            unit = self._units[n]
            example = column[int(rounded.argmax())].removesuffix("e0")
            kept = decimals - unit.exponent
            table.report.note(numbers.rounding_note(rounded.sum(), example, kept, unit.base))
        return values[column.index], bad


def _without_unit(text: str, unit: units.Unit) -> str:
    """A spreadsheet saves a cell as it shows it: `€55.00`. Another unit stays, and is refused."""
    if unit == units.PERCENT:
        return text.removesuffix("%").strip() or text
    if not _UNIT_LIKE.search(text):
        return text
    written, rest = units.split_unit(re.sub(r"(?<=[0-9])(?=[A-Za-z€])|(?<=€)", " ", text[:80]))
    return rest.strip() if written == unit and rest.strip() else text


def _plain(column: Column, decimals: int) -> Ints | None:
    """The fast way: plain numbers or empty cells, none of which needs rounding."""
    cells = column if column.filled.all() else column.take(np.flatnonzero(column.filled))
    if not 0 <= decimals <= 18 or not _is_short_and_plain(cells):
        return None
    try:
        cells.cells[:50].cast(pa.decimal128(38, decimals))  # failing on all rows is slow
        words = cells.cells.cast(pa.decimal128(18, decimals))
    except pa.ArrowInvalid:
        return None
    known = np.frombuffer(words.buffers()[1], np.int64, 2 * len(words))[::2]  # the low halves
    if len(known) and abs(known).max() > limits.MAGNITUDE:
        return None
    values = np.full(len(column.filled), MISSING)
    values[column.filled] = known
    return values


def _is_short_and_plain(column: Column) -> bool:
    """Arrow's cast can wrap around on exponents and on very long numbers."""
    if not len(column.cells):
        return False
    characters = column.cells.buffers()[2].to_pybytes()
    longest = pc.max(pc.binary_length(column.cells)).as_py()
    return longest <= 18 and not characters.translate(None, b"0123456789.-")
