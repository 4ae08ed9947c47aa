"""Inputs as the files that `tieline compute afrr` reads. Bids are numbered, not named."""

from decimal import Decimal

import numpy as np

from afrr.files import bids as bid_files
from afrr.files import members, plain, spans
from afrr.files.cells import Context
from afrr.files.results import cycle_table, joined, key_cells, second_texts
from afrr.rules.inputs import Inputs, no_spans
from afrr.rules.kernels import rows as writing
from afrr.rules.model import BID, MOST_AREAS, Grid, Member, Rows
from formats import arrow
from formats.output import columns_csv, number_column, rows_csv, text_column
from market.fixed import to_decimal
from market.parameters import Parameters
from market.time import iso_period, start_of

PARAMETERS = ("afrr_price_limit_eur_per_mwh", "afrr_cycle_seconds", "afrr_ramp_seconds")


def input_files(inputs: Inputs) -> dict[str, bytes]:
    grid, start = inputs.grid, start_of(inputs.periods[0])
    given = {name: Decimal(inputs.parameters.at(name, start)) for name in PARAMETERS}
    # A bid that was taken stays valid, even if the limit was changed afterwards or during the day.
    dearest = to_decimal(abs(inputs.bids["price_cents"]).max(initial=0), 2)
    given[PARAMETERS[0]] = max(given[PARAMETERS[0]], dearest)
    values = ((name, start, value) for name, value in given.items())
    arcs = ((f"S{n:03}", *arc) for n, each in enumerate(inputs.sets) for arc in sorted(each))
    files = {
        "areas.csv": _areas_csv(grid),
        "parameters.csv": rows_csv(("name", "valid_from", "value"), values),
        "demands.csv": cycle_table(inputs.times_s, {"area": grid.areas}, {"mw": inputs.demands_kw}),
        "bids.csv": _bids_csv(inputs),
        "limits.csv": _spans_csv(inputs, "limits", inputs.limits),
    }
    if inputs.sets:
        files["border_sets.csv"] = rows_csv(members.SET_COLUMNS, arcs)
    optional = {
        "procured": inputs.procured,
        "congestion_shares": inputs.shares,
        "set_limits": inputs.set_limits,
    }
    return files | {
        f"{kind}.csv": _spans_csv(inputs, kind, rows)
        for kind, rows in optional.items()
        if len(rows)
    }


def warm_up() -> None:
    """Compile the kernels that write and read these files, or load them from the cache."""
    grid, zeros = Grid.of([Member("A", "A", "A")], []), np.zeros((1, 1), dtype=np.int64)
    files = input_files(Inputs(grid, Parameters(), zeros[0], zeros, np.ones(1, BID), no_spans()))
    plain.read_demands(files["demands.csv"], Context({"A": ""}))


def _areas_csv(grid: Grid) -> bytes:
    """Leave out common_dimensioning where every area has it, as edition 1 wrote the file."""
    names = (*members.COLUMNS, *members.OPTIONAL)
    width = len(names) - all(each.common_dimensioning for each in grid.members)
    rows = (
        (e.area, e.control_area, e.block, e.role, "yes" if e.common_dimensioning else "no")
        for e in grid.members
    )
    return rows_csv(names[:width], (row[:width] for row in rows))


def _bids_csv(inputs: Inputs) -> bytes:
    bids, header = inputs.bids, rows_csv((*bid_files.COLUMNS, "available"), [])
    if not len(bids):
        return header
    periods = range(int(bids["period"].min()), int(bids["period"].max()) + 1)
    words = ("up", "down", "no", "yes", *inputs.grid.areas)
    times = (f",{iso_period(period)}".encode() for period in periods)
    texts, edges = joined([*key_cells(tuple((word,) for word in words)), *times])
    longest = 4 * int(np.diff(edges).max()) + 3 * writing.LONGEST_NUMBER
    out = np.empty(len(bids) * longest + writing.SPARE_BYTES, dtype=np.uint8)
    size = writing.write_bids(texts, edges, bids, periods.start, len(inputs.grid.areas), out)
    return header + out[:size].data


def _spans_csv(inputs: Inputs, kind: str, rows: Rows) -> bytes:
    areas, keys = inputs.grid.areas, rows["key"]
    cells = [arrow.from_texts(second_texts(rows[edge])) for edge in ("start_s", "end_s")]
    if kind == "set_limits":
        cells += [text_column([f"S{n:03}" for n in range(len(inputs.sets))], keys)]
    elif kind == "procured":
        cells += [text_column(areas, keys // 2), text_column(("up", "down"), keys % 2)]
    else:
        cells += [text_column(areas, each) for each in np.divmod(keys, MOST_AREAS)]
    cells += [number_column(rows["value"], 2 if kind == "congestion_shares" else 3)]
    columns = dict(zip(spans.COLUMNS[kind], cells, strict=True))
    if rows["allocated_kw"].any():
        columns["allocated_mw"] = number_column(rows["allocated_kw"], 3)
    return columns_csv(columns)
