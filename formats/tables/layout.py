"""Which columns of a table hold the times, the codes and the values."""

import re
from dataclasses import dataclass
from datetime import UTC
from difflib import get_close_matches

from formats.codes import squashed
from formats.kinds import Kind
from formats.report import listed, quoted
from formats.tables.table import Table

_LOOKS_LIKE_TIME = re.compile(r"[0-9][-./:][0-9]|^[0-9]{8}")
_LINE_NAMES = ("tieline", "tielinename", "tielinecode", "tielineid", "tielineeic", "line")
_KEY_ROLES = {
    "area": ("area", "out_area", "from"),
    "neighbour": ("neighbour", "in_area", "to"),
    "bidding_zone": ("bidding_zone", "area"),
    "block": ("block", "area", "bidding_zone"),
    "hub": ("hub",),
}


@dataclass(frozen=True)
class TimeColumns:
    start: int
    end: int | None
    date: int | None
    zone: int | None


class Columns:
    """Hands out a table's columns by role, and remembers which were never asked for."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.free = {n: header for n, header in enumerate(table.headers) if header.text}

    def having(self, *roles: str) -> list[int]:
        """The free columns of the first of these roles that has any."""
        for role in roles:
            if found := [n for n, header in self.free.items() if header.role == role]:
                return found
        return []

    def take(self, *roles: str) -> int | None:
        return self.take_one_of(self.having(*roles))

    def take_named(self, *names: str) -> int | None:
        """Take the column with the first of these squashed names that the table has."""
        for name in names:
            if found := [n for n, header in self.free.items() if squashed(header.text) == name]:
                return self.take_one_of(found)
        return None

    def take_tie_line(self) -> int | None:
        return self.take_named(*_LINE_NAMES)

    def take_one_of(self, found: list[int]) -> int | None:
        """Of several, the one with our own name; otherwise they cannot be told apart."""
        own = [n for n in found if squashed(self.free[n].own) == squashed(self.free[n].text)]
        found = own or found
        if len(found) > 1:
            names = " and ".join(quoted(self.free[n].text) for n in found[:4])
            self.fault(f"The columns {names} could be the same thing. Keep only one.")
        for n in found:
            del self.free[n]
        return found[0] if found else None

    def fault(self, message: str) -> None:
        self.table.report.fault(message, self.table.header_row)

    def missing(self, name: str, own_columns: tuple[str, ...], option: str = "") -> None:
        found = listed(quoted(header.text) for header in self.table.headers if header.text)
        supply = f", or give it with {option}" if option else ""
        self.fault(
            f"There is no column for {name} among {found}. "
            f"Add one{supply}. Our own columns are {', '.join(own_columns)}."
        )

    def account_for_the_rest(self, optional: tuple[str, ...] = ()) -> None:
        """An optional column that is misspelt must not pass for absent."""
        present = {header.own for header in self.table.headers}
        absent = {squashed(name): name for name in optional if name not in present}
        unknown = []
        for n, header in self.free.items():
            if header.role == "remark" or not self.table.columns[n].filled.any():
                continue
            if close := get_close_matches(squashed(header.text), absent, n=1, cutoff=0.8):
                self.fault(
                    f"The column {quoted(header.text)} is unknown. "
                    f"Name it {absent[close[0]]} if it is that, or else remove it."
                )
            unknown.append(quoted(header.text))
        if unknown:
            self.table.report.note(f"Columns that were not read: {listed(unknown)}.")


def time_columns(columns: Columns) -> TimeColumns | None:
    table = columns.table

    def holding_times(*roles: str) -> list[int]:
        found = columns.having(*roles)
        return [n for n in found if _LOOKS_LIKE_TIME.search(table.columns[n].first[:80])]

    starts = columns.having("start") or holding_times("from") or columns.having("time")
    start = _best_clock(columns, starts)
    end = _best_clock(columns, columns.having("end") or holding_times("to"))
    date = _best_clock(columns, columns.having("date"))
    if start is None:
        start = _unnamed_clock(columns) if date is not None else None
    if start is None:
        start, date = date, None
    is_index = not table.headers[0].role and _LOOKS_LIKE_TIME.search(table.columns[0].first[:80])
    if start is None and is_index:
        start = 0
        columns.free.pop(0, None)
    if start is None:
        return None
    if re.search(r"[0-9][-./][0-9]+[-./][0-9]|^[0-9]{8}", table.columns[start].first[:80]):
        date = None  # the start has its own
    return TimeColumns(start, end, date, columns.take("time_zone"))


def _unnamed_clock(columns: Columns) -> int | None:
    """Beside a date, the first column of times of day is the start, whatever it is called."""
    for n, header in columns.free.items():
        if not header.role and re.match(r"[0-9]{1,2}:[0-9]{2}", columns.table.columns[n].first):
            return columns.take_one_of([n])
    return None


def _best_clock(columns: Columns, found: list[int]) -> int | None:
    """Of the same time in several zones, the one in UTC."""
    in_utc = [n for n in found if columns.free[n].zone is UTC]
    if len(in_utc) != 1:
        return columns.take_one_of(found)
    for n in found:
        del columns.free[n]
    return in_utc[0]


def key_columns(columns: Columns, kind: Kind) -> dict[str, int]:
    """By the part of the key that each holds, or as `border` for both parts."""
    found = {role: columns.take(*_KEY_ROLES[role]) for role in kind.keys}
    if kind.is_border and all(n is None for n in found.values()):
        found["border"] = columns.take("border")
    return {role: n for role, n in found.items() if n is not None}
