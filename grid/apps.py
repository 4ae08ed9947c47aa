from celery.schedules import crontab
from django.apps import AppConfig
from django.db.backends.signals import connection_created


class GridConfig(AppConfig):
    name = "grid"
    resuming_tasks = ("grid.tasks.send_mail",)
    timetable = {
        "grid.tasks.anchor_chain": crontab(),
        "grid.tasks.mail_anchor": crontab(minute=0, hour=6),
        "grid.tasks.discard_old_replies": crontab(minute=40, hour=3),
    }

    def ready(self) -> None:
        from grid.binding import mark_as_own

        connection_created.connect(mark_as_own)
