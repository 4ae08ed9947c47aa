from celery.schedules import crontab
from django.apps import AppConfig
from django.core.signals import request_finished, request_started
from django.db.models.signals import post_migrate

from grid.memory import note_request, watch_tables


class GridConfig(AppConfig):
    name = "grid"
    resuming_tasks = ("grid.tasks.send_mail",)
    timetable = {
        "grid.tasks.anchor_chain": crontab(),
        "grid.tasks.mail_anchor": crontab(minute=0, hour=6),
    }

    def ready(self) -> None:
        post_migrate.connect(watch_tables, sender=self)
        request_started.connect(note_request)
        request_finished.connect(note_request)
