from django.apps import AppConfig
from django.core.signals import request_finished, request_started
from django.db.models.signals import post_migrate

from grid.memory import note_request, watch_tables


class GridConfig(AppConfig):
    name = "grid"

    def ready(self) -> None:
        post_migrate.connect(watch_tables, sender=self)
        request_started.connect(note_request)
        request_finished.connect(note_request)
