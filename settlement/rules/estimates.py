"""What a scheme's estimate of an unpublished month ends in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import groupby

from market.time import Month
from settlement.rules.statements import PositionDraft


@dataclass(frozen=True)
class Substitute:
    """Values that an input lacks, and what the estimate takes in their place."""

    series: str
    used: str
    period_count: int
    days: str  # in words


@dataclass(frozen=True)
class AccrualDraft:
    """One party's part of an estimate. Its TSOs read all of it, so it names no other's gaps."""

    position: PositionDraft
    # By the label of an annex row: the part of its amount that rests on substitutes.
    estimated_eur: Mapping[str, Decimal] = field(default_factory=dict)
    substitutes: Sequence[Substitute] = ()


@dataclass(frozen=True)
class EstimateDraft:
    accruals: Sequence[AccrualDraft] = ()
    days: Sequence[date] = ()  # those that it covers, in a scheme that settles days
    covers: str = ""  # in words
    remarks: Sequence[str] = ()  # every party reads these
    is_complete: bool = False  # a run of the same inputs would give the same amounts


def days_in_words(days: Iterable[date]) -> str:
    """Write days of one month as "1–9, 11 March"."""
    if not (ordered := sorted(set(days))):
        return "no day"
    stretches = []
    for _, group in groupby(enumerate(ordered), lambda each: each[1].day - each[0]):
        first, *others = (day.day for _, day in group)
        stretches.append(f"{first}–{others[-1]}" if others else str(first))
    return f"{', '.join(stretches)} {Month.of(ordered[0]).name.split()[0]}"
