from django.apps import AppConfig
from django.db.models.signals import post_migrate

from grid.memory import watch_tables


class GridConfig(AppConfig):
    name = "grid"

    def ready(self) -> None:
        post_migrate.connect(watch_tables, sender=self)
