"""A month's evidence pack, and its results from that pack again, with no solver."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from capacity.declaration import DECLARATION
from capacity.files.folder import auction_files, read_auction
from capacity.files.outputs import decision_files, read_decision
from capacity.rules.checking import faults
from capacity.rules.evaluating import evaluate
from capacity.rules.model import AFRR, MFRR, Auction
from capacity.rules.money_days import (
    ALONE,
    BORNE,
    COVER,
    DAY_AHEAD,
    DEMAND_KW,
    INCOME,
    PAID,
    Cleared,
    DayTotals,
    MoneyDay,
    Prices,
    Repayment,
)
from capacity.rules.money_month import COMPENSATION, DEFICIT, MoneyMonth, savings_millicents
from capacity.rules.money_reserves import arc_of
from capacity.rules.results import Result
from capacity.rules.terms import Terms
from formats.kinds import DAY_AHEAD_PRICES
from formats.output import rows_csv, undefused
from market.fixed import to_decimal, to_scaled
from market.schemes import FIRST_EDITION
from market.time import Month, day_periods, iso_period, start_of
from settlement.rules.verifying import Recomputed

SCHEME = DECLARATION.code
KEY_COLUMNS = {
    "totals.csv": ("party",),
    "lines.csv": ("party", "line"),
    "days.csv": ("party", "day"),
    "comparison.csv": ("party",),
    "periods.csv": ("start", "zone"),
    "congestion.csv": ("start", "product", "direction", "provider", "receiver"),
}
PERIOD_FIGURES = {
    "paid_to_providers_eur": PAID,
    "borne_eur": BORNE,
    "afrr_eur": AFRR,
    "mfrr_eur": MFRR,
    "congestion_income_eur": INCOME,
    "day_ahead_income_eur": DAY_AHEAD,
    "borne_alone_eur": ALONE,
    "shortage_avoided_eur": COVER,
}
_COMPARISON = (
    *("party", "congestion_income_eur", "day_ahead_income_eur", "income_lost_eur"),
    *("savings_eur", "deficit_eur", "compensation_eur", "demand_mwh"),
)
_MWH_PARTS_PER_KW = 25  # a kW for a quarter-hour, in 0.00001 MWh
_INCOME = (
    *("start", "product", "direction", "provider", "receiver", "mw", "provider_eur_per_mw_h"),
    *("receiver_eur_per_mw_h", "capacity_eur_per_mw_h", "congested_by", "congestion_income_eur"),
)
_TERMS, _COSTS = "terms.json", "curtailment_costs.csv"
# An auction is firm, so it keeps the edition that cleared it, whichever edition settles its money.
AUCTION_ABOUT = "auction.json"
_PRICES = DAY_AHEAD_PRICES.file_name


class _Results:
    """Gathers day by day, so that a month's auctions are never all in memory."""

    def __init__(self) -> None:
        self.days: list[DayTotals] = []
        self.periods: list[list[object]] = []
        self.income: list[list[object]] = []
        self.edition = DECLARATION.newest_edition

    def add(self, day: MoneyDay) -> None:
        self.edition = day.edition
        self.days.append(day.totals)
        self.periods += [
            [start_of(period), zone, *(to_decimal(each[n], 5) for n in PERIOD_FIGURES.values())]
            for period, by_zone in day.periods.items()
            for zone, each in by_zone.items()
        ]
        causes = {each[:5]: each.cause for each in day.cleared.result.congestions}
        self.income += [
            [
                *(start_of(pool.period), *reserve, each.provider, each.receiver, each.mw),
                *(to_decimal(cents, 2) for cents in (*each[3:], each.price_cents)),
                causes.get((pool.period, *arc_of(pool, each), *reserve)),
                to_decimal(each.millicents, 5),
            ]
            for pool in day.cleared.pools
            for reserve in [(pool.product, pool.direction)]
            for each in pool.earnings
            if each.millicents
        ]

    def files(self) -> dict[str, bytes]:
        month = MoneyMonth(self.days, self.edition)
        drafts, compared = month.positions(), []
        for party, each in month.parties.items():
            lines = month.lines_millicents[party]
            exact = [each[INCOME], each[DAY_AHEAD], month.lost_millicents[party]]
            exact += [savings_millicents(each, self.edition), lines[DEFICIT], lines[COMPENSATION]]
            exact.append(each[DEMAND_KW] * _MWH_PARTS_PER_KW)
            compared.append([party, *(to_decimal(millicents, 5) for millicents in exact)])
        by_line = ((p.party, line.code, line.amount_eur) for p in drafts for line in p.lines)
        by_day = ((p.party, row.label, row.amount_eur) for p in drafts for row in p.annex)
        totals = ((p.party, p.amount_eur) for p in drafts)
        return {
            "totals.csv": rows_csv(("party", "amount_eur"), totals),
            "lines.csv": rows_csv(("party", "line", "amount_eur"), by_line),
            "days.csv": rows_csv(("party", "day", "amount_eur"), by_day),
            "comparison.csv": rows_csv(_COMPARISON, compared),
            "periods.csv": rows_csv(("start", "zone", *PERIOD_FIGURES), self.periods),
            "congestion.csv": rows_csv(_INCOME, self.income),
        }


def pack_files(days: Iterable[MoneyDay]) -> Iterator[tuple[str, bytes]]:
    """A day's own folder is one that `tieline compute capacity` takes. Its bids are numbered."""
    results = _Results()
    for day in days:
        cleared = day.cleared
        folders = {
            "": auction_files(cleared.auction),
            "-decision": decision_files(cleared.auction, cleared.result.decision),
            "-alone": decision_files(cleared.auction, cleared.alone.decision),
            "-money": _money_files(day),
        }
        for suffix, files in folders.items():
            yield from ((f"in/{day.day}{suffix}/{name}", each) for name, each in files.items())
        results.add(day)
    yield from ((f"out/{name}", content) for name, content in results.files().items())


def _money_files(day: MoneyDay) -> dict[str, bytes]:
    prices = (
        (start_of(period), start_of(period + 1), zone, to_decimal(cents, 2))
        for zone, own in sorted(day.prices_cents.items())
        for period, cents in zip(day_periods(day.day), own, strict=True)
        if cents is not None
    )
    costs = ((*each[:3], to_decimal(each.cents, 2)) for each in day.repayments)
    return {
        _TERMS: json.dumps(day.cleared.terms.as_json(), ensure_ascii=False).encode() + b"\n",
        AUCTION_ABOUT: about_auction(day.cleared.auction),
        _PRICES: rows_csv(DAY_AHEAD_PRICES.columns, prices),
        _COSTS: rows_csv(("curtailment", "payer", "payee", "amount_eur"), costs),
    }


def about_auction(auction: Auction) -> bytes:
    return json.dumps({"edition": auction.edition}).encode() + b"\n"


def _auction_edition(folder: Path) -> int:
    if not (file := folder / AUCTION_ABOUT).exists():
        return FIRST_EDITION
    return DECLARATION.edition_in(json.loads(file.read_bytes()), f"in/{folder.name}/{file.name}")


def recompute_pack(folder: Path, month: Month, edition: int) -> Recomputed:
    return Recomputed(recomputed(folder, edition), KEY_COLUMNS)


def recomputed(source: Path, edition: int | None = None) -> dict[str, bytes]:
    """Takes each decision as given, once the checker passes it. Raises ValueError or ReadError."""
    edition = edition or DECLARATION.newest_edition
    results = _Results()
    for name in sorted({path.name[:10] for path in source.iterdir()}):
        terms, prices_cents, repayments = _read_money(source / f"{name}-money")
        auction, _ = read_auction(source / name)
        auction = replace(auction, edition=_auction_edition(source / f"{name}-money"))
        zones, arcs = {e.zone for e in auction.forecasts}, {e[1:3] for e in auction.capacities}
        is_its_day = str(terms.day) == name and set(auction.slots) <= set(day_periods(terms.day))
        if not (is_its_day and zones <= terms.zones.keys() and arcs <= terms.arcs.keys()):
            raise ValueError(f"in/{name}-money/{_TERMS} is not about the auction in in/{name}")
        result = _checked(auction, source / f"{name}-decision")
        alone = _checked(auction.without_exchange(), source / f"{name}-alone")
        cleared = Cleared(terms, auction, result, alone)
        results.add(MoneyDay(cleared, prices_cents, repayments, edition))
    return results.files()


def _checked(auction: Auction, folder: Path) -> Result:
    result = evaluate(auction, read_decision(folder, auction))
    if found := faults(auction, result):
        raise ValueError("\n".join(f"in/{folder.name}: {fault}" for fault in found))
    return result


def _read_money(folder: Path) -> tuple[Terms, Prices, tuple[Repayment, ...]]:
    def rows(name: str) -> list[list[str]]:
        _, *found = csv.reader(io.StringIO((folder / name).read_text("utf-8-sig"), newline=""))
        return [[*map(undefused, row)] for row in found]

    try:
        terms = Terms.from_json(json.loads((folder / _TERMS).read_bytes()))
        given = {(start, zone): to_scaled(Decimal(p), 2) for start, _, zone, p in rows(_PRICES)}
        starts = [iso_period(period) for period in day_periods(terms.day)]
        prices = {zone: [given.get((start, zone)) for start in starts] for zone in terms.zones}
        owed = [
            Repayment(int(n), a, b, to_scaled(Decimal(eur), 2)) for n, a, b, eur in rows(_COSTS)
        ]
    except (OSError, ValueError, KeyError, TypeError, ArithmeticError, csv.Error):
        raise ValueError(f"in/{folder.name} is missing, or is not as Tieline wrote it") from None
    return terms, prices, tuple(owed)
