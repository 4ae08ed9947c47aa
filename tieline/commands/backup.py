"""`tieline backup` and `tieline restore`."""

from pathlib import Path

import click

from tieline.commands.common import plain_errors


@click.command()
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
def backup(path: Path) -> None:
    """Write everything to one file, or to a dated one in a folder. Tieline may be running."""
    from datetime import UTC, datetime

    from tieline import services
    from tieline.backup.saving import save

    if path.is_dir():
        path /= f"tieline-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.zip"
    if path.exists():
        raise click.ClickException(f"{path} exists, and is not overwritten. Choose another name.")
    with plain_errors(), services.running() as running:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            save(running.home, path)
        except OSError as error:
            raise click.ClickException(
                f"Cannot write {path}: {error.strerror}. No backup was made."
            ) from None
    click.echo(f"Wrote {path} ({path.stat().st_size / 2**20:.1f} MiB).")
    click.echo("It holds the secret key and all data, unencrypted. Keep it as safe as the server.")


@click.command()
@click.argument(
    "path", metavar="FILE", type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
def restore(path: Path) -> None:
    """Bring a backup back, into an installation that holds no data. Restore only your own."""
    from tieline import services
    from tieline.backup import archive, restoring

    with plain_errors(), archive.opened(path) as (zipped, manifest), services.running() as running:
        restoring.restore(running.home, zipped, manifest)
    click.echo(f"Restored the backup of {manifest.made_at}, made by version {manifest.version}.")
    click.echo("Run `tieline audit`, which migrates the database if need be, and checks it.")
