"""`tieline verify`: an evidence pack, checked with neither Django nor a database."""

from pathlib import Path

import click

from formats.command_line import note

_MOST_LINES = 20


def _print(groups: list[list[str]], *, everything: bool) -> None:
    for lines in groups:
        shown = lines if everything else lines[:_MOST_LINES]
        click.echo("\n".join(shown))
        if len(shown) < len(lines):
            click.echo(f"… and {len(lines) - len(shown)} more; --all lists them.")


@click.command()
@click.argument("path", metavar="PACK", type=click.Path(exists=True, path_type=Path))
@click.option("--sha256", default="", help="The manifest's hash, as printed on the invoice.")
@click.option(
    "--meters",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Your own meter file, to compare with the pack's.",
)
@click.option("--all", "everything", is_flag=True, help="List every difference.")
def verify(path: Path, sha256: str, meters: Path | None, everything: bool) -> None:
    """Check the hashes of an exported folder or zip, and recompute every figure."""
    from formats import pack
    from formats.reader import load
    from formats.reading import ReadError
    from settlement.fskar.files.evidence import meter_differences
    from tieline.packs import verify_pack

    try:
        files = pack.open_pack(path)
        verdict, digest = verify_pack(files, sha256), pack.sha256(files[pack.MANIFEST])
        if verdict.needs_newer_program:
            _print(verdict.faults[:-1], everything=everything)
            raise click.ClickException(f"Nothing was recomputed: {verdict.faults[-1][0]}.")
        _print(verdict.faults, everything=everything)
        for text in verdict.notes:
            note(text)
        if verdict.faults or not verdict.month:
            raise click.ClickException("The pack does not verify.")
        figures = "every figure that was compared" if verdict.notes else "every figure"
        click.echo(f"{verdict.month.name} verifies: every hash holds, and {figures} recomputes.")
        click.echo(f"It follows edition {verdict.edition} of the rules.")
        click.echo(f"The manifest's SHA-256, as on the invoices, is {digest}")
        if meters and not verdict.inputs:
            raise click.ClickException("This pack has no meter values to compare with.")
        if meters:
            count, groups = meter_differences(verdict, load(meters))
            _print(groups, everything=everything)
            if groups:
                raise click.ClickException(f"{meters.name} differs from the pack.")
            click.echo(f"All {count} values of {meters.name} are those of the pack.")
    except ReadError as error:
        raise click.ClickException(str(error)) from None
