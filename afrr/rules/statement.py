"""From the days of a month to its statement. Exact amounts are rounded once, to add up to zero."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from afrr.declaration import DECLARATION
from afrr.rules.amounts import kwh, rounded_cents
from afrr.rules.figures import Figures
from afrr.rules.model import NETTING_ONLY
from market.fixed import to_decimal
from settlement.rules.statements import AnnexRow, LineDraft, PositionDraft

ENERGY, CONGESTION = "afrr_energy", "afrr_congestion"
LINES = {ENERGY: "aFRR energy exchanged", CONGESTION: "Share of congestion income"}


@dataclass(frozen=True)
class SettledDay:
    day: date
    figures: Figures
    parties: Mapping[str, Sequence[str]]  # each area's party and TSO
    edition: int = field(default_factory=lambda: DECLARATION.newest_edition)  # of the rules


def positions(days: Sequence[SettledDay]) -> list[PositionDraft]:
    by_line: dict[str, Counter[str]] = defaultdict(Counter)
    by_day: dict[str, Counter[str]] = defaultdict(Counter)
    exports_kws: dict[str, Counter[str]] = defaultdict(Counter)
    tsos: dict[str, set[str]] = defaultdict(set)
    for each in days:
        figures, label = each.figures, str(each.day)
        energy, congestion = figures.amounts.energy.sum(0), figures.amounts.congestion.sum(0)
        net_kws = (figures["export_kws"] - figures["import_kws"]).sum(axis=0).tolist()
        for n in np.flatnonzero(~figures.grid.having(NETTING_ONLY)):
            party, tso = each.parties[figures.grid.areas[n]]
            by_line[party].update({ENERGY: energy[n], CONGESTION: congestion[n]})
            by_day[party][label] += energy[n] + congestion[n]
            exports_kws[party][label] += net_kws[n]
            tsos[party].add(tso)
    totals_cents = rounded_cents({party: sum(lines.values()) for party, lines in by_line.items()})
    return [
        _position(
            party,
            sorted(tsos[party]),
            rounded_cents(by_line[party], cents),
            rounded_cents(by_day[party], cents),
            {label: int(kwh(np.array(kws))) for label, kws in exports_kws[party].items()},
        )
        for party, cents in sorted(totals_cents.items())
    ]


def _position(
    party: str,
    tsos: list[str],
    lines_cents: dict[str, int],
    days_cents: dict[str, int],
    days_kwh: dict[str, int],
) -> PositionDraft:
    quantities = {ENERGY: to_decimal(sum(days_kwh.values()), 3)}
    lines = [
        LineDraft(code, text, to_decimal(lines_cents[code], 2), quantities.get(code))
        for code, text in LINES.items()
    ]
    annex = [
        AnnexRow(label, {ENERGY: to_decimal(days_kwh[label], 3)}, to_decimal(cents, 2))
        for label, cents in sorted(days_cents.items())
    ]
    return PositionDraft(party, tsos, lines, annex)
