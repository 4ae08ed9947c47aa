"""Taking, replacing and withdrawing bids, until one gate closure for all (Art 3(3))."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from django.db import transaction

from capacity.files.bids import bid_faults
from capacity.models import Kind, StoredBid, Upload
from capacity.operations.storing import MARKET_LOCK, record
from capacity.queries.phases import Phases
from capacity.queries.terms import Market
from capacity.queries.visible import named_bids
from capacity.rules.model import Bid
from capacity.rules.naming import GROUPS, SHARED_NAMES
from formats.reading import Source
from formats.report import Report, listed, quoted
from grid.acts import Act, require_sender
from grid.db import copy_rows, lock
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


def _objection(bid: Bid, phases: Phases, act: Act) -> str:
    terms = phases.market.on(day := day_of(bid.first))
    if cause := too_far_ahead(day, act.at):
        return cause
    if cause := phases.objection(day, act, is_primary_bid=not bid.is_backup):
        return cause
    if bid.stop > day_periods(day).stop:
        return f"It runs past the end of the market day {day}. Split it at midnight, CET/CEST."
    if bid.zone not in terms.members:
        return f"{bid.zone} does not take part on {day}. Remove the bid."
    if not (act.is_operator or bid.zone in terms.zones_of(str(act.person.tso))):
        return f"{bid.zone} is not a zone of your TSO. Remove the bid."
    if bid.price_cents > terms.price_limit_cents:
        return (
            f"Its price is above the limit of {to_decimal(terms.price_limit_cents, 2):,} EUR/MW/h."
        )
    names = (bid.name, *(getattr(bid, field) for field in SHARED_NAMES))
    if len(longest := max(names, key=len)) > NAME_LENGTH:
        return f"{quoted(longest)} is too long. Use up to {NAME_LENGTH} characters."
    return ""


def _displaced(
    tso: str, day: date, rows: Rows, report: Report, *, replace_all: bool, is_open: bool
) -> list[int]:
    """The standing bids that these replace. The list that would then stand has to be sound."""
    names, zones = {bid.name: row for row, bid in rows}, {bid.zone for _, bid in rows}
    gone, kept = [], []
    for held in StoredBid.objects.filter(day=day, tso__code=tso, ended_by=None):
        if held.name not in names and not (replace_all and held.zone in zones):
            kept.append(held.bid)
        elif is_open or held.is_backup:
            gone.append(held.pk)
        else:
            cause = f"It would replace {quoted(held.name)}, which is firm since the gate closed."
            report.fault(cause, names.get(held.name))
    for n, cause in bid_faults([*kept, *(bid for _, bid in rows)]):
        report.fault(cause, rows[n - len(kept)][0] if n >= len(kept) else None)
    return gone


def store_bids(
    rows: Rows, source: Source, report: Report, market: Market, *, replace_all: bool, act: Act
) -> tuple[Upload, list[date], str]:
    """Under the market's lock. Raises ReadError."""
    phases = Phases(market, {day_of(bid.first) for _, bid in rows}, act.at)
    lists: dict[tuple[str, date], list[tuple[int, Bid]]] = defaultdict(list)
    for row, bid in rows:
        if cause := _objection(bid, phases, act):
            report.fault(cause, row)
        else:
            lists[market.on(day := day_of(bid.first)).zones[bid.zone].tso, day].append((row, bid))
    gone = []
    for (tso, day), own in lists.items():
        is_open = not phases.objection(day, act, is_primary_bid=True)
        gone += _displaced(tso, day, own, report, replace_all=replace_all, is_open=is_open)
    _note_split_groups(lists, report)
    report.check()
    upload = record(Kind.BIDS, source, act, bids=len(rows), replaced=len(gone))
    StoredBid.objects.filter(pk__in=gone).update(ended_by=upload)
    ids = dict(Tso.objects.values_list("code", "id"))
    stored = (
        (upload.pk, ids[market.on(day).zones[bid.zone].tso], day, *bid)
        for _, bid in rows
        for day in [day_of(bid.first)]
    )
    copy_rows(StoredBid, _COLUMNS, stored)
    summary = f"Bids taken: {len(rows):,}" + f", in place of {len(gone):,}" * bool(gone) + "."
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
