"""`tieline read`: what the reader makes of a file."""

from pathlib import Path
from typing import Any

import click

from formats.choices import ALLOWED, USES
from formats.command_line import note, reading_options
from formats.kinds import KINDS
from formats.reading import ColumnReading
from formats.records import RECORDS


@click.command()
@click.argument("kind", metavar="KIND", type=click.Choice([*KINDS, *RECORDS], case_sensitive=False))
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--zone", default="", help="The bidding zone, if the file names none or several.")
@click.option("--area", default="", help="The area that flows leave, or that K-factors are for.")
@click.option("--neighbour", default="", help="The area that flows enter.")
@click.option("--block", default="", help="The LFC block of imbalance prices.")
@click.option("--time-zone", default="", help="Of times with no offset, if not market time.")
@click.option("--times", type=click.Choice(ALLOWED["times"]), help="What a row's one time marks.")
@click.option("--minutes", type=click.Choice(ALLOWED["minutes"]), help="How long a period is.")
@click.option("--unit", default="", help="Of values that have none, such as kWh.")
@click.option("--positive", type=click.Choice(ALLOWED["positive"]), help="What a positive flow is.")
@click.option(
    "--column",
    multiple=True,
    metavar="HEADER=USE",
    help=f"Use a column as one of: {', '.join(USES)}.",
)
@click.option("--explain", is_flag=True, help="Also say how each column was understood.")
@click.option("--by-line", is_flag=True, help="Print each tie-line, not each border's total.")
@reading_options
def read(kind: str, file: Path, by_line: bool = False, explain: bool = False, **given: Any) -> None:
    """Print what FILE holds as our own CSV, or say all that is wrong with it.

    FILE is CSV, TSV, xlsx or an ENTSO-E document: plain, gzipped or zipped. KIND is one of
    frequency, meters, schedules, virtual_tie_lines, day_ahead_prices, balancing_prices,
    imbalance_prices, hub_prices, splits, areas, k_factors, borders, hvdc, tie_lines,
    zone_weights, parameters, billing.
    """
    from formats import reader
    from formats.output import records_csv, series_csv_parts
    from formats.reading import Options, ReadError

    given["columns"] = "\n".join(given.pop("column", ()))
    options = Options(**{name: text for name, text in given.items() if text})
    try:
        reading = reader.read(kind, reader.load(file), options)
    except ReadError as error:
        _explain(error.columns if explain else [])
        raise click.ClickException(str(error)) from None
    _explain(reading.columns if explain else [])
    for text in reading.notes:
        note(text)
    if reading.by_line and not by_line:
        note("The tie-lines of each border were added up. To see each of them, add --by-line.")
    if kind in KINDS:
        series = reading.by_line if by_line and reading.by_line else reading.series
        for part in series_csv_parts(KINDS[kind], series):
            click.echo(part, nl=False)
    else:
        click.echo(records_csv(RECORDS[kind], reading.records), nl=False)


def _explain(columns: list[ColumnReading]) -> None:
    for each in columns:
        click.echo(f"{each.name}: {USES[each.use]}. {each.explanation}".strip(), err=True)
