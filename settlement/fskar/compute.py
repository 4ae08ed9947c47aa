"""`tieline compute fskar` and `tieline compute findings`."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from formats.command_line import job, note, write_files
from settlement.fskar.declaration import DECLARATION

if TYPE_CHECKING:
    from reconciliation.rules.inputs import Inputs


@contextmanager
def _as_a_short_process() -> Iterator[None]:
    """Skip work that pays off only in a long process. Enter before Arrow and NumPy are imported.

    Clearing their huge memory pages takes longer than parsing the files, and a search for garbage
    only walks the modules that are being loaded.
    """
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _read_inputs(source: Path, edition: int) -> "Inputs":
    from formats.reading import ReadError
    from reconciliation.rules.inputs import Inputs
    from settlement.fskar.files.folder import read_input_folder

    try:
        readings = read_input_folder(source, edition)
    except ReadError as error:
        raise click.ClickException(f"Nothing was written.\n{error}") from None
    for reading in readings.values():
        for text in reading.notes:
            note(text)
    return Inputs.from_readings(readings)


@job(DECLARATION)
@_as_a_short_process()
def fskar(source: Path, target: Path, edition: int) -> None:
    """Settle the periods that IN/meters.csv covers, and write the results to OUT."""
    from market.fixed import TooLargeError
    from market.time import Month, day_of, spans
    from reconciliation.rules.gaps import GapError, describe_span
    from settlement.fskar.rules.results import settle

    inputs = _read_inputs(source, edition)
    periods = inputs.metered_periods()
    try:
        results = settle(inputs, periods, edition)
    except (GapError, TooLargeError) as error:
        raise click.ClickException(f"Nothing was written.\n{error}") from None
    write_files(target, results.files())
    if Month.of(day_of(periods[0])) != Month.of(day_of(periods[-1])):
        note("The periods lie in several months; totals.csv rounds them together, once.")
    if areas := {area for area, _ in results.fallbacks()}:
        note(f"fallbacks.csv lists periods with no price for {', '.join(sorted(areas))}.")
    when = ", ".join(map(describe_span, spans(periods)))
    click.echo(f"Settled {len(results.positions)} parties for {when}. The results are in {target}.")


@job(DECLARATION)
def findings(source: Path, target: Path, edition: int) -> None:
    """Look for probable faults in the files of `compute fskar`, and write OUT/findings.csv."""
    from market.fixed import TooLargeError
    from reconciliation.rules.gaps import find_gaps
    from reconciliation.rules.layout import Layout
    from reconciliation.rules.wording import counted, when
    from settlement.fskar.files.findings import findings_csv
    from settlement.fskar.rules.findings import find

    inputs = _read_inputs(source, edition)
    periods = inputs.metered_periods()
    if not len(periods):
        raise click.ClickException("Nothing was written.\nmeters.csv has no values to check.")
    try:
        found = find(inputs, periods, edition)
    except TooLargeError as error:
        raise click.ClickException(f"Nothing was written.\n{error}") from None
    write_files(target, {"findings.csv": findings_csv(found)})
    if gaps := find_gaps(inputs, Layout(inputs.registry, periods, edition)):
        note(
            f"The inputs have {counted(len(gaps), 'gap')}, where nothing could be checked. "
            f"`compute fskar` lists them. The first: {gaps[0]}"
        )
    click.echo(f"{counted(len(found), 'finding')} for {when(periods)}. The list is in {target}.")
