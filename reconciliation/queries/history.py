"""A month's values as they would be had a submission never arrived.

Stored versions show only what each file changed. A later file that repeated a value vouches for
it too, so the submissions that still count are played again, in their order.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numpy as np

from formats.kinds import KINDS
from formats.reading import Source
from grid.db import fetch, packed, unpack
from grid.mistakes import not_taken_back
from market.fixed import MISSING, Bools, Ints
from market.series import Key
from market.time import Month, as_array, day_of, day_periods
from reconciliation.models import AGREED, CaseEvent, Channel, StageRecord, Submission
from reconciliation.models.cases import ACCEPTED
from reconciliation.models.submissions import CORRECTED, key_of
from reconciliation.queries.plans import unpacked
from reconciliation.queries.price_standings import price_standings
from reconciliation.queries.rights import rights
from reconciliation.queries.series import on_days
from reconciliation.queries.standings import standings
from reconciliation.rules.inputs import series_of
from reconciliation.rules.matching import Standing
from reconciliation.rules.price_matching import MATCHED_PRICES, PLATFORM, PriceStanding

_Standing = TypeVar("_Standing", bound=Standing | PriceStanding)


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
    standings: tuple[Any, Any] | None = None  # of a border or a price: now, and then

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
    if record := StageRecord.objects.filter(submission=submission).first():
        # The file may hold values that were left out, as a later stage was stored.
        return {
            KINDS[submission.kind].label(key_of(key)): np.sort(
                np.concatenate([np.arange(first, stop) for _, first, stop in stretches])
            )
            for key, stretches in record.stretches.items()
        }
    source = Source(submission.file_name, submission.file.read())
    series = series_of(unpacked(submission.kind, source, submission.options).reading)
    # A fetched reply can reach beyond the days that were taken from it.
    return {
        label: (each.during(ranges[label]) if label in ranges else each).periods
        for key, each in series.items()
        for label in [KINDS[submission.kind].label(key)]
    }


def _is_report(submission: Submission) -> bool:
    """Say whether it is one side's view of a border, rather than values that count as agreed."""
    is_sent = submission.channel in (Channel.PAGE, Channel.API)
    return is_sent and submission.sender_id is not None and KINDS[submission.kind].is_border


def _side_of_prices(submission: Submission) -> str:
    """Name the TSO or the platform whose view of a price this is. An operator's is nobody's."""
    if submission.channel == Channel.FETCH:
        return PLATFORM
    return submission.sender.code if submission.sender else ""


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
            now: dict[Key, Standing | PriceStanding] = {}
            if self.kind.is_border:
                now |= {each.key: each for each in standings(self.kind, versions, month)}
            elif self.kind in MATCHED_PRICES:
                senders = set(map(_side_of_prices, by_id.values()))
                now |= {e.key: e for e in price_standings(self.kind, versions, month, *senders)}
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
        now: Standing | PriceStanding | None,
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
                if isinstance(now, PriceStanding) and _side_of_prices(source):
                    is_later_decision &= source.channel != Channel.CASE and _sets_price(
                        where & own, stored, _side_of_prices(source)
                    )
                if is_later_decision and (where & own).any():
                    result.kept_by.add(source.pk)
                result.agreed_then = np.where(where, stored[AGREED], result.agreed_then)
                played = played and self._applied(played, source, where, stored)
                without = without and self._applied(without, source, where, stored)
        if now and played and without:
            result.standings = now, _merged(now, without, _differences(played, without))
            result.agreed_then = np.atleast_2d(result.standings[1].agreed)
        else:
            result.agreed_then = np.where(own, result.agreed_then, result.agreed_now)
        return result

    def _applied(
        self,
        before: Standing | PriceStanding,
        source: Submission,
        where: Bools,
        stored: dict[str, Ints],
    ) -> Standing | PriceStanding:
        if isinstance(before, PriceStanding):
            return _applied_to_price(before, source, where, stored) if where.any() else before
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


def _sets_price(where: Bools, stored: dict[str, Ints], side: str) -> bool:
    """Say whether a side's file gave the price that counts, in any of these periods."""
    is_own = (stored[side][0] == stored[AGREED][0]) | (stored[side][0] == MISSING)
    return bool((where & is_own).any())


def _applied_to_price(
    before: PriceStanding, source: Submission, where: Bools, stored: dict[str, Ints]
) -> PriceStanding:
    if not (side := _side_of_prices(source)):
        return before.decided(stored[AGREED], where)
    if source.channel == Channel.CASE:
        is_acceptance = source.case_events.filter(action__startswith=ACCEPTED).exists()
        return (before.accepted_by if is_acceptance else before.kept_by)(side, where)
    # Release 0.1.0 kept no reports of prices: a TSO's file counted as agreed.
    is_report = stored[side][0] != MISSING
    before = before.decided(stored[AGREED], where & ~is_report)
    return before.reported(side, np.where(where, stored[side], MISSING))


def _closed_case(decision: Submission, standing: Standing) -> bool:
    events = CaseEvent.objects.filter(submission=decision, periods_left=0)
    cases = events.values_list("case__key", "case__first_day")
    return any((key_of(key), Month.of(day)) == (standing.key, standing.month) for key, day in cases)


def _state(standing: Standing | PriceStanding) -> dict[str, Any]:
    """Return the arrays that submissions change, by name. The last axis of each is the period."""
    own = "is_fetched" if isinstance(standing, PriceStanding) else "is_contested"
    return {name: getattr(standing, name) for name in ("agreed", "reports", "is_set_aside", own)}


def _blank(standing: _Standing) -> _Standing:
    blank: dict[str, Any] = {
        name: np.full_like(array, False if array.dtype == bool else MISSING)
        for name, array in _state(standing).items()
    }
    return replace(standing, **blank)


def _differences(one: _Standing, other: _Standing) -> Bools:
    unequal = [array != getattr(other, name) for name, array in _state(one).items()]
    return np.asarray(np.vstack([each.reshape(-1, each.shape[-1]) for each in unequal]).any(axis=0))


def _merged(now: _Standing, then: _Standing, where: Bools) -> _Standing:
    """Change only the periods in which the submission made a difference."""
    merged: dict[str, Any] = {
        name: np.where(where, getattr(then, name), array) for name, array in _state(now).items()
    }
    return replace(now, **merged)
