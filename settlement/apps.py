from celery.schedules import crontab
from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "settlement"
    resuming_tasks = ("settlement.tasks.resume_runs",)
    timetable = {"settlement.tasks.make_estimates": crontab(minute=40, hour="6,12")}

    def ready(self) -> None:
        from grid import timelines
        from settlement import attention  # noqa: F401
        from settlement.queries.reach import months_reached

        timelines.register(months_reached)
