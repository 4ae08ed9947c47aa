from django.apps import AppConfig


class TielineConfig(AppConfig):
    name = "tieline"

    def ready(self) -> None:
        # Not in __init__.py, as is usual, because `tieline compute` must not load Celery.
        from tieline.celery import app, set_timetable
        from tieline.monitoring import stalls  # noqa: F401

        app.set_default()
        set_timetable()
