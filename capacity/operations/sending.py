"""Taking a file of any input. Typed rows and the API's are written as a file first."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from django.core.exceptions import PermissionDenied
from django.db import transaction

from capacity.files.bids import bid_file
from capacity.files.cells import Context
from capacity.files.sent import Value, read_values
from capacity.models import Kind, StoredBid, Upload
from capacity.operations.bids import store_bids, withdraw
from capacity.operations.storing import MARKET_LOCK, record, store_series
from capacity.queries.days import published, usage_of
from capacity.queries.inputs import reserve_name, senders_for
from capacity.queries.phases import Phase, Phases
from capacity.queries.series import latest
from capacity.queries.terms import Market
from capacity.rules.terms import Terms, arc_name
from formats import limits, reader
from formats.output import rows_csv
from formats.reading import Codes, Options, Reading, Source
from formats.report import Report, listed, quoted
from formats.tables.zones import zone_named
from grid.acts import Act, require_sender
from grid.db import lock
from grid.documents import check_versions, keep_versions
from market.errors import RefusedError, refusing
from market.fixed import to_decimal, trimmed
from market.horizon import too_far_ahead
from market.series import Key, Series
from market.time import day_of, in_market_time, period_of, start_of

_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


class Receipt(NamedTuple):
    upload: Upload
    days: list[date]
    notes: list[str]


@transaction.atomic
def send(
    kind: str, source: Source, *, replace_all: bool = False, act: Act, **given: Any
) -> Receipt:
    """All of it, or nothing. `given` are reading options. Raises ReadError with every fault."""
    require_sender(act)
    market, report = Market(), Report(source.name)
    if not market.zones:
        raise RefusedError("The capacity market is not set up. An operator does that first.")
    if not (act.is_operator or any(e.takes_part and e.tso == act.person.tso for e in market.zones)):
        raise PermissionDenied("Your TSO does not take part in the capacity market.")
    report.spend("bytes", len(source.content), limits.FILE_BYTES)
    options = Options(codes=Codes(zones=market.eics), **{k: v for k, v in given.items() if v})
    with refusing(ValueError):
        _ = options.time_zone and zone_named(options.time_zone)
    context = Context(market.eics, market.highest_price_limit_cents, options)
    if kind == Kind.BIDS:
        file = bid_file(source.content, report, context)
        rows = [each for part in file.parts for each in part]
        _require_any(rows or file.documents, report)
        lock(MARKET_LOCK)
        upload, days, summary = store_bids(
            rows, source, report, market, replace_all=replace_all, file=file, act=act
        )
        return Receipt(upload, days, [summary, *report.notes])
    sender, versions = None if act.is_operator else act.person.tso, []
    if kind == Kind.PRICES:
        reading = reader.read(Kind.PRICES, source, options)
        series, versions = _prices(reading, market, report, act), reading.versions
        lock(MARKET_LOCK)
        check_versions(versions, Upload, kind, sender.code if sender else None, report)
    else:
        values = read_values(kind, source.content, report, context)
        _require_any(values, report)
        lock(MARKET_LOCK)
        series = _checked(kind, values, market, report, act)
    report.check()
    if kind == Kind.DEMAND:
        _note_added_cases(series, report)
    upload = record(kind, source, act, given=series, series=len(series))
    keep_versions(versions, upload, kind, sender)
    changed = store_series(series, upload)
    days = sorted({day_of(period) for each in series.values() for period in each.periods.tolist()})
    when = str(days[0]) if len(days) == 1 else f"{days[0]} to {days[-1]}"
    summary = f"{Kind(kind).label} taken: {len(series):,} series, for {when}."
    return Receipt(upload, days, [summary + " Nothing is new." * (not changed), *report.notes])


def send_rows(
    kind: str, rows: Sequence[Mapping[str, object]], *, replace_all: bool = False, act: Act
) -> Receipt:
    header = list(dict.fromkeys(column for row in rows for column in row))
    cells = ([_cell(column, row.get(column)) for column in header] for row in rows)
    try:
        content = rows_csv(header, cells)
    except UnicodeEncodeError:
        raise RefusedError("A text has half of a surrogate pair. Send whole characters.") from None
    return send(kind, Source("typed.csv", content), replace_all=replace_all, decimal=".", act=act)


@transaction.atomic
def edit_bid(held: StoredBid, row: Mapping[str, object], *, act: Act) -> Receipt:
    """Put a typed bid in the place of a standing one, whatever its new name."""
    lock(MARKET_LOCK)
    standing = StoredBid.objects.filter(day=held.day, tso=held.tso_id, ended_by=None)
    if not standing.filter(pk=held.pk).exists():
        raise RefusedError("This bid has been replaced or withdrawn. Open the list again.")
    if standing.filter(name=str(row["bid"])).exclude(pk=held.pk).exists():
        raise RefusedError("Another of your bids has this name. Choose a different one.")
    if (row["bid"], row["zone"]) != (held.name, held.zone):
        withdraw(held.day, ids=[held.pk], act=act)
    return send_rows(Kind.BIDS, [row], act=act)


def _cell(column: str, value: object) -> object:
    """A negative number that travels as a string must not be escaped as a formula."""
    is_number = column.endswith(("mw", "mwh", "mw_h")) and isinstance(value, str)
    return Decimal(str(value)) if is_number and _NUMBER.fullmatch(str(value)) else value


def _note_added_cases(series: Mapping[Key, Series], report: Report) -> None:
    """A demand under another case replaces none, which a slip in the case's name would hide."""
    days = {day_of(period) for each in series.values() for period in each.periods.tolist()}
    held = {tuple(row.key) for row in latest(days, Kind.DEMAND)}
    for key in sorted(set(series) - held):
        if others := sorted(each[3] for each in held - set(series) if each[:3] == key[:3]):
            report.note(
                f"{key[0]}, {reserve_name(*key[1:3])}: the case {quoted(key[3])} is new. "
                f"The demand under {listed(map(quoted, others))} stands too. "
                "If it should not, set it to 0."
            )


def _require_any(rows: Sequence[object], report: Report) -> None:
    if not rows and not report.faults:
        report.fault("It holds no rows.")


def _prices(reading: Reading, market: Market, report: Report, act: Act) -> dict[Key, Series]:
    """For any day, as forecasts look back. Public downloads hold other zones too."""
    report.notes.extend(reading.notes)
    taken = {}
    for key, each in reading.series.items():
        terms = market.near(day_of(each.periods[-1]))
        if key[0] in market.eics and (act.is_operator or _is_own(terms, key[0], act)):
            taken[key] = each
    if others := [key[0] for key in reading.series if key not in taken]:
        report.note(f"Left out, as not yours to send or not in the market: {listed(others)}.")
    for key, each in taken.items():
        if cause := too_far_ahead(day_of(each.periods[-1]), act.at):
            report.fault(f"{key[0]}: {cause}")
    if not taken:
        report.fault(" ".join(["It holds no prices of a zone that you send for.", *others[:6]]))
    return taken


def _when(period: int) -> str:
    return in_market_time(start_of(period))


def _is_own(terms: Terms, zone: str, act: Act) -> bool:
    return act.is_operator or str(act.person.tso) in senders_for(terms, zone)


def may_give(kind: str, key: Key, terms: Terms, act: Act) -> bool:
    """Tell whether a series is this sender's to send."""
    return (
        _is_own(terms, key[0], act)
        if kind == Kind.PRICES
        else not _objection(kind, key, terms, act)
    )


def _objection(kind: str, key: Key, terms: Terms, act: Act) -> str:
    if kind in (Kind.CAPACITY, Kind.USE):
        if key[:2] not in terms.arcs:
            return f"{arc_name(key)} is not a border of the market on {terms.day}."
        is_own = any(_is_own(terms, zone, act) for zone in key[:2] if zone in terms.members)
        is_own |= act.is_operator
        return "" if is_own else f"{arc_name(key)} is not a border of your TSO."
    zones = key[2:] if kind == Kind.PROCUREMENT else key[:1]
    allowed = terms.zones if kind == Kind.NET_POSITIONS else terms.members
    if others := [zone for zone in zones if zone not in allowed]:
        return f"{others[0]} does not take part on {terms.day}."
    is_own = any(_is_own(terms, zone, act) for zone in zones)
    return "" if is_own else f"{' '.join(zones)} is not your TSO's to give."


def _checked(
    kind: str, values: Sequence[Value], market: Market, report: Report, act: Act
) -> dict[Key, Series]:
    days = {period: day_of(period) for period in {each.period for each in values}}
    phases = Phases(market, set(days.values()), act.at)
    available_kw = _available_kw(set(days.values())) if kind == Kind.USE else {}

    @cache
    def objection(key: Key, day: date) -> str:
        if cause := too_far_ahead(day, act.at):
            return cause
        if kind != Kind.USE:
            return phases.objection(day, act) or _objection(kind, key, market.on(day), act)
        if phases.of(day) != Phase.PUBLISHED:
            return f"No allocation is published for {day}."
        return _objection(kind, key, phases.terms_of(day), act)

    found: dict[Key, dict[int, Value]] = defaultdict(dict)
    faults: dict[int, str] = {}
    for each in values:
        cause, earlier = objection(each.key, days[each.period]), found[each.key].get(each.period)
        if not cause and earlier and earlier.fields != each.fields:
            cause = f"Row {earlier.row} gives another value for {_when(each.period)}. Keep one."
        if not cause and kind == Kind.USE:
            cause = _use_objection(each, available_kw.get((each.period, *each.key), 0), act)
        if cause:
            faults.setdefault(each.row, cause)
        found[each.key].setdefault(each.period, each)
    causes = list(faults.values())
    report.each(np.array(list(faults)), np.ones(len(faults), dtype=bool), causes.__getitem__)
    return {
        key: Series(np.array(sorted(own)), np.array([own[p].fields for p in sorted(own)]).T)
        for key, own in found.items()
    }


def _available_kw(days: set[date]) -> dict[tuple[object, ...], int]:
    runs = published().filter(day__in=days)
    return {each[:4]: each.available_kw for run in runs for each in usage_of(run)}


def _use_objection(value: Value, available_kw: int, act: Act) -> str:
    if value.period >= period_of(act.at):
        return f"The quarter-hour from {_when(value.period)} has not ended. Report it later."
    if value.fields[0] > available_kw:
        available = trimmed(to_decimal(available_kw, 3))
        return f"Only {available} MW were available at {_when(value.period)}."
    return ""
