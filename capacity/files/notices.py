"""The notice of a day's raises, with the contents that Art 5(1)(b) lists."""

from decimal import Decimal

from capacity.rules.model import KW_PER_MW, Auction
from capacity.rules.results import Raise, Result
from formats.output import rows_csv
from market.fixed import to_decimal, trimmed
from market.time import start_of

_RAISES = (
    *("start", "end", "zone", "neighbour", "capacity_mw", "default_limit_pct", "default_limit_mw"),
    *("allocated_mw", "allocated_pct"),
)
_BIDS = (
    *("zone", "bid", "product", "direction", "start", "end", "mw", "min_mw", "eur_per_mw_h"),
    *("backup", "selected_mw"),
)


def percent_of(mw: int, capacity_kw: int) -> Decimal:
    """Rounded up, so that a raise never reads as the default limit."""
    return to_decimal(-(-mw * KW_PER_MW * 10_000 // capacity_kw), 2)


def raise_row(auction: Auction, each: Raise) -> list[object]:
    capacity = auction.slots[each.period].capacities[each.zone, each.neighbour]
    return [
        *(start_of(each.period), start_of(each.period + 1), each.zone, each.neighbour),
        *(trimmed(to_decimal(capacity.kw, 3)), trimmed(to_decimal(capacity.limit_bp, 2))),
        *(each.limit_mw, each.allocated_mw, percent_of(each.allocated_mw, capacity.kw)),
    ]


def notice_files(auction: Auction, result: Result, text: str) -> dict[str, bytes]:
    """The bids are all those available in a period with a raise, by zone."""
    places = {n for each in result.raises for n in auction.slots[each.period].bids}
    bids = sorted(((auction.bids[n], n) for n in places), key=lambda pair: (pair[0].zone, pair[1]))
    rows = (
        (
            *(bid.zone, bid.name, bid.product, bid.direction),
            *(start_of(bid.first), start_of(bid.stop), bid.mw, bid.min_mw),
            *(to_decimal(bid.price_cents, 2), bid.is_backup, result.decision.selected_mw[n]),
        )
        for bid, n in bids
    )
    return {
        "notice.txt": text.encode(),
        "raises.csv": rows_csv(_RAISES, (raise_row(auction, each) for each in result.raises)),
        "bids.csv": rows_csv(_BIDS, rows),
    }
