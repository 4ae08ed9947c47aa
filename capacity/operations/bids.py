"""Taking, replacing and withdrawing bids, until one gate closure for all (Art 3(3))."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from django.db import transaction

from capacity.files.bids import bid_faults, is_ended
from capacity.models import Kind, StoredBid, Upload
from capacity.operations.storing import MARKET_LOCK, record
from capacity.queries.phases import Phases
from capacity.queries.terms import Market
from capacity.queries.visible import named_bids
from capacity.rules.model import Bid
from capacity.rules.naming import GROUPS, SHARED_NAMES
from formats.bid_files import BidFile
from formats.entsoe.life import Ending
from formats.entsoe.reasons import (
    AGAINST_MARKET_RULES,
    GATE_CLOSED,
    NOT_ENTITLED,
    WRONG_AREA,
    WRONG_INTERVAL,
    coded,
)
from formats.reading import Source
from formats.report import Report, listed, quoted
from grid.acts import Act, require_sender
from grid.db import copy_rows, lock
from grid.documents import check_versions, keep_versions
from grid.models import Tso
from market.errors import RefusedError
from market.fixed import to_decimal
from market.horizon import too_far_ahead
from market.time import day_of, day_periods

NAME_LENGTH = 160  # leaves room for the TSO's code, which a download puts before it
_COLUMNS = {
    **{"upload_id": "int8", "tso_id": "int8", "day": "date"},
    **dict.fromkeys(Bid._fields, "text"),
    **dict.fromkeys(("first", "stop", "mw", "min_mw", "max_periods", "rest_periods"), "int4"),
    **{"price_cents": "int8", "is_backup": "bool"},
}
Rows = Sequence[tuple[int, Bid]]


def _objection(bid: Bid, phases: Phases, act: Act) -> tuple[str, str] | None:
    """Return a reason code and the cause, if the bid cannot be taken."""
    terms = phases.market.on(day := day_of(bid.first))
    if cause := too_far_ahead(day, act.at):
        return WRONG_INTERVAL, cause
    if cause := phases.objection(day, act, is_primary_bid=not bid.is_backup):
        return GATE_CLOSED, cause
    if bid.stop > day_periods(day).stop:
        cause = f"It runs past the end of the market day {day}. Split it at midnight, CET/CEST."
        return WRONG_INTERVAL, cause
    if bid.zone not in terms.members:
        return WRONG_AREA, f"{bid.zone} does not take part on {day}. Remove the bid."
    if not (act.is_operator or bid.zone in terms.zones_of(str(act.person.tso))):
        return NOT_ENTITLED, f"{bid.zone} is not a zone of your TSO. Remove the bid."
    if bid.price_cents > terms.price_limit_cents:
        limit = to_decimal(terms.price_limit_cents, 2)
        return AGAINST_MARKET_RULES, f"Its price is above the limit of {limit:,} EUR/MW/h."
    names = (bid.name, *(getattr(bid, field) for field in SHARED_NAMES))
    if len(longest := max(names, key=len)) > NAME_LENGTH:
        cause = f"{quoted(longest)} is too long. Use up to {NAME_LENGTH} characters."
        return AGAINST_MARKET_RULES, cause
    return None


def _ended(endings: Sequence[Ending], market: Market, act: Act) -> list[StoredBid]:
    """Find the standing bids that documents end. A sender reaches only those of its own TSO."""
    ended: dict[int, StoredBid] = {}
    for ending in endings:
        periods, tso = ending.periods, None if act.is_operator else act.person.tso
        own = {each.zone.code for each in market.zones if tso in (None, each.tso)}
        for zone in sorted(ending.places - own):
            ending.report.fault(coded(NOT_ENTITLED, f"{zone} is not a zone of your TSO."))
        standing = StoredBid.objects.filter(
            day__range=(day_of(periods[0]), day_of(periods[-1])),
            zone__in=ending.places,
            ended_by=None,
            **({"tso": tso} if tso else {}),
        )
        found = standing.select_related("tso")
        ended |= {each.pk: each for each in found if is_ended(each.bid, ending)}
    return list(ended.values())


def _displaced(
    tso: str,
    day: date,
    rows: Rows,
    report: Report,
    ended: Collection[int],
    *,
    replace_all: bool,
    phases: Phases,
    act: Act,
) -> list[int]:
    """The standing bids that these replace. The list that would then stand has to be sound."""
    names, zones = {bid.name: row for row, bid in rows}, {bid.zone for _, bid in rows}
    is_closed = {
        is_backup: phases.objection(day, act, is_primary_bid=not is_backup)
        for is_backup in (False, True)
    }
    gone, kept = [], []
    for held in StoredBid.objects.filter(day=day, tso__code=tso, ended_by=None):
        if not (held.name in names or held.pk in ended or (replace_all and held.zone in zones)):
            kept.append(held.bid)
        elif not is_closed[held.is_backup]:
            gone.append(held.pk)
        else:
            cause = f"It would replace {quoted(held.name)}, which is firm since the gate closed."
            report.fault(coded(GATE_CLOSED, cause) if ended else cause, names.get(held.name))
    for n, cause in bid_faults([*kept, *(bid for _, bid in rows)]):
        report.fault(cause, rows[n - len(kept)][0] if n >= len(kept) else None)
    return gone


def store_bids(
    rows: Rows,
    source: Source,
    report: Report,
    market: Market,
    *,
    replace_all: bool,
    file: BidFile[list[tuple[int, Bid]]] | None = None,
    act: Act,
) -> tuple[Upload, list[date], str]:
    """Store bids, and end those that the documents of their `file` end. Raises ReadError.

    The caller holds the market's lock.
    """
    sender, versions = None if act.is_operator else act.person.tso, file.versions if file else []
    known = check_versions(versions, Upload, Kind.BIDS, sender.code if sender else None, report)
    ended = _ended(file.endings(known), market, act) if file else []
    days = {day_of(bid.first) for _, bid in rows} | {each.day for each in ended}
    phases, ended_ids = Phases(market, days, act.at), {each.pk for each in ended}
    lists: dict[tuple[str, date], list[tuple[int, Bid]]] = defaultdict(list)
    lists |= {(each.tso.code, each.day): [] for each in ended}
    for row, bid in rows:
        if objection := _objection(bid, phases, act):
            report.fault(coded(*objection) if versions else objection[1], row)
        else:
            lists[market.on(day := day_of(bid.first)).zones[bid.zone].tso, day].append((row, bid))
    gone = []
    for (tso, day), own in lists.items():
        gone += _displaced(
            tso, day, own, report, ended_ids, replace_all=replace_all, phases=phases, act=act
        )
    _note_split_groups(lists, report)
    report.check()
    upload = record(Kind.BIDS, source, act, bids=len(rows), replaced=len(gone))
    keep_versions(versions, upload, Kind.BIDS, sender)
    StoredBid.objects.filter(pk__in=gone).update(ended_by=upload)
    ids = dict(Tso.objects.values_list("code", "id"))
    stored = (
        (upload.pk, ids[market.on(day).zones[bid.zone].tso], day, *bid)
        for _, bid in rows
        for day in [day_of(bid.first)]
    )
    copy_rows(StoredBid, _COLUMNS, stored)
    summary = f"Bids taken: {len(rows):,}" + f", in place of {len(gone):,}" * bool(gone) + "."
    summary = summary if rows else f"Bids ended: {len(gone):,}."
    return upload, sorted({day for _, day in lists}), summary


def _note_split_groups(
    lists: dict[tuple[str, date], list[tuple[int, Bid]]], report: Report
) -> None:
    """A group is one TSO's, on one day. The same name elsewhere is another group."""
    owners = defaultdict(set)
    for owner, own in lists.items():
        for _, bid in own:
            for group in filter(None, (getattr(bid, field) for field in GROUPS)):
                owners[group].add(owner)
    if spread := [group for group, found in owners.items() if len(found) > 1]:
        report.note(
            f"A group joins only bids of one TSO and one day, so these names each stand for "
            f"several groups: {listed(map(quoted, spread))}."
        )


@transaction.atomic
def withdraw(day: date, *, ids: Collection[int] | None = None, act: Act) -> int:
    """Some of the sender's bids of that day, or all."""
    require_sender(act)
    lock(MARKET_LOCK)
    own = named_bids(act.user) if act.user else StoredBid.objects.all()
    standing = own.filter(day=day, ended_by=None, **({} if ids is None else {"pk__in": ids}))
    if not standing.exists():
        raise RefusedError("There is no such bid. It may have been replaced or withdrawn.")
    is_primary_bid = standing.filter(is_backup=False).exists()
    if cause := Phases(Market(), [day], act.at).objection(day, act, is_primary_bid=is_primary_bid):
        raise RefusedError(cause)
    upload = record(Kind.BIDS, None, act, "withdrawal", day=day, withdrawn=standing.count())
    return standing.update(ended_by=upload)
