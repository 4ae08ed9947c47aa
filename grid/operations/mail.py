"""Outgoing mail. A message is sent at least once: a crash right after sending repeats it."""

import logging
import smtplib
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import QuerySet

from grid.acts import Act
from grid.attempts import attempt_with_pauses
from grid.db import queue_on_commit
from grid.models import Installation, Mail, StoredFile, User

log = logging.getLogger(__name__)

_LONGEST_WAIT_MINUTES = 60
_MOST_PASSED_OVER = 1000
# These are about one message, and say nothing of the next.
_REFUSALS = (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError, ValueError)


def addresses(people: Iterable[User]) -> list[str]:
    return [person.email for person in people]


def queue_mail(
    recipients: Iterable[str],
    *,
    subject: str,
    body: str,
    path: str = "",
    attachments: Mapping[str, StoredFile] | None = None,
    key: str = "",
    now: datetime,
) -> None:
    """`path` is a page to link to. Of messages with one `key`, only the first is kept."""
    if not (unique := sorted(set(recipients) - {""})):
        return
    mail = Mail(
        key=key,
        recipients=unique,
        subject=" ".join(subject.split()),
        body=f"{body}\n\n{settings.SITE_URL}{path}\n" if path else body,
        attachments={name: file.pk for name, file in (attachments or {}).items()},
        queued_at=now,
        next_try_at=now,
    )
    Mail.objects.bulk_create([mail], ignore_conflicts=True)
    queue_on_commit("grid.tasks.send_mail")


def drop_recipient(address: str) -> None:
    """Take an address off the messages that are not sent yet. One with nobody left is dropped."""
    for mail in Mail.objects.filter(
        sent_at=None, recipients__contains=[address]
    ).select_for_update():
        mail.recipients.remove(address)
        if mail.recipients:
            mail.save(update_fields=["recipients"])
        else:
            mail.delete()


def send_due(now: datetime) -> None:
    while _send_one(now):
        pass


def _send_one(now: datetime) -> bool:
    """Try the first message that is due, that no other worker has, and that is not paused."""
    due = Mail.objects.filter(sent_at=None, next_try_at__lte=now).order_by("next_try_at", "id")
    for pk in due.values_list("id", flat=True)[:_MOST_PASSED_OVER]:
        with attempt_with_pauses(f"sending e-mail {pk}", now) as this:
            if this.may_start and _send(pk, due, now):
                return True
    return False


@transaction.atomic
def _send(pk: int, due: QuerySet[Mail], now: datetime) -> bool:
    due = due.select_for_update(skip_locked=True)
    if not (mail := due.filter(pk=pk).first()):
        return False
    try:
        _message(mail).send()
    except _REFUSALS as error:
        _put_off([mail], f"The message was refused: {error}", now)
    except OSError as error:  # the other SMTP errors too
        # The rest would each wait for the same dead server, and keep a worker from its work.
        _put_off(list(due.only("tries")), _describe_failure(error), now)
    else:
        mail.tries, mail.sent_at = mail.tries + 1, now
        mail.save(update_fields=["tries", "sent_at"])
    return True


def _message(mail: Mail) -> EmailMessage:
    prefix = "[Tieline demonstration]" if Installation.is_demonstration() else "[Tieline]"
    # The same on every try, so that a mail program can tell a repeat.
    identity = f"<{mail.pk}.{mail.queued_at:%Y%m%d%H%M%S%f}@{urlsplit(settings.SITE_URL).hostname}>"
    message = EmailMessage(
        f"{prefix} {mail.subject}", mail.body, to=mail.recipients, headers={"Message-ID": identity}
    )
    for name, sha256 in mail.attachments.items():
        message.attach(name, StoredFile.objects.get(pk=sha256).read())
    return message


def _describe_failure(error: OSError) -> str:
    where = (
        f"The mail server {settings.EMAIL_HOST}:{settings.EMAIL_PORT} takes no mail"
        if settings.EMAIL_HOST
        else f"Cannot write to {settings.EMAIL_FILE_PATH}"
    )
    return f"{where}: {error.strerror or error}"


def _put_off(mails: list[Mail], reason: str, now: datetime) -> None:
    log.warning("E-mails put off: %d. %s", len(mails), reason)
    for mail in mails:
        mail.next_try_at = now + timedelta(minutes=min(2**mail.tries, _LONGEST_WAIT_MINUTES))
        mail.tries, mail.last_error = mail.tries + 1, reason.replace("\0", "")
    Mail.objects.bulk_update(mails, ["tries", "next_try_at", "last_error"], batch_size=500)


def undelivered() -> QuerySet[Mail]:
    return Mail.objects.filter(sent_at=None, tries__gt=0)


@transaction.atomic
def retry_now(*, act: Act) -> int:
    """For when the mail server is back, and an hour is too long to wait."""
    act.require_operator()
    if count := undelivered().update(next_try_at=act.at):
        act.record("retried mail", "outgoing mail", messages=count)
        queue_on_commit("grid.tasks.send_mail")
    return count
