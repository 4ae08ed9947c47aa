"""`tieline backup` and `tieline restore`."""

from pathlib import Path

import click

from formats.command_line import note
from tieline.commands.common import plain_errors

_passphrase_option = click.option(
    "--passphrase-file",
    type=click.Path(path_type=Path, readable=False),
    envvar="TIELINE_BACKUP_PASSPHRASE_FILE",
    show_envvar=True,
    help="Holds the passphrase of an encrypted backup. Or set TIELINE_BACKUP_PASSPHRASE.",
)


@click.command()
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
@_passphrase_option
def backup(path: Path, passphrase_file: Path | None = None) -> None:
    """Write everything to one file, or to a dated one in a folder. Tieline may be running.

    With a passphrase, the file is encrypted.
    """
    from datetime import UTC, datetime

    from tieline import services
    from tieline.backup.passphrases import HOW_TO_GIVE, read_new_passphrase
    from tieline.backup.saving import count_secrets_of_other_keys, save

    passphrase = read_new_passphrase(passphrase_file)
    if path.is_dir():
        path /= f"tieline-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.zip{'.age' if passphrase else ''}"
    if path.suffix == ".age" and not passphrase:
        raise click.ClickException(f"{path} is the name of an encrypted backup. {HOW_TO_GIVE}")
    if path.exists():
        raise click.ClickException(f"{path} exists, and is not overwritten. Choose another name.")
    with plain_errors(), services.running() as running:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            save(running.home, path, passphrase)
        except OSError as error:
            raise click.ClickException(
                f"Cannot write {path}: {error.strerror}. No backup was made."
            ) from None
        if count := count_secrets_of_other_keys(running.home):
            note(
                f"Stored secrets that this backup's secret key does not open: {count}. Check "
                "TIELINE_SECRET_KEY, run `tieline secrets`, and back up again."
            )
    click.echo(f"Wrote {path} ({path.stat().st_size / 2**20:.1f} MiB).")
    click.echo(
        "It is encrypted. Keep the passphrase elsewhere: nothing can be restored without it."
        if passphrase
        else "It holds the secret key and all data, unencrypted. Keep it as safe as the server, "
        "or encrypt with --passphrase-file."
    )


@click.command()
@click.argument(
    "path", metavar="FILE", type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@_passphrase_option
def restore(path: Path, passphrase_file: Path | None = None) -> None:
    """Bring a backup back, into an installation that holds no data. Restore only your own."""
    from tieline import services
    from tieline.backup import archive, restoring
    from tieline.backup.passphrases import read_passphrase

    passphrase = read_passphrase(passphrase_file) if archive.is_encrypted(path) else None
    with (
        plain_errors(),
        archive.opened(path, passphrase) as (zipped, manifest),
        services.running() as running,
    ):
        restoring.restore(running.home, zipped, manifest)
    click.echo(f"Restored the backup of {manifest.made_at}, made by version {manifest.version}.")
    click.echo("Run `tieline audit`, which migrates the database if need be, and checks it.")
    click.echo("Invoices and payouts are held until you have reconciled: `tieline after-restore`.")
