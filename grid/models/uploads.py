from typing import TYPE_CHECKING, Self

from django.db import models

from formats.reading import Source
from grid.models.guards import append_only
from grid.models.people import User
from grid.models.records import StoredFile
from grid.models.registry import Tso

if TYPE_CHECKING:
    from grid.acts import Act

_NAME_LENGTH = 255


class BaseUpload(models.Model):
    """Who sent something, when, and in which file. A scheme adds its own `kind`."""

    name = models.CharField(max_length=_NAME_LENGTH)
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    tso = models.ForeignKey(Tso, models.PROTECT, null=True, related_name="+")

    class Meta:
        abstract = True
        ordering = ["-id"]
        triggers = append_only()

    @classmethod
    def keep(
        cls, kind: str, source: Source | None, act: "Act", name: str = "typed", **fields: object
    ) -> Self:
        return cls._default_manager.create(
            kind=kind,
            name=(source.name if source else name)[-_NAME_LENGTH:],
            file=StoredFile.keep(source.content) if source else None,
            at=act.at,
            user=act.user,
            tso=act.user.tso if act.user else None,
            **fields,
        )

    @property
    def sender(self) -> str:
        return self.tso.code if self.tso else "Operator"
