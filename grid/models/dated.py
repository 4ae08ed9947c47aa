"""Facts with a validity period. A change supersedes rows and adds new ones; none is rewritten."""

from datetime import datetime
from typing import Any, ClassVar, Self

import pgtrigger
from django.conf import settings
from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import DateTimeRangeField, RangeOperators
from django.db import models
from django.db.models import Q
from psycopg.types.range import TimestamptzRange

from grid.models.guards import fixed_but_for


class DatedQuerySet(models.QuerySet[Any]):
    def current(self) -> Self:
        """What we now hold to be true, for any date."""
        return self.filter(superseded_at=None)

    def at(self, moment: datetime) -> Self:
        return self.current().filter(valid__contains=moment)

    def during(self, start: datetime | None, end: datetime | None) -> Self:
        return self.current().filter(valid__overlap=TimestamptzRange(start, end))


class Dated(models.Model):
    # What the fact is about, and what it says. One subject has one value at any time.
    SUBJECT: ClassVar[tuple[str, ...]]
    VALUES: ClassVar[tuple[str, ...]]
    # How a preview writes a value, such as "{} MW/Hz". Otherwise it follows the field's name.
    WORDING: ClassVar[dict[str, str]] = {}

    valid = DateTimeRangeField()
    recorded_at = models.DateTimeField()
    recorded_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    superseded_at = models.DateTimeField(null=True)

    objects = DatedQuerySet.as_manager()

    class Meta:
        abstract = True

    @classmethod
    def default_for(cls, subject: dict[str, Any]) -> dict[str, Any] | None:
        """Return the values that count for a subject where no row is valid, if any do."""
        return None

    @property
    def valid_from(self) -> datetime | None:
        lower: datetime | None = self.valid.lower
        return lower

    @property
    def valid_to(self) -> datetime | None:
        upper: datetime | None = self.valid.upper
        return upper

    def fields_of(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}


def one_at_a_time(*subject: Any) -> list[models.BaseConstraint]:
    return [
        ExclusionConstraint(
            name="%(app_label)s_%(class)s_one_at_a_time",
            expressions=[
                *((part, RangeOperators.EQUAL) for part in subject),
                ("valid", RangeOperators.OVERLAPS),
            ],
            condition=Q(superseded_at=None),
        ),
        models.CheckConstraint(
            name="%(app_label)s_%(class)s_not_empty", condition=Q(valid__isempty=False)
        ),
    ]


def superseded_once() -> list[Any]:
    return [
        *fixed_but_for("superseded_at"),
        pgtrigger.Protect(
            name="superseded_once",
            operation=pgtrigger.Update,
            condition=pgtrigger.Q(old__superseded_at__isnull=False),
        ),
    ]
