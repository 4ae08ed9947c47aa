"""The whole registry as one workbook, with a sheet for each list in `formats.records`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING as NO_DEFAULT
from dataclasses import astuple, fields
from datetime import datetime
from decimal import Decimal
from difflib import get_close_matches
from typing import cast

import numpy as np

from formats import catalogue, limits, xlsx
from formats.codes import Resolver, squashed
from formats.folder import READING_ORDER, informed
from formats.kinds import KINDS
from formats.output import defused
from formats.reader import records_in
from formats.reading import Options, Reading, Source
from formats.records import (
    ENTITY,
    RECORDS,
    AreaRecord,
    BillingRecord,
    LinkRecord,
    ParameterRecord,
    Record,
    TieLineRecord,
    ZoneWeightRecord,
)
from formats.report import Report, UnreadableError, listed, quoted
from formats.tables.sheets import sheet_rows, table_of
from formats.tables.table import Table
from formats.unpack import unpack
from market.series import border_key
from market.time import MARKET_TZ, market_date, midnight

Lists = Mapping[str, Sequence[Record]]  # by the kind of their file

MOST_BYTES = 5 * limits.MIB
# A page stores all rows in one request. K-factors are quick to store, and may change every day.
MOST_ROWS = 2000

_GUIDE = "Read me"
_KIND_BY_NAME = {squashed(kind): kind for kind in RECORDS}
_NUMBER_COLUMNS = ("k_mw_per_hz", "weight")
_DATE_COLUMNS = ("valid_from", "valid_to")
# Of the sheets that come with rows to fill in: the columns that such a row already has.
_GIVEN_COLUMNS = {
    "k_factors": ("area",),
    "zone_weights": ("area", "bidding_zone"),
    "billing": ("party",),
}
_PURPOSES = {
    "areas": "Each LFC area's block, party, zone and TSO.",
    "k_factors": "Each area's K-factor, and the day from which it holds.",
    "borders": "Each border once. The first area leads it.",
    "hvdc": "The borders that are HVDC links.",
    "tie_lines": "Optional: a border's lines, each AC or HVDC.",
    "zone_weights": "Optional: for an area with several bidding zones.",
    "parameters": "Optional: only values that differ from the defaults.",
    "billing": "Addresses and accounts, for the invoices.",
}
_ADVICE = (
    ("Dates", "Write 2025-03-01 or 2025-03-01 06:00, in market time."),
    ("No dates", "Such a row only adds what the registry lacks."),
    ("A change", "Give its row a valid_from. What held before stays."),
    ("An end", "Removing a row ends nothing. Do that on the pages."),
    ("Not known yet", "Leave a prepared row as it is, and send it later."),
)


def write_workbook(lists: Lists) -> bytes:
    """Write these records, and a row to fill in for each K-factor or account that they lack."""
    sheets: dict[str, xlsx.Sheet] = {_GUIDE: (("Sheet", "Holds", "Columns to fill in"), _guide())}
    prepared = _rows_to_fill_in(lists)
    for kind, record_type in RECORDS.items():
        rows = [list(map(_cell, astuple(record))) for record in lists.get(kind, ())]
        sheets[kind] = (record_type.__match_args__, [*rows, *prepared.get(kind, ())])
    columns = {name for record_type in RECORDS.values() for name in record_type.__match_args__}
    return xlsx.workbook(sheets, text_columns=columns - {*_NUMBER_COLUMNS, *_DATE_COLUMNS})


def _guide() -> Iterator[Sequence[str]]:
    for kind, record_type in RECORDS.items():
        needed = [field.name for field in fields(record_type) if field.default is NO_DEFAULT]
        yield kind, _PURPOSES.get(kind, ""), ", ".join(needed)
    yield ()
    yield from _ADVICE


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        day = market_date(value)
        return day if value == midnight(day) else value.astimezone(MARKET_TZ).isoformat(" ")
    if isinstance(value, str) and value.startswith("'"):
        return defused(value)  # the reader would take its apostrophe for one that we added
    return value if isinstance(value, Decimal) else value or None


def _rows_to_fill_in(lists: Lists) -> dict[str, list[Sequence[str]]]:
    areas = [row for row in cast(list[AreaRecord], lists.get("areas", ())) if not row.valid_to]

    def lacking(kind: str, codes: Sequence[str]) -> list[str]:
        listed_codes = {astuple(record)[0] for record in lists.get(kind, ())}
        return [code for code in dict.fromkeys(codes) if code not in listed_codes]

    codes = [row.area for row in areas]
    return {
        "k_factors": [[code] for code in lacking("k_factors", codes)],
        "zone_weights": [
            [code, zone]
            for code in lacking("zone_weights", codes)
            for zone in catalogue.ZONE_EICS
            if zone.startswith(f"{code}-")
        ],
        "billing": [[code] for code in lacking("billing", [ENTITY, *(row.party for row in areas)])],
    }


def subject_of(record: Record) -> str:
    """Name what a row is about, whatever its dates and values."""
    match record:
        case TieLineRecord():
            return f"{record.tie_line} ({'–'.join(record.key[:2])})"
        case LinkRecord():
            return "–".join(border_key(record.area, record.neighbour))
        case ZoneWeightRecord():
            return f"{record.bidding_zone} in {record.area}"
        case ParameterRecord():
            return record.name
        case BillingRecord():
            return record.party
    return record.area


def read_workbook(source: Source, options: Options) -> tuple[dict[str, Reading], list[str]]:
    """Return a reading for each list that has a sheet, and the notes on the whole workbook.

    Raises ReadError, with the faults of all sheets.
    """
    report, readings = Report(source.name), {}
    with suppress(UnreadableError):
        sheets = _sheets_by_kind(source.content, report)
        for kind in (kind for kind in READING_ORDER if kind in sheets):
            name, rows = sheets[kind]
            with suppress(UnreadableError):
                records = _records(kind, rows, options, report.part(name))
                readings[kind] = Reading(kind, source, records=records)
                options = informed(options, readings[kind])
    report.check()
    return readings, report.notes


def _sheets_by_kind(content: bytes, report: Report) -> dict[str, tuple[str, list[list[str]]]]:
    members = unpack(content, report)
    if len(members) != 1 or not members[0].is_workbook:
        report.refuse("This is no xlsx workbook. Download ours, fill it in, and save it as xlsx.")
    sheets: dict[str, tuple[str, list[list[str]]]] = {}
    for name, rows in sheet_rows(members[0].content, report).items():
        kind = _KIND_BY_NAME.get(squashed(name.lower().removesuffix(".csv")))
        if kind in sheets:
            report.fault(f"The sheets {quoted(sheets[kind][0])} and {quoted(name)} hold one list.")
        elif kind:
            sheets[kind] = name, rows
        elif squashed(name) != squashed(_GUIDE):
            _account_for(name, report)
    if not sheets:
        report.refuse(f"No sheet is named after a list. Use the names {', '.join(RECORDS)}.")
    return sheets


def _account_for(name: str, report: Report) -> None:
    """Tell of a sheet that is not read. One whose name is misspelt must not pass for absent."""
    if squashed(name) in map(squashed, KINDS):
        report.note(f"The sheet {quoted(name)} was not read. Send a month's values under Data.")
    elif close := get_close_matches(squashed(name), _KIND_BY_NAME, n=1, cutoff=0.8):
        report.fault(
            f"The sheet {quoted(name)} is unknown. "
            f"If it holds that list, make it the one sheet named {_KIND_BY_NAME[close[0]]}. "
            "Otherwise remove it."
        )
    else:
        report.note(f"The sheet {quoted(name)} was not read: no list has its name.")


def _records(kind: str, rows: list[list[str]], options: Options, report: Report) -> list[Record]:
    if not any(map(any, rows)):
        return []
    if not (table := table_of(rows, report)):
        header = ", ".join(RECORDS[kind].__match_args__)
        report.refuse(f"No row names its columns. Start it with the header {header}.")
    if len(table.rows) > MOST_ROWS and kind != "k_factors":
        report.refuse(f"It has more than {MOST_ROWS:,} rows. Send them in several workbooks.")
    table = _without_unfilled_rows(table, _GIVEN_COLUMNS.get(kind, ()))
    return records_in([(report, table)], kind, Resolver(options), report) if len(table.rows) else []


def _without_unfilled_rows(table: Table, given: Sequence[str]) -> Table:
    """Leave out the prepared rows to which nothing was added. One that is half done is a fault."""
    own = [n for n, header in enumerate(table.headers) if header.own in given]
    others = [
        column.filled
        for n, column in enumerate(table.columns)
        if n not in own and table.headers[n].role != "remark"
    ]
    if not (own and others):
        return table
    is_filled = np.logical_or.reduce(others)
    if len(unfilled := np.flatnonzero(~is_filled)):
        names = listed(table.columns[own[-1]][int(row)] for row in unfilled)
        table.report.note(f"Not filled in, and so left out: {names}.")
    return table.where(is_filled)
