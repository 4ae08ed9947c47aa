"""Writing our own CSV: UTF-8, commas, a decimal point, times in UTC."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, fields
from datetime import datetime
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from formats import arrow
from formats.kinds import TIE_LINE, Kind
from formats.records import Record
from market.fixed import MISSING, Ints, trimmed
from market.series import Key, Series
from market.time import PERIOD_SECONDS, iso_utc

_FORMULA_STARTS = ("=", "+", "-", "@")
_EMPTY, _COMMA, _NEWLINE = arrow.from_texts(["", ",", "\n"])


def defused(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    bare = text.lstrip("'")  # so that `undefused` can tell our apostrophe from the text's own
    risky = bare.startswith(("\t", "\r")) or bare.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if risky else text


def undefused(text: str) -> str:
    """The text as it was before `defused`."""
    return text[1:] if defused(text[1:]) == text else text


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case str():
            return defused(value)
        case datetime():
            return iso_utc(value)
        case Decimal():
            return f"{value:f}"
    return str(value)


def rows_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """A small table. Pass numbers as numbers: only text is defused."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return out.getvalue().encode()


def records_csv(record_type: type[Record], records: Iterable[Record]) -> bytes:
    """Optional columns that are empty throughout are left out."""
    rows = [
        [trimmed(value) if isinstance(value, Decimal) else value for value in astuple(record)]
        for record in records
    ]
    kept = [
        (n, field.name)
        for n, field in enumerate(fields(record_type))
        if field.default not in (None, "") or any(row[n] for row in rows)
    ]
    return rows_csv([name for _, name in kept], ([row[n] for n, _ in kept] for row in rows))


def time_column(periods: Ints) -> pa.Array:
    distinct, index = np.unique(periods, return_inverse=True)
    seconds = (distinct * PERIOD_SECONDS).astype("datetime64[s]")
    texts = np.datetime_as_string(seconds, unit="m", timezone="UTC").tolist()
    return arrow.from_texts(texts).take(arrow.from_ints(index))


def text_column(texts: Sequence[str], index: Ints) -> pa.Array:
    cells = [rows_csv([text], []).decode().removesuffix("\n") if text else "" for text in texts]
    return arrow.from_texts(cells).take(arrow.from_ints(index))


def number_column(scaled: Ints, decimals: int, shown: int | None = None) -> pa.Array:
    """Exact decimals. Those beyond `shown` are written only if some value needs them."""
    missing = scaled == MISSING
    values = np.where(missing, 0, scaled)
    while shown is not None and decimals > shown and not (values % 10).any():
        values, decimals = values // 10, decimals - 1
    words = np.column_stack([values, values >> 63])  # as little-endian 128-bit integers
    column = pa.Array.from_buffers(
        pa.decimal128(38, decimals), len(values), [None, pa.py_buffer(words)]
    ).cast(pa.string())
    if not missing.any():
        return column
    return pc.if_else(arrow.from_ints(missing.astype(np.int64)).cast(pa.bool_()), _EMPTY, column)


def columns_csv(columns: Mapping[str, pa.Array]) -> bytes:
    """A large table, from the columns above."""
    header = rows_csv(list(columns), [])
    lines = pc.binary_join_element_wise(*columns.values(), _COMMA)
    if not len(lines):
        return header
    whole = pa.ListArray.from_arrays(
        arrow.from_ints(np.array([0, len(lines)])).cast(pa.int32()), lines
    )
    return b"".join([header, pc.binary_join(whole, _NEWLINE)[0].as_buffer(), b"\n"])


def series_csv(kind: Kind, series: Mapping[Key, Series]) -> bytes:
    """One row per series and quarter-hour, by time and then by series."""
    return b"".join(series_csv_parts(kind, series))


def series_csv_parts(
    kind: Kind, series: Mapping[Key, Series], rows_per_part: int = 500_000
) -> Iterator[bytes]:
    """Write `series_csv` in parts, as the text of millions of rows takes gigabytes to make."""
    keys = sorted(series)
    if not keys:
        yield rows_csv(kind.columns, [])
        return
    periods = np.concatenate([series[key].periods for key in keys])
    order = np.argsort(periods, kind="stable")
    periods = periods[order]
    owner = np.repeat(np.arange(len(keys)), [len(series[key]) for key in keys])[order]
    values = np.concatenate([series[key].values for key in keys], axis=1)[:, order]
    numbers = {  # whole, so that every part has the same decimals
        field.column: number_column(scaled, field.decimals, field.shown)
        for field, scaled in zip(kind.fields, values, strict=True)
    }
    for first in range(0, max(len(periods), 1), rows_per_part):
        part = slice(first, first + rows_per_part)
        columns = {"start": time_column(periods[part])}
        if kind.has_end:
            columns["end"] = time_column(periods[part] + 1)
        for n, name in enumerate(kind.keys):
            columns[name] = text_column([key[n] for key in keys], owner[part])
        if any(map(kind.is_line, keys)):
            columns[TIE_LINE] = text_column(["".join(key[2:]) for key in keys], owner[part])
        columns |= {name: column[part] for name, column in numbers.items()}
        content = columns_csv(columns)
        yield content.partition(b"\n")[2] if first else content
