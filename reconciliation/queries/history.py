"""A month's values as they would be had a submission never arrived.

Stored versions show only what each file changed. A later file that repeated a value vouches for
it too, so the submissions that still count are played again, in their order.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from formats.kinds import KINDS
from formats.reading import Source
from grid.db import fetch, packed, unpack
from grid.mistakes import not_taken_back
from market.fixed import MISSING, Bools, Ints
from market.series import Key
from market.time import Month, as_array, day_of, day_periods
from reconciliation.models import AGREED, CaseEvent, Channel, Submission
from reconciliation.models.submissions import CORRECTED, key_of
from reconciliation.queries.plans import unpacked
from reconciliation.queries.rights import rights
from reconciliation.queries.series import on_days
from reconciliation.queries.standings import standings
from reconciliation.rules.inputs import series_of
from reconciliation.rules.matching import Standing


class StoredDay(NamedTuple):
    side: str
    places: slice  # of its day, among the month's periods
    values: Ints  # by field and period


@dataclass
class Reversion:
    """One series in one month, now and without the submission. Values are by field and period."""

    key: Key
    month: Month
    agreed_now: Ints
    agreed_then: Ints
    kept_by: set[int] = field(default_factory=set)  # later submissions that decide its periods
    standings: tuple[Standing, Standing] | None = None  # of a border: now, and then

    @property
    def changed_periods(self) -> Ints:
        is_changed = (self.agreed_now != self.agreed_then).any(axis=0)
        return np.flatnonzero(is_changed) + self.month.periods.start


def _periods_held(submission: Submission) -> dict[str, Ints]:
    """Find the periods of each series in a file, by label. The receipt tells, if none has gaps."""
    ranges = {
        each["series"]: range(each["first_period"], each["last_period"] + 1)
        for each in submission.effects
    }
    count = sum(each["new"] + each["changed"] + each["same"] for each in submission.effects)
    if ranges and count == sum(map(len, ranges.values())):
        return {label: as_array(periods) for label, periods in ranges.items()}
    source = Source(submission.file_name, submission.file.read())
    series = series_of(unpacked(submission.kind, source, submission.options).reading)
    return {KINDS[submission.kind].label(key): each.periods for key, each in series.items()}


def _is_report(submission: Submission) -> bool:
    """Say whether it is one side's view of a border, rather than values that count as agreed."""
    is_sent = submission.channel in (Channel.PAGE, Channel.API)
    return is_sent and submission.sender_id is not None and KINDS[submission.kind].is_border


class History:
    def __init__(self, mistake: Submission) -> None:
        self.mistake, self.kind = mistake, KINDS[mistake.kind]
        self._periods_held, self._rights = cache(_periods_held), rights()

    def reversions(self) -> Iterator[Reversion]:
        """Yield every series and month that the submission has a part in."""
        for month, labels in sorted(self._labels_by_month().items()):
            versions = self._versions(month, labels)
            if not versions:
                continue
            first = min(pk for by_submission in versions.values() for pk in by_submission)
            others = Submission.objects.filter(kind=self.kind.name, pk__gte=first, faults=[])
            sources = not_taken_back(others).exclude(channel=Channel.TAKE_BACK)
            by_id = sources.select_related("sender").defer("notes", "warnings").in_bulk()
            borders = standings(self.kind, versions, month) if self.kind.is_border else []
            now = {each.key: each for each in borders}
            for key, own in sorted(versions.items()):
                yield self._reversion(key, month, own, by_id, now.get(key))

    def _labels_by_month(self) -> dict[Month, set[str]]:
        found = defaultdict(set)
        for label, periods in self._periods_held(self.mistake).items():
            while len(periods):
                found[month := Month.of(day_of(periods[0]))].add(label)
                periods = periods[np.searchsorted(periods, month.periods.stop) :]
        cases = self.mistake.case_events.values_list("case__key", "case__first_day")
        for key, day in [*self.mistake.days.values_list("key", "day"), *cases]:
            found[Month.of(day)].add(self.kind.label(key_of(key)))
        return found

    def _versions(self, month: Month, labels: set[str]) -> dict[Key, dict[int, list[StoredDay]]]:
        """Load every version of these series in the month, by series and submission."""
        rows = on_days([self.kind.name], month.first_day, month.last_day).exclude(side=CORRECTED)
        texts = rows.values_list("key", flat=True).distinct()
        rows = rows.filter(key__in=[e for e in texts if self.kind.label(key_of(e)) in labels])
        columns = ("key", "submission_id", "side", "day", packed("values"))
        found: dict[Key, dict[int, list[StoredDay]]] = {}
        for key, submission, side, day, values in fetch(rows.order_by("id").values_list(*columns)):
            periods, start = day_periods(day), month.periods.start
            places = slice(periods.start - start, periods.stop - start)
            version = StoredDay(side, places, unpack([values]).reshape(len(periods), -1).T)
            found.setdefault(key_of(key), {}).setdefault(submission, []).append(version)
        return found

    def _holds(self, source: Submission, key: Key, periods: Ints) -> Bools:
        """Mark the periods for which a submission gave this series a value."""
        label = self.kind.label(key)
        if source.effects and not any(
            each["series"] == label
            and each["first_period"] <= periods[-1]
            and each["last_period"] >= periods[0]
            for each in source.effects
        ):
            return np.zeros(len(periods), dtype=bool)
        return np.isin(periods, self._periods_held(source).get(label, ()))

    def _steps(
        self,
        key: Key,
        month: Month,
        versions: dict[int, list[StoredDay]],
        by_id: dict[int, Submission],
    ) -> Iterator[tuple[Submission | None, Bools, dict[str, Ints]]]:
        """Yield each submission that counts, its periods, and every side's values just after it.

        The last step has no submission, and gives the values as they are now.
        """
        periods = as_array(month.periods)
        shape = (len(self.kind.fields), len(periods))
        stored: dict[str, Ints] = defaultdict(lambda: np.full(shape, MISSING))
        for pk in sorted({*versions, *by_id}):
            source, has_changed = by_id.get(pk), np.zeros(len(periods), dtype=bool)
            for side, places, values in versions.get(pk, ()):
                has_changed[places] |= (stored[side][:, places] != values).any(axis=0)
                stored[side][:, places] = values
            # A review's file counts once it is adopted, and then it has versions here.
            if source and (source.channel != Channel.REVIEW or pk in versions):
                yield source, has_changed | self._holds(source, key, periods), stored
        yield None, np.zeros(len(periods), dtype=bool), stored

    def _reversion(
        self,
        key: Key,
        month: Month,
        versions: dict[int, list[StoredDay]],
        by_id: dict[int, Submission],
        now: Standing | None,
    ) -> Reversion:
        nothing = np.full((len(self.kind.fields), len(month.periods)), MISSING)
        result, own = (
            Reversion(key, month, nothing, nothing),
            np.zeros(nothing.shape[1], dtype=bool),
        )
        played = without = now and _blank(now)
        for source, where, stored in self._steps(key, month, versions, by_id):
            if not source:
                result.agreed_now = stored[AGREED]
            elif source == self.mistake:
                own = where
                played = played and self._applied(played, source, where, stored)
            else:
                is_later_decision = source.pk > self.mistake.pk and not _is_report(source)
                if is_later_decision and (where & own).any():
                    result.kept_by.add(source.pk)
                result.agreed_then = np.where(where, stored[AGREED], result.agreed_then)
                played = played and self._applied(played, source, where, stored)
                without = without and self._applied(without, source, where, stored)
        if now and played and without:
            result.standings = now, _merged(now, without, _differences(played, without))
            result.agreed_then = result.standings[1].agreed[np.newaxis]
        else:
            result.agreed_then = np.where(own, result.agreed_then, result.agreed_now)
        return result

    def _applied(
        self, before: Standing, source: Submission, where: Bools, stored: dict[str, Ints]
    ) -> Standing:
        agreed = stored[AGREED][0]
        if source.channel == Channel.CASE and _closed_case(source, before):
            # Its file has no row for a period that it decided to leave without a value.
            where = where | (before.is_contested & (agreed == MISSING))
        if not where.any():
            return before
        if not _is_report(source):
            return before.decided(agreed, where)
        tso, periods = str(source.sender), before.periods
        sent = [
            np.where(where & self._rights.operates(tso, area, periods, self.kind), values, MISSING)
            for area in before.ends[:2]
            for values in stored[area]
        ]
        return before.reported(np.vstack(sent))


def _closed_case(decision: Submission, standing: Standing) -> bool:
    events = CaseEvent.objects.filter(submission=decision, periods_left=0)
    cases = events.values_list("case__key", "case__first_day")
    return any((key_of(key), Month.of(day)) == (standing.key, standing.month) for key, day in cases)


_STATE = ("agreed", "reports", "is_set_aside", "is_contested")


def _blank(standing: Standing) -> Standing:
    return replace(
        standing,
        agreed=np.full_like(standing.agreed, MISSING),
        reports=np.full_like(standing.reports, MISSING),
        is_set_aside=np.zeros_like(standing.is_set_aside),
        is_contested=np.zeros_like(standing.is_contested),
    )


def _differences(one: Standing, other: Standing) -> Bools:
    unequal = np.vstack([getattr(one, name) != getattr(other, name) for name in _STATE])
    return np.asarray(unequal.any(axis=0))


def _merged(now: Standing, then: Standing, where: Bools) -> Standing:
    """Change only the periods in which the submission made a difference."""
    return replace(
        now,
        agreed=np.where(where, then.agreed, now.agreed),
        reports=np.where(where, then.reports, now.reports),
        is_set_aside=np.where(where, then.is_set_aside, now.is_set_aside),
        is_contested=np.where(where, then.is_contested, now.is_contested),
    )
