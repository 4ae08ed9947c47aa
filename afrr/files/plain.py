"""The quick way through bids and demands that are plain CSV, as programs write it.

It takes only what it is sure of. On anything else, a fault included, it returns None, and the
reader of all layouts takes the same text and says what is wrong.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afrr.files import bids, demands
from afrr.files.cells import Context
from afrr.rules.gates import PROVIDER_GATE_S
from afrr.rules.kernels import scanning
from afrr.rules.kernels.scanning import NAME, NUMBER, TIME, WORD
from afrr.rules.model import BID, DOWN, MOST_BID_MW, TECHNICAL_LIMIT_KW, UP, Rows
from market.fixed import MISSING, Ints
from market.time import PERIOD_SECONDS

_LONGEST_HEADER = 200
_LONGEST_NAME = 100
_AREAS, _DIRECTIONS, _AVAILABILITY = range(1, 4)  # the states in which words start
_BIDS = {
    "bid": (NAME, 0),
    "start": (TIME, 0),
    "area": (WORD, _AREAS),
    "direction": (WORD, _DIRECTIONS),
    "mw": (NUMBER, 0),
    "eur_per_mwh": (NUMBER, 2),
    "available": (WORD, _AVAILABILITY),
    "received": (TIME, 0),
}
_DEMANDS = {
    "time": (TIME, 0),
    "area": (WORD, _AREAS),
    "mw": (NUMBER, 3),
    "activated_mw": (NUMBER, 3),
}


@lru_cache(maxsize=4)
def _words(areas: tuple[str, ...]) -> NDArray[np.int16]:
    """Build the table of states with which the kernel reads words. State 0 leads nowhere."""
    values = {
        _AREAS: {area: n for n, area in enumerate(areas)},
        _DIRECTIONS: {"up": UP, "down": DOWN},
        _AVAILABILITY: {"yes": 1, "no": 0, "": 1},
    }
    count = len(values) + 1
    size = count + sum(len(word.encode()) for each in values.values() for word in each)
    table = np.zeros((size, 256), dtype=np.int16)
    table[:, scanning.WORD_VALUE] = scanning.NO_WORD
    for start, words in values.items():
        for word, value in words.items():
            state = start
            for byte in word.encode():
                if not table[state, byte]:
                    table[state, byte], count = count, count + 1
                state = table[state, byte]
            table[state, scanning.WORD_VALUE] = value
    return table


def _scan(
    content: bytes, known: Mapping[str, tuple[int, int]], needed: tuple[str, ...], context: Context
) -> dict[str, Ints] | None:
    start = content.find(b"\n", 0, _LONGEST_HEADER) + 1
    names = content[:start].decode("utf-8-sig", "replace").rstrip("\r\n").split(",")
    if not set(needed) <= set(names) <= set(known) or len(set(names)) < len(names):
        return None
    if context.options.encoding or context.options.decimal == ",":
        return None
    text = np.frombuffer(content if content.endswith(b"\n") else content + b"\n", np.uint8)
    columns = np.array([known[name] for name in names], scanning.COLUMN)
    most_rows = len(text) // (len("2025-01-15T00:00Z") + 2 * (len(needed) - 1))
    out = np.empty((len(names), most_rows), dtype=np.int64)
    count = scanning.scan(text, start, columns, _words(tuple(context.areas)), out)
    return dict(zip(names, out[:, :count], strict=True)) if count > 0 else None


def _is_within(values: Ints, least: Any, most: Any) -> bool:
    return bool(least <= values.min() and values.max() <= most)


def _runs(times_s: Ints) -> Ints:
    """Find where each run of equal times starts."""
    return np.append(0, np.flatnonzero(times_s[1:] != times_s[:-1]) + 1)


def read_bids(content: bytes, context: Context) -> Rows | None:
    if not (cells := _scan(content, _BIDS, bids.COLUMNS, context)):
        return None
    runs = _runs(cells["start"])
    periods, rest_s = np.divmod(cells["start"][runs], PERIOD_SECONDS)
    limit_cents = context.parameters.over("afrr_price_limit_eur_per_mwh", periods).min()
    if (
        rest_s.any()
        or not _is_within(cells["bid"], 1, _LONGEST_NAME)
        or not _is_within(cells["mw"], 1, MOST_BID_MW)
        or not _is_within(cells["eur_per_mwh"], -limit_cents, limit_cents)
        or ("received" in cells and (cells["received"] > cells["start"] - PROVIDER_GATE_S).any())
    ):
        return None
    found = np.empty(len(cells["bid"]), BID)
    found["period"] = np.repeat(periods, np.diff(runs, append=len(found)))
    found["area"], found["sign"] = cells["area"], cells["direction"]
    found["available"] = cells.get("available", 1)
    found["mw"], found["price_cents"] = cells["mw"], cells["eur_per_mwh"]
    return found


def read_demands(content: bytes, context: Context) -> Rows | None:
    if not (cells := _scan(content, _DEMANDS, demands.COLUMNS, context)):
        return None
    times_s, most_kw = cells["time"][_runs(cells["time"])], TECHNICAL_LIMIT_KW
    activated_kw = cells.get("activated_mw", np.array([MISSING]))
    if (
        (times_s % demands.cycle_lengths_s(context.parameters, times_s)).any()
        or not _is_within(cells["mw"], -most_kw, most_kw)
        or not _is_within(activated_kw * (activated_kw != MISSING), -most_kw, most_kw)
    ):
        return None
    found = np.empty(len(cells["time"]), demands.DEMAND)
    found["time_s"], found["area"], found["kw"] = cells["time"], cells["area"], cells["mw"]
    found["activated_kw"], found["row"] = activated_kw, np.arange(2, len(found) + 2)
    return found
