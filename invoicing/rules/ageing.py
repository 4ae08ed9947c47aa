"""How long an open amount has been due."""

from bisect import bisect_left
from datetime import date

AGES = ("Not yet due", "1 to 30 days", "31 to 60 days", "61 to 90 days", "Over 90 days")
_MOST_DAYS = (0, 30, 60, 90)


def days_overdue(due_on: date, day: date) -> int:
    """Count the days after the due date, up to and including `day`."""
    return max((day - due_on).days, 0)


def age_index(due_on: date, day: date) -> int:
    """Return the place in AGES of what is still open at the end of `day`."""
    return bisect_left(_MOST_DAYS, days_overdue(due_on, day))
