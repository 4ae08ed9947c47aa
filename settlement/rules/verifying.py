"""Checking an evidence pack: its hashes, and every figure against its inputs."""

import csv
import io
import json
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path, PurePosixPath

from formats import kinds, pack
from formats.folder import read_folder
from formats.output import undefused
from formats.reader import read
from formats.reading import Codes, Options, ReadError, Source
from market.fixed import TooLargeError
from market.time import Month, as_array, iso_period
from reconciliation.rules.changes import series_changes
from reconciliation.rules.gaps import GapError
from reconciliation.rules.inputs import REQUIRED_FILES, Inputs, series_of
from reconciliation.rules.patches import Patch, patched
from settlement.rules.comparing import differences, totals_eur
from settlement.rules.fskar import Results, settle

_KEY_COLUMNS = {
    "volumes.csv": ("start", "area"),
    "prices.csv": ("start",),
    "totals.csv": ("party",),
    "lines.csv": ("party", "line"),
}


@dataclass
class Verdict:
    faults: list[list[str]] = field(default_factory=list)  # in groups, each about one file
    month: Month | None = None
    inputs: Inputs | None = None
    results: Results | None = None


@dataclass(frozen=True)
class Recomputation:
    """Another scheme's way from a pack's `in` to its `out`. Raises ValueError or ReadError."""

    results: Callable[[Path], Mapping[str, bytes]]
    key_columns: Mapping[str, tuple[str, ...]]  # what names a row, by file


def verify(
    files: Mapping[str, bytes], others: Mapping[str, Recomputation] | None = None
) -> Verdict:
    verdict = Verdict([[fault] for fault in _hash_faults(files)])
    try:
        scheme, verdict.month = _about(files)
        with _input_folder(files) as folder:
            if other := (others or {}).get(scheme):
                results, key_columns = other.results(folder), other.key_columns
            elif scheme == "fskar":
                verdict.inputs = Inputs.from_readings(read_folder(folder, required=REQUIRED_FILES))
                verdict.results = settle(verdict.inputs, as_array(verdict.month.periods))
                results, key_columns = verdict.results.files(), _KEY_COLUMNS
            else:
                raise ValueError(f"this version of Tieline does not know the scheme {scheme!r}")
    except (ValueError, OSError, ReadError, GapError, TooLargeError) as error:
        verdict.faults.append([f"cannot recompute: {line}" for line in str(error).splitlines()])
        return verdict
    for name, expected in results.items():
        given = files.get(f"out/{name}")
        if faults := list(_figure_faults(name, given, expected, key_columns[name])):
            verdict.faults.append(faults)
    return verdict


def _hash_faults(files: Mapping[str, bytes]) -> Iterator[str]:
    listed = pack.listed_hashes(files[pack.MANIFEST])
    for name in sorted((listed.keys() | files.keys()) - {pack.MANIFEST}):
        if name not in files:
            yield f"{name}: is in the manifest, but not in the pack"
        elif name not in listed:
            yield f"{name}: is in the pack, but not in the manifest"
        elif pack.sha256(files[name]) != listed[name]:
            yield f"{name}: has been changed; its hash is not the manifest's"


def _about(files: Mapping[str, bytes]) -> tuple[str, Month]:
    try:
        about = json.loads(files["run.json"])
        return str(about["scheme"]), Month.parse(about["month"])
    except (KeyError, TypeError, ValueError):
        raise ValueError("run.json does not say which scheme and month this is") from None


@contextmanager
def _input_folder(files: Mapping[str, bytes]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "in"
        folder.mkdir()
        for name in files:
            top, *inside = PurePosixPath(name).parts
            if top == "in" and len(inside) in (1, 2) and ".." not in inside:
                (path := folder.joinpath(*inside)).parent.mkdir(exist_ok=True)
                path.write_bytes(files[name])
        yield folder


def _rows(content: bytes) -> list[dict[str, str]]:
    text = content.decode("utf-8-sig", errors="replace")
    return list(csv.DictReader(io.StringIO(text, newline="")))


def _figure_faults(
    name: str, given: bytes | None, expected: bytes, keys: tuple[str, ...]
) -> Iterator[str]:
    if given is None:
        yield f"out/{name}: is missing"
    if given is None or given == expected:
        return
    wanted = {tuple(row[key] for key in keys): row for row in _rows(expected)}
    try:
        rows = _rows(given)
    except csv.Error as error:
        yield f"out/{name}: is not a table: {error}"
        return
    for number, row in enumerate(rows, start=2):
        key = tuple(str(row.get(column)) for column in keys)
        where = f"out/{name}, row {number} ({', '.join(key)})"
        if (right := wanted.pop(key, None)) is None:
            yield f"{where}: the inputs give no such row"
            continue
        for column, value in right.items():
            if row.get(column) != value:
                yield f"{where}: {column} is {row.get(column)}, but the inputs give {value}"
    for key in wanted:
        yield f"out/{name}: has no row for {', '.join(key)}"


def total_faults(files: Mapping[str, bytes], stated_eur: Mapping[str, Decimal]) -> Iterator[str]:
    """Where the totals of a pack that verifies are not those of the run's statement."""
    packed_eur = {e["party"]: Decimal(e["amount_eur"]) for e in _rows(files["out/totals.csv"])}
    packed_eur = {undefused(party): amount for party, amount in packed_eur.items()}
    for party in sorted(packed_eur.keys() | stated_eur.keys()):
        ours, theirs = stated_eur.get(party, 0), packed_eur.get(party, 0)
        if ours != theirs:
            yield f"out/totals.csv: {party} has {theirs} EUR, but the statement has {ours}"


def meter_differences(verdict: Verdict, source: Source) -> tuple[int, list[list[str]]]:
    """How many of a TSO's own values were compared; where they differ, and what that is worth."""
    if not (verdict.inputs and verdict.results and verdict.month):
        return 0, []
    inputs, periods = verdict.inputs, verdict.month.periods
    codes = Codes(areas={row.area: row.area_eic for row in inputs.registry.areas})
    reading = read(kinds.METERS.name, source, Options(codes=codes))
    own = {key: part for key, each in series_of(reading).items() if (part := each.during(periods))}
    if not own:
        return 0, [[f"{source.name}: has no value in {verdict.month.name}"]]
    held = inputs.of(kinds.METERS)
    theirs = patched(inputs, [Patch({kinds.METERS.name: own})])
    changes = [
        change if change.key in reading.series else change.turned()
        for change in series_changes(kinds.METERS, held, theirs.of(kinds.METERS))
    ]
    groups = [
        [
            f"{kinds.METERS.label(change.key)} at {iso_period(period)}: "
            f"the pack has {was or 'no value'}, {source.name} has {now} MWh"
            for period, was, now in zip(
                change.periods.tolist(), change.before, change.after, strict=True
            )
        ]
        for change in changes
    ]
    if groups and own.keys() <= held.keys():
        groups.append(list(_worth(verdict.results, theirs)))
    return sum(map(len, own.values())), groups


def _worth(published: Results, inputs: Inputs) -> Iterator[str]:
    try:
        positions = settle(inputs, published.layout.periods).positions
    except (GapError, TooLargeError) as error:
        yield f"With your values the month cannot be settled: {error}"
        return
    found = differences(totals_eur(published.positions), totals_eur(positions), {}, {})
    for each in sorted(found, key=lambda each: -abs(each.difference_eur)):
        if each.difference_eur:
            yield f"with your values, {each.party} has {each.after_eur} EUR, not {each.before_eur}"
