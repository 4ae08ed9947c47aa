"""Which series each row of a table belongs to."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from formats import arrow, limits
from formats.checks import clean_line_name
from formats.codes import Resolver
from formats.kinds import TIE_LINE
from formats.output import undefused
from formats.report import quoted
from formats.request import Request
from formats.tables.strands import Strand, split_border
from formats.tables.table import Table
from market.fixed import Bools, Ints
from market.series import Key

Codes = tuple[tuple[str, str], ...]  # pairs of role and code
_NO_CODES: Codes = ()
_NO_LINE = ("", "-", "–", "total")  # the row holds its border's total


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
    key = key[::-1] if strand.turned else key
    return request.codes.line_key(key, line) if (line := parts.get(TIE_LINE)) else key
