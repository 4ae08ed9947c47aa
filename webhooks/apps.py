from django.apps import AppConfig


class WebhooksConfig(AppConfig):
    name = "webhooks"
    resuming_tasks = ("webhooks.tasks.deliver_next",)

    def ready(self) -> None:
        from webhooks import attention, receivers  # noqa: F401
