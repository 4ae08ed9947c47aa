"""Whether a sender may send a file's series, and what they would do."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from formats import kinds
from formats.entsoe.reasons import NOT_ENTITLED, WRONG_AREA, WRONG_INTERVAL, coded
from formats.kinds import Kind
from formats.report import listed
from market.fixed import MISSING, Bools, Ints
from market.series import Key, Series
from reconciliation.rules.matching import Standing, is_within
from reconciliation.rules.rights import Rights
from reconciliation.rules.wording import counted, when

_MOST_DAYS_AHEAD = 400
_PERIODS_A_DAY = 96


@dataclass(frozen=True)
class Effect:
    """What a file does to one series. Each value is in both groups of counts."""

    series: str
    first_period: int
    last_period: int
    # Against what the same sender had sent, or for an agreed series against what is stored.
    new: int
    changed: int
    same: int
    # And by what becomes of them.
    agreed: int
    waiting: int = 0
    differing: int = 0
    set_aside: int = 0


@dataclass(frozen=True)
class Step:
    """One side's values for one border and month."""

    sent: Ints  # by end
    before: Standing
    after: Standing


def _remedy(kind: Kind) -> str:
    if kind.is_border:
        return "Leave out the borders of others."
    if kind is kinds.IMBALANCE_PRICES:
        return "If the file holds several blocks, give yours as the block."
    if kind.keys:
        return "If the file holds several zones, give yours as the zone."
    return "Only the designated TSO sends this."


def refusals(
    rights: Rights,
    tso: str | None,
    kind: Kind,
    series: Mapping[Key, Series],
    *,
    now: int,
    with_codes: bool = False,
) -> list[str]:
    """With no TSO, the sender is an operator. A document gets its faults `with_codes`."""
    names: dict[str, list[str]] = {}
    for key, each in sorted(series.items()):
        problems = list(_problems(rights, tso, kind, key, each.periods, now))
        if kind is kinds.METERS and not problems:
            problems += [(WRONG_AREA, text) for text in _line_problems(rights, key, each)]
        for code, text in problems:
            names.setdefault(coded(code, text) if with_codes else text, []).append(kind.label(key))
    return [f"{', '.join(labels)}: {problem}" for problem, labels in names.items()]


def _problems(
    rights: Rights, tso: str | None, kind: Kind, key: Key, periods: Ints, now: int
) -> Iterator[tuple[str, str]]:
    if len(late := periods[periods > now + _MOST_DAYS_AHEAD * _PERIODS_A_DAY]):
        yield WRONG_INTERVAL, f"{when(late)} is more than a year ahead. Check the dates."
    if kind.is_border and len(unknown := periods[~rights.border_exists(kind, key, periods)]):
        yield (
            WRONG_AREA,
            (
                f"The registry has no such border for {when(unknown)}. "
                "Check the codes and dates, or have an operator register it."
            ),
        )
    elif tso and len(foreign := periods[~rights.may_send(tso, kind, key, periods)]):
        is_ever_own = bool(rights.codes_of(tso, kind) & {*key[: 2 if kind.is_border else 1]})
        remedy = "It is at other times, so check the dates." if is_ever_own else _remedy(kind)
        yield NOT_ENTITLED, f"It is not {tso}'s to send for {when(foreign)}. {remedy}"


def _line_problems(rights: Rights, key: Key, series: Series) -> Iterator[str]:
    """A meter may go on sending 0 while its line is out of service."""
    idle = series.periods[~rights.is_metered(key, series.periods) & (series.values[0] != 0)]
    if not len(idle):
        return
    lines = rights.lines_of(key[:2], idle)
    if not kinds.METERS.is_line(key):
        yield (
            f"The registry has no line in service on this border for {when(idle)}, so no energy "
            "can be metered. Check the dates, or have an operator register the line."
        )
    elif key in lines:
        yield (
            f"The registry has this line out of service for {when(idle)}. "
            "Check the dates, or have an operator correct its time in service."
        )
    else:
        yield (
            f"The registry has no such tie-line. This border has {listed(e[2] for e in lines)}. "
            "Use a line's name or EIC, or have an operator register it."
        )


def without_idle_zeros(rights: Rights, series: Mapping[Key, Series]) -> dict[Key, Series]:
    """Leave out the meter values of lines that are out of service: there is nothing to match."""
    kept = {}
    for key, each in series.items():
        if (counts := rights.is_metered(key, each.periods)).any():
            kept[key] = Series(each.periods[counts], each.values[:, counts])
    return kept


def own_ends(rights: Rights, tso: str, standing: Standing) -> Bools:
    """Tell by end and period whether a TSO speaks for it. It may speak for both."""
    periods, kind = standing.periods, standing.kind
    return np.vstack([rights.operates(tso, area, periods, kind) for area in standing.ends])


def step(rights: Rights, tso: str, before: Standing, series: Series) -> Step:
    sent = np.where(own_ends(rights, tso, before), series.at(before.periods)[0], MISSING)
    return Step(sent, before, before.reported(sent))


def _counts(sent: Series, held: Series | None) -> dict[str, int]:
    old = held.at(sent.periods) if held else np.full_like(sent.values, MISSING)
    new, same = int((old[0] == MISSING).sum()), int((old == sent.values).all(axis=0).sum())
    ends = {"first_period": int(sent.periods[0]), "last_period": int(sent.periods[-1])}
    return ends | {"new": new, "changed": len(sent) - new - same, "same": same}


def agreed_effect(name: str, sent: Series, held: Series | None) -> Effect:
    return Effect(name, **_counts(sent, held), agreed=len(sent))


def _joined(steps: Sequence[Step], values: Sequence[Ints]) -> Series:
    periods = np.concatenate([each.before.periods for each in steps])
    return Series.of(periods, np.concatenate(values))


def own_reports(steps: Sequence[Step]) -> Series:
    """What the sender had sent before, in the periods that it sends now."""
    own = [np.where(s.sent != MISSING, s.before.reports, MISSING).max(axis=0) for s in steps]
    return _joined(steps, own)


def other_views(steps: Sequence[Step]) -> Series:
    """The other side's values, and the agreed ones where it has none."""
    views = []
    for each in steps:
        is_own = (each.sent != MISSING).any(axis=1, keepdims=True)
        theirs = np.where(is_own, MISSING, each.before.claims).max(axis=0)
        views.append(np.where(theirs == MISSING, each.before.agreed, theirs))
    return _joined(steps, views)


def reported_effect(name: str, sent: Series, steps: Sequence[Step]) -> Effect:
    waiting = differing = set_aside = 0
    for each in steps:
        after, is_sent = each.after, each.sent != MISSING
        contested = is_sent.any(axis=0) & after.is_contested
        has_both = (after.claims != MISSING).all(axis=0)
        waiting += int((contested & ~has_both).sum())
        differing += int((contested & has_both).sum())
        is_near = is_within(each.sent.max(axis=0), after.in_force, after.tolerance)
        set_aside += int(((is_sent & after.is_set_aside).any(axis=0) & ~is_near).sum())
    return Effect(
        name,
        **_counts(sent, own_reports(steps)),
        agreed=len(sent) - waiting - differing - set_aside,
        waiting=waiting,
        differing=differing,
        set_aside=set_aside,
    )


def set_aside_warnings(effects: Sequence[Effect]) -> Iterator[str]:
    for effect in effects:
        if effect.set_aside:
            yield (
                f"{effect.series}: In {counted(effect.set_aside, 'period')}, you have sent this "
                "value before, and another has been agreed since. Sending it again changes nothing."
            )
