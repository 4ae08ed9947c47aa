"""Which price counts when several sources report it (Art 3(4); the procedure is assumed).

A source, or side, is a TSO of the zone or the Transparency Platform. A TSO's price counts over
the platform's. Between two TSOs, the price that counts stays for as long as one of them reports it.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from formats import kinds
from formats.kinds import Kind
from market.fixed import MISSING, Bools, Ints
from market.series import Key, Series
from market.time import Month, as_array

PLATFORM = "platform"
MATCHED_PRICES = (
    kinds.DAY_AHEAD_PRICES,
    kinds.BALANCING_PRICES,
    kinds.IMBALANCE_PRICES,
    kinds.HUB_PRICES,
)


def side_name(side: str) -> str:
    return "the Transparency Platform" if side == PLATFORM else side


def is_same_price(kind: Kind, left: Ints, right: Ints) -> Bools:
    """Compare values by field and period. Prices are published in cents, so half a cent is none."""
    is_same = (left[0] != MISSING) & (right[0] != MISSING)
    for n, field in enumerate(kind.fields):
        # A single imbalance price holds for both directions.
        ours, theirs = (np.where(each[n] == MISSING, each[0], each[n]) for each in (left, right))
        tolerance = 10 ** (field.decimals - 2) // 2 if field.unit == "EUR/MWh" else 0
        is_same &= np.abs(ours * is_same - theirs * is_same) <= tolerance
    return np.asarray(is_same)


@dataclass(frozen=True, eq=False)
class PriceStanding:
    """One price series in one month. The last axis of every array is the period."""

    kind: Kind
    key: Key
    month: Month
    sides: tuple[str, ...]  # the TSOs, and last the platform
    agreed: Ints  # by field: the value that counts
    reports: Ints  # by side and field: what it sent last
    is_set_aside: Bools  # by side: a decision has overtaken its report
    is_fetched: Bools  # the agreed value rests on the platform alone, and follows it

    @property
    def periods(self) -> Ints:
        return as_array(self.month.periods)

    @property
    def claims(self) -> Ints:
        """Return the reports that still count, by side and field."""
        return np.where(self.is_set_aside[:, np.newaxis], MISSING, self.reports)

    @property
    def supports(self) -> Bools:
        """Tell by side where it claims the agreed value."""
        return self._reports_are(self.agreed) & ~self.is_set_aside

    @property
    def differs(self) -> Bools:
        """Tell by side where it claims another value than the agreed one."""
        return np.asarray((self.claims[:, 0] != MISSING) & ~self.supports)

    @property
    def is_contested(self) -> Bools:
        return np.asarray(self.differs.any(axis=0))

    def _reports_are(self, values: Ints) -> Bools:
        return np.vstack([is_same_price(self.kind, report, values) for report in self.reports])

    def _only(self, side: str, where: Bools) -> Bools:
        return np.asarray((np.array(self.sides) == side)[:, np.newaxis] & where)

    def series(self, values: Ints) -> Series:
        return Series.of(self.periods, values)

    def report_of(self, side: str) -> Ints:
        return np.asarray(self.reports[self.sides.index(side)])

    def has_claim(self, side: str) -> Bools:
        return np.asarray(self.claims[self.sides.index(side), 0] != MISSING)

    def reported(self, side: str, sent: Ints) -> Self:
        """Return the standing after a side has sent these values."""
        is_empty, is_sent = self.agreed[0] == MISSING, sent[0] != MISSING
        # A value that was set aside comes again with every fetch and every month-to-date file.
        is_news = (sent != self.report_of(side)).any(axis=0)
        counts = is_sent & (is_news | (is_empty & (side != PLATFORM)))
        own = self._only(side, counts)
        if side == PLATFORM:
            wins = counts & (is_empty | self.is_fetched)
            is_fetched = self.is_fetched | wins
        else:
            wins = counts & ~(self.supports & ~own)[:-1].any(axis=0)
            is_fetched = self.is_fetched & ~counts
        return replace(
            self,
            agreed=np.where(wins, sent, self.agreed),
            reports=np.where(own[:, np.newaxis], sent, self.reports),
            is_set_aside=self.is_set_aside & ~own,
            is_fetched=is_fetched,
        )

    def decided(self, values: Ints, where: Bools) -> Self:
        """Return the standing after an import or a ruling, which sets every other price aside."""
        overtaken = (self.reports[:, 0] != MISSING) & ~self._reports_are(values)
        return replace(
            self,
            agreed=np.where(where, values, self.agreed),
            is_set_aside=np.where(where, overtaken, self.is_set_aside),
            is_fetched=self.is_fetched & ~where,
        )

    def decided_for(self, side: str) -> Self:
        """Let a side's values win. Where it has sent none, the agreed ones stay."""
        claim = self.claims[self.sides.index(side)]
        return self.decided(np.where(claim[0] != MISSING, claim, self.agreed), self.is_contested)

    def corrected(self, values: Ints, where: Bools) -> Self:
        """Return the standing after a correction. An open claim of a third value stays open."""
        after = self.decided(values, where)
        return replace(after, is_set_aside=after.is_set_aside & ~self.differs)

    def withdrawn(self, where: Bools) -> Self:
        return self.decided(np.full_like(self.agreed, MISSING), where)

    def accepted_by(self, tso: str, where: Bools) -> Self:
        """Set a TSO's contested prices aside. If no TSO then claims a value, the next counts."""
        where = where & self.is_contested
        own = self._only(tso, where) & (self.reports[:, 0] != MISSING)
        after = replace(self, is_set_aside=self.is_set_aside | own)
        is_vacant = where & ~self.differs[self.sides.index(tso)] & ~after.supports[:-1].any(axis=0)
        return replace(after, agreed=np.where(is_vacant, self.first_differing(), self.agreed))

    def kept_by(self, tso: str, where: Bools) -> Self:
        """Set the platform's other price aside. No TSO can overrule another in this way."""
        stands_by_it = self.supports[self.sides.index(tso)] | ~self.supports.any(axis=0)
        is_overruled = where & stands_by_it & ~self.differs[self.sides.index(tso)]
        fetched = self._only(PLATFORM, is_overruled) & self.differs
        return replace(self, is_set_aside=self.is_set_aside | fetched)

    def first_differing(self) -> Ints:
        """Return by field the claim of the first side that differs, or MISSING."""
        first = self.differs.argmax(axis=0)[np.newaxis, np.newaxis]
        claims = np.take_along_axis(self.claims, first, axis=0)[0]
        return np.where(self.is_contested, claims, MISSING)

    def changed_since(self, before: Self) -> Bools:
        """Tell in which periods the agreed value or any claim is another."""
        is_other = np.vstack([self.agreed != before.agreed, *(self.claims != before.claims)])
        return np.asarray(is_other.any(axis=0))

    def contest(self) -> Ints:
        """Return the contested periods, the agreed values and all claims in them, as rows."""
        return np.vstack([self.periods, self.agreed, *self.claims])[:, self.is_contested]
