from django.db import models

from grid.models.guards import append_only
from reconciliation.models.submissions import Submission


class StageRecord(models.Model):
    """Which of a submission's schedules or imbalance prices were final, and which were not."""

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="stage_record")
    first_period = models.IntegerField()
    stop_period = models.IntegerField(db_index=True)
    stretches = models.JSONField(help_text="By series: each as its stage, first and stop period.")
    has_early_values = models.BooleanField()

    class Meta:
        triggers = append_only()
