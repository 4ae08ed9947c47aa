"""Comparing the result files of a pack with recomputed ones.

Another version of Tieline may write more or fewer files and columns under the same edition. So only
what both have is compared, and the rest is named in a note.
"""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence

# Every pack has this file with these columns: they are the bill.
TOTALS = "totals.csv"
_TOTAL_COLUMNS = ("party", "amount_eur")


def compare_results(
    pack: Mapping[str, bytes],
    recomputed: Mapping[str, bytes],
    key_columns: Mapping[str, tuple[str, ...]],
) -> tuple[list[list[str]], list[str]]:
    """Return the faults, in a group for each file, and notes on what could not be compared."""
    faults, notes = [], []
    for name, expected in recomputed.items():
        path = f"out/{name}"
        if path not in pack:
            if name == TOTALS:
                faults.append([f"{path}: is missing"])
            else:
                notes.append(f"{path} is not in this pack, so it was not compared.")
        elif (given := pack[path]) != expected:
            try:
                found = list(_figure_faults(name, given, expected, key_columns[name]))
                notes += _column_notes(path, _header_of(given), _header_of(expected))
            except csv.Error as error:
                found = [f"{path}: is not a table: {error}"]
            faults += [found] if found else []
    notes += [
        f"{path} is unknown to this version of Tieline, so its figures were not checked."
        for path in sorted(pack)
        if path.startswith("out/") and path.removeprefix("out/") not in recomputed
    ]
    return faults, notes


def have_same_figures(one: bytes, other: bytes) -> bool:
    """Tell whether two tables have the same rows, in any order, in the columns that both have."""
    if one == other:
        return True
    columns = sorted({*_header_of(one)} & {*_header_of(other)})
    first, second = (
        sorted([str(row[column]) for column in columns] for row in rows_of(table))
        for table in (one, other)
    )
    return first == second


def rows_of(content: bytes) -> list[dict[str, str]]:
    return list(_reader(content))


def _reader(content: bytes) -> "csv.DictReader[str]":
    return csv.DictReader(io.StringIO(content.decode("utf-8-sig", errors="replace"), newline=""))


def _header_of(content: bytes) -> Sequence[str]:
    return _reader(content.partition(b"\n")[0]).fieldnames or ()


def _column_notes(path: str, given: Sequence[str], expected: Sequence[str]) -> Iterator[str]:
    if absent := [column for column in expected if column not in given]:
        yield f"{path} does not have these columns, so they were not compared: {', '.join(absent)}."
    if unknown := [column for column in given if column not in expected]:
        yield (
            f"{path} has columns that this version of Tieline does not know, so they were not "
            f"checked: {', '.join(unknown)}."
        )


def _figure_faults(name: str, given: bytes, expected: bytes, keys: Sequence[str]) -> Iterator[str]:
    header = _header_of(given)
    needed = _TOTAL_COLUMNS if name == TOTALS else keys
    if absent := [column for column in needed if column not in header]:
        yield f"out/{name}: has no column {', '.join(absent)}"
        return
    if twice := sorted({column for column in header if header.count(column) > 1}):
        yield f"out/{name}: has more than one column {', '.join(twice)}"
        return
    wanted = {tuple(row[key] for key in keys): row for row in rows_of(expected)}
    for number, row in enumerate(rows_of(given), start=2):
        key = tuple(str(row[column]) for column in keys)
        where = f"out/{name}, row {number} ({', '.join(key)})"
        if (right := wanted.pop(key, None)) is None:
            yield f"{where}: the inputs give no such row"
            continue
        for column, value in right.items():
            if column in row and row[column] != value:
                yield f"{where}: {column} is {row[column]}, but the inputs give {value}"
    for key in wanted:
        yield f"out/{name}: has no row for {', '.join(key)}"
