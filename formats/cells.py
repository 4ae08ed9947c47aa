"""The columns of a scheme's own table, as arrays. Each fault names its row."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

import numpy as np

from formats import units
from formats.batches import SECOND_US
from formats.codes import squashed
from formats.output import undefused
from formats.reader import parts_of
from formats.reading import Options
from formats.report import Report, UnreadableError, quoted
from formats.tables import clock
from formats.tables.layout import Columns
from formats.tables.stamps import read_stamps
from formats.tables.table import Table
from formats.tables.tidying import without_footer
from formats.tables.timing import zone_of
from formats.tables.values import Numbers
from market.fixed import MISSING, Bools, Ints, to_decimal

T = TypeVar("T")
_ALIASES = {
    "time": ("start", "timestamp"),
    "start": ("time",),
    "neighbour": ("neighbor",),
    "bid": ("bidid", "id"),
    "mw": ("volumemw", "demandmw", "limitmw"),
    "zone": ("biddingzone",),
    "eur_per_mw_h": ("eurmwh", "priceeurpermwh", "price"),
    "eur_per_mwh": ("eurmwh", "priceeurpermwh", "priceeurmwh", "price"),
}
# Read beyond the allowed decimals, to refuse what would otherwise be rounded.
_EXTRA_DECIMALS = 6


def read_parts(
    kind: str,
    content: bytes,
    report: Report,
    options: Options,
    names: Sequence[str],
    read: Callable[[Report, Table | bytes], T],
) -> Iterator[T]:
    """What each table or document of a file holds. The report gets the faults."""
    with suppress(UnreadableError):
        for part, found in parts_of(kind, content, options, report, names):
            with suppress(UnreadableError):
                if found is not None:
                    yield read(part, found)


def has_column(table: Table, name: str) -> bool:
    return any(squashed(header.text) == squashed(name) for header in table.headers)


class Cells:
    """`sound` marks the rows with no fault so far."""

    def __init__(
        self,
        found: Table | bytes,
        report: Report,
        options: Options,
        required: Sequence[str],
        optional: Sequence[str] = (),
    ) -> None:
        if isinstance(found, bytes):
            report.refuse(f"It is an XML document. Send a table with {', '.join(required)}.")
        self.table = without_footer(found) if _ends_in_remark(found) else found
        self.options = options
        self.sound = np.ones(len(self.table.rows), dtype=bool)
        self.places = _places(self.table, required, optional)

    def text(self, name: str, row: int) -> str:
        return quoted(self.table.columns[self.places[name]][row].removesuffix("e0"))

    def refuse(self, wrong: Bools, describe: Callable[[int], str]) -> None:
        self.table.report.each(self.table.rows, wrong & self.sound, describe)
        self.sound &= ~wrong

    def parsed(self, name: str, parse: Callable[[str], int], empty: int | None = None) -> Ints:
        """Each distinct text parsed once. `empty` is the value of a cell or column left out."""
        if name not in self.places and empty is not None:
            return np.full(len(self.sound), empty)

        def each(text: str) -> int:
            if not text and empty is None:
                raise ValueError(f"{name} is empty. Fill it in.")
            return parse(undefused(text)) if text else empty or 0

        column = self.table.columns[self.places[name]]
        values, bad = self.table.parse(column.distinct, column.index, each, 0)
        self.sound &= ~bad
        return np.array(values, dtype=np.int64)[column.index]

    def choice(self, name: str, words: Mapping[str, int], empty: int | None = None) -> Ints:
        def parse(text: str) -> int:
            if text.lower() not in words:
                first_words = {value: word for word, value in reversed([*words.items()])}
                allowed = " or ".join(reversed(first_words.values()))
                raise ValueError(f"{quoted(text)} is not a value of {name}. Write {allowed}.")
            return words[text.lower()]

        return self.parsed(name, parse, empty)

    def seconds(self, name: str, series: Ints | None = None, *, required: bool = True) -> Ints:
        """Since 1970. The rows of one `series`, in order, resolve the hour that clocks repeat."""
        table, n, options = self.table, self.places[name], self.options
        (stamps,) = read_stamps(table, [table.columns[n]], options.date_order)
        moments = clock.starts(
            table,
            stamps,
            zone_of(table, [table.headers[n]], options),
            series=np.arange(len(table.rows)) if series is None else series,
            needed=stamps.filled,
            text=table.columns[n].__getitem__,
        )
        is_empty = ~stamps.filled & ~stamps.bad
        self.refuse(is_empty & required, lambda _: f"{name} is empty. Fill it in.")
        self.sound &= moments.known | is_empty
        whole_s, rest_us = np.divmod(moments.utc_us, SECOND_US)
        advice = "has a fraction of a second. Give whole seconds."
        self.refuse((rest_us != 0) & moments.known, lambda row: f"{self.text(name, row)} {advice}")
        return np.asarray(whole_s * moments.known)

    def number(
        self, name: str, decimals: int, least: int, most: int, empty: int | None = None
    ) -> Ints:
        """Scaled, as are the bounds. Nothing is rounded, and nothing missing is taken as zero."""
        if name not in self.places and empty is not None:
            return np.full(len(self.sound), empty)
        n = self.places[name]
        numbers = Numbers(self.table, {n: _unit_of(name)}, self.options.decimal)
        fine, bad = numbers.scaled(n, decimals + _EXTRA_DECIMALS, cut=True)
        self.sound &= ~bad
        is_empty = fine == MISSING
        if empty is None:
            self.refuse(is_empty, lambda _: f"{name} is empty. Fill it in: it is not taken as 0.")
        values, rest = np.divmod(fine * ~is_empty, 10**_EXTRA_DECIMALS)
        step = f"a multiple of {to_decimal(1, decimals)}" if decimals else "a whole number"
        bounds = f"{to_decimal(least, decimals):,} to {to_decimal(most, decimals):,}"
        for wrong, cause in (
            (rest != 0, f"is not {step}. Round it."),
            (~is_empty & ((values < least) | (values > most)), f"is outside {bounds}. Correct it."),
        ):
            self.refuse(wrong, lambda row, why=cause: f"{name} {self.text(name, row)} {why}")  # type: ignore[misc]
        return np.where(is_empty, empty or 0, values)


def _unit_of(name: str) -> units.Unit:
    if name.endswith(("_pct", "percent")):
        return units.PERCENT
    if name.endswith(("_min", "alpha")):
        return units.Unit("")
    return units.split_unit("EUR/MWh" if "eur" in name.lower() else "MW")[0] or units.Unit("")


def _ends_in_remark(table: Table) -> bool:
    """A last row with most cells filled is data, whatever its first cell looks like."""
    if not len(table.rows):
        return False
    return 2 * sum(bool(column[-1]) for column in table.columns) <= len(table.columns)


def _places(table: Table, required: Sequence[str], optional: Sequence[str]) -> dict[str, int]:
    columns, places = Columns(table), {}
    for name in (*required, *optional):
        for spelling in (squashed(name), *_ALIASES.get(name, ())):
            found = [
                n
                for n, header in columns.free.items()
                if squashed(header.label if header.zone else header.text) == spelling
            ]
            if (n := columns.take_one_of(found)) is not None:
                places[name] = n
                break
    absent = [name for name in required if name not in places]
    for name in absent:
        columns.missing(name, (*required, *optional))
    if absent:
        raise UnreadableError
    columns.account_for_the_rest(tuple(name for name in optional if name not in places))
    return places
