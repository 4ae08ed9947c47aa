"""`tieline compute afrr`."""

import gc
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO

import click

from afrr.declaration import DECLARATION
from afrr.memory import keep_freed_memory
from formats.command_line import job, note, reading_options


@job(DECLARATION, "afrr")
@click.option("--workers", type=click.IntRange(1, 64), default=2, help="Threads to optimise on.")
@reading_options
def replay(source: Path, target: Path, edition: int, workers: int, **given: str | None) -> None:
    """Optimise and settle the aFRR cycles of IN/demands.csv, and write the results to OUT."""
    with _without_garbage_collection():
        from afrr.files.folder import Folder
        from afrr.files.replay import replay
        from formats.reading import Options, ReadError
        from market.fixed import TooLargeError

    keep_freed_memory()
    if target.resolve() == source.resolve():
        raise click.ClickException("OUT is IN, whose areas.csv would be lost. Give another folder.")
    decimal, order, encoding = (given[name] or "" for name in ("decimal", "date_order", "encoding"))
    options = Options(decimal=decimal, date_order=order, encoding=encoding)
    try:
        with tempfile.TemporaryDirectory(prefix="tieline-") as scratch, _progress() as begin:
            folder = Folder(source, Path(scratch), options, edition)
            folder.read(begin("Reading", folder.size_bytes))
            _write(target, replay(folder, begin("Optimising", folder.demand_rows), workers))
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


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Loading libraries makes many objects and no garbage, so looking for it only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()


@contextmanager
def _progress() -> Iterator[Callable[[str, int], Callable[[int], None]]]:
    """Yield a function that adds a progress bar. Only a terminal needs their library."""
    if not sys.stderr.isatty():
        yield lambda title, total: lambda count: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bars:
        yield lambda title, total: partial(bars.advance, bars.add_task(title, total=total))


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
