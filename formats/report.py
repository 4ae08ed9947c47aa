"""Collecting the faults and notes of one file, so that they all come at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import NoReturn

import numpy as np

from formats import limits
from formats.reading import ColumnReading, Fault, ReadError
from market.fixed import Bools, Ints
from market.time import iso_period, spans

_QUOTED_LENGTH = 60
_LISTED = 6


class UnreadableError(Exception):
    """Nothing more can be made of this part of the file. The report has the reason."""


class OtherContentError(UnreadableError):
    """A table has no times, or nothing like the values asked for. The report says which."""


@dataclass(frozen=True)
class Report:
    file: str
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    spent: Counter[str] = field(default_factory=Counter)
    columns: list[ColumnReading] = field(default_factory=list)

    def part(self, name: str) -> Report:
        """The same report, speaking of an archive's member or a workbook's sheet."""
        return replace(self, file=f"{self.file}/{name}")

    def note(self, message: str) -> None:
        if (text := f"{self.file}: {message}") not in self.notes:
            self.notes.append(text)

    def fault(self, message: str, row: int | None = None) -> None:
        self.faults.append(Fault(self.file, message, None if row is None else int(row)))

    def refuse(self, message: str, row: int | None = None) -> NoReturn:
        self.fault(message, row)
        raise UnreadableError

    def each(self, rows: Ints, wrong: Bools, describe: str | Callable[[int], str]) -> None:
        """One fault for each wrong row, described by its index."""
        indices = np.flatnonzero(wrong)
        for n in indices[: limits.LISTED_ROWS]:
            self.fault(describe if isinstance(describe, str) else describe(int(n)), rows[n])
        if len(rest := indices[limits.LISTED_ROWS :]):
            message = f"{len(rest):,} more rows from here on have the same fault as those before."
            self.fault(message, rows[rest[0]])

    def spend(self, what: str, amount: int, most: int) -> None:
        """Counts towards a limit on the whole file, and stops all reading past it."""
        self.spent[what] += int(amount)
        if self.spent[what] > most:
            self.fault(
                f"It is too large: the limit is {most:,} {what}. Split it, such as by month."
            )
            self.check()

    def stop_if_hopeless(self) -> None:
        """Stop all reading once the faults are too many to be of use."""
        if len(self.faults) > 10 * limits.LISTED_ROWS:
            self.fault("It has so many faults that reading stopped.")
            self.check()

    def check(self) -> None:
        if self.faults:
            faults = sorted(dict.fromkeys(self.faults), key=lambda each: (each.file, each.row or 0))
            raise ReadError(faults, self.columns)


def quoted(text: str) -> str:
    return repr(text if len(text) <= _QUOTED_LENGTH else f"{text[:_QUOTED_LENGTH]}…")


def listed(items: Iterable[str]) -> str:
    names = list(dict.fromkeys(items))
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + more


def listed_periods(periods: Ints) -> str:
    return listed(f"{iso_period(run.start)} to {iso_period(run.stop)}" for run in spans(periods))
