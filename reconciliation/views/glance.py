"""The month at a glance: who has sent what, and by when they must."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.safestring import SafeString

from grid import queries as grid
from grid.acts import Act
from market.time import Month, market_date, start_of
from market.workdays import is_working_day
from reconciliation.operations.summarising import current_summary
from reconciliation.published import published_months
from reconciliation.queries.completeness import month_at_hand, visible_senders
from reconciliation.rules.completeness import (
    COMPLETE,
    CONTESTED,
    MISSING_VALUES,
    NOT_DUE,
    has_ended,
    states,
)
from reconciliation.rules.deadlines import (
    MATCHING,
    MONTH_DATA,
    RESULTS,
    calendar_of,
    day_deadline,
    month_deadlines,
)
from reconciliation.rules.summary import MonthSummary, Outstanding, periods_owed_on
from reconciliation.views.frame import data_page, viewer
from web.tables import Badge, Column, Link, Table, paged
from web.templatetags.figures import day as day_text

_MARKS = {COMPLETE: "✓", MISSING_VALUES: "✕", CONTESTED: "≠", NOT_DUE: "·"}
_TONES = {COMPLETE: "good", MISSING_VALUES: "bad", CONTESTED: "warn", NOT_DUE: ""}


@dataclass(frozen=True)
class Row:
    name: str
    sender: str
    month: Month
    states: Mapping[date, str]
    detail: str = ""

    @cached_property
    def url(self) -> str:
        return reverse("data-sender", args=[self.month, self.sender])

    def cells(self) -> SafeString:
        return _cells(self.name, self.url, tuple(self.states.items()))


@lru_cache(maxsize=1024)
def _cells(name: str, url: str, days: tuple[tuple[date, str], ...]) -> SafeString:
    """A grid has a thousand. The keyboard stops only at those that need something."""
    cell = '<td><a class="mark {0}" href="{1}{2}/" title="{3}" aria-label="{3}"{4}>{5}</a></td>'
    return format_html_join(
        "",
        cell,
        (
            (
                _TONES[state],
                url,
                day,
                f"{name}, {day_text(day)}: {state}",
                SafeString(' tabindex="-1"' if state in (COMPLETE, NOT_DUE) else ""),
                _MARKS[state],
            )
            for day, state in days
        ),
    )


def start(request: HttpRequest) -> HttpResponse:
    return redirect("data-month", month_at_hand(viewer(request).at))


def month_page(request: HttpRequest, month: Month) -> HttpResponse:
    """By sender; for an analyst, who sees only its own TSO, by series."""
    act = viewer(request)
    summary = current_summary(month)
    senders = visible_senders(act.person, summary.areas)
    if act.person.is_analyst and senders:
        return _series_grid(request, summary, senders[0], act.at)
    rows = [
        Row(
            sender,
            sender,
            month,
            states(summary.of(sender), month, act.at),
            ", ".join(summary.areas[sender]),
        )
        for sender in senders
    ]
    owed = [each for sender in senders for each in summary.of(sender)]
    return _grid_page(request, month, rows, owed, act.at, {"heading": "Sender"})


def _summary_for(act: Act, month: Month, sender: str) -> MonthSummary:
    summary = current_summary(month)
    if sender not in visible_senders(act.person, summary.areas):
        raise Http404
    return summary


def sender_page(request: HttpRequest, month: Month, sender: str) -> HttpResponse:
    act = viewer(request)
    return _series_grid(request, _summary_for(act, month, sender), sender, act.at)


def _series_grid(
    request: HttpRequest, summary: MonthSummary, sender: str, now: datetime
) -> HttpResponse:
    month, owed = summary.month, summary.of(sender)
    rows = [
        Row(duty, sender, month, states([each for each in owed if each.duty == duty], month, now))
        for duty in summary.duties[sender]
    ]
    return _grid_page(request, month, rows, owed, now, {"heading": "Series", "sender": sender})


def _grid_page(
    request: HttpRequest,
    month: Month,
    rows: list[Row],
    owed: Sequence[Outstanding],
    now: datetime,
    context: dict[str, Any],
) -> HttpResponse:
    ended = [day for day in month.days if has_ended(day, now)]
    columns = [Column(context["heading"]), *(Column(str(day)) for day in month.days)]
    context |= {
        "month": month,
        "rows": rows,
        "days": [(day, is_working_day(day)) for day in month.days],
        "legend": [(_MARKS[state], _TONES[state], state) for state in _MARKS],
        "ended": len(ended),
        "complete": sum(all(row.states[day] == COMPLETE for row in rows) for day in ended),
        "deadlines": month_deadlines(month, grid.parameters()),
        "is_published": month in published_months(),
        "grid": Table("grid", columns, [[row.name, *row.states.values()] for row in rows]),
        "owed": _owed_table(request, owed, month, ended),
    }
    return data_page(request, "reconciliation/month.html", "month", context)


def _owed_table(
    request: HttpRequest, shortfalls: Sequence[Outstanding], month: Month, days: Sequence[date]
) -> Table:
    periods = periods_owed_on(days, month)
    shown = paged(request, [(e, span) for e in shortfalls for span in e.spans_within(periods)])
    rows = [
        [
            each.sender,
            Link(each.duty, reverse("case", args=[each.case_id])) if each.case_id else each.duty,
            Badge(each.state, _TONES[each.state]),
            start_of(span.start),
            start_of(span.stop),
            len(span),
            "see the case" if each.case_id and len(days) > 1 else each.problem,
        ]
        for each, span in shown
    ]
    columns = [
        *map(Column, ("Sender", "Series", "State", "From", "Until")),
        Column("Periods", numeric=True),
        Column("Problem"),
    ]
    empty = "Nothing is missing or contested."
    return Table("outstanding", columns, rows, "What is outstanding", empty, page=shown)


def day_page(request: HttpRequest, month: Month, sender: str, day: date) -> HttpResponse:
    act = viewer(request)
    if Month.of(day) != month:
        raise Http404
    owed = _summary_for(act, month, sender).of(sender)
    state = states(owed, month, act.at)[day]
    context = {
        "month": month,
        "sender": sender,
        "day": day,
        "state": state,
        "tone": _TONES[state],
        "due": day_deadline(day, grid.parameters()),
        "owed": _owed_table(request, owed, month, [day]),
    }
    return data_page(request, "reconciliation/day.html", "month", context)


def calendar(request: HttpRequest, month: Month) -> HttpResponse:
    today, parameters = market_date(viewer(request).at), grid.parameters()
    texts = {
        MONTH_DATA: (f"All values of {month.name}", "Each TSO"),
        MATCHING: (f"All cases of {month.name} closed", "Both sides, or the operator"),
        RESULTS: (f"Results of {month.name} published", "The operator"),
    }
    entries = [
        (due, *texts.get(step, (f"Values of {_days_text(first, last)}", "Each TSO")))
        for due, step, first, last in calendar_of(month, parameters)
    ]
    columns = list(map(Column, ("Deadline", "Weekday", "What is due", "From", "When")))
    rows: dict[str, list[list[object]]] = {"ahead": [], "past": []}
    for due, what, who in sorted(entries):
        row: list[object] = [due, f"{due:%A}", what, who, _nearness(due, today)]
        rows["ahead" if due >= today else "past"].append(row)
    tables = [Table(name, columns, each, name.capitalize()) for name, each in rows.items() if each]
    context = {"month": month, "tables": tables}
    return data_page(request, "reconciliation/calendar.html", "calendar", context)


def _days_text(first: date, last: date) -> str:
    return (f"{first.day} to " if first < last else "") + day_text(last)


def _nearness(due: date, today: date) -> Badge | str:
    if due <= today:
        return Badge("today", "warn") if due == today else Badge("past")
    return "tomorrow" if due - today == timedelta(days=1) else f"in {(due - today).days} days"
