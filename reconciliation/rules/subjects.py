"""One series or K-factor that a user types values for.

A subject is a kind and a key, joined by slashes: `meters/FR/BE`, `k_factors/FR`, `frequency`.
A tie-line follows its border, as in `meters/FR/BE/Avelin`.
"""

import csv
import io
from dataclasses import dataclass

from formats.kinds import KINDS, TIE_LINE, Kind
from formats.output import defused
from formats.reading import Source
from market.errors import RefusedError
from market.series import Key, border_key
from market.time import iso_period

K_FACTORS = "k_factors"


@dataclass(frozen=True)
class Subject:
    kind: str
    key: Key  # a border's is in the direction in which the values are given

    @classmethod
    def parse(cls, text: str) -> "Subject":
        kind, *key = text.split("/", 3)  # the name of a tie-line may have a slash
        return cls(kind, tuple(key))

    def __str__(self) -> str:
        return "/".join((self.kind, *self.key))

    @property
    def is_border(self) -> bool:
        return self.kind in KINDS and KINDS[self.kind].is_border

    @property
    def stored_key(self) -> Key:
        return border_key(*self.key) if self.is_border else self.key

    def is_about(self, kind: str, key: Key) -> bool:
        """Tell whether a series is this one, or a total that holds it, or a line of it."""
        return kind == self.kind and all(a == b for a, b in zip(key, self.stored_key, strict=False))

    @property
    def name(self) -> str:
        if self.kind == K_FACTORS:
            return f"K-factor, {self.key[0]} (MW/Hz)"
        kind = KINDS[self.kind]
        columns = [each for each in kind.fields if each.unit != "periods"]
        units = columns[0].unit if len(columns) == 1 else "; ".join(c.column for c in columns)
        return f"{kind.title}, {kind.label(self.key)} ({units})"


def typed_file(subject: Subject, periods: range, typed: str) -> Source:
    """Typed values go through the same reader as a file."""
    lines = [line.strip() for line in typed.strip().splitlines()]
    if subject.kind == K_FACTORS:
        if len(lines) > 1:
            raise RefusedError("Type one K-factor. It will hold in all the periods.")
        rows = [
            ["area", "valid_from", "k_mw_per_hz"],
            [*subject.key, iso_period(periods.start), *lines],
        ]
    else:
        rows = _typed_rows(KINDS[subject.kind], subject.key, periods, lines)
    out = io.StringIO()
    csv.writer(out).writerows(rows)
    return Source("typed values", out.getvalue().encode())


def _typed_rows(kind: Kind, key: Key, periods: range, lines: list[str]) -> list[list[str]]:
    if len(lines) not in (1, len(periods)) or not all(lines):
        raise RefusedError(
            f"There are {len(periods)} periods, and you typed {sum(map(bool, lines))} values. "
            "Type one value a line for each period, or one value for all of them."
        )
    cells = [[cell.strip() for cell in line.split(";")] for line in lines]
    width = max(map(len, cells))
    if width > len(kind.fields):
        raise RefusedError(f"A line holds at most {len(kind.fields)} of these values.")
    columns = list(kind.columns[: len(kind.columns) - len(kind.fields) + width])
    if kind.is_line(key):
        columns.insert(-width, TIE_LINE)
    rows = [
        [
            iso_period(period),
            *[iso_period(period + 1)] * kind.has_end,
            *map(defused, key),
            *values,
            *[""] * (width - len(values)),
        ]
        for period, values in zip(periods, cells * (len(periods) // len(cells)), strict=True)
    ]
    return [columns, *rows]
