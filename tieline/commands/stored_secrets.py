"""`tieline secrets`."""

import click

from tieline.commands.common import application


@click.command()
@click.option(
    "--encrypt-again",
    is_flag=True,
    help="Encrypt them with the present key, also those that TIELINE_FORMER_SECRET_KEY opens.",
)
def secrets(encrypt_again: bool) -> None:
    """Check that the secret key opens every second factor, client secret and webhook secret."""
    with application():
        from grid.acts import Act
        from tieline import stored_secrets

        if encrypt_again:
            count = stored_secrets.encrypt_again(act=Act.of_system())
            click.echo(f"Secrets encrypted with the present key: {count}.")
        if lines := list(stored_secrets.unreadable()):
            click.echo("\n".join(lines))
            raise click.ClickException(
                "These secrets cannot be read. Put the key that encrypted them in "
                "TIELINE_SECRET_KEY, or in TIELINE_FORMER_SECRET_KEY if you are changing keys. "
                "If that key is lost, replace each secret as its line says."
            )
        click.echo("Every stored secret can be read.")
