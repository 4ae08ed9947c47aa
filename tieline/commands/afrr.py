"""`tieline afrr`."""

import itertools
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import click

from formats.command_line import note
from tieline.commands.common import application

_RETRY_SECONDS = 1


@click.group()
def afrr() -> None:
    """The aFRR platform. It sends no control signals."""


@afrr.command("compile")
def compile_() -> None:
    """Compile the optimiser now, so that the first cycle need not wait for it."""
    from afrr.files.pack import warm_up as warm_up_files
    from afrr.rules.optimiser import warm_up

    warm_up()
    warm_up_files()


@afrr.command()
@click.argument("kind", type=click.Choice(["bids", "capacity", "demands"]))
@click.argument(
    "path", metavar="FILE", type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
def load(kind: str, path: Path) -> None:
    """Store a file of bids, parts of limits, or past demands, as the operator."""
    with application():
        from afrr.operations.sending import SENDERS
        from formats import reader
        from grid.acts import Act

        click.echo("\n".join(SENDERS[kind](reader.load(path), act=Act.of_system())[1]))


@afrr.command()
@click.option("--cycles", type=click.IntRange(1), help="Stop after this many.")
def live(cycles: int | None) -> None:
    """Run a cycle every 4 seconds on the demands sent to the API, which serves the result."""
    with suppress(KeyboardInterrupt), application():
        from afrr.rules.optimiser import warm_up

        warm_up()
        for line in itertools.islice(_live_cycles(), cycles):
            click.echo(line)


def _live_cycles() -> Iterator[str]:
    """A cycle that fails is tried again, and counts as a fallback if its time runs out."""
    from django.db import DatabaseError, InterfaceError, connection
    from django.utils import timezone

    from afrr.operations.live import run_cycle
    from grid.acts import Act
    from market.fixed import TooLargeError

    while True:
        try:
            cycle = run_cycle(act=Act.of_system())
        except (AssertionError, TooLargeError, DatabaseError, InterfaceError) as error:
            note(f"A cycle failed, and is tried again: {str(error).strip() or repr(error)}")
            if not connection.is_usable():
                connection.close()
            time.sleep(_RETRY_SECONDS)
            continue
        areas = cycle.result["areas"]
        taking_part = sum(not each["is_out"] for each in areas)
        yield f"{cycle.start:%Y-%m-%dT%H:%M:%SZ}  {taking_part} of {len(areas)} areas"
        while (left_s := (cycle.end - timezone.now()).total_seconds()) > 0:
            time.sleep(left_s)
