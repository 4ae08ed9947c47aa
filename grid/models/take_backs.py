from django.db import models

from grid.models.guards import append_only
from grid.models.people import User


class TakeBack(models.Model):
    """The entry that says a row was a mistake. The row itself stays, and no longer counts."""

    table = models.CharField(max_length=100, help_text="Such as capacity.curtailment.")
    row_id = models.BigIntegerField()
    subject = models.TextField(help_text="What it was, in words.")
    reason = models.TextField()
    consequences = models.JSONField(default=list, help_text="As they were shown beforehand.")
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["table", "row_id"], name="grid_take_back_by_row")]
        triggers = append_only()

    def __str__(self) -> str:
        return f"take-back of {self.subject}"

    @property
    def by(self) -> str:
        return self.user.username if self.user else "the operator"
