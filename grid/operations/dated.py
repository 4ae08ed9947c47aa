"""Changing a fact that has a validity period. Every such change goes through `edit_timeline`."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from datetime import datetime

from django.db import transaction
from psycopg.types.range import TimestamptzRange

from grid.acts import Act
from grid.db import lock
from grid.models import Dated
from grid.timelines import Change, rows_of, time_text, timeline_of
from grid.timelines import Fields as Fields
from market.errors import RefusedError
from market.timeline import Edit, Span, Timeline

# Held by whatever changes or reads the inputs of a run, so that a run sees all of a change or none.
INPUTS_LOCK = "inputs"

_collectors: ContextVar[tuple[list[Change], ...]] = ContextVar("collectors", default=())


@contextmanager
def collecting_changes() -> Iterator[list[Change]]:
    """Collect what the operations inside do to timelines, as one Change for each subject."""
    changes: list[Change] = []
    token = _collectors.set((*_collectors.get(), changes))
    try:
        yield changes
    finally:
        _collectors.reset(token)


def _collect(change: Change) -> None:
    for changes in _collectors.get():
        same = [e for e in changes if (e.model, e.subject) == (change.model, change.subject)]
        whole = replace(change, before=same[0].before) if same else change
        if same:
            changes.remove(same[0])
        if whole.before != whole.after:
            changes.append(whole)


@transaction.atomic
def edit_timeline(model: type[Dated], subject: Fields, *edits: Edit, act: Act) -> list[Change]:
    """Apply edits to one subject. Return the change, or an empty list if all is as it was.

    The rows of one file must come in one call: see `Timeline.spans_of`.
    """
    lock(INPUTS_LOCK)
    rows = rows_of(model, subject)
    before = after = timeline_of(model, subject, rows)
    for span in before.spans_of(edits):
        span = replace(span, value=span.value and model(**span.value).fields_of(model.VALUES))
        held = after.spans_and_gaps(span.start, span.end)
        if [each.value for each in held] != [span.value]:
            after = after.with_span(span)
            _record(model, subject, span, held, act)
    if after == before:
        return []
    _store(change := Change(model, subject, before, after), rows, act)
    _collect(change)
    return [change]


def _record(model: type[Dated], subject: Fields, span: Span, held: list[Span], act: Act) -> None:
    act.record(
        f"{'ended' if span.value is None else 'set'} {model._meta.verbose_name}",
        " ".join(str(part or "settlement entity") for part in subject.values()) or "frequency",
        valid_from=span.start,
        valid_to=span.end,
        before=[each.value for each in held if each.value],
        after=span.value,
    )


def _spans_not_in(timeline: Timeline, other: Timeline) -> list[Span]:
    return [span for span in timeline.spans() if not other.has(span)]


def _store(change: Change, rows: list[Dated], act: Act) -> None:
    """Supersede the rows of the spans that are gone, and add a row for each new span."""
    model, gone = change.model, Timeline.of(_spans_not_in(change.before, change.after))
    outdated = [row.pk for row in rows if gone.at(row.valid_from)]
    model.objects.filter(pk__in=outdated).update(superseded_at=act.at)
    model.objects.bulk_create(
        model(
            valid=TimestamptzRange(span.start, span.end),
            recorded_at=act.at,
            recorded_by=act.user,
            **change.subject,
            **span.value,
        )
        for span in _spans_not_in(change.after, change.before)
    )


def end_entry(row: Dated, *, valid_to: datetime, replace_later: bool = False, act: Act) -> bool:
    """End an entry early, or remove it by ending it at its start. Earlier entries always stay."""
    if row.valid_from and valid_to < row.valid_from:
        raise RefusedError(
            f"This entry starts on {time_text(row.valid_from)}, so it cannot end before that. "
            "To remove it, end it at its start. To end an earlier entry, open that one."
        )
    if row.valid_to and valid_to >= row.valid_to and not replace_later:
        raise RefusedError(
            f"This entry already ends on {time_text(row.valid_to)}. Give an earlier time. "
            "To end a later entry, open that one."
        )
    edit = Edit(None, valid_to, replace_later=replace_later)
    return bool(edit_timeline(type(row), row.fields_of(row.SUBJECT), edit, act=act))


def assign(
    model: type[Dated],
    subject: Fields,
    values: Fields | None,
    *,
    valid_from: datetime | None,
    valid_to: datetime | None,
    act: Act,
) -> bool:
    """Make `values`, or with None nothing, hold in exactly this stretch. Say if that is new."""
    edit = Edit(values, valid_from, valid_to, replace_later=valid_to is None)
    return bool(edit_timeline(model, subject, edit, act=act))


def assign_until_next(
    model: type[Dated], subject: Fields, values: Fields, *, valid_from: datetime | None, act: Act
) -> bool:
    """Make `values` hold from a date until the next change that is already recorded."""
    return bool(edit_timeline(model, subject, Edit(values, valid_from), act=act))
