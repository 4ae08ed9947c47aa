"""Taking an upload back: the series and bids that would stand without it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from capacity.files.bids import bid_faults
from capacity.files.evidence import SCHEME
from capacity.models import Kind, SeriesDay, StoredBid, Topic, Upload
from capacity.operations.publications import publish_use
from capacity.operations.storing import cells_of, record
from capacity.queries.phases import Phase, Phases
from capacity.queries.publications import of_topic
from capacity.queries.series import values_of
from capacity.queries.terms import Market
from grid.acts import Act
from grid.mistakes import Plan, not_taken_back, taken_back_ids
from grid.models import TakeBack
from market.errors import RefusedError
from market.fixed import MISSING, Bools, Ints
from market.series import Key
from market.time import as_array, day_periods, days_touching
from settlement.queries.runs import published_month_warnings

_UNCHANGED = "Nothing changes: what it held was sent by other uploads too, or has been replaced."


def use_publication_notes(days: Iterable[date]) -> list[str]:
    return [
        f"The use of capacity on {day} is published. That version stays, and a new one follows."
        for day in _with_published_use(days)
    ]


def publish_use_again(days: Iterable[date], act: Act) -> None:
    for day in _with_published_use(days):
        with suppress(RefusedError):  # its figures are the same as before
            publish_use(day, act=Act(None, act.at))


def _with_published_use(days: Iterable[date]) -> list[date]:
    return sorted(set(of_topic(Topic.USE).filter(day__in=list(days)).values_list("day", flat=True)))


def _firm_days(days: set[date], act: Act, *, with_primary_bids: bool = False) -> set[date]:
    """Find the published days. Refuse if this user could not send for one of the others now."""
    phases = Phases(Market(), days, act.at)
    firm = {day for day in days if phases.of(day) == Phase.PUBLISHED}
    if days and firm == days:
        raise RefusedError(phases.firm(min(days)))
    for day in sorted(days - firm):
        is_over = phases.of(day) in (Phase.NO_MARKET, Phase.GIVEN_UP)
        if not is_over and (cause := phases.objection(day, act, is_primary_bid=with_primary_bids)):
            raise RefusedError(cause)
    return firm


def _firm_notes(days: set[date]) -> list[str]:
    return [f"{day} is published, and keeps what it was cleared on." for day in sorted(days)]


def _record_take_back(upload: Upload, act: Act) -> Upload:
    return record(upload.kind, None, act, f"take-back of upload {upload.pk}", given={})


class _Reversion(NamedTuple):
    """One series on one day, now and without the upload. Values are by field and period."""

    key: Key
    day: date
    now: Ints
    then: Ints


def _gave(upload: Upload, key: Key, day: date, has_changed: Bools) -> Bools:
    """Mark the periods for which an upload gave a value. Of older uploads we know the changes."""
    if upload.given is None:
        return has_changed
    periods, where = as_array(day_periods(day)), np.zeros_like(has_changed)
    for own_key, first, stop in upload.given:
        if tuple(own_key) == key and first <= periods[-1] and stop > periods[0]:
            where |= (periods >= first) & (periods < stop)
    return where


def _reversions(mistake: Upload) -> Iterator[_Reversion]:
    """Play the other uploads again: a later one that repeated a value vouches for it too."""
    own = {
        (tuple(k), day)
        for k, day in SeriesDay.objects.filter(upload=mistake).values_list("key", "day")
    }
    own |= {
        (tuple(key), day)
        for key, first, stop in mistake.given or ()
        for day in days_touching(range(first, stop))
    }
    versions: dict[tuple[Key, date], dict[int, SeriesDay]] = defaultdict(dict)
    for row in SeriesDay.objects.filter(kind=mistake.kind, day__in={day for _, day in own}):
        if (tuple(row.key), row.day) in own:
            versions[tuple(row.key), row.day][row.upload_id] = row
    first = min((pk for each in versions.values() for pk in each), default=mistake.pk)
    others = Upload.objects.filter(kind=mistake.kind, pk__gte=first).exclude(pk=mistake.pk)
    counting = not_taken_back(others).in_bulk()
    for (key, day), rows in sorted(versions.items()):
        stored = then = nothing = np.full_like(values_of(rows[min(rows)]), MISSING)
        for pk in sorted({*rows, *counting}):
            before = stored
            if pk in rows:
                stored = values_of(rows[pk]) if rows[pk].values else nothing
            if pk in counting:
                where = _gave(counting[pk], key, day, (stored != before).any(axis=0))
                then = np.where(where, stored, then)
        if (stored != then).any():
            yield _Reversion(key, day, stored, then)


def _describe(kind: str, reversions: Sequence[_Reversion]) -> Iterator[str]:
    by_key = defaultdict(list)
    for each in reversions:
        by_key[each.key].append(each)
    for key, own in by_key.items():
        then = np.concatenate([e.then[0][(e.now != e.then).any(axis=0)] for e in own])
        counts = {
            "get their earlier value again": int((then != MISSING).sum()),
            "are left with no value": int((then == MISSING).sum()),
        }
        parts = "; ".join(f"quarter-hours that {text}: {n:,}" for text, n in counts.items() if n)
        when = " to ".join(dict.fromkeys(map(str, (own[0].day, own[-1].day))))
        yield f"{Kind(kind).label}, {' '.join(filter(None, key))}, {when}: {parts}."


def plan_for_series(upload: Upload, act: Act) -> Plan:
    reversions = list(_reversions(upload))
    days = {each.day for each in reversions}
    has_gate = upload.kind not in (Kind.PRICES, Kind.USE)
    firm = _firm_days(days, act) if has_gate else set()
    reversions = [each for each in reversions if each.day not in firm]
    use_days = days if upload.kind == Kind.USE else set()
    lines = [
        *_describe(upload.kind, reversions),
        *_firm_notes(firm),
        *use_publication_notes(use_days),
    ]
    if upload.kind == Kind.PRICES:
        lines += published_month_warnings(SCHEME, days)

    def carry_out(entry: TakeBack) -> None:
        made = _record_take_back(upload, act)
        SeriesDay.objects.bulk_create(
            SeriesDay(
                upload=made,
                kind=upload.kind,
                key=list(each.key),
                day=each.day,
                values=cells_of(each.then) if (each.then != MISSING).any() else [],
            )
            for each in reversions
        )
        publish_use_again(use_days, act)

    return Plan(lines or [_UNCHANGED], carry_out)


def plan_for_bids(upload: Upload, act: Act) -> Plan:
    """Its bids end, and those that it replaced or withdrew stand again."""
    brought = list(StoredBid.objects.filter(upload=upload, ended_by=None))
    ended = list(
        StoredBid.objects.filter(ended_by=upload).exclude(upload__in=taken_back_ids(Upload))
    )
    has_primary = not all(each.is_backup for each in (*brought, *ended))
    firm = _firm_days({e.day for e in (*brought, *ended)}, act, with_primary_bids=has_primary)
    brought, ended = ([e for e in bids if e.day not in firm] for bids in (brought, ended))
    _require_sound(upload, brought, ended, firm)
    lines = [
        f"{day}: bids that {text}: {count:,}."
        for text, bids in (("end", brought), ("stand again, as if sent now", ended))
        for day, count in sorted(Counter(each.day for each in bids).items())
    ]

    def carry_out(entry: TakeBack) -> None:
        made = _record_take_back(upload, act)
        StoredBid.objects.filter(pk__in=[each.pk for each in brought]).update(ended_by=made)
        StoredBid.objects.bulk_create(
            StoredBid(upload_id=e.upload_id, tso_id=e.tso_id, day=e.day, **e.bid._asdict())
            for e in ended
        )

    return Plan([*lines, *_firm_notes(firm)] or [_UNCHANGED], carry_out)


def _require_sound(
    upload: Upload, brought: Sequence[StoredBid], ended: Sequence[StoredBid], firm: set[date]
) -> None:
    """Refuse if a later upload has built on this one, or if the bids would not fit together."""
    replaced = StoredBid.objects.filter(upload=upload, ended_by__isnull=False).exclude(day__in=firm)
    later = replaced.exclude(ended_by__in=taken_back_ids(Upload)).order_by("-ended_by")
    if pk := later.values_list("ended_by", flat=True).first():
        raise RefusedError(
            f"Upload {pk} has replaced or withdrawn some of its bids since. Take that back first, "
            "or withdraw the bids that are wrong."
        )
    for day, tso in sorted({(each.day, each.tso_id) for each in (*brought, *ended)}):
        kept = StoredBid.objects.filter(day=day, tso=tso, ended_by=None).exclude(upload=upload)
        bids = [each.bid for each in (*kept, *ended) if (each.day, each.tso_id) == (day, tso)]
        twice = [name for name, n in Counter(bid.name for bid in bids).items() if n > 1]
        faults = [f"Two would have the name {name}." for name in twice]
        if faults := faults or [cause for _, cause in bid_faults(bids)]:
            raise RefusedError(f"The bids for {day} would not fit together. {faults[0]}")
