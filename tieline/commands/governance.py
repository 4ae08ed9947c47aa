"""`tieline compute vote` and `tieline compute costs`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from tieline.commands.common import (
    FOLDER,
    OUT_FOLDER,
    decimal_option,
    encoding_option,
    note,
    write_files,
)

if TYPE_CHECKING:
    from formats.declared import ListKind, Lists

T = TypeVar("T")


def _on_files(function: Callable[..., None]) -> click.Command:
    for decorate in (
        encoding_option,
        decimal_option,
        click.argument("target", metavar="OUT", type=OUT_FOLDER),
        click.argument("source", metavar="IN", type=FOLDER),
    ):
        function = decorate(function)
    return click.command()(function)


def _computed(
    source: Path, kinds: Sequence["ListKind[Any]"], rule: Callable[["Lists"], T], **given: Any
) -> T:
    from formats.declared import Lists
    from formats.reading import Options, ReadError

    try:
        lists = Lists(source, kinds, Options(**{name: v for name, v in given.items() if v}))
        result = rule(lists)
    except ReadError as error:
        raise click.ClickException(f"Nothing was written.\n{error}") from None
    for text in lists.notes:
        note(text)
    return result


@_on_files
def vote(source: Path, target: Path, **given: Any) -> None:
    """Count the ballots on each motion of IN, and write OUT/results.csv."""
    from governance.rules import reasons, vote_files

    tallies = _computed(source, vote_files.KINDS, vote_files.tallies, **given)
    write_files(target, {"results.csv": vote_files.results_csv(tallies)})
    for name, tally in tallies.items():
        words = (reasons.sentence(tally, is_final=True), reasons.clause_remark(tally))
        click.echo(f"{name}: {' '.join(words).strip()}")
    click.echo(f"Motions counted: {len(tallies)}. The results are in {target}.")


@_on_files
def costs(source: Path, target: Path, **given: Any) -> None:
    """Split each cost of IN among its payers, and write OUT/shares.csv."""
    from governance.rules import cost_files

    splits = _computed(source, cost_files.KINDS, cost_files.splits, **given)
    write_files(target, {"shares.csv": cost_files.shares_csv(splits)})
    click.echo(f"Costs split: {len(splits)}. The shares are in {target}.")
