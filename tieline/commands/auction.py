"""`tieline compute capacity`."""

from pathlib import Path

import click

from tieline.commands.common import FOLDER, OUT_FOLDER, note, reading_options, write_files


@click.command()
@click.argument("source", metavar="IN", type=FOLDER)
@click.argument("target", metavar="OUT", type=OUT_FOLDER)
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
    help="Seconds, after which the best valid result counts.",
)
@click.option("--workers", type=click.IntRange(1, 64), default=2, help="Threads to solve on.")
@reading_options
def capacity(
    source: Path, target: Path, gap: float, time_limit: float, workers: int, **given: str | None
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
        note("The time limit ended the search. This is the best valid result found.")
    click.echo(
        f"Cleared {len(auction.bids):,} bids in {len(auction.slots):,} quarter-hours, at a cost of "
        f"{to_decimal(result.cost_millicents, 5):,.2f} EUR and a proven gap of "
        f"{outcome.gap_percent} %. The results are in {target}."
    )
