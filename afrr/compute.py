"""`tieline compute afrr`."""

import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import IO

import click

from afrr.declaration import DECLARATION
from formats.command_line import job, note, reading_options


@job(DECLARATION, "afrr")
@click.option("--workers", type=click.IntRange(1, 64), default=2, help="Threads to optimise on.")
@reading_options
def replay(source: Path, target: Path, edition: int, workers: int, **given: str | None) -> None:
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
            folder = Folder(source, Path(scratch), options, edition)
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
