from celery.schedules import crontab
from django.apps import AppConfig


class ReconciliationConfig(AppConfig):
    name = "reconciliation"
    timetable = {
        "reconciliation.tasks.send_reminders": crontab(minute=0, hour="9-16"),
        "reconciliation.tasks.discard_old_uploads": crontab(minute=15),
    }

    def ready(self) -> None:
        from reconciliation import attention  # noqa: F401
