from celery.schedules import crontab
from django.apps import AppConfig


class GridConfig(AppConfig):
    name = "grid"
    resuming_tasks = ("grid.tasks.send_mail",)
    timetable = {
        "grid.tasks.anchor_chain": crontab(),
        "grid.tasks.mail_anchor": crontab(minute=0, hour=6),
        "grid.tasks.discard_old_replies": crontab(minute=40, hour=3),
    }
