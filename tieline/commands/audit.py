"""`tieline audit`: is all that is stored still as it was made?"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from tieline.commands.common import application

if TYPE_CHECKING:
    from grid.chain import Anchor
    from tieline.audit import Check

_MOST_LINES = 20


def _anchors(given: tuple[str, ...]) -> list[tuple[str, "Anchor"]]:
    from django.conf import settings

    from grid.chain import Anchor
    from grid.operations import anchoring

    try:
        anchors = [("the anchor given", Anchor.parse(text)) for text in given]
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--anchor") from None
    file = settings.HOME.anchor_file
    try:
        kept = anchoring.kept()
    except (OSError, ValueError) as error:
        raise click.ClickException(f"Cannot read the anchor in {file}: {error}") from None
    return [*anchors, (f"the anchor in {file}", kept)] if kept else anchors


def _passes(check: "Check", *, everything: bool) -> bool:
    faults = check.faults()
    verdict = f"FAULTS: {len(faults)}" if faults else "ok"
    click.echo(f"{check.name:<12}{verdict:<12}{check.extent}".rstrip())
    shown = faults if everything else faults[:_MOST_LINES]
    for fault in shown:
        click.echo("  " + "".join(c if c.isprintable() else " " for c in fault))
    if len(shown) < len(faults):
        click.echo(f"  … and {len(faults) - len(shown)} more; --all lists them.")
    return not faults


def _export(path: Path) -> None:
    from grid import chain
    from grid.models import AuditEntry
    from tieline.services.home import written_whole

    try:
        with written_whole(path) as out:
            out.writelines(chain.export(AuditEntry.objects.all()))
    except OSError as error:
        raise click.ClickException(f"Cannot write {path}: {error.strerror}.") from None


@click.command()
@click.option(
    "--anchor",
    "given",
    multiple=True,
    metavar="POSITION:HASH",
    help="The end of the chain at an earlier time, which must still be part of it.",
)
@click.option(
    "--export",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write the trail to this file, as it is hashed.",
)
@click.option("--all", "everything", is_flag=True, help="List every fault.")
def audit(given: tuple[str, ...], export: Path | None, everything: bool) -> None:
    """Verify the audit chain, files, documents and ledger, and recompute the published runs."""
    with application():
        from grid import chain
        from tieline.audit import checks, snapshot

        anchors = _anchors(given)  # before the snapshot, so that none is ahead of it
        with snapshot():
            if export:
                _export(export)
            failed = [e.name for e in checks(anchors) if not _passes(e, everything=everything)]
            head = chain.head()
        if failed:
            raise click.ClickException(f"The audit has found faults in: {', '.join(failed)}.")
        click.echo(
            "Everything verifies." + (f" Keep this anchor elsewhere: {head}" if head else "")
        )
