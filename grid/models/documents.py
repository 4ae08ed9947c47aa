from dataclasses import fields

from django.db import models

from formats.reading import Version
from grid.models.guards import append_only
from grid.models.registry import Tso


class ReceivedDocument(models.Model):
    """A revision of an ENTSO-E document that was accepted. It counts as long as its upload does."""

    table = models.CharField(max_length=100, help_text="Of its upload, such as capacity.upload.")
    row_id = models.BigIntegerField()
    kind = models.CharField(max_length=30)
    tso = models.ForeignKey(
        Tso, models.PROTECT, null=True, related_name="+", help_text="Null for the operator."
    )
    sender = models.TextField(help_text="As the document names it.")
    role = models.TextField()
    mrid = models.TextField()
    revision = models.PositiveIntegerField()
    created = models.TextField()
    type = models.TextField()
    process = models.TextField()
    status = models.TextField()
    first_period = models.IntegerField()
    stop_period = models.IntegerField()
    subjects = models.JSONField()
    has_cancelled_series = models.BooleanField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        indexes = [models.Index(fields=["kind", "stop_period"], name="grid_documents_by_time")]
        triggers = append_only()

    @property
    def version(self) -> Version:
        own = {each.name: getattr(self, each.name, None) for each in fields(Version)}
        own["periods"] = range(self.first_period, self.stop_period)
        own["subjects"] = frozenset(map(tuple, self.subjects))
        return Version(**own)  # type: ignore[arg-type]
