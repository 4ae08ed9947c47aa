"""`tieline compute fskar`."""

from pathlib import Path

import click

from formats.command_line import job, note, write_files
from settlement.fskar.declaration import DECLARATION


@job(DECLARATION)
def fskar(source: Path, target: Path, edition: int) -> None:
    """Settle the periods that IN/meters.csv covers, and write the results to OUT."""
    from formats.folder import read_folder
    from formats.kinds import KINDS
    from formats.reading import ReadError
    from market.fixed import TooLargeError
    from market.time import Month, day_of, spans
    from reconciliation.rules.gaps import GapError, describe_span
    from reconciliation.rules.inputs import REGISTRY_FILES, REQUIRED_FILES, Inputs
    from settlement.fskar.rules.results import settle

    try:
        readings = read_folder(source, required=REQUIRED_FILES, kinds=[*REGISTRY_FILES, *KINDS])
        for reading in readings.values():
            for text in reading.notes:
                note(text)
        inputs = Inputs.from_readings(readings)
        periods = inputs.metered_periods()
        results = settle(inputs, periods, edition)
    except (ReadError, GapError, TooLargeError) as error:
        raise click.ClickException(f"Nothing was written.\n{error}") from None
    write_files(target, results.files())
    if Month.of(day_of(periods[0])) != Month.of(day_of(periods[-1])):
        note("The periods lie in several months; totals.csv rounds them together, once.")
    when = ", ".join(map(describe_span, spans(periods)))
    click.echo(f"Settled {len(results.positions)} parties for {when}. The results are in {target}.")
