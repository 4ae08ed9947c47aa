from celery import shared_task
from django.utils import timezone

from grid import replies
from grid.operations import anchoring, mail


@shared_task
def send_mail() -> None:
    mail.send_due(timezone.now())


@shared_task
def anchor_chain() -> None:
    anchoring.advance_and_log()


@shared_task
def mail_anchor() -> None:
    anchoring.mail_to_auditors(timezone.now())


@shared_task
def discard_old_replies() -> None:
    replies.discard_expired(timezone.now())
