"""Matching the two reports of a border (Art 3(3)-(5); the procedure is assumed)."""

from dataclasses import dataclass, replace

import numpy as np

from formats import kinds
from formats.kinds import Kind
from market.fixed import MISSING, Bools, Ints
from market.series import Key, Series
from market.time import Month, as_array

TOLERANCES = {
    kinds.METERS: "meter_tolerance_mwh",
    kinds.VIRTUAL_TIE_LINES: "meter_tolerance_mwh",
    kinds.SCHEDULES: "schedule_tolerance_mw",
}


def is_within(left: Ints, right: Ints, tolerance: Ints) -> Bools:
    known = (left != MISSING) & (right != MISSING)
    return np.asarray(known & (np.abs(left * known - right * known) <= tolerance))


@dataclass(frozen=True, eq=False)
class Standing:
    """One kind on one border or tie-line, by period of one month. An `end` indexes `ends`."""

    kind: Kind
    key: Key
    month: Month
    tolerance: Ints
    leader: Ints  # the end whose value counts
    agreed: Ints
    reports: Ints  # by end: what it sent last
    is_set_aside: Bools  # by end: a decision has overtaken its report
    is_contested: Bools

    @property
    def ends(self) -> Key:
        return self.key[:2]

    @property
    def sides(self) -> Key:
        """Name those whose reports are stored, as the standing of a price does."""
        return self.ends

    @property
    def periods(self) -> Ints:
        return as_array(self.month.periods)

    @property
    def claims(self) -> Ints:
        """By end: the reports that still count."""
        return np.where(self.is_set_aside, MISSING, self.reports)

    @property
    def in_force(self) -> Ints:
        """What a run would use: a virtual tie-line with no value is 0."""
        if self.kind is kinds.VIRTUAL_TIE_LINES:
            return np.where(self.agreed == MISSING, 0, self.agreed)
        return self.agreed

    def series(self, values: Ints) -> Series:
        return Series.of(self.periods, values)

    def reported(self, sent: Ints) -> "Standing":
        """After these values, by end, have been sent."""
        is_sent = sent != MISSING
        # A value that was set aside comes again with every month-to-date file. It must not reopen
        # what has been decided, and counts anew only where the question is open anyway.
        is_open = self.is_contested | (self.in_force == MISSING)
        counts = is_sent & ((sent != self.reports) | is_open)
        updated = replace(
            self,
            reports=np.where(is_sent, sent, self.reports),
            is_set_aside=self.is_set_aside & ~counts,
        )
        return updated._matched(np.asarray(is_sent.any(axis=0)))

    def _matched(self, where: Bools) -> "Standing":
        first, second = claims = self.claims
        count = (claims != MISSING).sum(axis=0)
        matches = is_within(first, second, self.tolerance)
        repeats = (count == 1) & is_within(claims.max(axis=0), self.in_force, self.tolerance)
        return replace(
            self,
            agreed=np.where(where & matches, np.where(self.leader, second, first), self.agreed),
            is_contested=np.where(where, (count > 0) & ~matches & ~repeats, self.is_contested),
        )

    def decided(self, values: Ints, where: Bools) -> "Standing":
        """After an import, an acceptance or a ruling, which sets every other report aside."""
        agreed = np.where(where, values, self.agreed)
        overtaken = (self.reports != MISSING) & (self.reports != agreed)
        return replace(
            self,
            agreed=agreed,
            is_set_aside=np.where(where, overtaken, self.is_set_aside),
            is_contested=self.is_contested & ~where,
        )

    def decided_for(self, end: int, where: Bools) -> "Standing":
        """An end's values win. Where it has sent none, it is taken to stand by the agreed one."""
        claim = self.claims[end]
        has_view = (claim != MISSING) | (self.in_force != MISSING)
        values = np.where(claim != MISSING, claim, self.agreed)
        return self.decided(values, where & self.is_contested & has_view)

    def corrected(self, values: Ints, where: Bools) -> "Standing":
        """Return the standing after a correction. An open claim of a third value stays open."""
        claims = self.claims
        is_answered = is_within(claims, values, self.tolerance) | is_within(
            claims, self.in_force, self.tolerance
        )
        stays = where & self.is_contested & (claims != MISSING) & ~is_answered
        after = self.decided(values, where)
        return replace(
            after,
            is_set_aside=after.is_set_aside & ~stays,
            is_contested=after.is_contested | stays.any(axis=0),
        )

    def challenged_against(self, end: int) -> Bools:
        """Return where only the other end wants to replace an agreed value."""
        own = self.claims[end]
        stands_by_it = (own == MISSING) | is_within(own, self.in_force, self.tolerance)
        return np.asarray(self.is_contested & (self.in_force != MISSING) & stands_by_it)

    def withdrawn(self, where: Bools) -> "Standing":
        return self.decided(np.full_like(self.agreed, MISSING), where)

    def contest(self) -> Ints:
        """The contested periods, both ends' values in them, and the agreed ones: four rows."""
        return np.vstack([self.periods, self.claims, self.in_force])[:, self.is_contested]
