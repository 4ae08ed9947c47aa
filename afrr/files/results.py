"""The result files. They grow by a quarter-hour at a time."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from afrr.rules.amounts import EXACT_PER_CENT, kwh
from afrr.rules.figures import Figures
from afrr.rules.kernels import rows
from afrr.rules.model import NETTING_ONLY, Grid, Outcome, Rows
from formats.output import rows_csv
from market.fixed import Ints, divide
from market.time import PERIOD_SECONDS


def second_texts(times_s: Ints) -> list[str]:
    return list(np.datetime_as_string(times_s.astype("datetime64[s]"), timezone="UTC").tolist())


@lru_cache(maxsize=8)
def _time_cells(times_s: bytes) -> list[bytes]:
    """Several tables have the same times."""
    return [text.encode() for text in second_texts(np.frombuffer(times_s, np.int64))]


@lru_cache(maxsize=8)
def key_cells(keys: tuple[tuple[str, ...], ...]) -> list[bytes]:
    return [b"," + rows_csv(key, []).removesuffix(b"\n") for key in keys]


def joined(texts: Sequence[bytes]) -> tuple[Rows, Ints]:
    """Lay out texts for `kernels.rows`: all their bytes, and where each starts."""
    whole = b"".join([*texts, bytes(rows.SPARE_BYTES)])
    return np.frombuffer(whole, np.uint8), np.cumsum([0, *map(len, texts)])


def cycle_table(
    times_s: Ints, keys: Mapping[str, Sequence[str]], values: Mapping[str, Ints], time: str = "time"
) -> bytes:
    """A row for each cycle and key. A column in EUR is in cents, and any other in thousandths."""
    cells = key_cells(tuple(zip(*keys.values(), strict=True)))
    texts, edges = joined([*_time_cells(times_s.astype(np.int64).tobytes()), *cells])
    longest = 2 * int(np.diff(edges).max()) + len(values) * rows.LONGEST_NUMBER + 1
    out = np.empty(len(times_s) * len(cells) * longest + rows.SPARE_BYTES, dtype=np.uint8)
    table = np.array(list(values.values()), dtype=np.int64, order="C")
    decimals = np.array([2 if "eur" in name else 3 for name in values])
    size = rows.write(texts, edges, table, decimals, out)
    return rows_csv((time, *keys, *values), []) + out[:size].data


def flow_table(grid: Grid, times_s: Ints, flows_kw: Ints) -> bytes:
    keys = {
        name: [each[n] for each in grid.borders] for n, name in enumerate(("area", "neighbour"))
    }
    return cycle_table(times_s, keys, {"mw": flows_kw})


def cycle_files(grid: Grid, times_s: Ints, outcome: Outcome) -> dict[str, bytes]:
    areas = {
        "satisfied_mw": outcome.satisfied_kw,
        "selected_mw": outcome.selected_kw,
        "import_mw": outcome.satisfied_kw - outcome.selected_kw,
        "price_eur_per_mwh": outcome.prices_cents,
    }
    files = {
        "areas.csv": cycle_table(times_s, {"area": grid.areas}, areas),
        "flows.csv": flow_table(grid, times_s, outcome.flows_kw + outcome.netted_kw),
    }
    if grid.having(NETTING_ONLY).any():
        files["netting.csv"] = flow_table(grid, times_s, outcome.netted_kw)
    return files


def quarter_hour_table(figures: Figures) -> bytes:
    """Rounded for reading: totals come from the exact amounts."""
    values = {
        f"{name}_mwh": kwh(figures[f"{name}_kws"]) for name in ("import", "export", "netted_import")
    }
    values["energy_eur"] = divide(figures.amounts.energy, EXACT_PER_CENT)
    values["congestion_eur"] = divide(figures.amounts.congestion, EXACT_PER_CENT)
    starts_s = figures["period"] * PERIOD_SECONDS
    return cycle_table(starts_s, {"area": figures.grid.areas}, values, "start")
