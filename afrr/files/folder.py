"""A folder to replay. Its large files are read in pieces and put aside by day, in any row order."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from afrr.declaration import DECLARATION
from afrr.files import bids, demands, plain, spans
from afrr.files.cells import Context
from afrr.files.members import read_members, read_sets
from afrr.rules.inputs import Inputs, cycle_seconds, in_parallel
from afrr.rules.model import BID, MOST_AREAS, NETTING_ONLY, Grid, Rows
from formats import limits
from formats.chunks import Chunk, chunks
from formats.folder import find_files, only_file
from formats.reader import load, read
from formats.reading import Fault, Options, ReadError
from formats.records import ParameterRecord
from formats.report import Report
from market.fixed import Ints
from market.parameters import Parameters
from market.time import PERIOD_SECONDS

_REQUIRED = ("areas", "limits", "bids", "demands")
_KINDS = (*_REQUIRED, "parameters", "procured", "congestion_shares", "border_sets", "set_limits")
_DAY_S = 86_400
_SEVERAL_DAYS = -(10**6)
_HELD_BYTES = 64 * limits.MIB  # of rows in memory; the rest go to the scratch folder


class Folder:
    """Raises ReadError: on opening, while reading, or at the end of `days`."""

    def __init__(
        self, path: Path, scratch: Path, options: Options, edition: int | None = None
    ) -> None:
        self._edition = edition or DECLARATION.newest_edition
        found, unused = find_files(path, _KINDS)
        self.notes = [str(each) for each in unused]
        self._scratch, self._faults = scratch, list[Fault]()
        self._files = self._chosen(found, unused)
        self._held: dict[tuple[str, int], list[Rows]] = defaultdict(list)  # bytes, by kind and day
        self._aside_bytes = 0
        self._days: set[int] = set()
        self._pairs: set[int] = set()
        self.demand_rows = 0
        report = self._report("areas")
        self._members = read_members(load(self._files["areas"]).content, report, options)
        report.check()
        if self._edition == 1 and not all(each.common_dimensioning for each in self._members):
            report.note("Edition 1 ignores common_dimensioning: every block has priority.")
            self._members = [replace(each, common_dimensioning=True) for each in self._members]
        areas = {member.area: "" for member in self._members}
        self._context = Context(areas, self._parameters(), options=options)
        self._sets: dict[str, frozenset[tuple[str, str]]] = {}
        if file := self._files.get("border_sets"):
            report = self._report("border_sets")
            self._sets = read_sets(load(file).content, report, self._context)
            report.check()

    @staticmethod
    def _chosen(found: dict[str, list[Path]], unused: list[Fault]) -> dict[str, Path]:
        files, faults = {}, []
        for kind in _KINDS:
            try:
                if file := only_file(kind, found.get(kind, []), required=kind in _REQUIRED):
                    files[kind] = file
            except ReadError as error:
                faults += error.faults
        if faults:
            raise ReadError(faults + unused)
        return files

    def _report(self, kind: str) -> Report:
        return Report(self._files[kind].name, self._faults, self.notes)

    def _parameters(self) -> Parameters:
        file = self._files.get("parameters")
        records = read("parameters", load(file)).records if file else []
        changes = [each for each in records if isinstance(each, ParameterRecord)]
        return Parameters((each.name, each.valid_from, each.value) for each in changes)

    @property
    def size_bytes(self) -> int:
        return sum(file.stat().st_size for file in self._files.values())

    @property
    def grid(self) -> Grid:
        areas = list(self._context.areas)
        pairs = (divmod(key, MOST_AREAS) for key in self._pairs)
        return Grid.of(self._members, ((areas[one], areas[other]) for one, other in pairs))

    def read(self, advance: Callable[[int], None]) -> None:
        for kind, names in (
            *spans.COLUMNS.items(),
            ("bids", bids.COLUMNS),
            ("demands", demands.COLUMNS),
        ):
            if kind in self._files:
                self._read_file(kind, chunks(self._files[kind], names, advance))
        if not self._faults and not self._days:
            self._report("demands").fault("It holds no demands, so there is no cycle to compute.")
        self._report("demands").check()

    def _read_file(self, kind: str, pieces: Iterator[Chunk]) -> None:
        def parse(chunk: Chunk) -> tuple[Rows, list[Fault], list[str]]:
            report = Report(self._files[kind].name)
            rows = self._rows(kind, chunk.content, report)
            if kind != "bids":
                rows["row"] += chunk.skipped_rows
            return rows, [chunk.placed(fault) for fault in report.faults], report.notes

        faults: list[Fault] = []
        for rows, found, notes in in_parallel(parse, pieces):
            self.notes += [note for note in notes if note not in self.notes]
            faults += found
            if len(faults) > 10 * limits.LISTED_ROWS:
                faults.append(Fault(faults[-1].file, "It has so many faults that reading stopped."))
                break
            self._put_aside(kind, rows)
        self._faults += faults

    def _rows(self, kind: str, content: bytes, report: Report) -> Rows:
        if kind == "demands":
            rows = plain.read_demands(content, self._context)
            return demands.read_demands(content, report, self._context) if rows is None else rows
        if kind != "bids":
            return spans.read_spans(kind, content, report, self._context, list(self._sets))
        only_nets = np.array([member.role == NETTING_ONLY for member in self._members])
        rows = plain.read_bids(content, self._context)
        if rows is not None and not (only_nets.any() and only_nets[rows["area"]].any()):
            return rows
        lists = bids.read_bids(content, report, self._context)
        for each in lists:
            cause = "This area only nets imbalances, so it has no bids. Remove the row."
            each.report.each(each.rows, only_nets[each.bids["area"]], cause)
        return np.concatenate([np.zeros(0, BID), *(each.bids for each in lists)])

    def _put_aside(self, kind: str, rows: Rows) -> None:
        days = _days_of(kind, rows)
        is_one_day = (days == days[:1]).all()
        for day in set((days[:1] if is_one_day else days).tolist()):
            own = (rows if is_one_day else rows.compress(days == day)).view(np.uint8)
            self._aside_bytes += len(own)
            if self._aside_bytes <= _HELD_BYTES:
                self._held[kind, day].append(own)
            else:
                with (self._scratch / f"{kind}.{day}").open("ab") as file:
                    file.write(own.data)
            if kind == "demands":
                self._days.add(day)
        if kind == "demands":
            self.demand_rows += len(rows)
        elif kind == "limits":
            self._pairs.update(rows["key"].tolist())

    def _taken(self, kind: str, day: int, dtype: np.dtype[np.void]) -> Rows:
        path = self._scratch / f"{kind}.{day}"
        later = np.fromfile(path, np.uint8) if path.exists() else np.zeros(0, np.uint8)
        held = self._held.get((kind, day))
        return (np.concatenate([*held, later]) if held else later).view(dtype)

    def _spans(self, kind: str, day: int) -> Rows:
        own, long = (self._taken(kind, each, spans.READ_SPAN) for each in (day, _SEVERAL_DAYS))
        long = long[(long["start_s"] < (day + 1) * _DAY_S) & (long["end_s"] > day * _DAY_S)]
        rows = np.concatenate([own, long])
        return spans.without_overlaps(rows, self._report(kind)) if len(rows) else rows

    def days(self) -> Iterator[Inputs]:
        """One UTC day at a time. After a fault, the rest are only checked."""
        grid, report = self.grid, self._report("demands")
        last_s, absent = None, 0
        for day in sorted(self._days):
            rows = self._taken("demands", day, demands.DEMAND)
            times_s, demands_kw = demands.tabulate(rows, grid.areas, report)
            demands.refuse_missing(rows, times_s, demands_kw, grid.areas, report)
            offers = self._taken("bids", day, BID)
            if (offers["period"][1:] < offers["period"][:-1]).any():
                offers = offers.take(np.argsort(offers["period"], kind="stable"))
            inputs = Inputs(
                grid,
                self._context.parameters,
                times_s,
                demands_kw,
                offers,
                self._spans("limits", day),
            )
            inputs = replace(
                inputs,
                procured=self._spans("procured", day),
                shares=self._spans("congestion_shares", day),
                set_limits=self._spans("set_limits", day),
                sets=tuple(self._sets.values()),
                edition=self._edition,
            )
            absent += _gaps(inputs, last_s)
            last_s = int(times_s[-1])
            if any(not len(offers[inputs.bids_of(period)]) for period in inputs.periods):
                self._report("bids").note("Some quarter-hours have demands but no bids at all.")
            if not self._faults:
                yield inputs
        report.check()
        if absent:
            report.note(f"Gaps in which no area has a demand were not computed: {absent:,}.")


def _gaps(inputs: Inputs, last_s: int | None) -> int:
    steps_s = np.diff(inputs.times_s, prepend=inputs.times_s[0] if last_s is None else last_s)
    longest_s = max(cycle_seconds(inputs.parameters, period) for period in inputs.periods)
    return int(np.count_nonzero(steps_s > longest_s))


def _days_of(kind: str, rows: Rows) -> Ints:
    if kind == "bids":
        return np.asarray(rows["period"] // (_DAY_S // PERIOD_SECONDS))
    if kind == "demands":
        return np.asarray(rows["time_s"] // _DAY_S)
    days = rows["start_s"] // _DAY_S
    return np.where(days == (rows["end_s"] - 1) // _DAY_S, days, _SEVERAL_DAYS)
