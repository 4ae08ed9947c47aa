"""A folder of input files, each named after its kind."""

import re
from collections.abc import Collection, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from formats.kinds import KINDS
from formats.reader import load, read
from formats.reading import Codes, Fault, Options, ReadError, Reading
from formats.records import RECORDS, AreaRecord, ParameterRecord, TieLineRecord, ZoneWeightRecord
from market.parameters import Parameters

# The first two say how the others are read.
READING_ORDER = tuple(dict.fromkeys(("areas", "parameters", *RECORDS, *KINDS)))
_UNKNOWN_WITHOUT_LINES = ("tie_lines", "zone_weights")
_DATA_FILE = re.compile(r"(.+?)(?:\.(?:csv|tsv|txt|xlsx|xml|gz|zip))+", re.IGNORECASE)
_OTHER_DATA = (".xls", ".xlsm", ".ods", ".json", ".parquet", ".bz2", ".xz", ".7z", ".tar", ".zst")


def read_folder(
    path: Path,
    *,
    codes: Codes | None = None,
    parameters: Parameters | None = None,
    required: Collection[str] = (),
    kinds: Collection[str] | None = None,
    knows_tie_lines: bool = True,
) -> dict[str, Reading]:
    """Each kind that has a file. Notes on the folder itself go with the first reading."""
    known = [
        kind for kind in READING_ORDER if knows_tie_lines or kind not in _UNKNOWN_WITHOUT_LINES
    ]
    files, notes = find_files(path, known)
    options = Options(
        codes=codes or Codes(),
        parameters=parameters or Parameters(),
        knows_tie_lines=knows_tie_lines,
    )
    wanted = [kind for kind in known if kinds is None or kind in kinds]

    def attempt(kind: str) -> Reading | ReadError | None:
        try:
            file = only_file(kind, files.get(kind, []), required=kind in required)
            return read(kind, load(file), options) if file else None
        except ReadError as error:
            return error

    outcomes = []
    for kind in (kind for kind in wanted if kind in RECORDS):
        outcomes.append(outcome := attempt(kind))
        options = informed(options, outcome) if isinstance(outcome, Reading) else options
    # Unpacking and parsing release the interpreter, so two files really are read at once.
    with ThreadPoolExecutor(max_workers=2) as pool:
        outcomes += pool.map(attempt, (kind for kind in wanted if kind in KINDS))
    readings = {each.kind: each for each in outcomes if isinstance(each, Reading)}
    faults = [fault for each in outcomes if isinstance(each, ReadError) for fault in each.faults]
    if faults or (notes and not readings):
        raise ReadError([*faults, *notes])
    if readings:
        next(iter(readings.values())).notes.extend(map(str, notes))
    return readings


def find_files(folder: Path, names: Collection[str]) -> tuple[dict[str, list[Path]], list[Fault]]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        fault = Fault(str(folder), f"The folder cannot be read: {error.strerror}.")
        raise ReadError([fault]) from None
    files: dict[str, list[Path]] = {}
    unused = []
    for path in paths:
        if path.name.startswith((".", "~$")):  # hidden, or a spreadsheet's lock
            continue
        match = _DATA_FILE.fullmatch(path.name)
        stem = re.sub(r"[ -]", "_", (match[1] if match else path.name.split(".")[0]).lower())
        if match and stem in names:
            files.setdefault(stem, []).append(path)
        elif match or stem in names or path.suffix.lower() in _OTHER_DATA:
            unused.append(_unused(path.name, stem, names))
    return files, unused


def _unused(name: str, stem: str, names: Collection[str]) -> Fault:
    close = get_close_matches(stem, names, n=1)
    remedy = (
        f" If it holds {close[0].replace('_', ' ')}, save it as {close[0]}.csv." if close else ""
    )
    return Fault(name, f"This file was not read: no input has its name.{remedy}")


def only_file(kind: str, paths: list[Path], *, required: bool) -> Path | None:
    if len(paths) > 1:
        names = " and ".join(path.name for path in paths)
        raise ReadError([Fault(f"{kind}.csv", f"The folder has {names}. Keep only one.")])
    if required and not paths:
        raise ReadError([Fault(f"{kind}.csv", "The file is missing. Add it to the folder.")])
    return paths[0] if paths else None


def informed(options: Options, reading: Reading) -> Options:
    """The options, with the codes or parameters that a file has just given."""
    known = options.codes
    if lines := [record for record in reading.records if isinstance(record, TieLineRecord)]:
        return replace(options, codes=replace(known, tie_lines=[*known.tie_lines, *lines]))
    if weights := [record for record in reading.records if isinstance(record, ZoneWeightRecord)]:
        zones = _with(known.zones, ((each.bidding_zone, "") for each in weights))
        return replace(options, codes=replace(known, zones=zones))
    if areas := [record for record in reading.records if isinstance(record, AreaRecord)]:
        codes = replace(
            known,
            areas=_with(known.areas, ((each.area, each.area_eic) for each in areas)),
            blocks=_with(known.blocks, ((each.block, "") for each in areas)),
            zones=_with(known.zones, ((each.bidding_zone, "") for each in areas)),
            parties=_with(known.parties, ((each.party, "") for each in areas)),
        )
        return replace(options, codes=codes)
    changes = [
        (record.name, record.valid_from, record.value)
        for record in reading.records
        if isinstance(record, ParameterRecord)
    ]
    return replace(options, parameters=options.parameters.changed(changes)) if changes else options


def _with(known: Mapping[str, str], added: Iterable[tuple[str, str]]) -> dict[str, str]:
    codes = dict(known)
    for code, eic in added:
        if code:
            codes[code] = eic or codes.get(code, "")
    return codes
