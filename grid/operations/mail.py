"""Outgoing mail. A message is sent at least once: a crash right after sending repeats it."""

import logging
import smtplib
from collections.abc import Iterable, Mapping
from copy import copy
from datetime import datetime, timedelta
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.message import sanitize_address
from django.db import transaction
from django.db.models import QuerySet

from grid.acts import Act
from grid.attempts import attempt_with_pauses
from grid.db import queue_on_commit
from grid.models import Installation, Mail, StoredFile, User
from grid.smtp import SomeRecipientsRefusedError

log = logging.getLogger(__name__)

_LONGEST_WAIT_MINUTES = 60
_MOST_PASSED_OVER = 1000
_GIVE_UP_AFTER = timedelta(days=5)  # RFC 5321, 4.5.4.1
_TOO_LARGE = 552  # or, for a recipient, “too many”, which passes (RFC 5321, 4.5.3.1.10)


class _Refusal(NamedTuple):
    reason: str
    is_for_good: bool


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
    due = waiting().filter(next_try_at__lte=now).order_by("next_try_at", "id")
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
        refused = _deliver(mail)
    except OSError as error:  # the other SMTP errors too
        # The rest would each wait for the same dead server, and keep a worker from its work.
        _put_off(list(due.only("tries")), _describe_failure(error), now)
    else:
        _record(mail, refused, now)
    return True


def _refusal(code: int, answer: bytes | str, *, is_for_good: bool) -> _Refusal:
    text = answer.decode(errors="replace") if isinstance(answer, bytes) else answer
    return _Refusal(f"The message was refused: {code} {' '.join(text.split())}", is_for_good)


def _deliver(mail: Mail) -> dict[str, _Refusal]:
    """Send a message, and return the recipients who did not get it. An outage raises OSError."""
    refused, on_the_wire = {}, {}
    for address in mail.recipients:
        try:
            on_the_wire[address] = sanitize_address(address, "utf-8")
        except ValueError as error:
            refused[address] = _Refusal(f"The message was refused: {error}", is_for_good=True)
    try:
        _message(mail, list(on_the_wire)).send()
    except smtplib.SMTPRecipientsRefused as error:
        is_taken_for_others = isinstance(error, SomeRecipientsRefusedError)
        for address, sent_as in on_the_wire.items():
            if sent_as in error.recipients or not is_taken_for_others:
                code, answer = error.recipients.get(sent_as, (421, b"The server hung up."))
                is_for_good = code >= 500 and code != _TOO_LARGE
                refused[address] = _refusal(code, answer, is_for_good=is_for_good)
    except (smtplib.SMTPDataError, smtplib.SMTPSenderRefused) as error:
        if isinstance(error, smtplib.SMTPSenderRefused) and error.smtp_code != _TOO_LARGE:
            raise  # it is about our sender, and so about every message
        refusal = _refusal(error.smtp_code, error.smtp_error, is_for_good=error.smtp_code >= 500)
        refused |= dict.fromkeys(on_the_wire, refusal)
    except ValueError as error:
        refusal = _Refusal(f"The message was refused: {error}", is_for_good=False)
        refused |= dict.fromkeys(on_the_wire, refusal)
    return refused


def _record(mail: Mail, refused: Mapping[str, _Refusal], now: datetime) -> None:
    """Store each recipient's outcome. Where they differ, each outcome gets a row of its own."""
    outcomes: dict[_Refusal | None, list[str]] = {}
    for address in sorted(mail.recipients, key=refused.__contains__):
        outcomes.setdefault(refused.get(address), []).append(address)
    for number, (refusal, recipients) in enumerate(outcomes.items()):
        row = copy(mail)
        row.recipients = recipients
        if number:
            row.pk, row.key = None, ""
        if not refusal:
            row.tries, row.sent_at, row.last_error = row.tries + 1, now, ""
        elif refusal.is_for_good or (row.tries and now - row.queued_at > _GIVE_UP_AFTER):
            row.given_up_at, row.is_dismissed = now, False
        row.save()
        if refusal:
            _put_off([row], refusal.reason, now)


def _message(mail: Mail, recipients: list[str]) -> EmailMessage:
    prefix = "[Tieline demonstration]" if Installation.is_demonstration() else "[Tieline]"
    # The same on every try, so that a mail program can tell a repeat.
    identity = f"<{mail.pk}.{mail.queued_at:%Y%m%d%H%M%S%f}@{urlsplit(settings.SITE_URL).hostname}>"
    message = EmailMessage(
        f"{prefix} {mail.subject}", mail.body, to=recipients, headers={"Message-ID": identity}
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


def waiting() -> QuerySet[Mail]:
    return Mail.objects.filter(sent_at=None, given_up_at=None)


def undelivered() -> QuerySet[Mail]:
    """Select what was tried in vain, and is still tried or waits for an operator."""
    return Mail.objects.filter(sent_at=None, tries__gt=0, is_dismissed=False)


@transaction.atomic
def retry_now(*, act: Act) -> int:
    """Try again what is not delivered, also if it was refused for good."""
    act.require_operator()
    if count := undelivered().update(next_try_at=act.at, given_up_at=None):
        act.record("retried mail", "outgoing mail", messages=count)
        queue_on_commit("grid.tasks.send_mail")
    return count


@transaction.atomic
def dismiss_refused(ids: Iterable[int], *, act: Act) -> int:
    """Take messages that were refused for good off the first page. They stay in the list."""
    act.require_operator()
    refused = undelivered().filter(pk__in=list(ids)).exclude(given_up_at=None)
    told = list(refused.values("recipients", "subject"))
    if count := refused.update(is_dismissed=True):
        act.record("dismissed refused mail", "outgoing mail", messages=told)
    return count
