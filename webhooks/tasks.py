from celery import shared_task
from django.utils import timezone

from webhooks.operations import delivering


@shared_task
def deliver_next() -> None:
    """One message a task, so that other work gets its turn in between."""
    if not (delivery := delivering.deliver_next(timezone.now())):
        return
    delivering.wake()
    # Longer waits are left to the timetable, which starts this task every minute.
    if delivery.next_try_at and delivery.tries == 1:
        seconds = (delivery.next_try_at - timezone.now()).total_seconds()
        deliver_next.apply_async(countdown=min(max(seconds, 0), 60))
