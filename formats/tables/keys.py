"""Which series each row of a table belongs to."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from formats import arrow, limits
from formats.checks import clean_line_name
from formats.choices import EXPORT, IMPORT
from formats.codes import Namespace, Resolver
from formats.kinds import TIE_LINE, Kind
from formats.output import undefused
from formats.reading import Options
from formats.report import quoted
from formats.request import Request
from formats.tables.layout import Columns
from formats.tables.places import split_border
from formats.tables.strands import Strand
from formats.tables.table import Column, Table
from formats.tables.words import read_words
from market.fixed import Bools, Ints
from market.series import Key

Codes = tuple[tuple[str, str], ...]  # pairs of role and code
_NO_CODES: Codes = ()
_NO_LINE = ("", "-", "–", "total")  # the row holds its border's total
DIRECTION = "direction"
# The roles that can give each part of a key, the best first.
_KEY_ROLES = {
    "area": ("out_area", "area", "from", "area_name"),
    "neighbour": ("neighbour", "in_area", "to"),
    "bidding_zone": ("bidding_zone", "area", "area_name"),
    "block": ("block", "area", "bidding_zone", "area_name"),
    "hub": ("hub",),
}
_CODES_LOOKED_AT = 200


@dataclass(frozen=True)
class Groups:
    """Rows with the same codes, numbered in order of first appearance."""

    codes: list[Codes]
    of_row: Ints
    bad: Bools

    def rows(self) -> list[Ints]:
        order = np.argsort(self.of_row, kind="stable")
        stops = np.cumsum(np.bincount(self.of_row, minlength=len(self.codes)))
        return np.split(order, stops[:-1])


def key_columns(columns: Columns, kind: Kind, codes: Resolver | None = None) -> dict[str, int]:
    """Take the columns of codes, by the part of the key that each holds. `border` holds both."""
    names = (codes or Resolver(Options())).namespaces
    found = {role: _key_column(columns, role, names[role]) for role in kind.keys}
    if kind.is_border and all(n is None for n in found.values()):
        for n in columns.having("border", DIRECTION):
            first = columns.table.columns[n].first
            if columns.free[n].role == "border" or split_border(first, names["area"]):
                return {"border": columns.use(n, "border")}
    elif kind.keys and not kind.is_border and found[kind.keys[0]] is None:
        # Whatever its header, a column of nothing but known places says whose the values are.
        for n, header in columns.free.items():
            column = columns.table.columns[n]
            is_text = header.role in ("", "category") and column.first[:1].isalpha()
            if is_text and _known_share(column, names[kind.keys[0]]) == 1:
                found[kind.keys[0]] = columns.use(n, kind.keys[0])
                break
    return {role: n for role, n in found.items() if n is not None}


def _key_column(columns: Columns, role: str, names: Namespace) -> int | None:
    """Of a place's code, its name and its code on a map, take the one that we know best."""
    found = [n for n in columns.having(*_KEY_ROLES[role]) if columns.free[n].chosen in ("", role)]
    if len({columns.free[n].label.casefold() for n in found}) > 1 and not any(
        columns.free[n].is_own for n in found
    ):
        best = max(found, key=lambda n: _known_share(columns.table.columns[n], names))
        for n in set(found) - {best}:
            columns.leave(n, "Another column names the same place.")
        found = [best]
    taken = columns.take_one_of(found)
    return None if taken is None else columns.use(taken, role)


def _known_share(column: Column, names: Namespace) -> float:
    texts = column.encoded.dictionary[:_CODES_LOOKED_AT].to_pylist()
    return sum(bool(names.known(text)) for text in texts) / max(len(texts), 1)


def group_rows(table: Table, columns: Mapping[str, int], request: Request) -> Groups:
    count = len(table.rows)
    groups = Groups([()], np.zeros(count, dtype=np.int16), np.zeros(count, dtype=bool))
    for role, n in columns.items():
        column = table.columns[n]
        if len(column.encoded.dictionary) > limits.SERIES:
            table.report.spend("series", len(column.encoded.dictionary), limits.SERIES)
        parse = partial(_codes_in, role=role, resolver=request.codes)
        codes, bad = table.parse(column.distinct, column.index, parse, _NO_CODES)
        groups = _divided(table, groups, codes, column.index, bad)
    return groups


def _codes_in(text: str, role: str, resolver: Resolver) -> Codes:
    if role == TIE_LINE:
        return ((role, "" if text.lower() in _NO_LINE else clean_line_name(undefused(text))),)
    if not text:
        raise ValueError(f"The {role.replace('_', ' ')} is empty. Fill it in every row.")
    if role == DIRECTION:
        if len(said := read_words(text[:80]).meanings & {EXPORT, IMPORT}) != 1:
            raise ValueError(f"{quoted(text)} is not a direction. Write export or import.")
        return ((role, min(said)),)
    if role != "border":
        return ((role, resolver.resolve(role, text)),)
    if not (sides := split_border(text, resolver.namespaces["area"])):
        raise ValueError(f"{quoted(text)} is not a border. Write it as FR>BE.")
    area, neighbour = (resolver.resolve("area", side) for side in sides)
    return ("area", area), ("neighbour", neighbour)


def _divided(table: Table, groups: Groups, codes: list[Codes], index: Ints, bad: Bools) -> Groups:
    numbers = {each: n for n, each in enumerate(dict.fromkeys(codes))}
    distinct = list(numbers)
    number = np.array([numbers[each] for each in codes], dtype=np.int64)[index]
    pairs = arrow.from_ints(groups.of_row.astype(np.int64) * len(distinct) + number)
    encoded = pairs.dictionary_encode()
    if len(encoded.dictionary) > limits.SERIES:
        table.report.spend("series", len(encoded.dictionary), limits.SERIES)
    joined = [
        groups.codes[pair // len(distinct)] + distinct[pair % len(distinct)]
        for pair in encoded.dictionary.to_pylist()
    ]
    # Small integers sort several times faster.
    return Groups(joined, arrow.to_ints(encoded.indices).astype(np.int16), groups.bad | bad)


def key_of(codes: Codes, strand: Strand, request: Request) -> Key | None:
    """From the row, the header and the options. None for a row whose codes are at fault."""
    named = {role: request.codes.resolve(role, text) for role, text in strand.key.items()}
    parts = request.given | named | dict(codes)
    if any(role not in parts for role in request.kind.keys):
        return None
    key = tuple(parts[role] for role in request.kind.keys)
    key = key[::-1] if strand.turned or parts.get(DIRECTION) == IMPORT else key
    return request.codes.line_key(key, line) if (line := parts.get(TIE_LINE)) else key
