"""What a month still lacks. It asks the checks that a run makes, so the two cannot disagree."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import QuerySet

from formats import kinds
from formats.kinds import KINDS, Kind
from grid import queries as grid
from grid.compiled import compiled
from grid.models import User
from market.fixed import MISSING, Bools, Ints
from market.series import Key
from market.time import Month, as_array, day_periods, market_date
from reconciliation.models import SeriesDay
from reconciliation.models.submissions import key_text, title_of
from reconciliation.published import published_months
from reconciliation.queries.basis import current_inputs
from reconciliation.queries.cases import CASE_ARRAYS, cases_blocking, contests
from reconciliation.queries.rights import rights
from reconciliation.queries.series import not_emptied
from reconciliation.rules.completeness import (
    CONTESTED,
    MISSING_VALUES,
    OPERATOR,
    Shortfall,
    has_ended,
)
from reconciliation.rules.deadlines import month_deadlines
from reconciliation.rules.gaps import NO_VALUE, Gap, find_gaps
from reconciliation.rules.layout import Layout
from reconciliation.rules.summary import MonthSummary, Outstanding

_PRICES, _REGISTRY = "Prices", "Registry"
_K_FACTORS = title_of("k_factors")


def _data() -> QuerySet[SeriesDay]:
    """Schedules do not count: every month's reach into the two beside it."""
    return not_emptied().exclude(kind=kinds.SCHEDULES.name)


@compiled
def _a_day_with_data(first: Any, last: Any) -> QuerySet[SeriesDay, Any]:
    return _data().filter(day__gte=first, day__lte=last).order_by("day").values_list("day")[:1]


def has_data(month: Month) -> bool:
    return bool(_a_day_with_data(month.first_day, month.last_day))


def month_at_hand(now: datetime) -> Month:
    """Last month while it is being closed, and otherwise the latest that has data."""
    current = Month.of(market_date(now))
    last = current + -1
    is_closing = market_date(now) <= month_deadlines(last, grid.parameters()).results
    if is_closing and last not in published_months() and has_data(last):
        return last
    days = _data().filter(day__lte=current.last_day).values_list("day", flat=True)
    latest = days.order_by("-day").first()
    return Month.of(latest) if latest else current


def _border_duty(kind: Kind, key: Key) -> str:
    return f"{kind.title}, {kind.label(key[:2])}"


def _key_of_gap(gap: Gap) -> str:
    """Name the border or tie-line of a gap, if it is about one."""
    kind = KINDS.get(gap.file.removesuffix(".csv"))
    return key_text((*gap.areas, gap.tie_line)).removesuffix("/") if kind and kind.is_border else ""


def _on_line(tie_line: str, text: str) -> str:
    return f"Line {tie_line}: {text}" if tie_line else text


def visible_senders(user: User, senders: Iterable[str]) -> list[str]:
    """Keep those that the user may see: what a TSO owes is between it and the operator."""
    if user.sees_everything:
        return sorted(senders)
    return [tso for tso in senders if user.is_analyst and tso == str(user.tso)]


class Completeness:
    """A table that this class comes to read also belongs in the stamp of `queries.summaries`."""

    def __init__(self, month: Month) -> None:
        self.month = month
        self.inputs = current_inputs(month)[1]
        self._layout = Layout(self.inputs.registry, as_array(month.periods))
        self._rights = rights()
        blocking = cases_blocking(month)
        contested = contests(blocking)
        self._cases = [
            (case, contested[case.pk])
            for case in blocking.defer(*CASE_ARRAYS, "price_values")
            if case.pk in contested
        ]
        self._gaps = find_gaps(self.inputs, self._layout) if self._layout.areas else []

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        found = [
            replace(each, kind=gap.file.removesuffix(".csv"), key=_key_of_gap(gap))
            for gap in self._gaps
            for each in self._missing(gap)
        ]
        found += self._contested()
        return sorted(
            (each for each in found if len(each.periods)), key=lambda each: (each.sender, each.duty)
        )

    @cached_property
    def missing_days(self) -> dict[tuple[str, str], list[date]]:
        """By sender and duty, the days on which values are missing."""
        found: dict[tuple[str, str], list[date]] = {}
        for each in self.shortfalls:
            if each.state == MISSING_VALUES:
                found.setdefault((each.sender, each.duty), []).extend(each.days(self.month))
        return found

    def of(self, sender: str) -> list[Shortfall]:
        return [each for each in self.shortfalls if each.sender == sender]

    def senders(self) -> list[str]:
        tsos = {row.tso for row in self.inputs.registry.areas}
        return sorted(tsos | {each.sender for each in self.shortfalls})

    def visible_senders(self, user: User) -> list[str]:
        return visible_senders(user, self.senders())

    def summary(self) -> MonthSummary:
        senders = self.senders()
        return MonthSummary(
            self.month,
            [Outstanding.of(each, self.month) for each in self.shortfalls],
            {sender: self.areas_of(sender) for sender in senders},
            {sender: self.duties(sender) for sender in senders},
        )

    def areas_of(self, sender: str) -> list[str]:
        return sorted({row.area for row in self.inputs.registry.areas if row.tso == sender})

    def duties(self, sender: str) -> list[str]:
        areas = set(self.areas_of(sender))
        duties = [
            _border_duty(kind, key)
            for key, is_metered in zip(self._layout.borders, self._layout.is_metered, strict=True)
            for kind in (kinds.METERS, kinds.SCHEDULES)
            if areas & {*key} and (kind is kinds.SCHEDULES or is_metered.any())
        ]
        duties += [_PRICES, _K_FACTORS] if areas else []
        if self._rights.may_send(sender, kinds.FREQUENCY, (), self._layout.periods).any():
            duties.append(kinds.FREQUENCY.title)
        return list(dict.fromkeys([*duties, *(each.duty for each in self.of(sender))]))

    def complete_days(self, now: datetime) -> list[date]:
        """Those that have ended and could be settled, with the schedules on both sides of them."""
        open_periods = [(gap.file.removesuffix(".csv"), self._periods(gap)) for gap in self._gaps]
        # A contested price has a value that counts meanwhile.
        open_periods += [
            (c.kind, contest[0]) for c, contest in self._cases if not c.is_about_prices
        ]
        spoilt = [
            periods + shift
            for kind, periods in open_periods
            for shift in ((-1, 0, 1) if kind == kinds.SCHEDULES.name else (0,))
        ]
        periods = self._layout.periods
        is_spoilt = np.isin(periods, np.concatenate([periods[:0], *spoilt]))
        good = set(periods[~is_spoilt & self._layout.is_member.any(axis=0)].tolist())
        return [d for d in self.month.days if has_ended(d, now) and good >= {*day_periods(d)}]

    def _periods(self, gap: Gap) -> Ints:
        return np.concatenate([as_array(span) for span in gap.periods or [self.month.periods]])

    def _missing(self, gap: Gap) -> Iterator[Shortfall]:
        periods, kind = self._periods(gap), KINDS.get(gap.file.removesuffix(".csv"))
        problem = gap.problem if gap.problem == NO_VALUE else f"{gap.series}: {gap.problem}"
        if kind and kind.is_border and gap.problem == NO_VALUE:
            key = (*gap.areas, gap.tie_line) if gap.tie_line else tuple(gap.areas)
            problem = _on_line(gap.tie_line, problem)
            for end, area in enumerate(gap.areas):
                unsent = periods[~self._is_reported(kind, key, end, periods)]
                for tso, own in self._by_tso(area, unsent, kind):
                    yield Shortfall(tso, _border_duty(kind, key), MISSING_VALUES, own, problem)
        elif kind is kinds.FREQUENCY:
            for tso in {tso for tso, _ in self._rights.frequency_duties}:
                is_own = self._rights.may_send(tso, kind, (), periods)
                yield Shortfall(tso, kind.title, MISSING_VALUES, periods[is_own], problem)
                periods = periods[~is_own]
            problem = "no value, and no TSO is designated to send it"
            yield Shortfall(OPERATOR, kind.title, MISSING_VALUES, periods, problem)
        elif gap.areas and not (kind and kind.is_border):
            owed: dict[str, Ints] = {}
            for tso, own in (each for area in gap.areas for each in self._by_tso(area, periods)):
                owed[tso] = np.union1d(owed.get(tso, own), own)
            for tso, own in owed.items():
                yield Shortfall(tso, _PRICES if kind else _K_FACTORS, MISSING_VALUES, own, problem)
        else:
            yield Shortfall(OPERATOR, _REGISTRY, MISSING_VALUES, periods, problem)

    def _is_reported(self, kind: Kind, key: Key, end: int, periods: Ints) -> Bools:
        """Tell when an end has sent a series. A total and all its lines stand for each other."""

        def has_sent(key: Key) -> Bools:
            return np.isin(periods, self._claimed(kind, key, end))

        if kind.is_line(key):
            return has_sent(key) | has_sent(key[:2])
        lines = self._rights.lines_of(key, periods) if kind is kinds.METERS else {}
        has_any = np.any([*lines.values()], axis=0)
        has_all = np.all([has_sent(line) | ~serves for line, serves in lines.items()], axis=0)
        return np.asarray(has_sent(key) | (has_any & has_all))

    def _claimed(self, kind: Kind, key: Key, end: int) -> Ints:
        """A report with no agreed value beside it is always in a case."""
        claimed = [
            contest[0][contest[1 + end] != MISSING]
            for case, contest in self._cases
            if (case.kind, case.series_key) == (kind.name, key)
        ]
        return np.concatenate([self._layout.periods[:0], *claimed])

    def _contested(self) -> Iterator[Shortfall]:
        needed = self.month.periods
        for case, (periods, *_) in self._cases:
            periods = periods[(periods >= needed.start - 1) & (periods <= needed.stop)]
            kind = case.series_kind
            if case.is_about_prices:
                duty, cause = _PRICES, f"{case.title}: {case.cause}"
                owing = [(tso, periods) for tso in case.tsos]
            else:
                duty, cause = _border_duty(kind, case.ends), _on_line(case.tie_line, case.cause)
                owing = [each for area in case.ends for each in self._by_tso(area, periods, kind)]
            for tso, own in owing:
                yield Shortfall(tso, duty, CONTESTED, own, cause, case.pk, case.kind, case.key)

    def _by_tso(
        self, area: str, periods: Ints, kind: Kind = kinds.METERS
    ) -> Iterator[tuple[str, Ints]]:
        for tso in {row.tso for row in self.inputs.registry.areas if row.area == area}:
            yield tso, periods[self._rights.operates(tso, area, periods, kind)]
