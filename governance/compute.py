"""`tieline compute vote` and `tieline compute costs`."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from formats.command_line import (
    decimal_option,
    encoding_option,
    job,
    note,
    write_files,
)
from governance.declaration import DECLARATION
from market.schemes import FIRST_EDITION

if TYPE_CHECKING:
    from formats.declared import ListKind, Lists

T = TypeVar("T")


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


@job(DECLARATION)
@decimal_option
@encoding_option
@click.option(
    "--blocking-minority",
    "applies_clause",
    is_flag=True,
    help="Apply the blocking-minority clause to the committee too. Not in edition 1.",
)
def vote(
    source: Path, target: Path, edition: int, applies_clause: bool = False, **given: Any
) -> None:
    """Count the ballots on each motion of IN, and write OUT/results.csv."""
    from governance.rules import reasons, vote_files

    if applies_clause and edition == FIRST_EDITION:
        raise click.UsageError("Edition 1 never applies the clause to the committee.")
    count = partial(vote_files.tallies, edition=edition, applies_clause=applies_clause)
    tallies = _computed(source, vote_files.KINDS, count, **given)
    write_files(target, {"results.csv": vote_files.results_csv(tallies)})
    for name, tally in tallies.items():
        words = (reasons.sentence(tally, is_final=True), reasons.remark(tally))
        click.echo(f"{name}: {' '.join(words).strip()}")
    click.echo(f"Motions counted: {len(tallies)}. The results are in {target}.")


@job(DECLARATION)
@decimal_option
@encoding_option
def costs(source: Path, target: Path, edition: int, **given: Any) -> None:
    """Split each cost of IN among its payers, and write OUT/shares.csv."""
    from governance.rules import cost_files

    splits = _computed(
        source, cost_files.KINDS, partial(cost_files.splits, edition=edition), **given
    )
    write_files(target, {"shares.csv": cost_files.shares_csv(splits)})
    click.echo(f"Costs split: {len(splits)}. The shares are in {target}.")
