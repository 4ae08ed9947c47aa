"""Prices that are an hour or two off.

A zone's change from hour to hour is predicted from its peers' changes, and from how it differed
from them at that hour on nearby days. A stretch that fits far better when it is moved is a fault.
"""

from functools import partial

import numpy as np

from market.fixed import Bools
from settlement.fskar.rules.findings.finding import Cause
from settlement.fskar.rules.findings.market import Market, Suspicion, clearest
from settlement.fskar.rules.findings.statistics import (
    Floats,
    Span,
    best_span,
    median,
    moved,
    regress,
    spread,
)

_LATE_HOURS = (1, -1, 2, -2)
_DAY = 24
_SHORTEST_HOURS = 18
_MOST_PEERS = 10
_HOURLY_HURDLE = 0.06
_DIP = 14.0
_TWO_HOURS = 3.0  # a further hurdle, as this is the rarer fault
_OFF_MIDNIGHT = 5.0
# Where a shifted stretch meets true prices, one hour's price appears twice.
_REPEATED_PRICE = 2.5


def timing_faults(market: Market) -> list[Suspicion]:
    """Find the faults, and correct each in the market."""
    return market.search(lambda zone: _Zone(market, zone).suspect(), partial(_blamed, market))


def _blamed(market: Market, suspicions: list[Suspicion]) -> Suspicion:
    """Choose the clearest. If two zones each look wrong beside the other, ask the rest."""
    first = clearest(suspicions)
    for rival in suspicions:
        if (
            rival.zone in first.peers[:2]
            and first.zone in rival.peers[:2]
            and rival.late_hours == -first.late_hours
            and rival.overlaps(first.hours)
        ):
            ours, theirs = (
                _Zone(market, one.zone, without=other.zone).gain(one.late_hours, one.hours)
                for one, other in ((first, rival), (rival, first))
            )
            if theirs > ours:
                return rival
    return first


class _Zone:
    """One zone beside its peers."""

    def __init__(self, market: Market, zone: int, without: int = -1) -> None:
        self.market, self.zone = market, zone
        steps = (market.prices - moved(market.prices, 1)).astype(np.float64)
        self.steps = steps[zone]
        self.others = [n for n in range(len(steps)) if n not in (zone, without)]
        steps = steps[self.others]
        known = np.isfinite(steps)
        # A peer without a price is taken to move as the others do.
        mean = np.where(known, steps, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        self.features = np.where(known, steps, mean)
        if len(self.others):
            self.steps = np.where(known.any(axis=0), self.steps, np.nan)
        self.peers: list[int] = []

    def suspect(self) -> Suspicion | None:
        """Return the most probable fault, if there is one."""
        if np.isfinite(self.steps).sum() < _SHORTEST_HOURS:
            return None
        barred = self.market.is_taken[self.zone].copy()
        basis, rough = self._basis()
        for _ in range(3):
            late, span = self._best(rough, barred)
            if span.gain < 0:
                break
            window = slice(span.start, span.stop)
            predicted = self._careful_prediction(basis, window)
            late, span = self._best(predicted, barred)
            if span.gain > self._hurdle(predicted):
                hours = slice(span.start, span.stop)
                return Suspicion(
                    self.zone, Cause.PRICE_SHIFT, span.gain, hours, self.peers, 1, late
                )
            barred[window] = True
        return None

    def gain(self, late: int, hours: slice) -> float:
        predicted = self._careful_prediction(self._basis()[0], hours)
        inside, first, after = self._gains(predicted, late)
        return float(first[hours.start] + inside[hours][1:].sum() + after[hours.stop :][:1].sum())

    def _hurdle(self, predicted: Floats) -> float:
        """Ask for more where an hour makes little difference, as chance then favours a shift."""
        by_day = np.concatenate(
            [np.bincount(self.market.day, self._gains(predicted, late)[0]) for late in (1, -1)]
        )
        days = np.isfinite(self.steps).sum() / _DAY
        contrast = median(
            np.abs(by_day[np.tile(np.bincount(self.market.day, np.isfinite(self.steps)) > 0, 2)])
        )
        return float(
            np.interp(contrast, [4, 6.5, 11], [12, 6, 4.5]) + np.interp(days, [1, 7], [4, 0])
        )

    def _basis(self) -> tuple[Floats, Floats]:
        """Return the steps to learn from, and their prediction. All of them may be shifted."""
        fits = []
        for late in (0, *_LATE_HOURS):
            steps = moved(self.steps, -late)
            predicted, peers = self._from_peers(steps)
            misfit = np.nansum(np.abs(steps - predicted)) * (1.25 if late else 1)
            fits.append((misfit, steps, predicted, peers))
            if misfit < 0.3 * np.nansum(np.abs(steps)):
                break
        _, steps, predicted, self.peers = min(fits, key=lambda fit: fit[0])
        return steps, predicted

    def _from_peers(self, steps: Floats) -> tuple[Floats, list[int]]:
        known = np.isfinite(steps)
        if not (len(self.others) and known.any()):
            return np.zeros(len(steps)), []
        target, features = steps[known], self.features.compress(known, axis=1)
        # Few hours can tell the weights of only a few peers.
        distances = np.abs(features - target).sum(axis=1)
        closest = np.argsort(distances, kind="stable")[: min(len(target) // 16 + 2, _MOST_PEERS)]
        weights = regress(target, features[closest], ridge=0.01 + 1 / len(target))
        peers = [self.others[n] for n in closest[np.argsort(-weights, kind="stable")]]
        return weights @ self.features[closest], peers

    def _careful_prediction(self, steps: Floats, suspect: slice) -> Floats:
        """Predict without learning from the suspect hours, and with the zone's own habits."""
        trusted = steps.copy()
        trusted[suspect] = np.nan
        if np.isfinite(trusted).sum() < 2 * _DAY:
            return self._from_peers(steps)[0]
        predicted = self._from_peers(trusted)[0]
        known = np.isfinite(trusted)
        limit = 3 * spread((trusted - predicted)[known])
        day, clock = self.market.day, self.market.clock
        own, counts = np.zeros((2, day[-1] + 1, _DAY))
        own[day[known], clock[known]] = np.clip((trusted - predicted)[known], -limit, limit)
        counts[day[known], clock[known]] = 1
        apart = np.abs(np.subtract.outer(*2 * [np.arange(len(own))]))
        nearness = (apart > 0) / (1 + apart / 4)
        habit = (nearness @ own) / (nearness @ counts + 0.5)
        return np.asarray(predicted + habit[day, clock])

    def _best(self, predicted: Floats, barred: Bools) -> tuple[int, Span]:
        spans = {}
        for late in _LATE_HOURS:
            inside, first, after = self._gains(predicted, late)
            spans[late] = best_span(
                inside - 1e3 * barred, first - 1e3 * barred, after, _SHORTEST_HOURS, dip=_DIP
            )
        return max(spans.items(), key=lambda item: item[1].gain)

    def _gains(self, predicted: Floats, late: int) -> tuple[Floats, Floats, Floats]:
        """Compare the errors of prediction day by day, as some days are far wilder than others."""
        market = self.market
        as_sent, undone = (np.abs(moved(self.steps, -n) - predicted) for n in (0, late))
        known = np.isfinite(as_sent + undone)
        floor = 6 * spread(np.minimum(as_sent, undone)[known]) + 0.5 * market.usual_step
        as_sent, undone = np.where(known, as_sent, 0), np.where(known, undone, 0)
        before, after = (np.bincount(market.day, each) + floor for each in (as_sent, undone))
        after = np.where(before == after, after * 1.000001, after)
        # Each day's hours add up to the gain of a Laplace distribution with the day's own width.
        rate = np.bincount(market.day, known) * np.log(before / after) / (before - after)
        inside = (as_sent - undone) * rate[market.day] - _HOURLY_HURDLE
        edge = -_OFF_MIDNIGHT * ~market.starts_day
        repeats = self.steps == 0
        is_rare = repeats & ~np.roll(repeats, 1) & ~np.roll(repeats, -1)
        repeated = _REPEATED_PRICE * (is_rare & market.starts_day) * (abs(late) == 1)
        first = inside + edge + repeated * (late > 0) - _TWO_HOURS * (abs(late) - 1)
        return inside, first, edge + repeated * (late < 0)
