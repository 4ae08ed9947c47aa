"""Checking an evidence pack: its hashes, and every figure against its inputs."""

import json
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path, PurePosixPath
from pkgutil import resolve_name
from typing import Any

from formats import pack
from formats.output import undefused
from formats.reading import ReadError
from market.fixed import TooLargeError
from market.schemes import FIRST_EDITION, Declaration, UnknownEditionError, declarations
from market.time import Month
from settlement.rules.result_files import TOTALS, compare_results, rows_of


@dataclass
class Verdict:
    faults: list[list[str]] = field(default_factory=list)  # in groups, each about one file
    month: Month | None = None
    inputs: Any = None  # these two as in Recomputed
    results: Any = None
    edition: int = FIRST_EDITION
    notes: list[str] = field(default_factory=list)  # what was not compared, and why
    needs_newer_program: bool = False  # then the last fault says so, and no figure was checked


@dataclass(frozen=True)
class Recomputed:
    """What a scheme's `recompute_pack` returns. It raises ValueError or ReadError if it cannot."""

    files: Mapping[str, bytes]  # CSV tables, as under the pack's `out`; one of them is totals.csv
    key_columns: Mapping[str, tuple[str, ...]]  # what names a row, by file
    inputs: Any = None  # the scheme's own objects, for checks of its own
    results: Any = None


@dataclass(frozen=True)
class Recomputation:
    """The way from a pack's `in` to its `out`, for a scheme that has no declaration."""

    results: Callable[[Path], Mapping[str, bytes]]
    key_columns: Mapping[str, tuple[str, ...]]


def verify(
    files: Mapping[str, bytes], others: Mapping[str, Recomputation] | None = None
) -> Verdict:
    """Check a pack's hashes, and recompute its results by the edition that it names."""
    verdict = Verdict([[fault] for fault in _hash_faults(files)])
    try:
        about, code, verdict.month = _about(files)
        with _input_folder(files) as folder:
            if other := (others or {}).get(code):
                again = Recomputed(other.results(folder), other.key_columns)
            else:
                scheme = _declaration(code)
                verdict.edition = scheme.edition_in(about, "run.json")
                again = resolve_name(scheme.recompute_pack)(folder, verdict.month, verdict.edition)
    except UnknownEditionError as error:
        verdict.faults.append([str(error)])
        verdict.needs_newer_program = True
        return verdict
    except (ValueError, OSError, ReadError, TooLargeError) as error:
        verdict.faults.append([f"cannot recompute: {line}" for line in str(error).splitlines()])
        return verdict
    verdict.inputs, verdict.results = again.inputs, again.results
    faults, verdict.notes = compare_results(files, again.files, again.key_columns)
    verdict.faults += faults
    return verdict


def _declaration(code: str) -> Declaration:
    if code not in declarations():
        raise UnknownEditionError(
            f"this pack needs a newer Tieline: this version does not know the scheme {code!r}"
        )
    return declarations()[code]


def _hash_faults(files: Mapping[str, bytes]) -> Iterator[str]:
    listed = pack.listed_hashes(files[pack.MANIFEST])
    for name in sorted((listed.keys() | files.keys()) - {pack.MANIFEST}):
        if name not in files:
            yield f"{name}: is in the manifest, but not in the pack"
        elif name not in listed:
            yield f"{name}: is in the pack, but not in the manifest"
        elif pack.sha256(files[name]) != listed[name]:
            yield f"{name}: has been changed; its hash is not the manifest's"


def _about(files: Mapping[str, bytes]) -> tuple[object, str, Month]:
    """Return the content of run.json, and the scheme and the month that it names."""
    try:
        about = json.loads(files["run.json"])
        return about, str(about["scheme"]), Month.parse(about["month"])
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


def total_faults(files: Mapping[str, bytes], stated_eur: Mapping[str, Decimal]) -> Iterator[str]:
    """Where the totals of a pack that verifies are not those of the run's statement."""
    packed_eur = {e["party"]: Decimal(e["amount_eur"]) for e in rows_of(files[f"out/{TOTALS}"])}
    packed_eur = {undefused(party): amount for party, amount in packed_eur.items()}
    for party in sorted(packed_eur.keys() | stated_eur.keys()):
        ours, theirs = stated_eur.get(party, 0), packed_eur.get(party, 0)
        if ours != theirs:
            yield f"out/totals.csv: {party} has {theirs} EUR, but the statement has {ours}"
