"""Rows of CSV. A day has three million, and Arrow takes longer over them than the optimiser.

Text moves eight bytes at a time, so a step may touch up to `SPARE_BYTES` beyond what it needs.
"""

from typing import Any

import numpy as np

from afrr.rules.kernels import kernel, part
from market.fixed import MISSING, Ints

LONGEST_NUMBER = len(",-9223372036854775.807")
SPARE_BYTES = 8
_COMMA, _MINUS, _POINT, _ZERO, _NEWLINE = b",-.0\n"
_U = np.uint64
# Four digits as text, with the first in the lowest byte.
_DIGITS = sum((np.arange(10_000) // 10 ** (3 - n) % 10 + _ZERO) << 8 * n for n in range(4))
_FOUR_DIGITS = np.asarray(_DIGITS, dtype=np.uint32)


@part
def _load(text: Any, at: int) -> Any:
    word = _U(0)
    for n in range(8):
        word |= _U(text[_U(at + n)]) << _U(8 * n)
    return word


@part
def _store(out: Any, at: int, word: Any) -> None:
    for n in range(8):
        out[_U(at + n)] = word >> _U(8 * n)


@part
def _long_number(out: Any, at: int, size: Any, decimals: int) -> int:
    ten = _U(10)
    digits, rest = 1, size // ten
    while rest:
        digits, rest = digits + 1, rest // ten
    end = at + max(digits, decimals + 1) + (decimals > 0)
    for place in range(end - 1, at - 1, -1):
        if decimals and place == end - 1 - decimals:
            out[place] = _POINT
        else:
            out[place] = _U(_ZERO) + size % ten
            size //= ten
    return end


@part
def _number(out: Any, at: int, value: int, decimals: int) -> int:
    out[_U(at)] = _MINUS
    at += value < 0
    size = _U(abs(value))
    if size >= _U(10**8) or decimals > 7:
        return _long_number(out, at, size, decimals)
    high, low = size // _U(10_000), size % _U(10_000)
    text = _U(_FOUR_DIGITS[high]) | _U(_FOUR_DIGITS[low]) << _U(32)
    digits: Any = 1
    for power in (10, 100, 10**3, 10**4, 10**5, 10**6, 10**7):
        digits += size >= _U(power)
    whole = max(digits - decimals, 1)
    _store(out, at, text >> _U(8 * (8 - decimals - whole)))
    if not decimals:
        return int(at + whole)
    _store(out, at + whole, text >> _U(8 * (8 - decimals)) << _U(8) | _U(_POINT))
    return int(at + whole + 1 + decimals)


@part
def _text(out: Any, at: int, texts: Any, edges: Ints, n: int) -> int:
    start = edges[_U(n)]
    length, done = edges[_U(n + 1)] - start, 0
    while done < length:
        _store(out, at + done, _load(texts, start + done))
        done += 8
    return int(at + length)


@part
def _cell(out: Any, at: int, value: int, decimals: int) -> int:
    out[_U(at)] = _COMMA
    return at + 1 if value == MISSING else _number(out, at + 1, value, decimals)


@kernel
def write(texts: Any, edges: Ints, values: Ints, decimals: Ints, out: Any) -> int:
    """`texts` holds the times and then the keys; `values` is by column, time and key."""
    at, (columns, times, keys) = 0, values.shape
    for time in range(times):
        for key in range(keys):
            at = _text(out, _text(out, at, texts, edges, time), texts, edges, times + key)
            for column in range(columns):
                at = _cell(out, at, values[column, time, key], decimals[column])
            out[_U(at)] = _NEWLINE
            at += 1
    return at


@kernel
def write_bids(texts: Any, edges: Ints, bids: Any, first_period: int, areas: int, out: Any) -> int:
    """Write bids, numbered from 1. Each text starts with its comma.

    `texts` holds up, down, no and yes; then the areas; then the times from `first_period` on.
    """
    at = 0
    for n in range(len(bids)):
        bid = bids[n]
        at = _number(out, at, n + 1, 0)
        at = _text(out, at, texts, edges, 4 + areas + bid.period - first_period)
        at = _text(out, at, texts, edges, 4 + bid.area)
        at = _text(out, at, texts, edges, int(bid.sign < 0))
        at = _cell(out, _cell(out, at, bid.mw + 0, 0), bid.price_cents + 0, 2)
        at = _text(out, at, texts, edges, 2 + bid.available)
        out[_U(at)] = _NEWLINE
        at += 1
    return at
