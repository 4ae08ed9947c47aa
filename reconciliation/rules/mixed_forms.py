"""Matching a border that one side reports line by line, and the other as a total (assumed).

The report that comes second is put into the form of the first, and is then matched as usual.
"""

import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from formats.kinds import METERS
from formats.reading import Reading
from formats.records import TieLineRecord
from formats.report import listed
from market.fixed import MISSING, Bools, Ints, to_decimal
from market.series import Key, Series, border_key
from market.time import EPOCH, first_period_from
from reconciliation.rules.matching import Standing, is_within
from reconciliation.rules.metering import lines_by_border, total_of
from reconciliation.rules.plausibility import NOTHING
from reconciliation.rules.rights import Rights
from reconciliation.rules.wording import when


@dataclass
class Restated:
    """One side's values for one border and month, by key, in the form in which they are matched."""

    sent: dict[Key, Ints]
    confirms_lines: Bools  # where the side's total has become values by line
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def restated(
    series: Mapping[Key, Series],
    total: Standing,
    lines: Mapping[Standing, Bools],
    is_own: Bools,
) -> Restated:
    """Restate a file's values. `lines` tells when each is in service, and `is_own` is by end."""
    periods, border = total.periods, METERS.label(total.key)
    in_service = np.vstack(list(lines.values()))

    def sent_for(standing: Standing) -> Ints:
        own = series.get(standing.key)
        return own.at(periods)[0] if own else np.full(len(periods), MISSING)

    def their_view(standing: Standing) -> Ints:
        claim = np.where(is_own, MISSING, standing.claims).max(axis=0)
        return np.where(claim == MISSING, standing.agreed, claim)

    our_total, our_lines = sent_for(total), np.vstack([sent_for(each) for each in lines])
    their_total, their_lines = their_view(total), np.vstack([their_view(each) for each in lines])
    our_sum, their_sum = _whole_sum(our_lines, in_service), _whole_sum(their_lines, in_service)
    meets_lines = (our_total != MISSING) & (their_sum != MISSING) & (their_total == MISSING)
    confirms = meets_lines & is_within(our_total, their_sum, total.tolerance)
    result = Restated({}, confirms)

    they_have_no_line = (their_lines == MISSING).all(axis=0)
    as_total = (our_sum != MISSING) & (their_total != MISSING) & they_have_no_line
    if as_total.any():
        result.notes.append(
            f"{border}, {when(periods[as_total])}: Your tie-lines were added up, because the "
            "border has been reported as one total."
        )

    if confirms.any():
        result.notes.append(
            f"{border}, {when(periods[confirms])}: Your total matches the sum of the tie-lines "
            "that were reported, so it confirms each of them."
        )
    if len(differs := np.flatnonzero(meets_lines & ~confirms)):
        ours, theirs = (to_decimal(each[differs[0]], 3) for each in (our_total, their_sum))
        result.warnings.append(
            f"{border}, {when(periods[differs])}: Your total is not the sum of the tie-lines that "
            f"were reported. It starts with {ours} MWh, and they with {theirs} MWh. Send each "
            "line's values to see which one differs."
        )

    # The first line in service takes the small difference, so that the leader's total counts.
    is_first = in_service & (in_service.cumsum(axis=0) == 1)
    difference = our_total * confirms - their_sum * confirms
    confirmed = np.where(in_service, their_lines + is_first * difference, MISSING)
    by_line = np.where(confirms, confirmed, np.where(as_total, MISSING, our_lines))
    result.sent[total.key] = np.where(confirms, MISSING, np.where(as_total, our_sum, our_total))
    result.sent |= {each.key: values for each, values in zip(lines, by_line, strict=True)}
    return result


def _whole_sum(by_line: Ints, in_service: Bools) -> Ints:
    """Add up the lines in service. The sum is MISSING unless each of them has a value."""
    is_known = in_service & (by_line != MISSING)
    is_whole = in_service.any(axis=0) & (is_known == in_service).all(axis=0)
    return np.where(is_whole, (by_line * is_known).sum(axis=0), MISSING)


def whole_totals(series: Mapping[Key, Series], rights: Rights) -> dict[Key, Series]:
    """Return the totals of the borders that have lines here, where no line in service lacks."""
    totals = {}
    for border, lines in lines_by_border(series).items():
        given = series.get(border, NOTHING)
        periods = np.unique(np.concatenate([given.periods, *(series[e].periods for e in lines)]))
        is_whole = np.ones(len(periods), dtype=bool)
        for line, in_service in rights.lines_of(border, periods).items():
            is_whole &= ~in_service | np.isin(periods, series.get(line, NOTHING).periods)
        if len(periods := periods[is_whole | np.isin(periods, given.periods)]):
            totals[border] = Series.of(periods, total_of(series, border, periods))
    return totals


def with_listed_lines(reading: Reading, listed_lines: Sequence[TieLineRecord]) -> Reading:
    """Take a border's total for the time in which the registry does not list its lines yet."""
    starts = defaultdict(list)
    for line in listed_lines:
        starts[line.key[:2]].append(line.valid_from or EPOCH)
    by_line, added = dict(reading.by_line), []
    for border, lines in lines_by_border(reading.by_line).items():
        first = min(starts[border_key(*border)], default=None)
        early = range(first_period_from(first) if first else sys.maxsize)
        if any(reading.by_line[key].during(early) for key in lines):
            added.append(METERS.label(border))
            by_line |= {key: by_line[key].during(range(early.stop, sys.maxsize)) for key in lines}
            total = reading.series.get(border, NOTHING).during(early)
            by_line[border] = by_line.get(border, NOTHING).overlaid(total)
    note = f"The registry lists no tie-lines for {listed(added)} then, so they were added up."
    return replace(reading, by_line=by_line, notes=[*reading.notes, note]) if added else reading
