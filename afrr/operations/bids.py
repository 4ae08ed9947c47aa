"""Taking bids, and changing them after the gate (Art 9)."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal

import numpy as np
from django.core.exceptions import PermissionDenied
from django.db import transaction

from afrr.files import bids as files
from afrr.models import BidChange, BidList, Upload
from afrr.models.inputs import NAME_LENGTH
from afrr.operations.uploads import Rights, record, report_on
from afrr.queries.bids import bids_in_force, lists_in_force, names_for
from afrr.queries.platform import Platform, reading_context
from afrr.rules import gates
from afrr.rules.model import DIRECTIONS, MOST_AREAS, NETTING_ONLY, Rows
from formats.output import rows_csv, undefused
from formats.reading import ReadError, Source
from grid.acts import Act, require_sender
from grid.db import copy_rows, lock, pack
from market.errors import RefusedError
from market.fixed import Ints, to_decimal
from market.time import day_of, iso_period, period_of, start_of

_COLUMNS = {
    **{"upload_id": "int8", "area_id": "int8", "tso_id": "int8", "period": "int4"},
    **{"names": "varchar[]", "places": "bytea", "signed_mw": "bytea"},
    **{"prices_cents": "bytea", "available": "bytea"},
}


@transaction.atomic
def submit_bids(source: Source, *, area: str = "", act: Act) -> tuple[Upload, list[str]]:
    """Replaces the bids of each area and quarter-hour in the file. Raises ReadError.

    An operator may load bids after the gate, as the record of what was submitted in time.
    """
    report, context, rights = report_on(source, act), reading_context(area), Rights(act)
    lists, areas = files.read_bids(source.content, report, context), list(context.areas)
    for each in lists:
        _check(each, areas, rights, act)
    if not report.faults and not any(len(each.bids) for each in lists):
        report.fault("It holds no bids.")
    report.check()
    bids = np.concatenate([each.bids for each in lists])
    names = [undefused(name) for each in lists for name in each.names.cells.to_pylist()]
    is_late = act.at > gates.tso_gate(int(bids["period"].min()))
    upload = record("bids", source, act, bids=len(bids), after_the_gate=is_late)
    copy_rows(BidList, _COLUMNS, list(_rows(upload, bids, names, areas, rights)))
    return upload, [f"{len(bids):,} bids are in force.", *report.notes]


@transaction.atomic
def add_bid(
    *,
    name: str,
    start: datetime,
    area: str,
    direction: str,
    mw: int,
    eur_per_mwh: Decimal,
    act: Act,
) -> None:
    """Sends the area's list for that quarter-hour again, with this bid at its end."""
    lock(f"afrr bids {area}")
    period, rows = period_of(start), []
    grid = Platform.on(day_of(period)).grid
    bids, sources = bids_in_force(grid, range(period, period + 1))
    for bid, own_name in zip(bids, names_for(act.person, sources), strict=True):
        if own_name and grid.areas[bid["area"]] == area:
            sizes = (int(bid["mw"]), to_decimal(bid["price_cents"], 2), bool(bid["available"]))
            rows.append((own_name, start, area, DIRECTIONS[bid["sign"]], *sizes))
    rows.append((name, start, area, direction, mw, eur_per_mwh, True))
    try:
        submit_bids(Source("typed.csv", rows_csv((*files.COLUMNS, "available"), rows)), act=act)
    except ReadError as error:
        raise RefusedError(error.faults[-1].message.replace(" Remove the row.", "")) from None


def _groups(bids: Rows) -> tuple[Ints, Ints]:
    keys = bids["period"].astype(np.int64) * MOST_AREAS + bids["area"]
    distinct, index = np.unique(keys, return_inverse=True)
    return np.column_stack(np.divmod(distinct, MOST_AREAS)), index


def _check(found: files.BidList, areas: list[str], rights: Rights, act: Act) -> None:
    def objection(period: int, area: str) -> str:
        if cause := rights.objection(area, period):
            return cause
        grid = rights.platform(day_of(period)).grid
        if grid.members[grid.areas.index(area)].role == NETTING_ONLY:
            return f"{area} only nets imbalances, so it has no bids. Remove the row."
        is_late = not act.is_operator and act.at > gates.tso_gate(period)
        return gates.tso_gate_message(period) if is_late else ""

    groups, index = _groups(found.bids)
    causes = [objection(period, areas[area]) for period, area in groups.tolist()]
    wrong = np.array([bool(cause) for cause in causes], dtype=bool)[index]
    found.report.each(found.rows, wrong, lambda n: causes[index[n]])
    is_long = np.array([len(name) > NAME_LENGTH for name in found.names.distinct], dtype=bool)
    advice = f"The bid's name is too long. Use up to {NAME_LENGTH} characters."
    found.report.each(found.rows, is_long[found.names.index], advice)


def _rows(
    upload: Upload, bids: Rows, names: list[str], areas: list[str], rights: Rights
) -> Iterator[tuple[object, ...]]:
    groups, index = _groups(bids)
    parts = np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])
    for (period, area), places in zip(groups.tolist(), parts, strict=True):
        member, own = rights.platform(day_of(period)).members[areas[area]], bids[places]
        arrays = (places, own["sign"] * own["mw"], own["price_cents"], own["available"])
        packed = (pack(each.astype(np.int64)) for each in arrays)
        yield (
            upload.pk,
            member.area_id,
            member.tso_id,
            period,
            [names[n] for n in places],
            *packed,
        )


@transaction.atomic
def change_bid(
    bid_list: BidList, position: int, change: gates.LateChange, *, act: Act
) -> BidChange:
    """Until the quarter-hour starts (assumed: Art 9(2) leaves the time to the TSOs)."""
    require_sender(act)
    period = bid_list.period
    if not act.is_operator and act.person.tso != bid_list.tso:
        raise PermissionDenied("Only the connecting TSO changes a bid.")
    if not lists_in_force(range(period, period + 1)).filter(pk=bid_list.pk).exists():
        raise RefusedError("A later list has replaced this bid.")
    if not 0 <= position < len(bid_list.names):
        raise RefusedError("The list has no such bid.")
    if not act.is_operator and act.at >= start_of(period):
        raise RefusedError(f"The quarter-hour from {iso_period(period)} has started.")
    change.check()
    bids, sources = bids_in_force(Platform.on(day_of(period)).grid, range(period, period + 1))
    if len(own := bids[sources[:, 0] == bid_list.pk]):
        change.check_order(own, position)
    made = BidChange.objects.create(
        bid_list=bid_list, position=position, at=act.at, user=act.user, **asdict(change)
    )
    subject = f"{bid_list.area} {iso_period(period)} {bid_list.names[position]}"
    act.record("changed aFRR bid", subject, **asdict(change))
    return made
