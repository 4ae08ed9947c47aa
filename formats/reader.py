"""The one reader behind the pages, the API and the commands. docs/file-formats.md has its rules."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import TypeVar

from formats import limits
from formats.batches import Batch
from formats.choices import check_choices, chosen_uses
from formats.codes import Resolver, squashed
from formats.consistency import Entry, consistent_records
from formats.decoding import as_utf8
from formats.entsoe import life
from formats.entsoe.life import Document
from formats.kinds import DAY_AHEAD_PRICES, FREQUENCY, KINDS, METERS
from formats.merging import cuts_within_hours, early_stages, merge
from formats.reading import CancelledError, Fault, Options, ReadError, Reading, Source, Version
from formats.records import RECORDS, Record
from formats.report import OtherContentError, Report, UnreadableError, listed, quoted
from formats.request import Request
from formats.samples import Samples, period_means
from formats.tables.frequency import frequency_values
from formats.tables.lists import list_entries
from formats.tables.series import series_batches
from formats.tables.table import Table
from formats.tables.text import text_table
from formats.tables.zones import zone_named
from formats.tie_lines import totals_and_lines
from formats.unpack import Member, unpack

T = TypeVar("T")
# A table, the XML of a document, or None where there is neither.
Part = tuple[Report, Table | bytes | None]

_KIND_NAMES = {squashed(kind): kind for kind in (*KINDS, *RECORDS)}
_XML = re.compile(rb"\s*<[?!A-Za-z]")


def load(path: Path) -> Source:
    report = Report(path.name)
    try:
        report.spend("bytes", path.stat().st_size, limits.FILE_BYTES)
        with path.open("rb") as file:
            # A pipe has no size; one byte too many is enough for `read` to refuse it.
            return Source(path.name, file.read(None if path.is_file() else limits.FILE_BYTES + 1))
    except OSError as error:
        message = f"It cannot be read: {error.strerror}. Check the path."
        raise ReadError([Fault(str(path), message)]) from None


def read(kind: str, source: Source, options: Options | None = None) -> Reading:
    """`kind` is a key of KINDS or RECORDS. Raises ReadError, with all of the file's faults."""
    report = Report(source.name)
    report.spend("bytes", len(source.content), limits.FILE_BYTES)
    reading = Reading(kind, source, notes=report.notes, columns=report.columns)
    with suppress(UnreadableError):
        codes = _checked(kind, options or Options(), report)
        parts = _in_force(parts_of(kind, source.content, codes.options, report), reading.versions)
        if kind in KINDS:
            batches = _batches(parts, Request(KINDS[kind], codes), report)
            series = merge(KINDS[kind], batches)
            if any(map(KINDS[kind].is_line, series)):
                registered = codes.options.codes.tie_lines
                series, by_line = totals_and_lines(
                    KINDS[kind], series, registered, report, is_rounded=bool(reading.versions)
                )
                reading.by_line.update(by_line if KINDS[kind] is METERS else {})
            reading.series.update(series)
            reading.stages.update(early_stages(KINDS[kind], batches))
            if KINDS[kind] is DAY_AHEAD_PRICES:
                reading.cuts.update(cuts_within_hours(reading.series, batches))
        else:
            reading.records.extend(records_in(parts, kind, codes, report))
    report.check()
    if not (reading.series or reading.records or any(reading.by_line.values())):
        if any(map(life.withdraws_values, reading.versions)):
            raise CancelledError(reading)
        report.note("It holds no values.")
    return reading


def _checked(kind: str, options: Options, report: Report) -> Resolver:
    if kind not in KINDS and kind not in RECORDS:
        report.refuse(
            f"{quoted(kind)} is not a kind of file. Use {', '.join(_KIND_NAMES.values())}."
        )
    if options.decimal not in ("", ".", ",") or options.date_order not in ("", "dmy", "mdy"):
        report.refuse("The decimal mark is a point or a comma, and the date order dmy or mdy.")
    codes = Resolver(options)
    try:
        check_choices(options)
        _ = codes.given, options.time_zone and zone_named(options.time_zone)
    except ValueError as error:
        report.refuse(str(error))
    return codes


def _named_for(kind: str, items: Sequence[T], report_of: Callable[[T], Report]) -> list[T]:
    """Of several files or sheets, all but those that are named after another kind."""
    names = [PurePosixPath(report_of(item).file).name for item in items]
    kinds = [_KIND_NAMES.get(squashed(name.split(".")[0]), kind) for name in names]
    if len(items) == 1 or kind not in kinds:
        return list(items)
    for item, other in zip(items, kinds, strict=True):
        if other != kind:
            report_of(item).note(f"It was left out, as its name says that it holds {other}.")
    return [item for item, each in zip(items, kinds, strict=True) if each == kind]


def parts_of(
    kind: str, content: bytes, options: Options, report: Report, names: Sequence[str] = ()
) -> Iterator[Part]:
    """One at a time, so that an archive's tables are never all in memory.

    `names` are the columns of a kind that an app has declared.
    """
    others, found_any = [], False
    for member in _named_for(kind, unpack(content, report), lambda member: member.report):
        with suppress(UnreadableError):
            for part, found in _named_for(
                kind, _opened(member, options, names), lambda part: part[0]
            ):
                if found is None:
                    others.append(part)
                else:
                    found_any = True
                    if isinstance(found, Table) and not len(found.rows):
                        part.note("It has a header and no rows.")
                    yield part, found
    if found_any and others:
        report.note(f"Left out, having no header: {listed(part.file for part in others)}.")
    elif not found_any and not report.faults:
        own = names or (KINDS[kind].columns if kind in KINDS else RECORDS[kind].__match_args__)
        report.refuse(
            "It is empty, or no row names its columns. Start it with a header such as "
            f"{','.join(own)}, with commas, semicolons or tabs between the cells."
        )


def _opened(member: Member, options: Options, names: Sequence[str]) -> list[Part]:
    if member.is_workbook:
        from formats.tables.sheets import sheet_tables  # only workbooks need its library

        return list(sheet_tables(member.content, member.report, names))
    content, is_assumed = as_utf8(member.content, member.report, options.encoding)
    if _XML.match(content):
        return [(member.report, content)]
    table = text_table(content, member.report, names)
    return [(member.report, table and replace(table, code_page_is_assumed=is_assumed))]


def with_documents_opened(parts: Iterable[Part]) -> Iterator[tuple[Report, Table | Document]]:
    """Yield a file's tables, and then its documents in the order in which they were written."""
    documents = []
    for part, content in parts:
        if isinstance(content, bytes):
            from formats.entsoe.opening import open_document  # only documents need lxml

            with suppress(UnreadableError):
                documents.append(open_document(content, part))
        elif content:
            yield part, content
    yield from ((each.report, each) for each in life.in_order(documents))


def _in_force(
    parts: Iterable[Part], versions: list[Version]
) -> Iterator[tuple[Report, Table | Document]]:
    """Yield the tables and the documents that count. `versions` gets those of all documents."""
    documents = []
    for part, content in with_documents_opened(parts):
        if isinstance(content, Document):
            documents.append(content)
        else:
            yield part, content
    versions += [each.version for each in documents]
    yield from ((each.report, each) for each in life.in_force(documents))


def _batches(
    parts: Iterator[tuple[Report, Table | Document]], request: Request, report: Report
) -> list[Batch]:
    found: list[Batch | Samples] = []
    other_sheets: dict[str, list[Fault]] = {}
    for part, content in parts:
        earlier = len(report.faults)
        try:
            if isinstance(content, Document):
                from formats.entsoe.inputs import document_values  # only documents need lxml

                found += document_values(content, request, part)
            elif content and request.kind is FREQUENCY:
                found.append(frequency_values(content, request.options))
            elif content:
                found += series_batches(content, request)
        except OtherContentError:
            if isinstance(content, Table) and not content.separator:
                other_sheets[part.file] = report.faults[earlier:]
                del report.faults[earlier:]
        except UnreadableError:
            continue
    _account_for_sheets(
        other_sheets, report, holds_more=bool(found or report.faults or request.left_out)
    )
    _check_chosen_columns(request.options, report)
    request.account_for_left_out(report, found_any=bool(found))
    batches = [each for each in found if isinstance(each, Batch)]
    if samples := [each for each in found if isinstance(each, Samples)]:
        batches += period_means(samples, request.options.parameters, report)
    return batches


def _account_for_sheets(
    others: dict[str, list[Fault]], report: Report, *, holds_more: bool
) -> None:
    """Leave out a workbook's sheets of other things, unless it has nothing else."""
    if others and holds_more:
        report.note(f"Left out, having no such values: {listed(others)}.")
        report.columns[:] = [each for each in report.columns if each.file not in others]
    else:
        report.faults.extend(fault for faults in others.values() for fault in faults)


def _check_chosen_columns(options: Options, report: Report) -> None:
    names = {each.name.casefold() for each in report.columns}
    for name in chosen_uses(options.columns):
        if name.casefold() not in names and not report.faults:
            report.fault(f"There is no column {quoted(name)}. Correct --column.")


def records_in(
    parts: Iterable[tuple[Report, Table | Document | bytes | None]],
    kind: str,
    codes: Resolver,
    report: Report,
) -> list[Record]:
    entries: list[Entry] = []
    for part, content in parts:
        with suppress(UnreadableError):
            if isinstance(content, bytes | Document) and kind == "k_factors":
                from formats.entsoe.inputs import document_k_factors

                entries += document_k_factors(content, codes, part)
            elif isinstance(content, bytes | Document):
                part.refuse(f"No XML document holds {kind}. Send a table.")
            elif content:
                entries += list_entries(content, kind, codes)
    if kind == "k_factors" and (area := codes.given.get("area")):
        entries = _of_area(entries, area, report)
    return consistent_records(entries)


def _of_area(entries: list[Entry], area: str, report: Report) -> list[Entry]:
    areas = [getattr(entry.record, "area", "") for entry in entries]
    others = listed(each for each in areas if each != area)
    if others and area not in areas:
        report.fault(f"It holds {others}, not {area}. Check the file, or correct --area.")
    elif others:
        report.note(f"Only {area} was asked for. Left out: {others}.")
    return [entry for entry, each in zip(entries, areas, strict=True) if each == area]
