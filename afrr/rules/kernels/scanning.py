"""Reading CSV that is written in the plainest way. It gives up on anything else."""

from typing import Any

import numpy as np

from afrr.rules.kernels import kernel, part, routine
from market.fixed import MISSING, Ints

NAME, TIME, WORD, NUMBER = range(4)
# `detail` is a number's decimals, or the state of `words` in which a word starts.
COLUMN = np.dtype([("kind", np.int64), ("detail", np.int64)])
# In `words`, a row is a state and a column a byte. The comma's column has the word's value.
WORD_VALUE = _COMMA = ord(",")
NO_WORD = -(2**15)
GAVE_UP = -1
_MINUS, _PLUS, _POINT, _ZERO, _COLON, _RETURN, _NEWLINE, _T, _Z = b"-+.0:\r\nTZ"
_MOST_DIGITS = 12
_SHORTEST_TIME = len("2025-01-15T00:00Z")
_LONGEST_TIME = len("2025-01-15T00:00:00+01:00")
_U = np.uint64
_IS_IN_NAME = np.array([chr(n).isalnum() or chr(n) in "_-./:" for n in range(128)] + [False] * 128)
_DAYS_BEFORE_MONTH = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@part
def _load(text: Any, at: int) -> Any:
    word = _U(0)
    for n in range(8):
        word |= _U(text[_U(at + n)]) << _U(8 * n)
    return word


@routine
def _two_digits(text: Any, at: int) -> Any:
    """Read two digits. Anything else gives a number that is too large for any part of a time."""
    tens, ones = text[at] - _ZERO, text[at + 1] - _ZERO
    return 10 * tens + ones if 0 <= tens <= 9 and 0 <= ones <= 9 else 10_000


@part
def _days(text: Any, at: int) -> Any:
    """Read a date from 2000 to 2099 as the days since 1970, or give -1."""
    year, month = _two_digits(text, at + 2), _two_digits(text, at + 5)
    if _two_digits(text, at) != 20 or year > 99 or not 1 <= month <= 12:
        return -1
    day, is_leap = _two_digits(text, at + 8), year % 4 == 0
    before = _DAYS_BEFORE_MONTH[month - 1] + (is_leap and month > 2)
    if day < 1 or before + day > _DAYS_BEFORE_MONTH[month] + (is_leap and month > 1):
        return -1
    if text[at + 4] != _MINUS or text[at + 7] != _MINUS:
        return -1
    return 10_957 + 365 * year + (year + 3) // 4 + before + day - 1


@routine
def _time(text: Any, at: int) -> Any:
    """Read a time in ISO 8601 with its offset. Return where it ends, and the seconds since 1970."""
    if at + _SHORTEST_TIME >= len(text):
        return GAVE_UP, 0
    days, hour, minute = _days(text, at), _two_digits(text, at + 11), _two_digits(text, at + 14)
    if days < 0 or text[at + 10] != _T or hour > 23 or text[at + 13] != _COLON or minute > 59:
        return GAVE_UP, 0
    seconds, at = 86_400 * days + 3600 * hour + 60 * minute, at + 16
    if text[at] == _COLON and at + 3 < len(text) and _two_digits(text, at + 1) < 60:
        seconds, at = seconds + _two_digits(text, at + 1), at + 3
    if text[at] == _Z:
        return at + 1, seconds
    if text[at] != _PLUS or at + 6 >= len(text) or text[at + 3] != _COLON:
        return GAVE_UP, 0
    if _two_digits(text, at + 1) > 3 or _two_digits(text, at + 4):  # Europe's offsets
        return GAVE_UP, 0
    return at + 6, seconds - 3600 * _two_digits(text, at + 1)


@part
def _is_repeated(text: Any, at: int, earlier: int, length: int) -> Any:
    """Tell whether a time is written as the one read before."""
    if not length or at + _LONGEST_TIME >= len(text):
        return False
    differs = _U(0)
    for offset in (0, 8, min(16, length - 8), length - 8):
        differs |= _load(text, at + offset) ^ _load(text, earlier + offset)
    return not differs


@part
def _number(text: Any, at: int, decimals: int) -> Any:
    """Read a number with at most these decimals. Return where it ends, and its scaled value."""
    is_negative = text[_U(at)] == _MINUS
    at += is_negative
    first, value = at, 0
    while _U(text[_U(at)] - _ZERO) < _U(10):
        value, at = 10 * value + (text[_U(at)] - _ZERO), at + 1
    if at == first or at - first > _MOST_DIGITS:
        return (GAVE_UP if is_negative or at > first else at), MISSING
    if text[_U(at)] == _POINT:
        first = at = at + 1
        while decimals and _U(text[_U(at)] - _ZERO) < _U(10):
            value, at, decimals = 10 * value + (text[_U(at)] - _ZERO), at + 1, decimals - 1
        if at == first:
            return GAVE_UP, 0
    while decimals:
        value, decimals = 10 * value, decimals - 1
    return at, -value if is_negative else value


@part
def _word(text: Any, at: int, words: Any, state: int) -> Any:
    while text[_U(at)] != _COMMA and text[_U(at)] > _RETURN:
        state, at = words[_U(state), text[_U(at)]], at + 1
    value = words[_U(state), WORD_VALUE]
    return (GAVE_UP if value == NO_WORD else at), value


@kernel
def scan(text: Any, start: int, columns: Any, words: Any, out: Ints) -> int:
    """Fill `out`, by column and row. Return the count of rows, or GAVE_UP.

    `text` must end with a newline. An empty number is MISSING.
    """
    at, row, last = start, 0, len(columns) - 1
    time_at = time_length = time_s = 0
    while at < len(text):
        if row == out.shape[1]:
            return GAVE_UP
        for n in range(len(columns)):
            kind, first, value = columns[n].kind, at, 0
            if kind == NUMBER:
                at, value = _number(text, at, columns[n].detail)
            elif kind == WORD:
                at, value = _word(text, at, words, columns[n].detail)
            elif kind == TIME:
                if not _is_repeated(text, at, time_at, time_length):
                    end, time_s = _time(text, at)
                    time_at, time_length = at, end - at
                at, value = at + time_length, time_s
            else:
                while _IS_IN_NAME[text[_U(at)]]:
                    at += 1
                value = at - first
            if at == GAVE_UP:
                return GAVE_UP
            if n == last and text[_U(at)] == _RETURN:
                at += 1
            if text[_U(at)] != (_NEWLINE if n == last else _COMMA):
                return GAVE_UP
            out[_U(n), _U(row)] = value
            at += 1
        row += 1
    return row
