"""What a publication holds, and when each is due (Art 4, 12)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from market.fixed import to_decimal, trimmed
from market.time import add_months, midnight

NOTICE_MONTHS = 3
FIRST_REPORT_MONTHS = 6
_DAY = timedelta(days=1)

Cell = str | int | Decimal | date | None


@dataclass(frozen=True)
class Part:
    """A heading, what is said under it, and perhaps a table."""

    name: str
    heading: str
    paragraphs: Sequence[str] = ()
    columns: Sequence[tuple[str, str]] = ()  # each with its unit, if it holds numbers
    rows: Sequence[Sequence[Cell]] = ()


@dataclass(frozen=True)
class Content:
    title: str
    lead: str
    parts: Sequence[Part]

    def as_json(self) -> dict[str, Any]:
        parts = [vars(p) | {"rows": [[*map(_packed, row)] for row in p.rows]} for p in self.parts]
        return vars(self) | {"parts": parts}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Content":
        parts = [
            Part(**each | {"rows": [[*map(_unpacked, row)] for row in each["rows"]]})
            for each in data["parts"]
        ]
        return cls(data["title"], data["lead"], parts)


def _packed(cell: Cell) -> object:
    if isinstance(cell, date):
        return ["time" if isinstance(cell, datetime) else "day", cell.isoformat()]
    return ["number", f"{cell:f}"] if isinstance(cell, Decimal) else cell


def _unpacked(cell: Any) -> Cell:
    if not isinstance(cell, list):
        return cell  # type: ignore[no-any-return]
    kind, text = cell
    if kind == "number":
        return Decimal(text)
    return datetime.fromisoformat(text) if kind == "time" else date.fromisoformat(text)


def mw(kw: int) -> Decimal:
    return trimmed(to_decimal(kw, 3))


def percent(bp: int) -> Decimal:
    return trimmed(to_decimal(bp, 2))


def announcement_due(first_day: date) -> datetime:
    """The end of the day three months before the start (Art 4(1), (3))."""
    return midnight(add_months(first_day, -NOTICE_MONTHS) + _DAY)


def use_due(day: date) -> datetime:
    """A week after the day's first period, and so in time for all of them (Art 12(3))."""
    return midnight(day + 7 * _DAY)


def substitution_due(allocated_at: datetime) -> datetime:
    """Art 12(4)."""
    return allocated_at + _DAY


def report_due(first_day: date, last_report_on: date | None) -> datetime:
    """Six months after the start, and then within a year of each report (Art 12(8))."""
    if last_report_on is None:
        return midnight(add_months(first_day, FIRST_REPORT_MONTHS) + _DAY)
    return midnight(add_months(last_report_on, 12) + _DAY)
