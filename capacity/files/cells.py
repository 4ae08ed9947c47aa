"""The auction's tables, read against its zones."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from capacity.rules.model import DIRECTIONS, PRICE_LIMIT_CENTS, PRODUCTS
from formats import cells, limits
from formats.codes import Resolver
from formats.reading import Codes, Options
from formats.report import Report, listed, quoted
from formats.tables.lists import check_letters, one_line
from formats.tables.table import Table
from market.fixed import Bools, Ints
from market.time import PERIOD_SECONDS

NAME_LENGTH = 200
# A row covers at most the longest market day.
MOST_PERIODS = 100
_DIRECTION_WORDS = {"up": 0, "upward": 0, "down": 1, "downward": 1}


@dataclass(frozen=True)
class Context:
    """What a file is read against."""

    zones: Mapping[str, str] | None  # each with its EIC or ""; None takes whatever the file names
    price_limit_cents: int = PRICE_LIMIT_CENTS
    options: Options = field(default_factory=Options)

    @cached_property
    def _resolver(self) -> Resolver:
        return Resolver(Options(codes=Codes(zones=self.zones or {})))

    def zone(self, text: str) -> str:
        if self.zones is None:
            if len(text.split()) > 1:
                raise ValueError(f"The zone {quoted(text)} has a space. Give it a code without.")
            return name_of(text)
        code = text if text in self.zones else self._resolver.namespaces["bidding_zone"].known(text)
        if code is None or code not in self.zones:
            raise ValueError(
                f"{quoted(text)} is not a zone of this auction. Use {listed(self.zones)}."
            )
        return code


def name_of(text: str) -> str:
    if len(text) > NAME_LENGTH:
        raise ValueError(f"{quoted(text)} is too long. Use at most {NAME_LENGTH} characters.")
    return one_line(text)


class Cells(cells.Cells):
    """Its columns come as lists, with one value for each row, sound or not."""

    def __init__(
        self,
        found: Table | bytes,
        report: Report,
        context: Context,
        required: Sequence[str],
        optional: Sequence[str] = (),
    ) -> None:
        super().__init__(found, report, context.options, required, optional)
        report.spend("rows of one input", len(self.sound), limits.CAPACITY_VALUES)
        self.context = context

    def values(self, name: str, parse: Callable[[str], Any], *, required: bool = True) -> list[Any]:
        """An empty cell that is not required gives ""."""
        found: list[Any] = [""]

        def place(text: str) -> int:
            found.append(parse(text))
            return len(found) - 1

        return [found[n] for n in self.parsed(name, place, None if required else 0)]

    def names(self, name: str, *, required: bool = False) -> list[str]:
        def checked(text: str) -> str:
            if self.table.code_page_is_assumed:
                check_letters({name: text})
            return name_of(text)

        return self.values(name, checked, required=required)

    def zones(self, name: str = "zone") -> list[str]:
        return self.values(name, self.context.zone)

    def reserves(self) -> tuple[list[str], list[str]]:
        return self.products(), self.directions()

    def products(self) -> list[str]:
        return [PRODUCTS[n] for n in self.choice("product", {p: n for n, p in enumerate(PRODUCTS)})]

    def directions(self) -> list[str]:
        return [DIRECTIONS[n] for n in self.choice("direction", _DIRECTION_WORDS)]

    def filled(self, name: str) -> Bools:
        if name not in self.places:
            return np.zeros(len(self.sound), dtype=bool)
        return self.table.columns[self.places[name]].filled

    def spans(self, *series: Sequence[object]) -> tuple[Ints, Ints]:
        """Each row's first period and its stop. With no end, a row is one quarter-hour.

        Rows that agree in `series` are in the order of time, which tells the repeated hour.
        """
        keys: dict[tuple[object, ...], int] = {}
        rows = [keys.setdefault(key, len(keys)) for key in zip(*series, strict=True)]
        owners = np.array(rows, dtype=np.int64) if series else None
        first = self._periods("start", owners)
        if not (has_end := self.filled("end")).any():
            return first, first + 1
        stop = np.where(has_end, self._periods("end", owners, required=False), first + 1)
        advice = "is not after the start. Correct one of them; the end is exclusive."
        self.refuse(stop <= first, lambda row: f"The end {self.text('end', row)} {advice}")
        too_long = "It lasts longer than a day (Art 3(4)). Split it."
        self.refuse(stop - first > MOST_PERIODS, lambda _: too_long)
        return first, stop

    def _periods(self, name: str, series: Ints | None, *, required: bool = True) -> Ints:
        periods, rest_s = np.divmod(self.seconds(name, series, required=required), PERIOD_SECONDS)
        advice = "is not on a quarter-hour. Use :00, :15, :30 or :45."
        self.refuse(rest_s != 0, lambda row: f"{name} {self.text(name, row)} {advice}")
        return periods

    def rows(self, *columns: Sequence[Any] | Ints) -> Iterator[tuple[int, tuple[Any, ...]]]:
        """The number and the values of each sound row."""
        lists = [each.tolist() if isinstance(each, np.ndarray) else each for each in columns]
        for n, values in enumerate(zip(*lists, strict=True)):
            if self.sound[n]:
                yield int(self.table.rows[n]), values
