"""Demands, from our table or from Netztransparenz's activations per quarter-hour."""

from collections.abc import Sequence
from datetime import timedelta
from functools import partial

import numpy as np

from afrr.files.cells import Cells, Context, has_column, read_parts
from afrr.rules.inputs import cycle_seconds
from afrr.rules.model import TECHNICAL_LIMIT_KW, Rows
from formats import limits
from formats.batches import SECOND_US
from formats.report import Report, listed
from formats.tables.layout import TimeColumns
from formats.tables.table import Table
from formats.tables.timing import read_times
from market.fixed import MISSING, Ints
from market.parameters import Parameters
from market.time import EPOCH, PERIOD_SECONDS

COLUMNS = ("time", "area", "mw")
_UP, _DOWN = "Deutschland (Positiv)", "Deutschland (Negativ)"
_GERMAN = ("von", "bis", "Datum", "Zeitzone", "Einheit", _UP, _DOWN)

DEMAND = np.dtype([(name, np.int64) for name in ("time_s", "area", "kw", "activated_kw", "row")])


def iso_second(time_s: int) -> str:
    return f"{EPOCH + timedelta(seconds=int(time_s)):%Y-%m-%dT%H:%M:%SZ}"


def read_demands(content: bytes, report: Report, context: Context) -> Rows:
    read = partial(_read, context)
    parts = read_parts("demands", content, report, context.options, COLUMNS, read)
    return np.concatenate([np.zeros(0, DEMAND), *parts])


def _read(context: Context, report: Report, found: Table | bytes) -> Rows:
    if isinstance(found, Table) and has_column(found, _UP):
        return _german(Cells(found, report, context, _GERMAN))
    cells = Cells(found, report, context, COLUMNS, ("activated_mw",))
    demands, most_kw = np.empty(len(cells.sound), DEMAND), TECHNICAL_LIMIT_KW
    demands["area"] = areas = cells.areas()
    demands["time_s"] = times_s = cells.seconds("time", areas)
    demands["kw"] = cells.number("mw", 3, -most_kw, most_kw)
    demands["activated_kw"] = cells.number("activated_mw", 3, -most_kw, most_kw, MISSING)
    demands["row"] = cells.table.rows
    lengths_s = cycle_lengths_s(context.parameters, times_s)
    cells.refuse(
        times_s % lengths_s != 0,
        lambda row: (
            f"{cells.text('time', row)} does not start a cycle. "
            f"They start every {lengths_s[row]} seconds from the quarter-hour."
        ),
    )
    return demands if cells.sound.all() else demands[cells.sound]


def cycle_lengths_s(parameters: Parameters, times_s: Ints) -> Ints:
    periods, index = np.unique(times_s // PERIOD_SECONDS, return_inverse=True)
    lengths_s = [cycle_seconds(parameters, period) for period in periods.tolist()]
    return np.array(lengths_s, dtype=np.int64)[index]


def _german(cells: Cells) -> Rows:
    """Germany's net activation stands for its demand in every cycle of the quarter-hour."""
    table, context, one = cells.table, cells.context, np.zeros(len(cells.sound), dtype=np.int64)
    try:
        area = context.place(context.area or "DE")
    except ValueError as error:
        table.report.refuse(f"The file is for Germany as one area. {error}")
    cells.choice("Einheit", {"mw": 1})
    where = TimeColumns(*(cells.places[name] for name in _GERMAN[:4]))
    times = read_times(table, where, context.options, series=one, needed=one == 0)
    cells.sound &= times.known
    starts_s = times.start_us // SECOND_US
    cells.refuse(starts_s % PERIOD_SECONDS != 0, lambda _: "von does not start a quarter-hour.")
    up_kw, down_kw = (cells.number(name, 3, 0, TECHNICAL_LIMIT_KW) for name in (_UP, _DOWN))
    table.report.note("Each quarter-hour's net activation was taken as its demand in every cycle.")
    kept = np.flatnonzero(cells.sound)
    lengths_s = cycle_lengths_s(context.parameters, starts_s[kept])
    counts = PERIOD_SECONDS // lengths_s
    table.report.spend("cycles", counts.sum(), limits.ROWS)
    source, demands = np.repeat(kept, counts), np.empty(counts.sum(), DEMAND)
    nth = np.arange(len(source)) - np.repeat(np.cumsum(counts) - counts, counts)
    demands["time_s"] = starts_s[source] + nth * np.repeat(lengths_s, counts)
    demands["area"], demands["activated_kw"] = area, MISSING
    demands["kw"], demands["row"] = (up_kw - down_kw)[source], table.rows[source]
    return demands


def tabulate(demands: Rows, areas: Sequence[str], report: Report) -> tuple[Ints, Ints]:
    """The cycles, and each area's demand in each: MISSING where it has none."""
    if len(demands) % len(areas) == 0:  # most files have every area in each cycle, in order
        table = demands.reshape(-1, len(areas))
        times_s = table["time_s"][:, 0].copy()
        is_full = (table["time_s"] == times_s[:, None]) & (table["area"] == np.arange(len(areas)))
        if is_full.all() and (np.diff(times_s) > 0).all():
            return times_s, table["kw"].copy()
    times_s, cycle = np.unique(demands["time_s"], return_inverse=True)
    slots = cycle * len(areas) + demands["area"]
    first = np.empty(len(times_s) * len(areas), dtype=np.int64)
    first[slots[::-1]] = np.arange(len(slots))[::-1]
    report.each(
        demands["row"],
        first[slots] != np.arange(len(slots)),
        lambda n: (
            f"{areas[demands['area'][n]]} already has a demand at "
            f"{iso_second(demands['time_s'][n])}, in row {demands['row'][first[slots[n]]]}. "
            "Keep only one."
        ),
    )
    demands_kw = np.full((len(times_s), len(areas)), MISSING)
    demands_kw.flat[slots] = demands["kw"]
    return times_s, demands_kw


def refuse_missing(
    demands: Rows, times_s: Ints, demands_kw: Ints, areas: Sequence[str], report: Report
) -> None:
    missing = demands_kw == MISSING
    if missing.any():
        rows = demands["row"][np.unique(demands["time_s"], return_index=True)[1]]
        report.each(
            rows,
            missing.any(axis=1),
            lambda n: (
                f"The demand of {listed(np.array(areas)[missing[n]])} is missing in the cycle at "
                f"{iso_second(times_s[n])}. Add it: a missing demand is not taken as 0."
            ),
        )
