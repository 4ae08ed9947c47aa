"""Keeping the end of the audit chain where the database's administrator cannot reach it."""

import logging
from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.urls import reverse

from grid import chain
from grid.chain import Anchor
from grid.models import Role, User
from grid.operations.mail import addresses, queue_mail

log = logging.getLogger("tieline.audit")


def kept() -> Anchor | None:
    """The one in TIELINE_HOME. Raises ValueError if the file holds something else."""
    file = settings.HOME.anchor_file
    return Anchor.parse(file.read_text(errors="replace")) if file.exists() else None


def advance() -> Anchor | None:
    """The new anchor, if there is one. One that no longer holds is evidence, and stays."""
    try:
        if (last := kept()) and last.fault:
            log.error("The audit trail does not fit %s: %s", settings.HOME.anchor_file, last.fault)
        elif (head := chain.head()) and head != last:
            settings.HOME.write(settings.HOME.anchor_file, f"{head}\n".encode())
            return head
    except (OSError, ValueError) as error:
        log.warning("Cannot keep the anchor in %s: %s", settings.HOME.anchor_file, error)
    return None


def advance_and_log() -> None:
    if head := advance():
        log.info("The audit chain ends at %s", head, extra={"anchor": str(head)})


@transaction.atomic
def mail_to_auditors(now: datetime) -> None:
    if head := chain.head():
        queue_mail(
            addresses(User.objects.filter(role=Role.AUDITOR, is_active=True)),
            subject=f"The audit trail has {head.position} entries",
            body=(
                "Keep this message. At any later time, this command shows whether the trail up to "
                f"here is still as it was:\n\ntieline audit --anchor {head}"
            ),
            path=reverse("audit"),
            key=f"anchor {head}",
            now=now,
        )
