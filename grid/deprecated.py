"""What release 0.1.0 offered for remembering reads. Programs that use it now always read anew.

Only the old names in `market.moved` lead here.
"""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

from django.apps.registry import Apps
from django.db import models

Read = TypeVar("Read", bound=Callable[..., Any])


def remembered(
    size: int = 1, *, key: Callable[..., Hashable] | None = None
) -> Callable[[Read], Read]:
    """Leave the function as it is. `web.caching` keeps results that cannot change."""
    return lambda read: read


def watch_tables(using: str, **_: Any) -> None:
    """Do nothing, as no table needs a trigger any more."""


def note_request(environ: Mapping[str, Any] | None = None, **_: Any) -> None:
    """Do nothing, as no request keeps any state."""


class _NoRows(models.Manager["LastChange"]):
    def get_queryset(self) -> models.QuerySet["LastChange"]:
        return super().get_queryset().none()


class LastChange(models.Model):
    """A model with no table and no rows."""

    table_name = models.TextField(primary_key=True)
    writer = models.TextField()

    objects = _NoRows()

    class Meta:
        app_label = "grid"
        apps = Apps()  # a registry of its own, so that migrations and backups never see it
        managed = False
