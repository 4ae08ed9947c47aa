from celery.schedules import crontab
from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "settlement"
    resuming_tasks = ("settlement.tasks.resume_runs",)
    timetable = {"settlement.tasks.make_preliminaries": crontab(minute=30, hour="6,12")}

    def ready(self) -> None:
        from reconciliation import published
        from settlement import attention, schemes  # noqa: F401
        from settlement.fskar import Fskar
        from settlement.operations.preliminary import published_months

        schemes.register(Fskar())
        published.register(published_months)
