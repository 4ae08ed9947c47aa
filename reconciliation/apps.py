from celery.schedules import crontab
from django.apps import AppConfig


class ReconciliationConfig(AppConfig):
    name = "reconciliation"
    timetable = {
        "reconciliation.tasks.send_reminders": crontab(minute=0, hour="9-16"),
        "reconciliation.tasks.discard_old_uploads": crontab(minute=15),
        # Early, at midday, after the day-ahead auction, and once more for late prices.
        "reconciliation.tasks.fetch_prices": crontab(minute=40, hour="5,11,14,20"),
    }

    def ready(self) -> None:
        from reconciliation import attention  # noqa: F401
