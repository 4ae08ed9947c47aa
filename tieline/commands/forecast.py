"""`tieline compute forecast`."""

from pathlib import Path
from typing import Any

import click

from tieline.commands.common import FOLDER, OUT_FOLDER, note, reading_options, write_files


@click.command()
@click.argument("source", metavar="IN", type=FOLDER)
@click.argument("target", metavar="OUT", type=OUT_FOLDER)
@click.option("--time-zone", default="", help="Of times with no offset, if not market time.")
@reading_options
def forecast(source: Path, target: Path, **given: Any) -> None:
    """Forecast what the borders of IN/borders.csv are worth day-ahead, and write it to OUT."""
    from capacity.files.forecast import read_inputs
    from capacity.files.forecast_results import forecast_files
    from capacity.rules.forecast import forecast
    from formats.reading import Options, ReadError

    notes: list[str] = []
    try:
        inputs = read_inputs(source, Options(**{k: v for k, v in given.items() if v}), notes)
    except ReadError as error:
        raise click.ClickException(f"Nothing was written.\n{error}") from None
    for text in notes:
        note(text)
    found = forecast(inputs.prices, inputs.directions, inputs.holidays)
    if not found:
        raise click.ClickException(
            "Nothing was written.\nday_ahead_prices.csv: No market day is there in full for both "
            "zones of a border, so no day has a reference day. Give at least one whole day."
        )
    write_files(target, forecast_files(inputs, found))
    days = sorted({values.day for values in found})
    click.echo(
        f"Forecast {len(days)} of the days from {days[0]} to {days[-1]}. "
        f"The results are in {target}."
    )
