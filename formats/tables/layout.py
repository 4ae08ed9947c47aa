"""Handing out the columns of a table, so that none is used twice or passed over in silence."""

from dataclasses import KW_ONLY, dataclass
from difflib import get_close_matches

from formats.choices import IGNORE, USES
from formats.codes import squashed
from formats.kinds import TIE_LINE
from formats.report import listed, quoted
from formats.tables.table import Table

_LINE_NAMES = ("tieline", "tielinename", "tielinecode", "tielineid", "tielineeic", "line")


@dataclass(frozen=True)
class TimeColumns:
    start: int  # or the only column of times, whatever they mark
    end: int | None
    date: int | None
    zone: int | None
    _: KW_ONLY
    end_date: int | None = None
    end_zone: int | None = None
    resolution: int | None = None
    side: str = "start"  # what the header of `start` says that it holds: start, end or neither
    is_numbered: bool = False  # `start` has the numbers of periods
    has_only_days: bool = False  # `start` has no time of day
    quarter: int | None = None  # beside the number of an hour
    date_parts: tuple[int, ...] = ()  # year, month and day
    title_date: str = ""
    second_clocks: tuple[int, ...] = ()  # the same times in another zone


class Columns:
    """Hands out a table's columns by role, and remembers which were never asked for."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.free = {
            n: header for n, header in enumerate(table.headers) if header.text or header.chosen
        }
        self.near_misses: list[str] = []  # why columns that look like the values are not

    def having(self, *roles: str) -> list[int]:
        """The free columns of the first of these roles that has any."""
        chosen = [n for n, header in self.free.items() if header.chosen in roles]
        if chosen:
            return chosen
        for role in roles:
            if found := [n for n, header in self.free.items() if header.role == role]:
                return found
        return []

    def take(self, *roles: str) -> int | None:
        return self.take_one_of(self.having(*roles))

    def take_named(self, *names: str) -> int | None:
        """Take the column with the first of these squashed names that the table has."""
        for name in names:
            if found := [
                n
                for n, header in self.free.items()
                if squashed(header.text) == name and not header.chosen
            ]:
                return self.take_one_of(found)
        return None

    def take_tie_line(self) -> int | None:
        n = self.take(TIE_LINE) if self.having(TIE_LINE) else self.take_named(*_LINE_NAMES)
        return None if n is None else self.use(n, TIE_LINE)

    def take_one_of(self, found: list[int]) -> int | None:
        """Of several, the one with our own name; otherwise they cannot be told apart."""
        found = [n for n in found if self.free[n].is_own] or found
        if len(found) > 1:
            self.cannot_tell_apart(found, remedy="Keep only one.")
        for n in found:
            self.use(n, self.free[n].role)
        return found[0] if found else None

    def use(self, n: int, use: str) -> int:
        """Take a column, and record what for."""
        self.free.pop(n, None)
        self.table.uses[n] = use if use in USES else "value"
        return n

    def leave(self, n: int, why: str) -> None:
        """Pass over a column that adds nothing, with no note."""
        self.table.explain(self.use(n, IGNORE), why)

    def set_aside(self, n: int, why: str, *, is_near_miss: bool) -> None:
        """Record why a column does not hold the values. `why` goes on after the column's name."""
        self.table.explain(n, f"It {why}.")
        if is_near_miss:
            self.near_misses.append(f"{quoted(self.table.name(n))} {why}")

    def cannot_tell_apart(
        self, found: list[int], remedy: str = "Keep only one, or choose (--column)."
    ) -> None:
        names = " and ".join(quoted(self.table.name(n)) for n in found[:4])
        self.fault(f"The columns {names} could be the same thing. {remedy}")

    def no_values(self, name: str, own_columns: tuple[str, ...]) -> None:
        if not self.near_misses:
            self.missing(name, own_columns, "--column")
            return
        self.fault(
            f"No column holds the right values: {listed(self.near_misses)}. Check the file and its "
            "kind. If a column is right all the same, choose it (--column)."
        )

    def fault(self, message: str) -> None:
        self.table.report.fault(message, self.table.header_row)

    def missing(self, name: str, own_columns: tuple[str, ...], option: str = "") -> None:
        found = listed(quoted(header.text) for header in self.table.headers if header.text)
        supply = f", or give it with {option}" if option else ""
        supply = ", or choose one (--column)" if option == "--column" else supply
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
            if header.role in ("remark", "area_type") or not self.table.columns[n].filled.any():
                continue
            if close := get_close_matches(squashed(header.text), absent, n=1, cutoff=0.8):
                self.fault(
                    f"The column {quoted(header.text)} is unknown. "
                    f"Name it {absent[close[0]]} if it is that, or else remove it."
                )
            unknown.append(quoted(header.text))
        if unknown:
            self.table.report.note(f"Columns that were not read: {listed(unknown)}.")
