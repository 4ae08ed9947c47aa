from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "settlement"
    resuming_tasks = ("settlement.tasks.resume_runs",)

    def ready(self) -> None:
        from settlement import attention  # noqa: F401
