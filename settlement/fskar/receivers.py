"""Queueing the search for findings. Whatever these miss, a resuming task finds within a minute."""

from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from grid.db import queue_on_commit
from reconciliation.models import Submission
from settlement.fskar.declaration import FSKAR
from settlement.models import Run, RunState

_SEARCH_MONTHS = "settlement.fskar.tasks.search_months"


@receiver(post_save, sender=Submission)
def _values_arrived(instance: Submission, **_: Any) -> None:
    if not instance.faults:
        queue_on_commit(_SEARCH_MONTHS)


@receiver(post_save, sender=Run)
def _run_changed(instance: Run, **_: Any) -> None:
    if instance.scheme_code == FSKAR and instance.state == RunState.DRAFT:
        queue_on_commit("settlement.fskar.tasks.search_draft", instance.pk)
    elif instance.scheme_code == FSKAR and instance.state == RunState.PUBLISHED:
        queue_on_commit(_SEARCH_MONTHS)
