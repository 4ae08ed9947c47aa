"""What `tieline compute forecast` reads."""

from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from capacity.rules.forecast import Direction
from capacity.rules.holidays import PublicHolidays
from formats.codes import Resolver
from formats.declared import ListKind, read_list
from formats.folder import find_files, only_file
from formats.kinds import DAY_AHEAD_PRICES
from formats.reader import load, read
from formats.reading import Codes, Options, ReadError, Reading, Source
from formats.report import Report, listed, listed_periods
from formats.tables.dates import calendar_day, shown_order
from market.fixed import Ints
from market.series import Series
from market.time import as_array, day_periods, days_touching, spans

PRICES, BORDERS, HOLIDAYS = DAY_AHEAD_PRICES.name, "borders", "holidays"
_SHORTEST_DAY_PERIODS = 92


@dataclass(frozen=True)
class _Border:
    zone: str
    neighbour: str

    def __post_init__(self) -> None:
        if self.zone == self.neighbour:
            raise ValueError(f"{self.zone} is its own neighbour. A border joins two zones.")


@dataclass(frozen=True)
class _Holiday:
    date: str


@dataclass(frozen=True)
class Inputs:
    prices: Mapping[str, Series]  # of the borders' zones
    directions: list[Direction]
    holidays: Container[date]
    # The periods, off the full hour, at which a row of prices starts or ends.
    cuts: Ints


def read_inputs(folder: Path, options: Options, notes: list[str]) -> Inputs:
    """Raises ReadError, with the faults of all three files."""
    files, unused = find_files(folder, (PRICES, BORDERS, HOLIDAYS))
    report = Report(f"{PRICES}.csv", notes=notes)

    def source(name: str) -> Source | None:
        path = only_file(name, files.get(name, []), required=name != HOLIDAYS)
        return load(path) if path else None

    directions: list[Direction] = []
    reading, days = None, None
    with _gathering(report):
        if found := source(BORDERS):
            directions = _directions(found, options, report)
    zones = sorted({zone for direction in directions for zone in direction})
    with _gathering(report):
        if found := source(PRICES):
            known = Codes(zones=dict.fromkeys(zones, ""))
            reading = read(PRICES, found, replace(options, codes=known))
    with _gathering(report):
        if found := source(HOLIDAYS):
            days = read_holidays(found, options, report)
    if report.faults or reading is None:
        raise ReadError([*report.faults, *unused])
    notes += [*reading.notes, *map(str, unused)]
    prices = _whole_prices(reading, zones, replace(report, file=reading.source.name))
    cuts = np.unique(np.concatenate([reading.cuts[zone,] for zone in zones]))
    return Inputs(prices, directions, _public(zones, notes) if days is None else days, cuts)


@contextmanager
def _gathering(report: Report) -> Iterator[None]:
    try:
        yield
    except ReadError as error:
        report.faults.extend(error.faults)


def _directions(source: Source, options: Options, report: Report) -> list[Direction]:
    zone = partial(Resolver(options).resolve, "bidding_zone")
    kind = ListKind(BORDERS, _Border, texts={"zone": zone, "neighbour": zone})
    rows = read_list(kind, source, options, report)
    if not rows:
        replace(report, file=source.name).fault("It lists no border. Add a row for each direction.")
    return sorted({(row.record.zone, row.record.neighbour) for row in rows})


def read_holidays(source: Source, options: Options, report: Report) -> frozenset[date]:
    rows = read_list(ListKind(HOLIDAYS, _Holiday), source, options, report)
    order = options.date_order or shown_order(row.record.date for row in rows)
    days = set()
    for row in rows:
        try:
            days.add(calendar_day(row.record.date, order))
        except ValueError as error:
            row.fault(str(error))
    return frozenset(days)


def _public(zones: list[str], notes: list[str]) -> PublicHolidays:
    holidays = PublicHolidays(zones)
    if holidays.unknown_zones:
        notes.append(
            f"No country is known for {listed(holidays.unknown_zones)}, and so no public holidays. "
            f"If there are any, list those of all zones in {HOLIDAYS}.csv."
        )
    return holidays


def _whole_prices(reading: Reading, zones: list[str], report: Report) -> dict[str, Series]:
    """Refuses a gap, unless all zones break off for a day or more."""
    prices = {zone: reading.series[zone,] for zone in zones if (zone,) in reading.series}
    if absent := [zone for zone in zones if zone not in prices]:
        held = listed(key[0] for key in reading.series) or "none"
        report.fault(
            f"There are no prices for {listed(absent)}, which {BORDERS}.csv names; it has {held}. "
            "Add them, or remove those borders."
        )
        report.check()
    known = np.unique(np.concatenate([series.periods for series in prices.values()]))
    breaks = spans(np.setdiff1d(np.arange(known[0], known[-1]), known))
    short = [as_array(each) for each in breaks if len(each) < _SHORTEST_DAY_PERIODS]
    expected = np.sort(np.concatenate([known, *short]))
    for zone, series in prices.items():
        missing = np.setdiff1d(expected, series.periods)
        inside = (missing > series.periods[0]) & (missing < series.periods[-1])
        if inside.any():
            report.fault(f"{zone} has no price for {listed_periods(missing[inside])}. Add them.")
        elif len(missing):
            report.note(f"Unlike other zones, {zone} has no price for {listed_periods(missing)}.")
    report.check()
    if long := [as_array(each) for each in breaks if len(each) >= _SHORTEST_DAY_PERIODS]:
        report.note(f"No zone has a price for {listed_periods(np.concatenate(long))}.")
    touched = (day for run in spans(known) for day in days_touching(run))
    if parts := [str(day) for day in touched if not np.isin(day_periods(day), known).all()]:
        report.note(f"Market days that are there in part serve as no reference: {listed(parts)}.")
    return prices
