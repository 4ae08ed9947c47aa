"""A month's completeness, reduced to what its pages show, in a form that is quick to store."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from market.time import Month, day_periods, spans
from reconciliation.rules.completeness import Shortfall


class Outstanding(NamedTuple):
    """A `Shortfall`, with its periods as spans."""

    sender: str
    duty: str
    state: str
    problem: str
    case_id: int | None
    day_numbers: Sequence[int]  # of the month
    bounds: Sequence[Sequence[int]]  # each span's first period, and the period after its last
    kind: str = ""
    key: str = ""

    @classmethod
    def of(cls, shortfall: Shortfall, month: Month) -> "Outstanding":
        return cls(
            shortfall.sender,
            shortfall.duty,
            shortfall.state,
            shortfall.problem,
            shortfall.case_id,
            sorted(day.day for day in shortfall.days(month)),
            [[span.start, span.stop] for span in spans(shortfall.periods)],
            shortfall.kind,
            shortfall.key,
        )

    def days(self, month: Month) -> list[date]:
        return [date(month.year, month.month, number) for number in self.day_numbers]

    def spans_within(self, periods: range) -> list[range]:
        cut = (range(max(a, periods.start), min(b, periods.stop)) for a, b in self.bounds)
        return [span for span in cut if span]


def periods_owed_on(days: Sequence[date], month: Month) -> range:
    """Return the periods of consecutive days, with the schedules beside the month at its ends."""
    if not days:
        return range(0)
    return range(
        day_periods(days[0]).start - (days[0] == month.first_day),
        day_periods(days[-1]).stop + (days[-1] == month.last_day),
    )


@dataclass(frozen=True)
class MonthSummary:
    month: Month
    outstanding: list[Outstanding]
    areas: dict[str, list[str]]  # by sender, for every sender
    duties: dict[str, list[str]]

    @classmethod
    def from_json(cls, month: Month, data: dict[str, Any]) -> "MonthSummary":
        outstanding = [Outstanding(*each) for each in data["outstanding"]]
        return cls(month, outstanding, data["areas"], data["duties"])

    def to_json(self) -> dict[str, Any]:
        return {"outstanding": self.outstanding, "areas": self.areas, "duties": self.duties}

    def of(self, sender: str) -> list[Outstanding]:
        return [each for each in self.outstanding if each.sender == sender]
