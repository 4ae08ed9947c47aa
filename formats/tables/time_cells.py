"""Putting a row's start and end together from the cells that hold their parts."""

import re
from dataclasses import replace
from datetime import tzinfo

import numpy as np
import pyarrow.compute as pc

from formats import arrow
from formats.batches import DAY_US
from formats.choices import END, START
from formats.reading import Options
from formats.report import quoted
from formats.tables.dates import DAY_FIRST
from formats.tables.layout import TimeColumns
from formats.tables.stamps import Stamps, read_stamps, split_interval
from formats.tables.table import Column, Table
from formats.tables.zones import (
    cell_offset_s,
    clock_named,
)
from market.fixed import MISSING, Ints

_MIDNIGHT = re.compile(r"[T ]00:00.*")


def time_cells(table: Table, where: TimeColumns) -> dict[str, Column]:
    places = {"date": where.date, START: where.start, END: where.end, "end_date": where.end_date}
    cells = {name: table.columns[n] for name, n in places.items() if n is not None}
    if where.date_parts:
        parts = (table.columns[n].cells for n in where.date_parts)
        cells["date"] = Column(pc.binary_join_element_wise(*parts, arrow.from_texts(["-"])[0]))
    elif where.title_date:
        table.report.note(f"The date, {where.title_date}, was taken from the title.")
        cells["date"] = Column.of([where.title_date]).take(
            np.zeros(len(table.rows), dtype=np.int64)
        )
    elif "date" in cells and _MIDNIGHT.search(cells["date"].first):  # its offset could move the day
        days = [_MIDNIGHT.sub("", text) for text in cells["date"].distinct]
        cells["date"] = Column.of(days).take(cells["date"].index)
    if END not in cells and not where.is_numbered and (pair := split_interval(cells[START])):
        cells[START], cells[END] = pair
    return cells


def time_stamps(
    table: Table, where: TimeColumns, cells: dict[str, Column], options: Options
) -> dict[str, Stamps]:
    # The Transparency Platform writes 01/02/2025 with the day first.
    header = table.headers[where.start]
    is_platform = header.label.upper() in ("MTU", "ISP") or "CET/CEST" in header.text
    usual = DAY_FIRST if is_platform else ""
    cells = {name: each for name, each in cells.items() if name != START or not where.is_numbered}
    read = read_stamps(table, list(cells.values()), options.date_order, usual=usual, in_a_row=True)
    stamps = dict(zip(cells, read, strict=True))
    if where.is_numbered:
        return stamps
    if date := stamps.pop("date", None):
        stamps[START] = stamps[START].on(date)
    if end_date := stamps.pop("end_date", None):
        stamps[END] = stamps[END].on(end_date)
    if (end := stamps.get(END)) and not end.has_day.all():
        dated = end.on(stamps[START])
        past_midnight = ~end.has_day & (end.wall_us == 0)
        stamps[END] = replace(dated, wall_us=dated.wall_us + DAY_US * past_midnight)
    # An end under its start's CET or CEST may lie after a clock change, so it stays local.
    end_zone = where.end_zone
    if end_zone is None and not clock_in_cells(table, where):
        end_zone = where.zone
    for name, n in ((START, where.zone), (END, end_zone)):
        if name in stamps and n is not None:
            written_s = stamps[name].offset_s
            offset_s = np.where(
                written_s == MISSING, _zone_offsets(table, table.columns[n]), written_s
            )
            stamps[name] = replace(stamps[name], offset_s=offset_s)
    return stamps


def clock_in_cells(table: Table, where: TimeColumns) -> tzinfo | None:
    """Return the clock whose summer and winter times the column of zones names, if it does."""
    texts = [] if where.zone is None else table.columns[where.zone].distinct[:9]
    clocks = {clock_named(text) for text in texts if text}
    return clocks.pop() if len(clocks) == 1 else None


def _zone_offsets(table: Table, column: Column) -> Ints:
    def parse(text: str) -> int:
        try:
            return cell_offset_s(text) if text else MISSING
        except ValueError:
            raise ValueError(
                f"{quoted(text)} is not a time zone. Write UTC, CET, CEST or an offset."
            ) from None

    offsets_s, _ = table.parse(column.distinct, column.index, parse, 0)
    return np.array(offsets_s, dtype=np.int64)[column.index]
