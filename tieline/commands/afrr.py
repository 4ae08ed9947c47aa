"""`tieline compute afrr` and `tieline afrr`."""

import itertools
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import IO

import click

from tieline.commands.common import FOLDER, OUT_FOLDER, application, note, reading_options

_RETRY_SECONDS = 1


@click.command("afrr")
@click.argument("source", metavar="IN", type=FOLDER)
@click.argument("target", metavar="OUT", type=OUT_FOLDER)
@click.option("--workers", type=click.IntRange(1, 64), default=2, help="Threads to optimise on.")
@reading_options
def replay(source: Path, target: Path, workers: int, **given: str | None) -> None:
    """Optimise and settle the aFRR cycles of IN/demands.csv, and write the results to OUT."""
    from rich.console import Console
    from rich.progress import Progress

    from afrr.files.folder import Folder
    from formats.reading import Options, ReadError
    from market.fixed import TooLargeError

    if target.resolve() == source.resolve():
        raise click.ClickException("OUT is IN, whose areas.csv would be lost. Give another folder.")
    decimal, order, encoding = (given[name] or "" for name in ("decimal", "date_order", "encoding"))
    options = Options(decimal=decimal, date_order=order, encoding=encoding)
    console = Console(stderr=True)
    bar = Progress(console=console, transient=True, disable=not console.is_terminal)
    try:
        with tempfile.TemporaryDirectory(prefix="tieline-") as scratch, bar:
            folder = Folder(source, Path(scratch), options)
            folder.read(partial(bar.advance, bar.add_task("Reading", total=folder.size_bytes)))
            from afrr.files.replay import replay  # a refusal need not wait for numba

            advance = partial(bar.advance, bar.add_task("Optimising", total=folder.demand_rows))
            _write(target, replay(folder, advance, workers))
    except (ReadError, TooLargeError) as error:
        raise click.ClickException(f"Nothing was written.\n{error}") from None
    except OSError as error:
        raise click.ClickException(
            f"Cannot write {error.filename or target}: {error.strerror}."
        ) from None
    for text in folder.notes:
        note(text)
    areas = len(folder.grid.members)
    cycles = folder.demand_rows // areas
    click.echo(f"Settled {cycles:,} cycles of {areas} areas. The results are in {target}.")


def _write(target: Path, pieces: Iterable[Mapping[str, bytes]]) -> None:
    """Every file is written in full before any replaces an earlier one."""
    made = [each for each in (target, *target.parents) if not each.exists()]
    files: dict[str, IO[bytes]] = {}
    try:
        target.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            for name, content in (item for piece in pieces for item in piece.items()):
                start = content.index(b"\n") + 1 if name in files else 0
                if name not in files:
                    files[name] = stack.enter_context((target / f"{name}.partial").open("wb"))
                files[name].write(memoryview(content)[start:])
    except BaseException:
        with suppress(OSError):
            for name in files:
                (target / f"{name}.partial").unlink()
            for folder in made:
                folder.rmdir()
        raise
    (target / "netting.csv").unlink(missing_ok=True)  # an earlier result's
    for name in files:
        (target / f"{name}.partial").replace(target / name)


@click.group()
def afrr() -> None:
    """The aFRR platform. It sends no control signals."""


@afrr.command("compile")
def compile_() -> None:
    """Compile the optimiser now, so that the first cycle need not wait for it."""
    import numpy as np

    from afrr.files.results import cycle_table
    from afrr.rules.optimiser import warm_up

    warm_up()
    cycle_table(np.array([0]), {"area": ["A"]}, {"mw": np.array([[0]])})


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
