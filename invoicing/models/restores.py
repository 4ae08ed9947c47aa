"""Returns of the database to an earlier state, and the document numbers that were lost by them."""

import pgtrigger
from django.db import models
from django.db.models import F, Q

from grid.models.guards import append_only, fixed_but_for
from web.paths import path_to


class Restore(models.Model):
    """Documents wait until it is `numbered_at`. Payouts and reminders wait for `reconciled_at`."""

    restored_at = models.DateTimeField(help_text="When Tieline first ran on the restored data.")
    cause = models.TextField()
    last_stored_serial = models.PositiveBigIntegerField(help_text="Of the restored documents.")
    numbered_at = models.DateTimeField(null=True, help_text="The last number was given.")
    reconciled_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        triggers = [
            *fixed_but_for("numbered_at", "reconciled_at"),
            pgtrigger.Protect(
                name="reconciled_once",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__reconciled_at__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"restore {self.pk}"

    def get_absolute_url(self) -> str:
        return path_to("restore", self.pk)


class LostNumbers(models.Model):
    """Numbers that went out before a restore, and that no stored document has or will have."""

    restore = models.ForeignKey(Restore, models.PROTECT, related_name="lost_numbers")
    first_serial = models.PositiveBigIntegerField(unique=True)
    last_serial = models.PositiveBigIntegerField()

    class Meta:
        ordering = ["first_serial"]
        constraints = [
            models.CheckConstraint(
                name="lost_numbers_in_order", condition=Q(first_serial__lte=F("last_serial"))
            )
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return " to ".join(f"{each:06}" for each in sorted({self.first_serial, self.last_serial}))

    @property
    def serials(self) -> range:
        return range(self.first_serial, self.last_serial + 1)
