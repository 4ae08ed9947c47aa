"""Arguments and output of the commands that work on files, such as a scheme's `compute` jobs."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

import click

from market.schemes import Declaration

_Command = TypeVar("_Command", bound=Callable[..., None])

FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
OUT_FOLDER = click.Path(file_okay=False, path_type=Path)

decimal_option = click.option(
    "--decimal", type=click.Choice([".", ","]), help="Decides what 1.234 means."
)
encoding_option = click.option("--encoding", help="Of text that is not Unicode, such as cp1250.")
_date_order_option = click.option(
    "--date-order", type=click.Choice(["dmy", "mdy"]), help="Decides 01/02/2025."
)


def reading_options(command: _Command) -> _Command:
    """What a file may leave open."""
    return decimal_option(_date_order_option(encoding_option(command)))


def note(text: str) -> None:
    click.echo(f"Note: {text}", err=True)


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Every file is written in full before any replaces an earlier one."""
    staged = {folder / name: folder / f"{name}.partial" for name in files}
    try:
        for partial, content in zip(staged.values(), files.values(), strict=True):
            partial.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(content)
        for path, partial in staged.items():
            partial.replace(path)
    except OSError as error:
        for partial in staged.values():
            if partial.exists():
                partial.unlink()
        raise click.ClickException(f"Cannot write to {folder}: {error.strerror}.") from None


def job(scheme: Declaration, name: str = "") -> Callable[[Callable[..., None]], click.Command]:
    """Make a job of `tieline compute` from a function of `source`, `target` and `edition`."""

    def pick_edition(context: click.Context, option: click.Parameter, asked: int | None) -> int:
        if asked and asked > scheme.newest_edition:
            raise click.BadParameter(
                f"edition {asked} needs a newer Tieline. The newest edition of the "
                f"{scheme.title} rules here is {scheme.newest_edition}."
            )
        return asked or scheme.newest_edition

    source = click.argument("source", metavar="IN", type=FOLDER)
    target = click.argument("target", metavar="OUT", type=OUT_FOLDER)
    edition = click.option(
        "--edition",
        type=click.IntRange(min=1),
        callback=pick_edition,
        metavar="N",
        help="The edition of the rules, as a pack's run.json names it. The default is the newest.",
    )
    return lambda function: click.command(name or None)(source(target(edition(function))))
