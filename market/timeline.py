"""What holds for one subject over time, and how an edit changes that."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import reduce
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any

from market.errors import RefusedError
from market.time import midnight

_BEGINNING = datetime.min.replace(tzinfo=UTC)
_NEVER = datetime.max.replace(tzinfo=UTC)
_moment_of = itemgetter(0)


def _or(moment: datetime | None, limit: datetime) -> datetime:
    # In UTC, because Python compares two times of one zone by their clock, even in October.
    return moment.astimezone(UTC) if moment else limit


def _bound(moment: datetime) -> datetime | None:
    return None if moment in (_BEGINNING, _NEVER) else moment


@dataclass(frozen=True)
class Span:
    """A value from `start` until just before `end`. A bound of None is open."""

    start: datetime | None
    end: datetime | None
    value: Any

    def overlaps(self, start: datetime | None, end: datetime | None) -> bool:
        latest_start = max(_or(self.start, _BEGINNING), _or(start, _BEGINNING))
        return latest_start < min(_or(self.end, _NEVER), _or(end, _NEVER))


@dataclass(frozen=True)
class Edit:
    """What a user asks for: a value, or with None nothing, from `start` on.

    With no `end` it holds until the next recorded change. With `replace_later` it holds for ever.
    """

    value: Any
    start: datetime | None
    end: datetime | None = None
    replace_later: bool = False

    def __post_init__(self) -> None:
        if _or(self.end, _NEVER) <= _or(self.start, _BEGINNING):
            raise RefusedError("A validity period must end after it starts.")
        if self.end and self.replace_later:
            raise RefusedError("Give an end, or choose to replace all later entries, but not both.")

    @classmethod
    def of_days(
        cls, value: Any, first_day: date, stop_day: date | None = None, replace_later: bool = False
    ) -> Edit:
        """Build an edit of whole market days. `stop_day` is the first that it leaves alone."""
        end = midnight(stop_day) if stop_day else None
        return cls(value, midnight(first_day), end, replace_later)


@dataclass(frozen=True)
class Difference(Span):
    """A stretch in which `value` takes the place of `old_value`."""

    old_value: Any


@dataclass(frozen=True)
class Timeline:
    """Each step is a moment and the value from then on, or None. No two neighbours are equal."""

    steps: tuple[tuple[datetime, Any], ...] = ((_BEGINNING, None),)
    # What counts where nothing is recorded, such as a parameter's default.
    default: Any = field(default=None, kw_only=True)

    @classmethod
    def of(cls, spans: Iterable[Span], *, default: Any = None) -> Timeline:
        """Build a timeline from spans in order, with no overlap. Equal neighbours become one."""
        values = {_BEGINNING: None}
        for span in spans:
            values[_or(span.start, _BEGINNING)] = span.value
            if span.end:
                values[_or(span.end, _NEVER)] = None
        steps = (next(equal) for _, equal in groupby(values.items(), key=itemgetter(1)))
        return cls(tuple(steps), default=default)

    def _index_at(self, moment: datetime | None) -> int:
        return bisect_right(self.steps, _or(moment, _BEGINNING), key=_moment_of) - 1

    def _count_before(self, moment: datetime | None) -> int:
        return bisect_left(self.steps, _or(moment, _NEVER), key=_moment_of)

    def _span(self, index: int) -> Span:
        start, value = self.steps[index]
        end = self.steps[index + 1][0] if index + 1 < len(self.steps) else None
        return Span(_bound(start), end, value)

    def _in_effect(self, value: Any) -> Any:
        return self.default if value is None else value

    def at(self, moment: datetime | None) -> Any:
        """Return the value recorded for a moment, or None."""
        return self.steps[self._index_at(moment)][1]

    def spans(self, start: datetime | None = None, end: datetime | None = None) -> list[Span]:
        """List the recorded values that touch a stretch, each with its whole validity."""
        return [span for span in self.spans_and_gaps(start, end) if span.value is not None]

    def spans_and_gaps(
        self, start: datetime | None = None, end: datetime | None = None
    ) -> list[Span]:
        return [self._span(n) for n in range(self._index_at(start), self._count_before(end))]

    def has(self, span: Span) -> bool:
        """Say whether one entry has exactly this value and validity."""
        return self._span(self._index_at(span.start)) == span

    def cut(self, start: datetime | None, end: datetime | None) -> list[Span]:
        """List the values and gaps of a stretch, cut to its bounds."""
        spans = self.spans_and_gaps(start, end)
        spans[0] = replace(spans[0], start=start)
        spans[-1] = replace(spans[-1], end=end)
        return spans

    def next_change(self, after: datetime | None) -> datetime | None:
        """Find the first later moment at which something else holds. An end is a change too."""
        first = self._index_at(after)
        held = self._in_effect(self.steps[first][1])
        later = (self.steps[n] for n in range(first + 1, len(self.steps)))
        return next((moment for moment, value in later if self._in_effect(value) != held), None)

    def last_change(self, before: datetime) -> datetime | None:
        """Find the last earlier moment at which a value starts or ends."""
        return _bound(self.steps[self._count_before(before) - 1][0])

    def span_of(self, edit: Edit) -> Span:
        """Give an edit its end."""
        is_open = edit.end is None and not edit.replace_later
        return Span(edit.start, self.next_change(edit.start) if is_open else edit.end, edit.value)

    def with_span(self, span: Span) -> Timeline:
        """Return the timeline with this value in this stretch, and all else as it was."""
        start = _or(span.start, _BEGINNING)
        steps = self.steps[: self._count_before(start)]
        if not steps or steps[-1][1] != span.value:
            steps += ((start, span.value),)
        if span.end:
            following = self._index_at(span.end)
            if (resumed := self.steps[following][1]) != span.value:
                steps += ((_or(span.end, _NEVER), resumed),)
            steps += self.steps[following + 1 :]
        return replace(self, steps=steps)

    def spans_of(self, edits: Iterable[Edit]) -> list[Span]:
        """Give the rows of one list their ends, the earliest row first.

        A row with no end stops at the list's next row, or at the next change that was recorded
        before the list came. So the order of the rows does not matter, and neither does it
        matter whether one of them repeats the value before it.
        """
        ordered = sorted(edits, key=lambda edit: _or(edit.start, _BEGINNING))
        spans = [self.span_of(edit) for edit in ordered]
        for n, (edit, following) in enumerate(pairwise(ordered)):
            is_later = _or(following.start, _BEGINNING) > _or(edit.start, _BEGINNING)
            if edit.end is None and is_later and spans[n].overlaps(following.start, None):
                spans[n] = replace(spans[n], end=following.start)
        return spans

    def edited(self, *edits: Edit) -> Timeline:
        return reduce(Timeline.with_span, self.spans_of(edits), self)

    def differences_from(self, old: Timeline) -> list[Difference]:
        """List the stretches in which this timeline records something else than `old`."""
        moments = sorted({moment for moment, _ in (*self.steps, *old.steps)})
        found = []
        for start, end in pairwise([*moments, _NEVER]):
            value, old_value = self.at(_bound(start)), old.at(_bound(start))
            if value != old_value:
                found.append(Difference(_bound(start), _bound(end), value, old_value))
        return found
