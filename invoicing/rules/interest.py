"""Interest on late payment (assumed): simple, by actual days over 360, from the day after due."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from itertools import pairwise

from invoicing.rules.differences import ZERO_EUR

DAYS_IN_A_YEAR = 360
_ONE_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Stretch:
    """Days on which the overdue amount and the rate stay the same."""

    first_day: date
    last_day: date
    overdue_eur: Decimal
    percent: Decimal

    @property
    def days(self) -> int:
        return (self.last_day - self.first_day).days + 1

    @property
    def interest_eur(self) -> Decimal:
        exact_eur = self.overdue_eur * self.percent * self.days / (100 * DAYS_IN_A_YEAR)
        return exact_eur.quantize(Decimal("0.01"), ROUND_HALF_UP)


def stretches(
    owed_eur: Decimal,
    payments: Sequence[tuple[date, Decimal]],
    rates: Sequence[tuple[date, Decimal]],
    *,
    due_on: date,
    until: date,
) -> list[Stretch]:
    """List the days up to `until` that bear interest. The day of a payment still does.

    `rates` has each yearly percentage with its first day, in order.
    """
    changes = {day + _ONE_DAY for day, _ in payments} | {day for day, _ in rates}
    starts = {day for day in (due_on + _ONE_DAY, *changes) if due_on < day <= until}
    found: list[Stretch] = []
    for first_day, end in pairwise([*sorted(starts), until + _ONE_DAY]):
        paid_eur = sum((eur for day, eur in payments if day < first_day), ZERO_EUR)
        percent = next((rate for day, rate in reversed(rates) if day <= first_day), Decimal(0))
        this = Stretch(first_day, end - _ONE_DAY, min(owed_eur - paid_eur, owed_eur), percent)
        if found and (found[-1].overdue_eur, found[-1].percent) == (this.overdue_eur, percent):
            this = replace(this, first_day=found.pop().first_day)
        found.append(this)
    return [each for each in found if each.interest_eur > 0]
