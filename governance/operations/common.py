"""What the operations of this app share."""

from collections.abc import Iterable, Mapping

from governance.models import Meeting
from governance.queries.members import delegates_of
from grid.acts import Act
from grid.db import lock
from grid.mistakes import take_back_of
from grid.models import StoredFile
from grid.operations.mail import addresses, queue_mail
from market.errors import RefusedError


def lock_governance() -> None:
    """One writer at a time, so that a close or a statement sees all of a change or none."""
    lock("governance")


def take_up_meeting(meeting: Meeting) -> None:
    """Take the lock and read the meeting again. Refuse it if it can no longer change."""
    lock_governance()
    meeting.refresh_from_db()
    if meeting.closed_at:
        raise RefusedError(f"“{meeting}” is closed, and its minutes never change.")
    if take_back_of(meeting):
        raise RefusedError(f"“{meeting}” was taken back, and does not take place.")


def required(text: str, message: str) -> str:
    if not text.strip():
        raise RefusedError(message)
    return text


def mail_delegates(
    tsos: Iterable[str],
    *,
    subject: str,
    body: str,
    path: str,
    key: str = "",
    attachments: Mapping[str, StoredFile] | None = None,
    act: Act,
) -> None:
    """One message for each TSO, so that none learns the others' addresses."""
    people = list(delegates_of(tsos).order_by("tso"))
    for tso_id in dict.fromkeys(person.tso_id for person in people):
        queue_mail(
            addresses(person for person in people if person.tso_id == tso_id),
            subject=subject,
            body=body,
            path=path,
            attachments=attachments,
            key=key and f"{key} to {tso_id}",
            now=act.at,
        )
