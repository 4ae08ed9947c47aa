"""`tieline compute capacity` and `tieline compute forecast`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from capacity.declaration import DECLARATION
from formats.command_line import job, note, reading_options, write_files


@job(DECLARATION)
@click.option(
    "--gap",
    type=click.FloatRange(0, 100),
    default=0.1,
    show_default=True,
    help="Stop at this proven gap, in percent. A small auction is solved exactly.",
)
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    default=300,
    show_default=True,
    help="The work allowed, in seconds of two idle cores. It is counted, and not timed.",
)
@click.option("--workers", type=click.IntRange(1, 64), default=2, help="Threads to solve on.")
@reading_options
def capacity(
    source: Path,
    target: Path,
    edition: int,
    gap: float,
    time_limit: float,
    workers: int,
    **given: str | None,
) -> None:
    """Clear the auction of balancing capacity in IN, and write the result to OUT."""
    from rich.console import Console

    from capacity.files.folder import read_auction
    from capacity.files.outputs import outcome_files
    from capacity.rules.solving import SolverError, solve
    from formats.reading import Options, ReadError
    from market.fixed import to_decimal

    decimal, order, encoding = (given[name] or "" for name in ("decimal", "date_order", "encoding"))
    try:
        auction, notes = read_auction(
            source, Options(decimal=decimal, date_order=order, encoding=encoding)
        )
        auction = replace(auction, edition=edition)
        for text in notes:
            note(text)
        with Console(stderr=True).status(f"Clearing {len(auction.bids):,} bids"):
            outcome = solve(auction, gap_percent=gap, time_limit_s=time_limit, workers=workers)
    except ReadError as error:
        raise click.ClickException(f"Nothing was written.\n{error}") from None
    except SolverError as error:
        cause = f"The solver failed, so the fallback applies (Art 7(7)).\n{error}"
        raise click.ClickException(f"Nothing was written. {cause}") from None
    write_files(target, outcome_files(auction, outcome))
    result = outcome.result
    if result.raises:
        note(f"Limits were raised to meet the demand: see {target / 'raises.csv'}.")
    if result.shortages:
        note(f"A shortage starts the fallback (Art 7(6)): see {target / 'shortages.csv'}.")
    if outcome.hit_time_limit:
        note("The search used all the work that --time-limit allows. This is its best result.")
    click.echo(
        f"Cleared {len(auction.bids):,} bids in {len(auction.slots):,} quarter-hours, at a cost of "
        f"{to_decimal(result.cost_millicents, 5):,.2f} EUR and a proven gap of "
        f"{outcome.gap_percent} %. The results are in {target}."
    )


@job(DECLARATION)
@click.option("--time-zone", default="", help="Of times with no offset, if not market time.")
@reading_options
def forecast(source: Path, target: Path, edition: int, **given: Any) -> None:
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
