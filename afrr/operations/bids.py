"""Taking bids, correcting them before the gate, and restricting them (Art 9)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal

import numpy as np
from django.core.exceptions import PermissionDenied
from django.db import transaction

from afrr.files import bids as files
from afrr.models import BidChange, BidList, Upload
from afrr.models.inputs import NAME_LENGTH
from afrr.operations.revising import Place, carried_over
from afrr.operations.uploads import Rights, record, report_on
from afrr.queries.bids import TypedBid, bids_in_force, lists_in_force, standing_rows
from afrr.queries.platform import Platform, reading_context
from afrr.rules import gates
from afrr.rules.model import MOST_AREAS, NETTING_ONLY, Rows
from formats.entsoe.reasons import GATE_CLOSED, NOT_ENTITLED, WRONG_AREA, coded
from formats.output import rows_csv, undefused
from formats.reading import ReadError, Source
from grid.acts import Act, require_sender
from grid.db import copy_rows, lock, pack
from grid.documents import check_versions, keep_versions
from market.errors import RefusedError
from market.fixed import Ints
from market.time import day_of, in_market_time, iso_period, period_of, start_of

BIDS_LOCK = "afrr bids"
_COLUMNS = {
    **{"upload_id": "int8", "area_id": "int8", "tso_id": "int8", "period": "int4"},
    **{"names": "varchar[]", "places": "bytea", "signed_mw": "bytea"},
    **{"prices_cents": "bytea", "available": "bytea"},
}


@transaction.atomic
def submit_bids(source: Source, *, area: str = "", act: Act) -> tuple[Upload, list[str]]:
    """Store a file of bids, or raise ReadError.

    A table replaces the lists of its areas and quarter-hours; a document, the bids that it names.
    An operator may load bids after the gate, as the record of what was submitted in time.
    """
    report, context, rights = report_on(source, act), reading_context(area), Rights(act)
    file, areas = files.bid_file(source.content, report, context), list(context.areas)
    for n, each in enumerate(lists := file.parts):
        _check(each, areas, rights, act, with_codes=n >= len(file.of_tables))
    if not report.faults and not file.documents and not any(len(each.bids) for each in lists):
        report.fault("It holds no bids.")
    lock(BIDS_LOCK)
    sender = None if act.is_operator else act.person.tso
    known = check_versions(file.versions, Upload, "bids", sender.code if sender else None, report)
    report.check()
    kept = carried_over(file, file.endings(known), areas, rights, act)
    report.check()
    bids = np.concatenate([each.bids for each in lists])
    names = [undefused(name) for each in lists for name in each.names.cells.to_pylist()]
    if withheld := np.count_nonzero(~bids["available"]):
        report.note(
            f"Unavailable bids: {withheld:,}. Art 9(4) asks for a reason for each: give it with "
            "“Restrict” in the list."
        )
    if staying := [name for _, own_names in kept.values() for name in own_names]:
        report.note(f"Earlier bids that stay in the same quarter-hours: {len(staying):,}.")
    periods = {*np.unique(bids["period"]).tolist(), *(period for period, _ in kept)}
    is_late = bool(periods) and act.at > gates.tso_gate(min(periods))
    upload = record("bids", source, act, bids=len(bids), after_the_gate=is_late)
    keep_versions(file.versions, upload, "bids", sender)
    standing = np.concatenate([*(own for own, _ in kept.values()), bids])
    rows = _rows(upload, standing, staying + names, areas, rights, kept)
    copy_rows(BidList, _COLUMNS, list(rows))
    summary = f"{len(bids):,} bids are in force."
    if not len(bids):
        summary = f"It ends bids in {len(periods):,} quarter-hours, and brings none."
    return upload, [summary, *report.notes]


def typed_csv(rows: Iterable[TypedBid]) -> bytes:
    return rows_csv((*files.COLUMNS, "available"), rows)


def _send_again(rows: Sequence[TypedBid], act: Act) -> None:
    try:
        submit_bids(Source("typed.csv", typed_csv(rows)), act=act)
    except ReadError as error:
        raise RefusedError(error.faults[-1].message.replace(" Remove the row.", "")) from None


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
) -> bool:
    """Add a bid to its area's list, and say whether it replaced one of its name and direction."""
    lock(BIDS_LOCK)
    rows = standing_rows(area, period_of(start))
    new = TypedBid(name, start, area, direction, mw, eur_per_mwh)
    same = [n for n, each in enumerate(rows) if (each.name, each.direction) == (name, direction)]
    if len(same) > 1:
        raise RefusedError(
            f"{len(same)} bids already have this name. Edit one in the list, or use another name."
        )
    if same:
        rows[same[0]] = new._replace(available=rows[same[0]].available)
    _send_again(rows if same else [*rows, new], act)
    return bool(same)


def _require_standing(bid_list: BidList, position: int, act: Act) -> None:
    require_sender(act)
    if not act.is_operator and act.person.tso != bid_list.tso:
        raise PermissionDenied("Only the connecting TSO changes a bid.")
    lock(BIDS_LOCK)
    period = bid_list.period
    if not lists_in_force(range(period, period + 1)).filter(pk=bid_list.pk).exists():
        raise RefusedError("A later list has replaced this bid. Open the list again.")
    if not 0 <= position < len(bid_list.names):
        raise RefusedError("The list has no such bid.")


def _rows_to_correct(bid_list: BidList, position: int, act: Act) -> list[TypedBid]:
    _require_standing(bid_list, position, act)
    if act.at > gates.tso_gate(bid_list.period):
        advice = "The bid can now only be restricted, with a reason."
        raise RefusedError(f"{gates.closed_gate(bid_list.period)} (Art 9(1)). {advice}")
    return standing_rows(bid_list.area.code, bid_list.period)


@transaction.atomic
def edit_bid(
    bid_list: BidList,
    position: int,
    *,
    name: str,
    direction: str,
    mw: int,
    eur_per_mwh: Decimal,
    act: Act,
) -> None:
    """Correct what was entered for a bid, until the gate."""
    rows = _rows_to_correct(bid_list, position, act)
    changed = rows[position]._replace(name=name, direction=direction, mw=mw)
    rows[position] = changed._replace(eur_per_mwh=eur_per_mwh)
    _send_again(rows, act)


@transaction.atomic
def withdraw_bid(bid_list: BidList, position: int, *, act: Act) -> None:
    """Take a bid off its area's list, until the gate."""
    rows = _rows_to_correct(bid_list, position, act)
    del rows[position]
    if rows:
        _send_again(rows, act)
        return
    upload = record("bids", None, act, bids=0, withdrawn=bid_list.names[position])
    arrays = ("names", "places", "signed_mw", "prices_cents", "available")
    where = {"area": bid_list.area, "tso": bid_list.tso, "period": bid_list.period}
    BidList.objects.create(upload=upload, **where, **{name: [] for name in arrays})


def _groups(bids: Rows) -> tuple[Ints, Ints]:
    keys = bids["period"].astype(np.int64) * MOST_AREAS + bids["area"]
    distinct, index = np.unique(keys, return_inverse=True)
    return np.column_stack(np.divmod(distinct, MOST_AREAS)), index


def _check(
    found: files.BidList, areas: list[str], rights: Rights, act: Act, *, with_codes: bool
) -> None:
    def objection(period: int, area: str) -> tuple[str, str]:
        if cause := rights.objection(area, period):
            return NOT_ENTITLED, cause
        grid = rights.platform(day_of(period)).grid
        if grid.members[grid.areas.index(area)].role == NETTING_ONLY:
            return WRONG_AREA, f"{area} only nets imbalances, so it has no bids. Remove the row."
        is_late = not act.is_operator and act.at > gates.tso_gate(period)
        return GATE_CLOSED, gates.tso_gate_message(period) if is_late else ""

    groups, index = _groups(found.bids)
    objections = (objection(period, areas[area]) for period, area in groups.tolist())
    causes = [coded(code, text) if text and with_codes else text for code, text in objections]
    wrong = np.array([bool(cause) for cause in causes], dtype=bool)[index]
    found.report.each(found.rows, wrong, lambda n: causes[index[n]])
    is_long = np.array([len(name) > NAME_LENGTH for name in found.names.distinct], dtype=bool)
    advice = f"The bid's name is too long. Use up to {NAME_LENGTH} characters."
    found.report.each(found.rows, is_long[found.names.index], advice)


def _rows(
    upload: Upload,
    bids: Rows,
    names: list[str],
    areas: list[str],
    rights: Rights,
    changed: Iterable[Place],
) -> Iterator[tuple[object, ...]]:
    """Yield a list for each area and period of these bids, and for each that has `changed`."""
    groups, index = _groups(bids)
    parts = np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])
    lists = dict.fromkeys(changed, np.zeros(0, np.int64))
    lists |= {(period, area): parts[n] for n, (period, area) in enumerate(groups.tolist())}
    for (period, area), places in lists.items():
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


def _check_offers_no_more(
    bid_list: BidList, position: int, change: gates.LateChange, act: Act
) -> None:
    gate, sent_mw = gates.tso_gate(bid_list.period), abs(bid_list.signed_mw[position])
    if act.at <= gate:
        change.check_within(sent_mw, may_be_available=True, is_late=False)
        return
    in_time = bid_list.changes.filter(position=position, at__lte=gate)
    sent = (sent_mw, bool(bid_list.available[position]))
    mw, available = in_time.values_list("mw", "available").first() or sent
    change.check_within(mw, may_be_available=available, is_late=True)


@transaction.atomic
def change_bid(
    bid_list: BidList, position: int, change: gates.LateChange, *, act: Act
) -> BidChange:
    """Restrict a bid for a reason of Art 9(4), until its quarter-hour starts.

    That time is assumed: Art 9(2) leaves it to the TSOs.
    """
    _require_standing(bid_list, position, act)
    period = bid_list.period
    if not act.is_operator and act.at >= start_of(period):
        raise RefusedError(f"The quarter-hour from {in_market_time(start_of(period))} has started.")
    change.check()
    _check_offers_no_more(bid_list, position, change, act)
    bids, sources = bids_in_force(Platform.on(day_of(period)).grid, range(period, period + 1))
    if len(own := bids[sources[:, 0] == bid_list.pk]):
        change.check_order(own, position)
    made = BidChange.objects.create(
        bid_list=bid_list, position=position, at=act.at, user=act.user, **asdict(change)
    )
    subject = f"{bid_list.area} {iso_period(period)} {bid_list.names[position]}"
    act.record("changed aFRR bid", subject, **asdict(change))
    return made
