"""A date far ahead is a typing error: 2062 for 2026."""

from datetime import date, datetime

from market.errors import RefusedError
from market.time import add_months, market_date

PLANNING_YEARS = 10


def too_far_ahead(when: date, now: datetime, *, years: int = PLANNING_YEARS) -> str:
    """Say why a day or a time cannot be meant, or nothing if it can."""
    day = market_date(when) if isinstance(when, datetime) else when
    if day <= add_months(market_date(now), 12 * years):
        return ""
    return (
        f"{day} is more than {'a year' if years == 1 else f'{years} years'} ahead. Check the year."
    )


def require_near(when: date | None, now: datetime, *, years: int = PLANNING_YEARS) -> None:
    if when and (cause := too_far_ahead(when, now, years=years)):
        raise RefusedError(cause)
