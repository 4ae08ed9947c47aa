"""Bids from our table, the German bid list or a reserve bid document, as the standard product."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from afrr.files.cells import DIRECTION_WORDS, YES_OR_NO, Cells, Context, has_column
from afrr.rules.gates import PROVIDER_GATE_S, provider_gate_message
from afrr.rules.model import BID, DOWN, MOST_BID_MW, TECHNICAL_PRICE_CENTS, UP, Rows
from formats.bid_files import BidFile, read_bid_file
from formats.entsoe.life import Document, Ending
from formats.entsoe.reasons import GATE_CLOSED, coded
from formats.report import Report, quoted
from formats.tables.table import Column, Table
from market.fixed import Bools, Ints, to_decimal
from market.time import PERIOD_SECONDS, day_of, day_periods

COLUMNS = ("bid", "start", "area", "direction", "mw", "eur_per_mwh")
OPTIONAL = ("available", "received")
_PRICE, _PAYER = "ENERGY_PRICE_[EUR/MWh]", "ENERGY_PRICE_PAYMENT_DIRECTION"
_AWARDED, _KIND = "ALLOCATED_CAPACITY_[MW]", "TYPE_OF_RESERVES"
_GERMAN = ("DELIVERY_DATE", _KIND, "PRODUCT", _PRICE, _PAYER, _AWARDED)


@dataclass(frozen=True)
class BidList:
    """In the order of the file. Identical rows are separate bids."""

    report: Report
    bids: Rows
    names: Column
    rows: Ints

    def take(self, kept: Ints) -> "BidList":
        return BidList(self.report, self.bids[kept], self.names.take(kept), self.rows[kept])


def read_bids(content: bytes, report: Report, context: Context) -> list[BidList]:
    return bid_file(content, report, context).parts


def bid_file(content: bytes, report: Report, context: Context) -> BidFile[BidList]:
    areas = list(context.areas)

    def without(found: BidList, ending: Ending) -> BidList:
        is_ended = ended_by(ending, found.bids, found.names.cells.to_pylist(), areas)
        return found.take(np.flatnonzero(~is_ended))

    return read_bid_file(
        content,
        report,
        context.options,
        COLUMNS,
        read=partial(_read, context),
        without=without,
        code_of=lambda domain: areas[context.place(domain)],
    )


def ended_by(ending: Ending, bids: Rows, names: Sequence[str], areas: Sequence[str]) -> Bools:
    """Mark the bids that a document ends."""
    rows = zip(bids["area"].tolist(), names, bids["period"].tolist(), strict=True)
    found = [ending.ends(areas[area], name, range(at, at + 1)) for area, name, at in rows]
    return np.array(found, dtype=bool)


def _read(context: Context, report: Report, found: Table | Document) -> BidList:
    if isinstance(found, Document):
        from afrr.files.reserve_bids import bid_table  # only documents need lxml

        found = bid_table(found, report, (*COLUMNS, "available"))
    if has_column(found, _PAYER):
        optional = ("COUNTRY", "OFFERED_CAPACITY_[MW]")
        return _german(Cells(found, report, context, _GERMAN, optional))
    return _own(Cells(found, report, context, COLUMNS, OPTIONAL))


def _own(cells: Cells) -> BidList:
    periods, rest_s = np.divmod(cells.seconds("start"), PERIOD_SECONDS)
    advice = "does not start a quarter-hour. A bid is valid for one (Art 7(1)(e))."
    cells.refuse(rest_s != 0, lambda row: f"{cells.text('start', row)} {advice}")
    if "received" in cells.places:
        is_late = cells.seconds("received") > periods * PERIOD_SECONDS - PROVIDER_GATE_S
        cells.refuse(is_late, lambda n: coded(GATE_CLOSED, provider_gate_message(int(periods[n]))))
    names = cells.table.columns[cells.places["bid"]]
    cells.refuse(~names.filled, lambda _: "bid is empty. Give each bid a name.")
    return _checked(
        cells,
        names,
        period=periods,
        area=cells.areas(),
        sign=cells.choice("direction", DIRECTION_WORDS),
        available=cells.choice("available", YES_OR_NO, empty=1),
        mw=cells.number("mw", 0, 1, MOST_BID_MW),
        price_cents=cells.number("eur_per_mwh", 2, -TECHNICAL_PRICE_CENTS, TECHNICAL_PRICE_CENTS),
    )


def _product(text: str) -> int:
    """The quarter-hour of the day, from 1; negative if downward."""
    if not (match := re.fullmatch(r"(POS|NEG)_(?!000)([0-9]{3})", text.upper())):
        raise ValueError(f"{quoted(text)} is not a product. Write one such as POS_001 or NEG_096.")
    return int(match[2]) * (UP if match[1] == "POS" else DOWN)


def _german(cells: Cells) -> BidList:
    """Its prices have no sign, but say who pays. Only the volume awarded is in the merit order."""
    cells.choice(_KIND, {"afrr": 1})
    products = cells.parsed("PRODUCT", _product)
    dates, index = np.unique(cells.seconds("DELIVERY_DATE"), return_inverse=True)
    days = [day_periods(day_of(start_s // PERIOD_SECONDS)) for start_s in dates]
    first, count = np.array([(day.start, len(day)) for day in days]).reshape(-1, 2)[index].T
    cells.refuse(
        abs(products) > count,
        lambda row: f"{cells.text('PRODUCT', row)} is past the day's {count[row]} quarter-hours.",
    )
    pays = cells.choice(_PAYER, {"grid_to_provider": 1, "provider_to_grid": -1})
    prices_cents = cells.number(_PRICE, 2, 0, TECHNICAL_PRICE_CENTS) * pays * np.sign(products)
    mw = cells.number(_AWARDED, 0, 0, MOST_BID_MW)
    if unawarded := np.count_nonzero(cells.sound & (mw == 0)):
        cells.table.report.note(f"Bids with no volume awarded were left out: {unawarded:,}.")
    cells.sound &= mw > 0
    return _checked(
        cells,
        Column.of([f"row {row}" for row in cells.table.rows.tolist()]),
        period=first + abs(products) - 1,
        area=_german_areas(cells),
        sign=np.sign(products),
        available=np.ones_like(mw),
        mw=mw,
        price_cents=prices_cents,
    )


def _german_areas(cells: Cells) -> Ints:
    """The list names a country and no area."""
    context = cells.context
    if not context.area and "COUNTRY" in cells.places:
        return cells.areas("COUNTRY")
    try:
        return np.full(len(cells.sound), context.place(context.area or "DE"))
    except ValueError as error:
        cells.table.report.refuse(f"The list names no area. {error}")


def _checked(cells: Cells, names: Column, **fields: Ints) -> BidList:
    limits_cents = cells.context.parameters.over(
        "afrr_price_limit_eur_per_mwh", np.maximum(fields["period"], 0)
    )
    cells.refuse(
        abs(fields["price_cents"]) > limits_cents,
        lambda row: (
            f"The price {to_decimal(fields['price_cents'][row], 2)} is beyond the limit of "
            f"±{to_decimal(limits_cents[row], 2):,} EUR/MWh. Correct it."
        ),
    )
    bids = np.empty(len(cells.sound), BID)
    for name, values in fields.items():
        bids[name] = values
    found = BidList(cells.table.report, bids, names, cells.table.rows)
    return found if cells.sound.all() else found.take(np.flatnonzero(cells.sound))
