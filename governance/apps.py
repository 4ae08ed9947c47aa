from celery.schedules import crontab
from django.apps import AppConfig


class GovernanceConfig(AppConfig):
    name = "governance"
    resuming_tasks = ("governance.tasks.tend_votes",)
    timetable = {"governance.tasks.remind_of_duties": crontab(minute=5, hour="8,13")}

    def ready(self) -> None:
        from governance import attention  # noqa: F401
        from governance.queries.motions import parameter_origins
        from governance.scheme import SharedCosts
        from grid import origins
        from settlement import schemes

        schemes.register(SharedCosts())
        origins.register(parameter_origins)
