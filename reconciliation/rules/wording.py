"""Periods and causes, in words and in market time."""

from collections.abc import Iterator

import numpy as np

from formats import kinds
from market.fixed import MISSING, Ints
from market.time import day_of, day_periods, local, spans
from reconciliation.rules import causes
from reconciliation.rules.matching import Standing

_MOST_SPANS = 3


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _span(span: range) -> str:
    start, last, end = local(span.start), local(span[-1]), local(span.stop)
    first_day, last_day = (f"{each.day} {each:%b %Y}" for each in (start, last))
    ends_a_day = span.stop == day_periods(day_of(span[-1])).stop
    if ends_a_day and span.start == day_periods(day_of(span.start)).start:
        return first_day if first_day == last_day else f"{first_day} to {last_day}"
    until = f"24:00 {last:%Z}" if ends_a_day else f"{end:%H:%M %Z}"
    since = f"{start:%H:%M}" if start.tzname() == end.tzname() else f"{start:%H:%M %Z}"
    return f"{first_day} {since} to {'' if first_day == last_day else f'{last_day} '}{until}"


def when(periods: Ints) -> str:
    runs = spans(periods)
    more = len(runs) - _MOST_SPANS
    return "; ".join(map(_span, runs[:_MOST_SPANS])) + (f"; and {more:,} more" if more > 0 else "")


def likely_cause(standing: Standing) -> str:
    return " ".join(_sentences(standing))


def _sentences(standing: Standing) -> Iterator[str]:
    claims, contested = standing.claims, standing.is_contested
    views = np.where(claims == MISSING, standing.in_force, claims)
    disputed = contested & (views != MISSING).all(axis=0)
    named = []
    for end in (0, 1):
        ours = standing.series(np.where(disputed, views[end], MISSING))
        theirs = standing.series(views[1 - end])
        if standing.kind is kinds.METERS:
            stuck = causes.frozen(standing.series(claims[end]), theirs)
            if stuck and np.isin(stuck[0].periods, ours.periods).any():
                named.append(f"{causes.FROZEN} at {standing.key[end]} ({when(stuck[0].periods)})")
        if end == 0:
            named += [f"{f.cause} ({when(f.periods)})" for f in causes.against(ours, theirs)]
    if named:
        yield f"Probably {', and '.join(named)}."
    elif disputed.any():
        yield f"The values differ in no known pattern ({when(standing.periods[disputed])})."
    for area, claim in zip(standing.ends, claims, strict=True):
        if (silent := contested & (claim == MISSING)).any():
            yield f"{area} has not confirmed {when(standing.periods[silent])}."
