"""A day's auction as it was run, and what happens when it has no result."""

import json
import zlib
from functools import cached_property, lru_cache
from typing import Any

import pgtrigger
from django.db import models
from django.db.models import Q

from capacity.models.inputs import DayForecast
from capacity.rules import packing
from capacity.rules.model import Auction
from capacity.rules.results import Outcome
from capacity.rules.terms import Terms
from grid.models import StoredFile, User
from grid.models.editions import edition_field
from grid.models.guards import fixed_but_for
from web.paths import path_to


def keep_json(data: Any) -> StoredFile:
    return StoredFile.keep(zlib.compress(json.dumps(data, separators=(",", ":")).encode()))


def _json(sha256: str) -> Any:
    return json.loads(zlib.decompress(StoredFile.objects.get(pk=sha256).read()))


# A file is named by its hash, so what it holds never changes.
@lru_cache(maxsize=2)
def _frozen(sha256: str) -> tuple[Auction, list[int]]:
    data = _json(sha256)
    return packing.auction_from(data["auction"]), data["bid_ids"]


@lru_cache(maxsize=4)
def _outcome(sha256: str) -> Outcome:
    return packing.outcome_from(_json(sha256))


class ClearingState(models.TextChoices):
    RUNNING = "running"
    FAILED = "failed"
    SHORT = "short"  # a valid result with a shortage, held for the fallback
    PUBLISHED = "published"


class Clearing(models.Model):
    """One run of a day's auction. Its frozen bids are numbered, so anyone may have them."""

    day = models.DateField()
    number = models.PositiveIntegerField()
    state = models.CharField(max_length=10, choices=ClearingState, default=ClearingState.RUNNING)
    terms_json = models.JSONField()
    forecast = models.ForeignKey(DayForecast, models.PROTECT, related_name="+")
    inputs = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    notes = models.JSONField(default=list)
    has_exchange = models.BooleanField(default=True, help_text="A fallback may do without.")
    program_version = models.CharField(max_length=20)
    edition = edition_field()
    started_at = models.DateTimeField()
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    tries = models.PositiveIntegerField(default=0)
    outcome_file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    alone_file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    error = models.TextField(blank=True)
    cost_millicents = models.BigIntegerField(null=True)
    gap_percent = models.DecimalField(max_digits=24, decimal_places=4, null=True)
    # By border, as "EE–LV": the periods in which either direction was above, or at, its limit.
    raised_periods = models.JSONField(default=dict)
    reached_periods = models.JSONField(default=dict)
    finished_at = models.DateTimeField(null=True)
    published_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-day", "-number"]
        indexes = [
            models.Index(fields=["day"], condition=~Q(raised_periods={}), name="capacity_raised")
        ]
        constraints = [
            models.UniqueConstraint(fields=["day", "number"], name="capacity_clearing_once"),
            models.UniqueConstraint(
                fields=["day"],
                condition=Q(state__in=["running", "published"]),
                name="capacity_one_result_a_day",
            ),
            models.CheckConstraint(
                name="capacity_nothing_partial",
                condition=Q(state__in=["running", "failed"])
                | Q(outcome_file__isnull=False, alone_file__isnull=False),
            ),
        ]
        triggers = [
            *fixed_but_for(
                *("state", "tries", "outcome_file", "alone_file", "error", "cost_millicents"),
                *("gap_percent", "raised_periods", "reached_periods"),
                *("finished_at", "published_at"),
            ),
            pgtrigger.Protect(
                name="firm",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.state <> 'running' AND NOT (OLD.state = 'short'"
                    " AND NEW.state = 'published' AND NEW.outcome_file_id = OLD.outcome_file_id"
                    " AND NEW.alone_file_id = OLD.alone_file_id)"
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"capacity auction of {self.day}, run {self.number}"

    def get_absolute_url(self) -> str:
        return path_to("capacity-clearing", self.pk)

    @property
    def has_result(self) -> bool:
        return self.state in (ClearingState.SHORT, ClearingState.PUBLISHED)

    @cached_property
    def terms(self) -> Terms:
        return Terms.from_json(self.terms_json)

    @cached_property
    def auction(self) -> Auction:
        return _frozen(self.inputs_id)[0]

    @property
    def bid_ids(self) -> list[int]:
        """The stored bid behind each of the auction's."""
        return _frozen(self.inputs_id)[1]

    @cached_property
    def outcome(self) -> Outcome:
        return _outcome(str(self.outcome_file_id))

    @cached_property
    def alone(self) -> Outcome:
        """Of `auction.without_exchange()`."""
        return _outcome(str(self.alone_file_id))


class Fallback(models.Model):
    """Art 7(6), (7). It lasts until the day has a result, or is given up."""

    class Cause(models.TextChoices):
        INPUTS = "inputs", "Inputs are missing"
        SOLVER = "solver", "The solver failed"
        SHORTAGE = "shortage", "Demand is not covered"

    class Ending(models.TextChoices):
        CLEARED = "cleared", "Cleared in a further run"
        ACCEPTED = "accepted", "Published with its shortage"
        OUTSIDE = "outside", "Procured outside the auction"
        FOLLOWED = "followed", "Followed by another fallback"

    day = models.DateField(db_index=True)
    cause = models.CharField(max_length=10, choices=Cause)
    details = models.JSONField(default=list)
    clearing = models.ForeignKey(Clearing, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField()
    ending = models.CharField(max_length=10, choices=Ending, blank=True)
    note = models.TextField(blank=True)
    ended_at = models.DateTimeField(null=True)
    ended_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["day"], condition=Q(ending=""), name="capacity_one_fallback_at_a_time"
            )
        ]
        triggers = [
            *fixed_but_for("ending", "note", "ended_at", "ended_by"),
            pgtrigger.Protect(
                name="ended_once",
                operation=pgtrigger.Update,
                condition=~pgtrigger.Q(old__ending=""),
            ),
        ]

    def __str__(self) -> str:
        return f"fallback of the capacity auction of {self.day}"
