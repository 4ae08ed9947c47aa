"""`tieline take-back`."""

import click

from tieline.commands.common import application


@click.command("take-back")
@click.argument("kind")
@click.argument("number", type=click.IntRange(1, 2**62))
@click.option("--reason", help="Why. Without it, the command only says what would happen.")
@click.option("--email", help="For the kind `address`: the right one.")
def take_back(kind: str, number: int, reason: str | None, email: str | None) -> None:
    """Take back a mistake, such as `submission 12`. It stays on record, and no longer counts."""
    with application():
        from grid.acts import Act
        from grid.mistakes import mistakes
        from grid.operations import taking_back

        if not (mistake := mistakes().get(kind)):
            raise click.UsageError(f"KIND is one of: {', '.join(sorted(mistakes()))}.")
        if email and "email" not in mistake.fields:
            raise click.UsageError("--email goes only with the kind `address`.")
        if not (row := mistake.model._default_manager.filter(pk=number).first()):
            raise click.ClickException(f"There is no {kind} {number}.")
        act, details = Act.of_system(), {"email": email} if email else {}
        if reason is None:
            lines = taking_back.preview(row, act=act, **details).consequences
            last = f"Nothing was changed. Give --reason to take back {mistake.name(row)}."
        else:
            entry = taking_back.take_back(row, reason=reason, act=act, **details)
            lines, last = entry.consequences, f"Took back {entry.subject}."
        click.echo("\n".join([*lines, last]))
