"""Importing the registry's workbook: first as a preview, and then just as it was shown."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import cast

from django.db import transaction

from formats.choices import without_flags
from formats.reading import Options, ReadError, Reading, Source
from formats.records import ENTITY, RECORDS, BillingRecord, Record
from formats.registry_workbook import Lists, read_workbook, subject_of
from formats.report import listed
from grid import queries as grid
from grid.acts import Act
from grid.db import lock
from grid.models import Area, BillingDetails, Block, Coded, Party, Tso, Zone
from grid.operations.dated import INPUTS_LOCK
from grid.operations.previews import carry_out
from grid.timelines import Preview
from market.errors import RefusedError
from market.time import EPOCH
from reconciliation.models import Upload
from reconciliation.operations.importing import import_folder
from reconciliation.queries.plans import printable
from reconciliation.queries.workbook import registry_lists
from web.versions import Version

_CODED = (Tso, Area, Block, Zone, Party)
_FILE_NAME = re.compile(rf"\b({'|'.join(RECORDS)})\.csv\b")
_FLAG_ADVICE = re.compile(r", or give [a-z ]+\(--[a-z-]+\)")
_COMMAND_ADVICE = "import with --again --replace-later"


@dataclass(frozen=True)
class Effect:
    """What a workbook does to the registry."""

    new_entries: Mapping[type[Coded], Sequence[Coded]]
    timelines: Preview
    notes: Sequence[str]
    changes_anything: bool  # a proposed bank account is on no timeline yet

    @cached_property
    def version(self) -> Version:
        facts = {
            f"New {model._meta.verbose_name_plural}": ", ".join(map(str, entries))
            for model, entries in self.new_entries.items()
        }
        facts |= {"Notes": " ".join(self.notes), **self.timelines.version.facts}
        return Version(facts, hidden=self.timelines.version.id)


@transaction.atomic
def preview_workbook(upload: Upload, *, act: Act) -> Effect:
    """Run the real import, with all its checks, and take it back."""
    effect = _import(upload, act)
    transaction.set_rollback(True)
    return effect


@transaction.atomic
def import_workbook(upload: Upload, *, version: str | None = None, act: Act) -> Effect:
    """Store all of it. Raise ChangedError, and keep nothing, if `version` showed another effect."""
    effect = _import(upload, act)
    effect.version.require_seen(version)
    upload.delete()
    return effect


def _import(upload: Upload, act: Act) -> Effect:
    act.require_operator()
    lock(INPUTS_LOCK)
    source = Source(printable(upload.file_name), bytes(upload.content))
    known = {model: list(model._default_manager.values_list("pk", flat=True)) for model in _CODED}
    try:
        options = Options(codes=grid.codes(), parameters=grid.parameters())
        readings, notes = read_workbook(source, options)
        filled = {kind: each for kind, each in readings.items() if each.records}
        if "parameters" in filled:
            filled["parameters"] = _without_recorded_rows(filled["parameters"])
        if "billing" in filled:
            filled["billing"] = _with_changes_dated(filled["billing"], upload.uploaded_at)
        imported, timelines = carry_out(lambda: import_folder(filled, again=True, act=act))
    except (ReadError, RefusedError) as error:
        raise RefusedError(_for_a_page(str(error), source)) from None
    # The import also describes the timelines, which a page shows in full.
    shown = (*(f"{change.title}. " for change in timelines.changes), timelines.published_text)
    notes += [note for note in imported.notes if not note.startswith(shown)]
    stored = registry_lists(act.at)
    notes += _rows_left_out(readings, stored)
    if "areas" in filled:
        notes += _names_kept(filled["areas"].records, stored["areas"])
    added = {model: list(model._default_manager.exclude(pk__in=known[model])) for model in _CODED}
    return Effect(
        new_entries={model: entries for model, entries in added.items() if entries},
        timelines=timelines,
        notes=[_for_a_page(note, source) for note in notes],
        changes_anything=bool(imported.submissions),
    )


def _without_recorded_rows(parameters: Reading) -> Reading:
    """The download writes an entry's end as a row with the default, which must not become one."""
    recorded = set(grid.parameter_records(EPOCH))
    return replace(parameters, records=[row for row in parameters.records if row not in recorded])


def _with_changes_dated(billing: Reading, uploaded_at: datetime) -> Reading:
    """Date a change of billing details by the upload, so that it is the same when confirmed."""
    parties = BillingDetails.objects.current().values_list("party__code", flat=True)
    known = {code or ENTITY for code in parties}
    records = [
        replace(row, valid_from=uploaded_at) if row.party in known and not row.valid_from else row
        for row in cast(list[BillingRecord], billing.records)
    ]
    return replace(billing, records=list(records))


def _rows_left_out(readings: Mapping[str, Reading], stored: Lists) -> Iterator[str]:
    for kind, held in stored.items():
        if kind in readings:
            sent = set(map(subject_of, readings[kind].records))
            lasting = [row for row in held if not getattr(row, "valid_to", None)]
            if absent := listed(name for name in map(subject_of, lasting) if name not in sent):
                yield (
                    f"{kind}.csv: the registry also has {absent}. "
                    "Leaving out a row ends nothing. Do that in the registry."
                )


def _names_kept(sent: Sequence[Record], held: Sequence[Record]) -> Iterator[str]:
    """Tell of names and codes that were edited. An import leaves those that are recorded alone."""
    for column in ("tso", "tso_name", "tso_eic", "area_eic", "country"):
        stored = {(subject_of(row), getattr(row, column)) for row in held}
        given = [(subject_of(row), getattr(row, column)) for row in sent if getattr(row, column)]
        if areas := listed(area for area, value in given if (area, value) not in stored):
            yield (
                f"areas.csv: the registry has another {column} for {areas}, and keeps it. "
                "Change it in the registry."
            )


def _for_a_page(message: str, source: Source) -> str:
    """Speak of sheets and forms, where the reader and the import speak of files and flags."""
    message = re.sub(rf"(?m)^{re.escape(source.name)}/", "Sheet ", printable(message))
    message = _FILE_NAME.sub(
        lambda file: f"{'the s' if file.start() else 'S'}heet {file[1]}", message
    )
    message = without_flags(_FLAG_ADVICE.sub("", message), ())
    return message.replace(_COMMAND_ADVICE, "change it in the registry")
