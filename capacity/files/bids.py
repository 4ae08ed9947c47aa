"""Bids, from our table or a reserve bid document."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from capacity.files.cells import NAME_LENGTH, Cells, Context
from capacity.rules.model import MOST_MW, Bid
from formats import limits
from formats.bid_files import BidFile, read_bid_file
from formats.entsoe.life import Document, Ending
from formats.output import rows_csv
from formats.report import Report, quoted
from formats.tables.table import Table
from market.fixed import Ints, to_decimal
from market.time import day_of, day_periods, iso_period

__all__ = ["COLUMNS", "NAME_LENGTH", "OPTIONAL", "bid_faults", "bids_csv", "read_bids"]

COLUMNS = ("bid", "zone", "product", "direction", "start", "mw", "eur_per_mw_h")
OPTIONAL = (
    *("end", "min_mw", "exclusive_group", "linked_group", "backup", "resource"),
    *("max_duration_min", "resting_time_min", "multipart_group"),
)
PRODUCTS_BY_PROCESS = {
    **dict.fromkeys(("A47", "A60", "A61"), "mfrr"),
    **dict.fromkeys(("A51", "A67", "A68"), "afrr"),
}
# Each point of a document's bid is a bid of its own, named by its mRID and its start.
_START_OF_POINT = re.compile(r" [0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}Z$")
_YES_OR_NO = {"yes": 1, "no": 0, "true": 1, "false": 0, "1": 1, "0": 0}
_PERIOD_MIN = 15
_ANY_CENTS = 10**9


def read_bids(content: bytes, report: Report, context: Context) -> list[tuple[int, Bid]]:
    """Each with its row, or its line in a document. Faults go to the report."""
    return [each for part in bid_file(content, report, context).parts for each in part]


def bid_file(content: bytes, report: Report, context: Context) -> BidFile[list[tuple[int, Bid]]]:
    def read(part: Report, found: Table | Document) -> list[tuple[int, Bid]]:
        if isinstance(found, Document):
            from capacity.files.reserve_bids import bid_table  # only documents need lxml

            found = bid_table(found, part, (*COLUMNS, *OPTIONAL))
        part.spend("bids", len(found.rows), limits.BIDS)
        return _bids(Cells(found, part, context, COLUMNS, OPTIONAL))

    def without(rows: list[tuple[int, Bid]], ending: Ending) -> list[tuple[int, Bid]]:
        return [(row, bid) for row, bid in rows if not is_ended(bid, ending)]

    options, zone = context.options, context.zone
    return read_bid_file(
        content, report, options, COLUMNS, read=read, without=without, code_of=zone
    )


def is_ended(bid: Bid, ending: Ending) -> bool:
    """Tell whether a document ends a bid. A name holds for a day, and no document has backups."""
    if PRODUCTS_BY_PROCESS.get(ending.version.process, bid.product) != bid.product:
        return False
    mrid = _START_OF_POINT.sub("", bid.name)
    if (bid.zone, mrid) in ending.bids:
        return ending.ends(bid.zone, mrid, day_periods(day_of(bid.first)))
    return not bid.is_backup and ending.ends(bid.zone, bid.name, bid.periods)


def _bids(cells: Cells) -> list[tuple[int, Bid]]:
    names, zones, reserves = cells.names("bid", required=True), cells.zones(), cells.reserves()
    first, stop = cells.spans()
    mw = cells.number("mw", 0, 1, MOST_MW)
    min_mw = np.maximum(cells.number("min_mw", 0, 0, MOST_MW, empty=1), 1)
    cells.refuse(min_mw > mw, lambda n: f"min_mw is {min_mw[n]}, more than the bid's {mw[n]} MW.")
    cents = cells.number("eur_per_mw_h", 2, -_ANY_CENTS, _ANY_CENTS)
    limit = cells.context.price_limit_cents
    allowed = f"is outside 0 to the price limit of {to_decimal(limit, 2):,} EUR/MW/h. Correct it."
    cells.refuse(
        (cents < 0) | (cents > limit), lambda n: f"The price {to_decimal(cents[n], 2)} {allowed}"
    )
    most, rest = _duration(cells, "max_duration_min"), _duration(cells, "resting_time_min")
    cells.refuse(
        (most > 0) & (stop - first > most),
        lambda n: f"It lasts longer than its own maximum of {most[n] * _PERIOD_MIN} minutes.",
    )
    rows = cells.rows(
        *(names, zones, *reserves, first, stop, mw, min_mw, cents),
        *(cells.names("exclusive_group"), cells.names("linked_group")),
        cells.choice("backup", _YES_OR_NO, empty=0).astype(bool).tolist(),
        *(cells.names("resource"), most, rest, cells.names("multipart_group")),
    )
    return [(row, Bid(*values)) for row, values in rows]


def _duration(cells: Cells, name: str) -> Ints:
    periods, rest = np.divmod(cells.number(name, 0, 0, 10**6, empty=0), _PERIOD_MIN)
    cells.refuse(rest != 0, lambda n: f"{name} {cells.text(name, n)} is not whole quarter-hours.")
    return periods


def bid_faults(bids: Sequence[Bid]) -> Iterator[tuple[int, str]]:
    """What shows only in a whole list: a bid's place in it, and the cause."""
    names = set()
    terms: dict[str, tuple[int, int]] = {}
    for n, bid in enumerate(bids):
        if bid.name in names:
            yield n, f"There is already a bid {quoted(bid.name)}. Give each bid its own name."
        names.add(bid.name)
        if day_of(bid.first) != day_of(bid.stop - 1):
            yield n, f"Bid {quoted(bid.name)} runs into the next market day (Art 3(4)). Split it."
        own = (bid.max_periods, bid.rest_periods)
        if bid.resource and terms.setdefault(bid.resource, own) != own:
            cause = "has another maximum duration or resting time in an earlier bid"
            yield n, f"The resource {quoted(bid.resource)} {cause}. Give all its bids the same."


def bids_csv(bids: Sequence[Bid]) -> bytes:
    """Our own further columns are written only if a bid uses one."""
    header = (*COLUMNS[:5], "end", "mw", "min_mw", "eur_per_mw_h", *OPTIONAL[2:])
    rows = [
        (
            *(*bid[:4], iso_period(bid.first), iso_period(bid.stop), bid.mw, bid.min_mw),
            *(to_decimal(bid.price_cents, 2), bid.exclusive_group, bid.linked_group),
            *("yes" if bid.is_backup else None, bid.resource),
            *(bid.max_periods * _PERIOD_MIN or None, bid.rest_periods * _PERIOD_MIN or None),
            bid.multipart_group,
        )
        for bid in bids
    ]
    width = len(header) if any(any(row[11:]) for row in rows) else 11
    return rows_csv(header[:width], (row[:width] for row in rows))
