from celery.schedules import crontab
from django.apps import AppConfig


class FskarConfig(AppConfig):
    name = "settlement.fskar"
    resuming_tasks = ("settlement.fskar.tasks.search_months",)
    timetable = {"settlement.tasks.make_preliminaries": crontab(minute=30, hour="6,12")}

    def ready(self) -> None:
        from reconciliation import published
        from settlement import schemes
        from settlement.fskar import attention, attention_findings, receivers  # noqa: F401
        from settlement.fskar.operations.preliminary import published_months
        from settlement.fskar.scheme import Fskar

        schemes.register(Fskar())
        published.register(published_months)
