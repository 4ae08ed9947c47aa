"""Lists whose record types an app declares, read as every other table is."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, dataclass, field, fields
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from formats import limits, numbers
from formats.codes import squashed
from formats.folder import find_files, only_file
from formats.reader import load, parts_of
from formats.reading import Options, ReadError, Source
from formats.report import Report, UnreadableError, quoted
from formats.tables.layout import Columns
from formats.tables.lists import check_letters, one_line, parsed_cells
from formats.tables.table import Table

R = TypeVar("R")
_EURO = re.compile(r"^(-?)\s*(?:€|EUR)\s*|\s*(?:€|EUR)$")


@dataclass(frozen=True)
class ListKind(Generic[R]):
    """Each field of the record, a dataclass, is a column. One with a default may be empty.

    A cleaner takes a cell's text, or under `numbers` its Decimal, and raises ValueError.
    """

    name: str
    record: type[R]
    texts: Mapping[str, Callable[[str], object]] = field(default_factory=dict)
    numbers: Mapping[str, Callable[[Any], object]] = field(default_factory=dict)
    # Columns that most files lack. A file without them gets no note, whatever else it has.
    rare_columns: tuple[str, ...] = ()

    @property
    def columns(self) -> dict[str, bool]:
        """Whether each must be filled."""
        record: Any = self.record
        return {each.name: each.default is MISSING for each in fields(record)}


@dataclass(frozen=True)
class Row(Generic[R]):
    record: R
    number: int
    report: Report

    def fault(self, message: str) -> None:
        self.report.fault(message, self.number)


class Lists:
    """The lists of one folder. Faults gather, the app's own too, until `check` raises them all."""

    def __init__(
        self, folder: Path, kinds: Sequence[ListKind[Any]], options: Options | None = None
    ) -> None:
        files, unused = find_files(folder, [kind.name for kind in kinds])
        self._report = Report(folder.name, notes=list(map(str, unused)))
        self._rows: dict[str, list[Row[Any]]] = {}
        for kind in kinds:
            try:
                if path := only_file(kind.name, files.get(kind.name, []), required=True):
                    self._rows[kind.name] = read_list(kind, load(path), options, self._report)
            except ReadError as error:
                self._report.faults.extend(error.faults)
        if self._report.faults:
            self._report.faults.extend(unused)
        self.check()

    def __getitem__(self, kind: ListKind[R]) -> list[Row[R]]:
        return self._rows[kind.name]

    @property
    def notes(self) -> list[str]:
        return self._report.notes

    def check(self) -> None:
        self._report.check()


def read_list(
    kind: ListKind[R], source: Source, options: Options | None = None, into: Report | None = None
) -> list[Row[R]]:
    """Raises ReadError. Notes, and faults found later in a row, go `into` a report."""
    options, into = options or Options(), into or Report(source.name)
    own, rows = Report(source.name, notes=into.notes), []
    own.spend("bytes", len(source.content), limits.FILE_BYTES)
    with suppress(UnreadableError):
        for part, table in parts_of(kind.name, source.content, options, own, list(kind.columns)):
            if not isinstance(table, Table):
                part.refuse(f"No XML document holds {kind.name}. Send a table.")
            report = Report(part.file, into.faults, into.notes)
            rows += [Row(record, n, report) for n, record in _records(table, kind, options)]
    own.check()
    return rows


def _places(table: Table, wanted: Mapping[str, bool], rare: Sequence[str]) -> dict[str, int]:
    columns = Columns(table)
    named = {n: squashed(header.text) for n, header in columns.free.items()}
    found = {
        name: columns.take_one_of([n for n, text in named.items() if text == squashed(name)])
        for name in wanted
    }
    found = {name: n for name, n in found.items() if n is not None or name not in rare}
    # An optional column may be absent, unless it could be there under another name.
    has_unknown = any(header.role != "remark" for header in columns.free.values())
    absent = [name for name, n in found.items() if n is None and (wanted[name] or has_unknown)]
    for name in absent:
        columns.missing(name, tuple(wanted))
    if absent:
        raise UnreadableError
    columns.account_for_the_rest()
    for name in (name for name, n in found.items() if n is None):
        table.report.note(f"There is no column {name}, so it is taken as empty in every row.")
    return {name: n for name, n in found.items() if n is not None}


def _decimal_mark(table: Table, places: Sequence[int]) -> str:
    """Empty if the table leaves `1.234` in doubt. Size says nothing: a cost may be any."""
    texts = [_EURO.sub(r"\1", text) for n in places for text in table.columns[n].distinct]
    if shown := numbers.shown_marks(texts):
        return shown.pop() if len(shown) == 1 else ""
    marks = {mark for mark, _ in numbers.doubtful(texts)}
    return "." if marks == {"."} and table.separator == "," else ""


def _cleaner(kind: ListKind[R], name: str, mark: str) -> Callable[[str], object]:
    def number(text: str) -> object:
        bare = _EURO.sub(r"\1", text) if name.endswith("_eur") else text
        if (value := numbers.parse_number(bare, mark)) is None:
            raise ValueError(f"{name} is {quoted(text)}. Fill in a number.")
        numbers.scale(value, 0)  # refuses what is too large to be true
        return kind.numbers[name](value)

    return number if name in kind.numbers else lambda t: kind.texts.get(name, str)(one_line(t))


def _records(table: Table, kind: ListKind[R], options: Options) -> list[tuple[int, R]]:
    table.report.spend("rows in a list", len(table.rows), limits.RECORDS)
    places = _places(table, kind.columns, kind.rare_columns)
    mark = options.decimal or _decimal_mark(
        table, [n for name, n in places.items() if name in kind.numbers]
    )
    parsed = {
        name: parsed_cells(table, n, name, _cleaner(kind, name, mark), kind.columns[name])
        for name, n in places.items()
    }
    records = []
    for row in np.flatnonzero(~np.logical_or.reduce([bad for _, bad in parsed.values()])):
        values = {name: each[row] for name, (each, _) in parsed.items() if each[row] != ""}
        try:
            if table.code_page_is_assumed:
                check_letters({name: v for name, v in values.items() if name != "country"})
            records.append((int(table.rows[row]), kind.record(**values)))
        except ValueError as error:
            table.report.fault(str(error), table.rows[row])
    return records
