"""An operator's import of a whole folder. Its values count as agreed."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import cast

from django.db import transaction
from django.db.models import Min

from formats import kinds
from formats.reading import Reading
from formats.records import BillingRecord
from grid.acts import Act
from grid.db import lock
from grid.models import Area, AuditEntry, Block, Zone
from grid.operations.dated import INPUTS_LOCK, collecting_changes
from grid.operations.importing import RegistryImport
from grid.timelines import Change, Preview
from market.errors import RefusedError
from market.series import Key, Series
from market.time import Month, day_of, market_date
from reconciliation.models import Channel, FolderImport, SeriesDay, Submission
from reconciliation.operations.documents import record_documents, take_back_cancelled
from reconciliation.operations.matching import agree
from reconciliation.operations.storing import changed_periods, held_around, keep_file
from reconciliation.queries.cases import is_contested
from reconciliation.queries.documents import counts_if_repeated, follow
from reconciliation.queries.tie_lines import displacement_notes
from reconciliation.rules.inputs import Registry, series_of


@dataclass
class Imported:
    submissions: list[Submission] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    months: list[Month] = field(default_factory=list)
    is_repeat: bool = False


@transaction.atomic
def import_folder(
    readings: Mapping[str, Reading],
    *,
    again: bool = False,
    replace_later: bool = False,
    dry_run: bool = False,
    act: Act,
) -> Imported:
    """All of it or nothing. A folder that was imported before must not undo later corrections."""
    act.require_operator()
    lock(INPUTS_LOCK)
    digest = _digest(readings)
    if not again and FolderImport.objects.filter(sha256=digest).exists():
        return Imported(is_repeat=True)
    imported = Imported(months=_metered_months(readings))
    with collecting_changes() as changes:
        _import_registry(readings, imported, replace_later, act)
    imported.notes += _describe(changes)
    for kind in kinds.KINDS.values():
        if reading := readings.get(kind.name):
            imported.notes += _check_codes(kind, reading)
            series = _followed(reading, imported, act)
            imported.notes += displacement_notes(series) if kind is kinds.METERS else []
            is_new = changed_periods(held_around(kind, series), series)
            if is_new or is_contested(kind, series) or counts_if_repeated(reading, series):
                submission = keep_file(reading, channel=Channel.IMPORT, act=act)
                record_documents(submission, reading, series)
                agree(submission, kind, series, act=act)
                imported.submissions.append(submission)
    FolderImport.objects.create(sha256=digest, imported_at=act.at)
    if dry_run:
        transaction.set_rollback(True)
    return imported


def _followed(reading: Reading, imported: Imported, act: Act) -> dict[Key, Series]:
    """Return the values to store, after the file's revisions and stages have been followed."""
    followed, name = follow(reading, None), reading.source.name
    if followed.faults and not followed.is_behind:
        raise RefusedError(f"{name}: {' '.join(followed.faults)}")
    imported.notes += [f"{name}: {each}" for each in (*followed.faults, *followed.warnings)]
    take_back_cancelled(followed.cancelled, reading, act)
    return followed.series


def _digest(readings: Mapping[str, Reading]) -> str:
    hashes = [
        f"{kind} {hashlib.sha256(reading.source.content).hexdigest()}"
        for kind, reading in sorted(readings.items())
    ]
    return hashlib.sha256("\n".join(hashes).encode()).hexdigest()


def _metered_months(readings: Mapping[str, Reading]) -> list[Month]:
    metered = series_of(readings["meters"]).values() if "meters" in readings else ()
    ends = [Month.of(day_of(each.periods[n])) for each in metered if each for n in (0, -1)]
    months = [min(ends)] if ends else []
    while months and months[-1] < max(ends):
        months.append(months[-1] + 1)
    return months


def _describe(changes: list[Change]) -> Iterator[str]:
    """Tell what became of entries that were recorded, and which published results are reached."""
    for change in changes:
        if any(each.old_value for each in change.differences):
            yield f"{change.title}. {' '.join(change.sentences())}"
    if (preview := Preview.of(changes)).published:
        yield preview.published_text


def _next_imported_month(since: datetime | None) -> datetime | None:
    """Find the start of the first month from then on whose meter values came in a folder."""
    if since is None:
        return None
    days = SeriesDay.objects.filter(
        kind=kinds.METERS.name, day__gte=market_date(since), submission__channel=Channel.IMPORT
    )
    day = days.aggregate(first=Min("day"))["first"]
    return Month.of(day).start if day else None


def _import_registry(
    readings: Mapping[str, Reading], imported: Imported, replace_later: bool, act: Act
) -> None:
    months, files = imported.months, Registry.from_readings(readings)
    start, end = (months[0].start, months[-1].end) if months else (None, None)
    registry = RegistryImport(start, end, act, replace_later=replace_later)
    meters = readings.get("meters")
    metered = [*(meters.by_line or meters.series)] if meters else []
    billing = readings["billing"].records if "billing" in readings else []
    steps: dict[str, Callable[[], None]] = {
        "areas": lambda: registry.areas(files.areas),
        "zone_weights": lambda: registry.zone_weights(files.zone_weights),
        "borders": lambda: registry.borders(
            files.borders, [*metered, *(line.key for line in files.tie_lines)]
        ),
        "tie_lines": lambda: registry.tie_lines(files.tie_lines, metered),
        "hvdc": lambda: registry.hvdc(files.hvdc),
        "k_factors": lambda: registry.k_factors(
            files.k_factors, next_folder=_next_imported_month(end)
        ),
        "parameters": lambda: registry.parameters(files.parameters),
        "billing": lambda: registry.billing(cast(list[BillingRecord], billing)),
    }
    if "k_factors" in readings:
        _followed(readings["k_factors"], imported, act)
    for name, step in steps.items():
        # Every change leaves an audit entry, so a file that left none is not worth a submission.
        last_entry = AuditEntry.objects.values_list("id").first()
        step()
        if name in readings and AuditEntry.objects.values_list("id").first() != last_entry:
            imported.submissions.append(keep_file(readings[name], channel=Channel.IMPORT, act=act))
            record_documents(imported.submissions[-1], readings[name], {})
    imported.notes += registry.notes


def _check_codes(kind: kinds.Kind, reading: Reading) -> list[str]:
    """A border of unknown areas is refused. Downloads often hold more prices than we need."""
    if not kind.keys:
        return []
    model = Area if kind.is_border else Block if kind is kinds.IMBALANCE_PRICES else Zone
    named = {code for key in reading.series for code in key[: 2 if kind.is_border else 1]}
    if not (unknown := sorted(named - set(model.objects.values_list("code", flat=True)))):
        return []
    noun = model._meta.verbose_name
    text = f"{reading.source.name}: the registry has no {noun} {', '.join(unknown)}"
    if kind.is_border:
        raise RefusedError(f"{text}. Add it to areas.csv.")
    return [f"{text}. Its values are kept, but no run uses them."]
