"""Prices with the wrong sign, unit or currency.

In each hour a zone follows one of its peers: its difference to that peer is mostly what it was an
hour before. A stretch that is far more probable when divided by some factor is a suspect. Zones do
part ways for days, so the suspect must then pass the plainer tests of `_is_convincing`.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from settlement.fskar.rules.findings.finding import Cause
from settlement.fskar.rules.findings.market import Market, Suspicion
from settlement.fskar.rules.findings.statistics import Floats, best_span, median, moved

_SHORTEST_HOURS = 4
_MOST_PEERS = 6
_MOST_SUSPECTS = 4
# The share of the difference to a peer that is still there an hour later.
_CARRY = 0.7
# Files hold whole days, so most faults start and end at midnight.
_OFF_MIDNIGHT = 6.0
_HURDLE = 8.0
_DIP = 30.0
_HOURLY_HURDLE = 0.1
_UNITS = (0.001, 0.01, 0.1, 0.25, 4.0, 10.0, 100.0, 1000.0)
# With the units, these cover the rates to the euro of the currencies in and around the area.
_OTHER_FACTORS = (0.03, 0.15, 1.95583, 2.8, 5.0, 7.46, 15.0, 25.0, 40.0, 60.0, 200.0, 400.0)
_FACTORS = (-1.0, *_UNITS, *_OTHER_FACTORS)
_GROSS_FACTORS = (-1.0, 0.001, 0.01, 0.1, 4.3, 10.0, 100.0, 1000.0)
_FEWEST_DAYS_FOR_MOST = 5
_FEWEST_ZONES_FOR_SEVERAL = 5
_LEAST_CONVICTION = 2.5
_HURDLE_WITH_CONVICTION = 36.0
# Real price spikes last for hours, and can look just like a factor.
_HURDLE_FOR_HOURS = {Cause.PRICE_SIGN: 14.0, Cause.PRICE_SCALE: 30.0}


def level_faults(market: Market) -> list[Suspicion]:
    """Find the faults, and correct each in the market."""
    return [
        *_faults_of_most(market),
        *_faults_of_several(market),
        *market.search(lambda zone: _Zone(market, zone).suspect()),
    ]


def _against(market: Market, prices: Floats, reference: Floats) -> list[Suspicion]:
    """Find gross faults in prices by one rough reference."""
    pair = market.with_prices(np.vstack([prices, reference]))

    def suspect(row: int) -> Suspicion | None:
        if row:
            return None
        # Prices do rise and fall several times over, but not at the stroke of midnight.
        scan = _Zone(pair, row, _GROSS_FACTORS)
        found = scan.suspect()
        return found if found and scan.jumps_at_midnight(found) else None

    return pair.search(suspect)


def _faults_of_several(market: Market) -> Iterator[Suspicion]:
    """Find zones that are wrong alike, and so would vouch for each other, by the middle price."""
    if len(market.prices) < _FEWEST_ZONES_FOR_SEVERAL:
        return
    middle = market.middle()
    suspicions = [
        replace(found, zone=zone, peers=[])
        for zone, prices in enumerate(market.prices)
        for found in _against(market, prices, middle)
    ]
    for found in suspicions:
        if not market.is_taken[found.zone, found.hours].any() and any(
            other.zone != found.zone
            and other.overlaps(found.hours)
            and 0.5 < other.factor / found.factor < 2
            for other in suspicions
        ):
            market.correct(found)
            yield found


def _faults_of_most(market: Market) -> Iterator[Suspicion]:
    """Find days on which most zones are wrong alike, by the middle price on other days."""
    if market.day[-1] + 1 < _FEWEST_DAYS_FOR_MOST:
        return
    middle = market.middle()
    for found in _against(market, middle, market.usual_day(middle)):
        factor = min(_GROSS_FACTORS, key=lambda each: abs(each / found.factor - 1))
        for zone, prices in enumerate(market.prices):
            shared = replace(found, zone=zone, peers=[], factor=factor)
            usual = market.usual_day(prices)[None, found.hours]
            sent = prices[found.hours]
            if _distance(sent / factor, usual) < _distance(sent, usual):
                market.correct(shared)
                yield shared


def _fresh(now: Floats, before: Floats) -> Floats:
    return now - _CARRY * moved(before, 1)


class _Zone:
    """One zone beside its peers."""

    def __init__(self, market: Market, zone: int, factors: tuple[float, ...] = _FACTORS) -> None:
        self.factors = factors
        self.market, self.zone, self.sent = market, zone, market.prices[zone]
        fresh = _fresh(market.prices, market.prices)
        # Learn in what share of the hours it follows each other zone.
        densities = np.nan_to_num(self._density(fresh[zone] - fresh))
        densities[zone] = 0
        shares = np.ones(len(fresh), dtype=np.float32)
        for _ in range(3):
            shares *= densities @ (1 / (shares @ densities + 1e-20))
            shares /= shares.sum() + 1e-20
        peers = np.argsort(-shares, kind="stable")[:_MOST_PEERS]
        self.peers = peers[shares[peers] > 0]
        self.shares = (shares[self.peers, None] + 0.02) * np.isfinite(fresh[self.peers])
        self.fresh = np.nan_to_num(fresh[self.peers])
        self.as_sent = self._likelihood(self.sent, self.sent)

    def suspect(self) -> Suspicion | None:
        """Return the most probable fault that is convincing, if there is one."""
        if not len(self.peers):
            return None
        gains = {factor: self._gains(factor) for factor in self.factors}
        barred = 1e3 * self.market.is_taken[self.zone]
        for _ in range(_MOST_SUSPECTS):
            spans = {
                factor: best_span(inside - barred, first - barred, after, _SHORTEST_HOURS, dip=_DIP)
                for factor, (inside, first, after) in gains.items()
            }
            factor = max(spans, key=lambda factor: spans[factor].gain)
            gain, start, stop = spans[factor]
            if gain < _HURDLE:
                break
            cause = Cause.PRICE_SIGN if factor < 0 else Cause.PRICE_SCALE
            found = Suspicion(
                self.zone, cause, gain, slice(start, stop), self.peers.tolist(), factor
            )
            if self._is_convincing(found):
                return found if factor < 0 else self._with_closer_factor(found)
            barred[start:stop] = 1e3
        return None

    def jumps_at_midnight(self, found: Suspicion) -> bool:
        ends = sum(0 < end < len(self.sent) for end in (found.hours.start, found.hours.stop))
        smoother = self._smoother_ends(self._corrected(found), found.hours)
        if not ends:  # then only what no zone really does will count
            return not 0.05 < found.factor < 8
        return self.market.is_whole_days(found.hours) and smoother > 1.2 * ends

    def _corrected(self, found: Suspicion) -> Floats:
        right: Floats = self.sent.copy()
        right[found.hours] /= found.factor
        return right

    def _density(self, surprises: Floats) -> Floats:
        return np.asarray(1 / np.square(1 + np.abs(surprises) * (4 / self.market.usual_step)))

    def _likelihood(self, now: Floats, before: Floats) -> Floats:
        densities = self._density(_fresh(now, before) - self.fresh)
        return np.asarray(np.log((self.shares * densities).sum(axis=0) + 1e-30))

    def _gains(self, factor: float) -> tuple[Floats, Floats, Floats]:
        right = self.sent / factor
        # Dividing prices divides their surprises too, which is no evidence either way.
        hurdle = _HOURLY_HURDLE + 0.5 * np.log(abs(factor))
        edge = _OFF_MIDNIGHT * ~self.market.starts_day
        inside, first, after = (
            np.nan_to_num(self._likelihood(now, before) - self.as_sent - cost, nan=-0.01)
            for now, before, cost in (
                (right, right, hurdle),
                (right, self.sent, hurdle),
                (self.sent, right, 0),
            )
        )
        return inside, first - edge, after - edge

    def _with_closer_factor(self, found: Suspicion) -> Suspicion:
        """Measure the factor against the closest peer, and prefer a unit if it is near one."""
        sent, peers = self.sent[found.hours], self.market.prices[self.peers, found.hours]
        misfits = np.nan_to_num(np.abs(sent / found.factor - peers), nan=1e3).sum(axis=1)
        peer = peers[misfits.argmin()]
        telling = (np.abs(peer) > self.market.usual_step) & (sent * peer > 0)
        factor = median(sent[telling] / peer[telling])
        if not 0.7 < factor / found.factor < 1.4:
            return found
        near = [unit for unit in _UNITS if abs(factor / unit - 1) < (0.03 if unit == 4 else 0.2)]
        return replace(found, factor=near[0] if near else float(f"{factor:.3g}"))

    def _is_convincing(self, found: Suspicion) -> bool:
        is_whole_days = self.market.is_whole_days(found.hours)
        if not is_whole_days and found.gain < _HURDLE_FOR_HOURS[found.cause]:
            return False
        right = self._corrected(found)
        conviction = self._closer_to_peers(right, found) + self._smoother_ends(right, found.hours)
        conviction += 0.5 * self._closer_to_own_past(right, found.hours)
        return (
            conviction > _LEAST_CONVICTION and found.gain + 4 * conviction > _HURDLE_WITH_CONVICTION
        )

    def _closer_to_peers(self, right: Floats, found: Suspicion) -> float:
        """Measure how much nearer the correction is to any other zone, in level and in shape."""
        others = np.delete(self.market.prices, self.zone, axis=0)[:, found.hours]
        sent, right, usual = self.sent[found.hours], right[found.hours], self.market.usual_step
        in_level = _closer(_distance(sent, others), _distance(right, others), usual / 4)
        # Prices that are far too small are nearly flat. Ask whether their shape fits at all.
        is_small = 0 < found.factor < 1
        steps = np.diff(others)
        before = (
            _distance(np.diff(right), 0 * steps) if is_small else _distance(np.diff(sent), steps)
        )
        return in_level + _closer(before, _distance(np.diff(right), steps), usual / 8)

    def _closer_to_own_past(self, right: Floats, hours: slice) -> float:
        others = self.sent.copy()
        others[hours] = np.nan
        if np.isfinite(others).sum() < 24:
            return 0.0
        usual = self.market.usual_day(others)[None, hours]
        before, after = (_distance(each[hours], usual) for each in (self.sent, right))
        return _closer(before, after, self.market.usual_step)

    def _smoother_ends(self, right: Floats, hours: slice) -> float:
        """Measure how far the correction removes jumps at its two ends."""
        smoother = 0.0
        for end in (end for end in (hours.start, hours.stop) if 0 < end < len(right)):
            steps = np.diff(self.market.prices[self.peers[:3], end - 1 : end + 1])
            usual = np.array([[0], [median(steps[np.isfinite(steps)])]])
            before, after = (
                _distance(np.diff(each[end - 1 : end + 1]), usual) for each in (self.sent, right)
            )
            smoother += _closer(before, after, self.market.usual_step)
        return smoother


def _distance(prices: Floats, others: Floats) -> float:
    """Return the mean distance to the nearest row of `others`, or 0 if none can be compared."""
    distances = np.abs(prices - others)
    counts = np.isfinite(distances).sum(axis=1)
    means = np.nansum(distances, axis=1) / np.maximum(counts, 1)
    return float(means[counts >= counts.max() / 2].min())


def _closer(before: float, after: float, negligible: float) -> float:
    return float(np.log((before + negligible) / (after + negligible)))
