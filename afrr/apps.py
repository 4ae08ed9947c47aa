from celery.schedules import crontab
from django.apps import AppConfig


class AfrrConfig(AppConfig):
    name = "afrr"
    resuming_tasks = ("afrr.tasks.resume_days",)
    timetable = {"afrr.tasks.compute_yesterday": crontab(minute=10, hour="0,6")}

    def ready(self) -> None:
        from afrr import attention  # noqa: F401
        from afrr.scheme import Afrr
        from settlement import schemes

        schemes.register(Afrr())
