"""`tieline user` and `tieline token`."""

from typing import TYPE_CHECKING

import click

from tieline.commands.common import application

if TYPE_CHECKING:
    from grid.models import User


@click.command()
@click.argument("username")
@click.option("--role", type=click.Choice(["operator", "analyst", "delegate", "auditor"]))
@click.option("--tso", help="The code of an analyst's or delegate's TSO, or of its area.")
@click.option("--email", default="")
@click.option("--no-password", is_flag=True, help="For a user who will only have API tokens.")
@click.option("--administrator", is_flag=True, help="It invites and removes its TSO's people.")
@click.option(
    "--reset",
    is_flag=True,
    help="Give an existing user a new password, and end its second factors, sessions and tokens.",
)
def user(
    username: str,
    role: str | None,
    tso: str | None,
    email: str,
    no_password: bool,
    administrator: bool,
    reset: bool,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    if reset:
        if role or tso or email or administrator:
            raise click.UsageError("--reset changes only how a user signs in.")
        _reset(username, no_password=no_password)
        return
    if not role:
        raise click.UsageError("Missing option '--role'.")
    with application():
        from django.db.models import Q

        from grid.acts import Act
        from grid.models import Tso
        from grid.operations.people import save_user

        by_area = Q(memberships__area__code__iexact=tso, memberships__superseded_at=None)
        found = tso and (
            Tso.objects.filter(code__iexact=tso).first() or Tso.objects.filter(by_area).first()
        )
        if tso and not found:
            codes = ", ".join(Tso.objects.values_list("code", flat=True)) or "none yet"
            raise click.ClickException(f"There is no TSO {tso}. The registry has: {codes}.")
        save_user(
            username=username,
            role=role,
            tso=found or None,
            email=email,
            password_hash="" if no_password else _ask_for_password(),
            is_administrator=administrator,
            is_new=True,
            act=Act.of_system(),
        )
        click.echo(f"Added {username}.")


def _reset(username: str, *, no_password: bool) -> None:
    with application():
        from access.operations.people import reset
        from grid.acts import Act

        found = _existing(username)
        reset(found, password_hash="" if no_password else _ask_for_password(), act=Act.of_system())
        click.echo(
            f"{username} is signed out, and its tokens and earlier means of signing in are void."
        )


def _existing(username: str) -> "User":
    from grid.models import User

    if not (found := User.objects.filter(username=username).first()):
        raise click.ClickException(f"There is no user {username}. Add one with `tieline user`.")
    return found


def _ask_for_password() -> str:
    import sys

    from django.contrib.auth.hashers import make_password
    from django.contrib.auth.password_validation import validate_password
    from django.core.exceptions import ValidationError

    password = (
        click.prompt("Password", hide_input=True, confirmation_prompt=True)
        if sys.stdin.isatty()
        else sys.stdin.readline().rstrip("\r\n")
    )
    try:
        validate_password(password)
    except ValidationError as error:
        raise click.ClickException(" ".join(error.messages)) from None
    return make_password(password)


@click.command()
@click.argument("username")
@click.option("--name", default="command line", help="What will use it.")
@click.option("--days", default=90, show_default=True, type=click.IntRange(1, 366))
@click.option(
    "--scope",
    "scopes",
    multiple=True,
    default=["all"],
    show_default=True,
    help="all, read, AREA:read or AREA:write. May be repeated.",
)
def token(username: str, name: str, days: int, scopes: tuple[str, ...]) -> None:
    """Print a new API token for a user."""
    with application():
        from grid.acts import Act
        from grid.operations.people import create_token

        holder, act = _existing(username), Act.of_system()
        click.echo(create_token(holder, name=name[:100], days=days, scopes=scopes, act=act))
