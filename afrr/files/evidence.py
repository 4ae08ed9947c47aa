"""A month's evidence pack, and its results from that pack again."""

import csv
import io
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path

from isal import igzip

from afrr.declaration import DECLARATION
from afrr.files.folder import Folder
from afrr.files.pack import input_files
from afrr.files.results import quarter_hour_table
from afrr.rules.figures import Figures
from afrr.rules.inputs import Inputs, in_parallel
from afrr.rules.quarters import Quarter
from afrr.rules.statement import ENERGY, SettledDay, positions
from formats.output import rows_csv, undefused
from formats.reading import Options
from market.fixed import Ints
from market.time import Month
from settlement.rules.verifying import Recomputed

SCHEME = DECLARATION.code
KEY_COLUMNS = {
    "totals.csv": ("party",),
    "lines.csv": ("party", "line"),
    "days.csv": ("party", "day"),
    "quarter_hours.csv": ("start", "area"),
}
_PARTIES = ("day", "area", "party", "tso")


def day_files(day: date, inputs: Inputs) -> dict[str, bytes]:
    """A folder that `tieline compute afrr` takes as it is."""
    return {
        f"in/{day}/{name}.gz": igzip.compress(content, compresslevel=1, mtime=0)
        for name, content in input_files(inputs).items()
    }


def parties_csv(days: Sequence[SettledDay]) -> bytes:
    rows = ((e.day, area, *codes) for e in days for area, codes in sorted(e.parties.items()))
    return rows_csv(_PARTIES, rows)


def results(days: Sequence[SettledDay]) -> dict[str, bytes]:
    drafts = positions(days)
    first, *rest = (quarter_hour_table(each.figures) for each in days)
    lines = ((p.party, e.code, e.quantity_mwh, e.amount_eur) for p in drafts for e in p.lines)
    annex = (
        (p.party, row.label, row.quantities_mwh[ENERGY], row.amount_eur)
        for p in drafts
        for row in p.annex
    )
    return {
        "totals.csv": rows_csv(("party", "amount_eur"), ((p.party, p.amount_eur) for p in drafts)),
        "lines.csv": rows_csv(("party", "line", "net_export_mwh", "amount_eur"), lines),
        "days.csv": rows_csv(("party", "day", "net_export_mwh", "amount_eur"), annex),
        "quarter_hours.csv": b"".join([first, *(each.partition(b"\n")[2] for each in rest)]),
    }


def recompute_pack(folder: Path, month: Month, edition: int) -> Recomputed:
    return Recomputed(recomputed(folder, edition), KEY_COLUMNS)


def recomputed(source: Path, edition: int | None = None) -> dict[str, bytes]:
    """Optimises every cycle again. Raises ValueError or ReadError."""
    edition = edition or DECLARATION.newest_edition
    parties: dict[date, dict[str, Sequence[str]]] = defaultdict(dict)
    try:
        _, *rows = csv.reader(io.StringIO((source / "parties.csv").read_text("utf-8")))
        for day, area, party, tso in (map(undefused, row) for row in rows):
            parties[date.fromisoformat(day)][area] = (party, tso)
    except (OSError, ValueError, csv.Error):
        raise ValueError("in/parties.csv is missing, or is not as Tieline wrote it") from None
    days = [
        SettledDay(day, _figures(source / str(day), edition), own, edition)
        for day, own in sorted(parties.items())
    ]
    if not days or any(set(each.figures.grid.areas) != set(each.parties) for each in days):
        raise ValueError("in/parties.csv does not list the areas of every day")
    return results(days)


def _figures(source: Path, edition: int) -> Figures:
    with tempfile.TemporaryDirectory(prefix="tieline-") as scratch:
        folder = Folder(source, Path(scratch), Options(), edition)
        folder.read(lambda _: None)
        quarters = [
            each
            for inputs in folder.days()
            for each in in_parallel(partial(_money_figures, inputs), inputs.periods)
        ]
        return Figures.of(folder.grid, quarters)


def _money_figures(inputs: Inputs, period: int) -> dict[str, Ints]:
    return Quarter.of(inputs, period).money_figures()
