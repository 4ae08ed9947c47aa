from celery import shared_task
from django.utils import timezone

from grid.acts import Act
from reconciliation.operations import fetching, reminding, submitting


@shared_task
def send_reminders() -> None:
    reminding.send_reminders(timezone.now())


@shared_task
def fetch_prices() -> None:
    fetching.fetch_on_schedule(Act.of_system())


@shared_task
def discard_old_uploads() -> None:
    submitting.discard_old_uploads(timezone.now())
