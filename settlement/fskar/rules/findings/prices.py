"""Faults in a zone's day-ahead prices. Coupled zones' prices move together.

In each hour a zone follows one of its peers: its difference to that peer is mostly what it was an
hour before. A stretch that is far more probable when reversed, moved or rescaled is a fault.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from formats import kinds
from market.fixed import Bools, Ints
from market.time import day_of, day_periods
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from settlement.fskar.rules.findings.finding import Cause, Fault, estimated_series, hours_off
from settlement.fskar.rules.findings.statistics import (
    Floats,
    Span,
    best_span,
    median,
    values_of,
)

_FEWEST_HOURS = 23
_SHORTEST_HOURS = 4
_MOST_PEERS = 6
_MOST_FAULTS_A_ZONE = 4
# The share of the difference to a peer that is still there an hour later.
_CARRY = 0.7
# The usual surprise in a difference, as a share of the usual change from one hour to the next.
_WIDTH = 0.25
_TAIL = 2.0
# Files hold whole days, so most faults start and end at midnight.
_OFF_MIDNIGHT = 5.0
_HURDLES = {Cause.PRICE_SIGN: 12.0, Cause.PRICE_SHIFT: 9.0, Cause.PRICE_SCALE: 14.0}
# Zones can really differ for days, so an hour must gain this much to count in favour.
_HOURLY_HURDLES = {Cause.PRICE_SIGN: 0.2, Cause.PRICE_SHIFT: 0.15, Cause.PRICE_SCALE: 0.3}
# Rough rates to the euro of the currencies in and around the synchronous area, and wrong units.
_CURRENCIES = (1.95583, 4.3, 5.0, 7.46, 25.0, 40.0, 61.5, 117.0, 390.0)
_UNITS = (0.001, 0.01, 0.1, 0.25, 4.0, 10.0, 100.0, 1000.0)


class _Change(NamedTuple):
    cause: Cause
    factor: float = 1.0  # what was sent is this many times the true price
    late_hours: int = 0

    def undone(self, prices: Floats) -> Floats:
        return _moved(prices, -self.late_hours) / self.factor


_CHANGES = [
    _Change(Cause.PRICE_SIGN, factor=-1),
    *(_Change(Cause.PRICE_SHIFT, late_hours=hours) for hours in (1, -1, 2, -2)),
    *(_Change(Cause.PRICE_SCALE, factor=factor) for factor in (*_UNITS, *_CURRENCIES)),
]


@dataclass(frozen=True)
class _Suspicion:
    zone: int
    change: _Change
    margin: float  # the gain beyond the hurdle
    hours: slice


def price_faults(inputs: Inputs, layout: Layout) -> list[Fault]:
    zones = [key for key in sorted(inputs.of(kinds.DAY_AHEAD_PRICES)) if key[0] in layout.zones]
    hours = _hours(layout.periods)
    if len(zones) < 2 or len(hours) < _FEWEST_HOURS:
        return []
    periods = (4 * hours[:, None] + np.arange(4)).ravel()
    sent_cents = values_of(inputs, kinds.DAY_AHEAD_PRICES, zones, periods)
    market = _Market(sent_cents.reshape(len(zones), -1, 4).mean(axis=2) / 100, hours)
    faults = []
    for found in market.search():
        change, window = found.change, slice(4 * found.hours.start, 4 * found.hours.stop)
        sent = sent_cents[found.zone]
        right = _moved(sent, -4 * change.late_hours) / change.factor
        right = np.where(np.isfinite(right), right, sent) + 0 * sent
        right[~np.isin(periods, layout.periods)] = np.nan
        if expected := estimated_series(periods[window], right[window]):
            peers = [zones[peer][0] for peer in market.peers[found.zone][:2]]
            why = _why(zones[found.zone][0], peers, change)
            faults.append(
                Fault(change.cause, kinds.DAY_AHEAD_PRICES, zones[found.zone], expected, why)
            )
    return faults


def _hours(periods: Ints) -> Ints:
    """Return the hours of the periods, and two more after each break to keep the parts apart."""
    hours = periods // 4
    last = hours[:-1][np.diff(hours) > 1]
    hours = np.sort(np.concatenate([hours, last + 1, last + 2]))
    return hours[np.diff(hours, prepend=hours[0] - 1) > 0]


def _moved(values: Floats, later: int) -> Floats:
    """Move values along the last axis, with NaN where none arrives."""
    if not later:
        return values
    moved = np.full_like(values, np.nan)
    if later > 0:
        moved[..., later:] = values[..., :-later]
    else:
        moved[..., :later] = values[..., -later:]
    return moved


def _fresh(now: Floats, before: Floats) -> Floats:
    return now - _CARRY * _moved(before, 1)


class _Market:
    """Hourly prices by zone, which the search corrects step by step."""

    def __init__(self, prices: Floats, hours: Ints) -> None:
        self.prices = prices.astype(np.float32)
        self.is_taken: Bools = np.zeros(prices.shape, dtype=bool)
        days = {day_of(4 * hour) for hour in hours[::12].tolist()}
        ends = [end // 4 for day in days for end in (day_periods(day).start, day_periods(day).stop)]
        self.edge_cost = np.where(np.isin(hours, ends), 0, _OFF_MIDNIGHT)
        self.edge_cost[0] = 0
        steps = [median(np.abs(each[np.isfinite(each)])) for each in np.diff(prices)]
        self.width = _WIDTH * max(median(np.array(steps)), 1.0)
        self.peers: list[Ints] = []
        self.shares: list[Floats] = []
        self._learn_peers()

    def search(self) -> Iterator[_Suspicion]:
        best = [self._suspect(zone) for zone in range(len(self.prices))]
        for _ in range(_MOST_FAULTS_A_ZONE * len(best)):
            if not (suspicions := [each for each in best if each]):
                return
            found = self._blame(max(suspicions, key=lambda each: each.margin), suspicions)
            found = self._correct(found)
            yield found
            for zone, held in enumerate(best):
                if zone == found.zone or (held and found.zone in self.peers[zone]):
                    best[zone] = self._suspect(zone)

    def _density(self, surprises: Floats) -> Floats:
        return np.asarray((1 + np.abs(surprises) / self.width) ** -_TAIL)

    def _learn_peers(self) -> None:
        """Find for each zone the zones that it follows, and in what share of the hours."""
        fresh = _fresh(self.prices, self.prices)
        for zone, own in enumerate(fresh):
            densities = np.nan_to_num(self._density(own - fresh))
            densities[zone] = 0
            shares = np.ones(len(fresh), dtype=np.float32)
            for _ in range(3):
                shares *= densities @ (1 / (shares @ densities + 1e-20))
                shares /= shares.sum() + 1e-20
            peers = np.argsort(-shares, kind="stable")[:_MOST_PEERS]
            self.peers.append(peers := peers[(shares[peers] > 0) & (peers != zone)])
            self.shares.append(shares[peers] + 0.02)

    def _suspect(self, zone: int) -> _Suspicion | None:
        """Return the change that fits the zone best, if it clears its hurdle."""
        scan = _Scan(self, zone)
        found = []
        for change in _CHANGES:
            span = scan.fit(change)
            if (margin := span.gain - _HURDLES[change.cause]) > 0:
                found.append(_Suspicion(zone, change, margin, slice(span.start, span.stop)))
        return max(found, key=lambda each: each.margin, default=None)

    def _blame(self, first: _Suspicion, suspicions: list[_Suspicion]) -> _Suspicion:
        """Choose between two zones that each look wrong beside the other, by asking the rest."""
        for rival in suspicions:
            hours = slice(
                max(first.hours.start, rival.hours.start), min(first.hours.stop, rival.hours.stop)
            )
            if (
                first.zone in self.peers[rival.zone][:2]
                and rival.change.cause is first.change.cause
                and rival.change.late_hours == -first.change.late_hours
                and hours.start < hours.stop
            ):
                ours, theirs = (
                    _Scan(self, one.zone, without=other.zone).gain(one.change, one.hours)
                    for one, other in ((first, rival), (rival, first))
                )
                if theirs > ours:
                    return rival
        return first

    def _correct(self, found: _Suspicion) -> _Suspicion:
        zone, hours = found.zone, found.hours
        self.prices[zone, hours] = found.change.undone(self.prices[zone])[hours]
        self.is_taken[zone, hours] = True
        return found


class _Scan:
    """One zone beside its peers."""

    def __init__(self, market: _Market, zone: int, without: int = -1) -> None:
        self.market, self.zone = market, zone
        kept = market.peers[zone] != without
        peers = market.prices[market.peers[zone][kept]]
        fresh = _fresh(peers, peers)
        self.shares = market.shares[zone][kept, None] * np.isfinite(fresh)
        self.fresh = np.nan_to_num(fresh)
        self.sent = market.prices[zone]
        self.as_sent = self._likelihood(self.sent, self.sent)

    def _likelihood(self, now: Floats, before: Floats) -> Floats:
        densities = self.market._density(_fresh(now, before) - self.fresh)
        return np.asarray(np.log((self.shares * densities).sum(axis=0) + 1e-30))

    def _gains(self, change: _Change) -> tuple[Floats, Floats, Floats]:
        right = change.undone(self.sent)
        # Dividing prices shrinks their surprises too, which is no evidence.
        hurdle = _HOURLY_HURDLES[change.cause] + max(np.log(abs(change.factor)), 0) * 0.5
        inside = np.nan_to_num(self._likelihood(right, right) - self.as_sent - hurdle, nan=-0.01)
        first = after = np.zeros(len(right))
        if change.late_hours:
            first = inside
        else:
            first = np.nan_to_num(self._likelihood(right, self.sent) - self.as_sent - hurdle)
            after = np.nan_to_num(self._likelihood(self.sent, right) - self.as_sent)
        barred = 1e3 * self.market.is_taken[self.zone]
        return (
            inside - barred,
            first - barred - self.market.edge_cost,
            after - self.market.edge_cost,
        )

    def fit(self, change: _Change) -> Span:
        return best_span(*self._gains(change), _SHORTEST_HOURS)

    def gain(self, change: _Change, hours: slice) -> float:
        inside, first, after = self._gains(change)
        return float(
            first[hours.start] + inside[hours][1:].sum() + after[hours.stop : hours.stop + 1].sum()
        )


def _why(zone: str, peers: list[str], change: _Change) -> str:
    usual = f"Prices in {zone} usually move with those in {' and '.join(peers)}."
    if change.cause is Cause.PRICE_SIGN:
        return f"{usual} Here they mirror them, so their sign is probably reversed."
    if change.cause is Cause.PRICE_SHIFT:
        return f"{usual} Here they make the same moves {hours_off(4 * change.late_hours)}."
    size = f"{change.factor:,.4g} times" if change.factor > 1 else f"1/{1 / change.factor:,.0f} of"
    return (
        f"{usual} Here they are about {size} what those suggest, "
        "so they are probably in another unit or currency."
    )
