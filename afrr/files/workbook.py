"""A party's aFRR month by quarter-hour, for its workbook."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from afrr.rules.amounts import exact_in_eur, kwh
from afrr.rules.model import NETTING_ONLY
from afrr.rules.statement import LINES, SettledDay
from formats.xlsx import Formula
from market.fixed import to_decimal
from settlement.rules.workbooks import FIRST_ROW, TIME_HEADER, Workings, time_cells

_AMOUNTS = {code: f"{title}, EUR" for code, title in LINES.items()}
_HEADER = (*TIME_HEADER, "Area", "Export, MWh", "Import, MWh", *_AMOUNTS.values(), "Amount, EUR")
_DECIMALS = 8  # so that a month of them is off by far less than a cent
_NOTES = (
    ("Periods", "Each cycle has its own prices. A row adds up the cycles of a quarter-hour."),
    ("", "The invoice rounds energy by day, so its MWh can differ from these in the last digits."),
)


def _rows(day: SettledDay, party: str) -> Iterator[list[Any]]:
    figures, areas = day.figures, day.figures.grid.areas
    settled = np.flatnonzero(~figures.grid.having(NETTING_ONLY)).tolist()
    own = [n for n in settled if day.parties[areas[n]][0] == party]
    energies_kwh = [kwh(figures[name]) for name in ("export_kws", "import_kws")]
    amounts = (figures.amounts.energy, figures.amounts.congestion)
    for row, period in enumerate(figures["period"].tolist()):
        for n in own:
            yield [
                *time_cells(period),
                areas[n],
                *(to_decimal(each[row, n], 3) for each in energies_kwh),
                *(exact_in_eur(each[row, n], _DECIMALS) for each in amounts),
            ]


def workings(days: Iterable[SettledDay], party: str) -> Workings:
    rows = [row for day in days for row in _rows(day, party)]
    for n, row in enumerate(rows, start=FIRST_ROW):
        row.append(Formula(f"G{n}+H{n}", row[-2] + row[-1]))
    return Workings({"Periods": (_HEADER, rows)}, _AMOUNTS, notes=_NOTES)
