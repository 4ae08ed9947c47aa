from django.db import models

from grid.models.guards import append_only
from grid.models.people import User


class DirectChange(models.Model):
    """An operator's change to a parameter that takes a vote, with the decision that it cites."""

    name = models.CharField(max_length=50)
    value = models.CharField(max_length=50)
    valid_from = models.DateTimeField(null=True)
    decision = models.CharField(max_length=200, blank=True, help_text="Empty if it cites none.")
    approval_reference = models.CharField(max_length=200, blank=True)
    approved_on = models.DateField(null=True)
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["id"]
        triggers = append_only()
