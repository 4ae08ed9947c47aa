"""A table of text, held by column so that each distinct cell is parsed only once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from formats import arrow, limits
from formats.report import Report
from formats.tables.headers import Header
from market.fixed import Bools, Ints

T = TypeVar("T")
_SAMPLE_ROWS = 4096


@dataclass(frozen=True)
class Column:
    cells: pa.Array

    @classmethod
    def of(cls, texts: Sequence[str]) -> Column:
        return cls(arrow.from_texts(texts))

    @cached_property
    def encoded(self) -> pa.DictionaryArray:
        return self.cells.dictionary_encode()

    @cached_property
    def distinct(self) -> list[str]:
        """In order of first appearance."""
        return list(self.encoded.dictionary.to_pylist())

    @property
    def index(self) -> Ints:
        """Each row's place in `distinct`."""
        return arrow.to_ints(self.encoded.indices)

    @cached_property
    def filled(self) -> Bools:
        return np.asarray(arrow.to_ints(pc.binary_length(self.cells)) > 0)

    @property
    def first(self) -> str:
        """The first cell that is not empty."""
        return self[int(self.filled.argmax())] if len(self.cells) else ""

    def mapped(self, convert: Callable[[Column], Ints | None]) -> Ints | None:
        """An integer for each row, converting only distinct cells if most are repeats."""
        sample = self.cells[:_SAMPLE_ROWS]
        if 4 * len(sample.unique()) > len(sample):
            return convert(self)
        values = convert(Column(self.encoded.dictionary))
        return None if values is None else values[self.index]

    def __getitem__(self, n: int) -> str:
        return str(self.cells[int(n)].as_py())

    def take(self, indices: Ints) -> Column:
        return Column(self.cells.take(arrow.from_ints(indices)))


@dataclass(frozen=True)
class Table:
    report: Report
    titles: list[str]  # the text above the header
    headers: list[Header]
    header_row: int
    columns: list[Column]
    rows: Ints  # as a spreadsheet numbers them
    separator: str = ""  # none in a workbook
    code_page_is_assumed: bool = False
    # How each column was understood, by its place. Tables made from this one share both.
    uses: dict[int, str] = field(default_factory=dict)
    explanations: dict[int, list[str]] = field(default_factory=dict)

    def name(self, n: int) -> str:
        return self.headers[n].text or f"column {n + 1}"

    def explain(self, n: int, sentence: str) -> None:
        if sentence not in self.explanations.setdefault(n, []):
            self.explanations[n].append(sentence)

    def where(self, kept: Bools) -> Table:
        if kept.all():
            return self
        indices = np.flatnonzero(kept)
        columns = [column.take(indices) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[indices])

    def parse(
        self, texts: Sequence[str], index: Ints, parse: Callable[[str], T], default: T
    ) -> tuple[list[T], Bools]:
        """Each distinct text parsed, and the rows whose ValueError became a fault."""
        results, errors = [default] * len(texts), {}
        bad = np.zeros(len(texts), dtype=bool)
        for n, text in enumerate(texts):
            try:
                results[n] = parse(text)
            except ValueError as error:
                errors[n], bad[n] = str(error), True
                if len(errors) > 100 * limits.LISTED_ROWS:  # hopeless, and slow to go on
                    bad[n:] = True
                    break
        if not errors:
            return results, np.zeros(len(index), dtype=bool)
        self.report.each(self.rows, bad[index], lambda n: errors[index[n]])
        return results, bad[index]
