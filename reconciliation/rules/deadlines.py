"""The calendar of a month's data, in TARGET working days (assumed). Each ends at 24:00."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from market.parameters import Parameters
from market.time import Month, midnight
from market.workdays import add_working_days

DAY_DATA, MONTH_DATA, MATCHING, RESULTS = STEPS = ("day_data", "month_data", "matching", "results")


@dataclass(frozen=True)
class Deadlines:
    data: date
    matching: date
    results: date


def month_deadlines(month: Month, parameters: Parameters) -> Deadlines:
    def after(name: str) -> date:
        return add_working_days(month.last_day, int(parameters.at(name, month.start)))

    return Deadlines(
        data=after("month_data_working_days"),
        matching=after("matching_working_days"),
        results=after("results_working_days"),
    )


def day_deadline(day: date, parameters: Parameters) -> date:
    return add_working_days(day, int(parameters.at("day_data_working_days", midnight(day))))


class Deadline(NamedTuple):
    due: date
    step: str
    first_day: date  # of the delivery days that it is about
    last_day: date


def calendar_of(month: Month, parameters: Parameters) -> list[Deadline]:
    """List all of a month's deadlines. Days that are due together share one."""
    by_due: dict[date, list[date]] = {}
    for day in month.days:
        by_due.setdefault(day_deadline(day, parameters), []).append(day)
    last = month_deadlines(month, parameters)
    steps = {MONTH_DATA: last.data, MATCHING: last.matching, RESULTS: last.results}
    return [
        *(Deadline(due, DAY_DATA, days[0], days[-1]) for due, days in by_due.items()),
        *(Deadline(due, step, month.first_day, month.last_day) for step, due in steps.items()),
    ]


def reminder_stage(today: date, deadline: date) -> str:
    """A deadline is worth three reminders: the working day before, on the day, and once past."""
    if today >= deadline:
        return "today" if today == deadline else "overdue"
    return "soon" if add_working_days(today, 1) >= deadline else ""
