"""What the commands that use the database share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from formats.command_line import note

if TYPE_CHECKING:
    from market.time import Month
    from tieline.services import Services

_MAIL_SECONDS = 30


def parse_month(
    context: click.Context, parameter: click.Parameter, text: str | None
) -> "Month | None":
    from market.time import Month

    try:
        return None if text is None else Month.parse(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


month_argument = click.argument("month", metavar="YYYY-MM", callback=parse_month)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Refusals and outages as messages, with no traceback."""
    from django.core.exceptions import ImproperlyConfigured

    from formats.reading import ReadError
    from grid import outages
    from market.errors import RefusedError
    from tieline.services.home import Home

    try:
        yield
    except (RefusedError, ReadError, ImproperlyConfigured) as error:
        raise click.ClickException(str(error)) from None
    except click.ClickException:
        raise
    except Exception as error:
        if not (outage := outages.outage_of(error)):
            raise
        if outage == outages.NO_DATABASE and Home.current().is_full:
            outage = outages.DISK_FULL
        detail = str(error).strip().partition("\n")[0]
        raise click.ClickException(f"{outage}\n({detail})") from None


@contextmanager
def application() -> Iterator["Services"]:
    """Django on its services. A command that ends well says what is held up in the background."""
    from tieline import services

    with plain_errors(), services.application() as running:
        from grid.operations import anchoring

        warn_of_wrong_key()
        yield running
        if running.has_used_worker:
            _send_mail()
        anchoring.advance()
        say_what_is_held_up()


def warn_of_wrong_key() -> None:
    """Say so at the start, since a user would otherwise be the first to find out."""
    from tieline import stored_secrets

    if count := len(list(stored_secrets.unreadable())):
        note(
            f"Stored secrets that this secret key does not open: {count}. Every machine needs the "
            "same TIELINE_SECRET_KEY. `tieline secrets` says more."
        )


def _send_mail() -> None:
    """The worker may end with this command, before it has come to the mail."""
    from django.utils import timezone

    from grid.models import Mail
    from grid.operations import mail
    from tieline.services.daemon import wait_until

    mail.send_due(now := timezone.now())
    in_other_hands = Mail.objects.filter(sent_at=None, tries=0, next_try_at__lte=now)
    wait_until(lambda: not in_other_hands.exists(), _MAIL_SECONDS)


def say_what_is_held_up() -> None:
    from grid.operations import mail
    from invoicing.queries import documents, restores

    if restore := restores.unreconciled().first():
        held = "payouts" if restore.numbered_at else "invoices and payouts"
        note(f"The database was restored, so {held} are held. See `tieline after-restore`.")
    if last := mail.undelivered().first():
        count = mail.undelivered().count()
        note(f"E-mails not delivered, which are kept: {count}. {last.last_error}")
    if first := documents.failed().first():
        count = documents.failed().count()
        note(f"Documents issued with no PDF yet: {count}. {first}: {first.render_error}")
