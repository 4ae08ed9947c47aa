from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "settlement"
    resuming_tasks = ("settlement.tasks.resume_runs",)

    def ready(self) -> None:
        from grid import timelines
        from settlement import attention  # noqa: F401
        from settlement.queries.reach import months_reached

        timelines.register(months_reached)
