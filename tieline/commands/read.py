"""`tieline read`: what the reader makes of a file."""

from pathlib import Path
from typing import Any

import click

from formats.command_line import note, reading_options
from formats.kinds import KINDS
from formats.records import RECORDS


@click.command()
@click.argument("kind", metavar="KIND", type=click.Choice([*KINDS, *RECORDS], case_sensitive=False))
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--zone", default="", help="The bidding zone, if the file names none or several.")
@click.option("--area", default="", help="The area that flows leave, or that K-factors are for.")
@click.option("--neighbour", default="", help="The area that flows enter.")
@click.option("--block", default="", help="The LFC block of imbalance prices.")
@click.option("--time-zone", default="", help="Of times with no offset, if not market time.")
@reading_options
def read(kind: str, file: Path, **given: Any) -> None:
    """Print what FILE holds as our own CSV, or say all that is wrong with it.

    FILE is CSV, TSV, xlsx or an ENTSO-E document: plain, gzipped or zipped. KIND is one of
    frequency, meters, schedules, virtual_tie_lines, day_ahead_prices, balancing_prices,
    imbalance_prices, hub_prices, splits, areas, k_factors, borders, hvdc, parameters, billing.
    """
    from formats import reader
    from formats.output import records_csv, series_csv
    from formats.reading import Options, ReadError

    options = Options(**{name: text for name, text in given.items() if text})
    try:
        reading = reader.read(kind, reader.load(file), options)
    except ReadError as error:
        raise click.ClickException(str(error)) from None
    for text in reading.notes:
        note(text)
    if kind in KINDS:
        click.echo(series_csv(KINDS[kind], reading.series), nl=False)
    else:
        click.echo(records_csv(RECORDS[kind], reading.records), nl=False)
