"""The bids in force."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Max, QuerySet

from afrr.models import BidChange, BidList, Upload
from afrr.queries.platform import Platform
from afrr.queries.visible import named_bids, sees_others_bids
from afrr.rules.model import BID, DIRECTIONS, NETTING_ONLY, Grid, Rows
from grid.db import fetch, packed, unpack
from grid.mistakes import taken_back_ids
from grid.models import User
from market.fixed import Ints, to_decimal
from market.time import day_of, start_of

_ARRAYS = ("places", "signed_mw", "prices_cents", "available")


def standing_lists() -> QuerySet[BidList]:
    """Select the lists whose upload was not taken back."""
    return BidList.objects.exclude(upload__in=taken_back_ids(Upload))


def lists_in_force(periods: range) -> QuerySet[BidList]:
    during = standing_lists().filter(period__gte=periods.start, period__lt=periods.stop)
    latest = during.values("period", "area").annotate(latest=Max("id")).values("latest")
    return BidList.objects.filter(pk__in=latest).order_by("id")


def bids_in_force(grid: Grid, periods: range) -> tuple[Rows, Ints]:
    """With their late changes, in the order submitted; and each one's list and place there."""
    offering = [each.area for each in grid.members if each.role != NETTING_ONLY]
    lists = lists_in_force(periods).filter(area__code__in=offering)
    names = ("id", "upload_id", "period", "area__code")
    rows = fetch(lists.values_list(*names, *map(packed, _ARRAYS))) if offering else []
    if not rows:
        return np.zeros(0, BID), np.zeros((0, 2), dtype=np.int64)
    changes = defaultdict(list)
    for change in BidChange.objects.filter(bid_list__in=[row[0] for row in rows]).order_by("id"):
        changes[change.bid_list_id].append(change)
    sent = itemgetter(2, 1)  # the quarter-hour, and then the upload
    parts = [_merged(grid, [*own], changes) for _, own in groupby(sorted(rows, key=sent), sent)]
    bids, sources = zip(*parts, strict=True)
    return np.frombuffer(bytearray().join(bids), BID), np.concatenate(sources)


def _merged(
    grid: Grid, rows: list[tuple[Any, ...]], changes: Mapping[int, list[BidChange]]
) -> tuple[bytes, Ints]:
    """Put the lists of one upload and quarter-hour back in the order of their file."""
    ids, _, periods, areas, *arrays = zip(*rows, strict=True)
    places, signed_mw, prices_cents, available = map(unpack, arrays)
    counts = np.array([len(unpack([each])) for each in arrays[0]])
    firsts, bids = np.cumsum(counts) - counts, np.zeros(len(places), BID)
    bids["period"] = periods[0]
    bids["area"] = np.repeat([grid.areas.index(area) for area in areas], counts)
    bids["sign"], bids["mw"] = np.sign(signed_mw), abs(signed_mw)
    bids["price_cents"], bids["available"] = prices_cents, available
    for pk, first in zip(ids, firsts.tolist(), strict=True):
        for change in changes.get(pk, ()):
            n = first + change.position
            bids["mw"][n], bids["available"][n] = change.mw, change.available
    order = np.argsort(places)
    owners = np.repeat(np.arange(len(ids)), counts)[order]
    sources = np.column_stack([np.array(ids)[owners], order - firsts[owners]])
    return bids.take(order).tobytes(), sources


def names_for(user: User, sources: Iterable[Iterable[int]]) -> list[str | None]:
    """None for a bid that is not the user's to know."""
    pairs = [tuple(map(int, each)) for each in sources]
    lists = named_bids(user).filter(pk__in={pk for pk, _ in pairs})
    names = dict(lists.values_list("id", "names"))
    return [names[pk][position] if pk in names else None for pk, position in pairs]


def visible_bids(
    user: User, period: int, now: datetime
) -> tuple[Platform, Rows, Ints, list[str | None]]:
    """Return the platform, and the bids in force that the user may see, with sources and names."""
    platform = Platform.on(day_of(period))
    bids, sources = bids_in_force(platform.grid, range(period, period + 1))
    names = names_for(user, sources)
    if sees_others_bids(user, platform.tsos, period, now):
        return platform, bids, sources, names
    own = [n for n, name in enumerate(names) if name is not None]
    return platform, bids[own], sources[own], [names[n] for n in own]


class TypedBid(NamedTuple):
    """A row of our table of bids."""

    name: str
    start: datetime
    area: str
    direction: str
    mw: int
    eur_per_mwh: Decimal
    available: bool = True


def standing_rows(area: str, period: int) -> list[TypedBid]:
    """Return an area's list in force for a quarter-hour."""
    held = lists_in_force(range(period, period + 1)).filter(area__code=area).first()
    return rows_of(held) if held else []


def rows_of(held: BidList) -> list[TypedBid]:
    """Return a list's bids, with their restrictions applied."""
    start, area = start_of(held.period), held.area.code
    columns = zip(held.names, held.signed_mw, held.prices_cents, held.available, strict=True)
    rows = [
        TypedBid(
            *(name, start, area, DIRECTIONS[1 if mw > 0 else -1], abs(mw)),
            *(to_decimal(cents, 2), bool(available)),
        )
        for name, mw, cents, available in columns
    ]
    for change in held.changes.order_by("id"):
        n = change.position
        rows[n] = rows[n]._replace(mw=change.mw, available=change.available)
    return rows
