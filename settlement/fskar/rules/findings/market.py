"""The zones' hourly prices, which a search corrects step by step. Prices are in EUR/MWh."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass

import numpy as np

from market.fixed import Bools, Ints
from settlement.fskar.rules.findings.finding import Cause
from settlement.fskar.rules.findings.statistics import Floats, days_and_quarters, median, moved

_MOST_FAULTS_A_ZONE = 6


@dataclass(frozen=True)
class Suspicion:
    zone: int
    cause: Cause
    gain: float
    hours: slice
    peers: list[
        int
    ]  # the zones that it usually follows, the closest first; none if several are wrong
    factor: float = 1.0  # what was sent is this many times the true price
    late_hours: int = 0

    def overlaps(self, hours: slice) -> bool:
        return bool(self.hours.start < hours.stop and hours.start < self.hours.stop)


def clearest(suspicions: list[Suspicion]) -> Suspicion:
    return max(suspicions, key=lambda each: each.gain)


class Market:
    def __init__(self, prices: Floats, hours: Ints) -> None:
        self.prices = prices.astype(np.float32)
        self.is_taken: Bools = np.zeros(prices.shape, dtype=bool)  # by a fault found already
        self.day, quarter = days_and_quarters(4 * hours)
        self.clock = quarter // 4
        self.starts_day = np.diff(self.day, prepend=-1) > 0
        steps = [median(np.abs(each[np.isfinite(each)])) for each in np.diff(prices)]
        self.usual_step = max(median(np.array(steps)), 1.0)

    def search(
        self,
        suspect: Callable[[int], Suspicion | None],
        choose: Callable[[list[Suspicion]], Suspicion] = clearest,
    ) -> list[Suspicion]:
        """Correct one suspicion after the other, and return them. A fault misleads its peers."""
        zones, found = range(len(self.prices)), list[Suspicion]()
        held = [suspect(zone) for zone in zones]
        is_stale = False
        while len(found) < _MOST_FAULTS_A_ZONE * len(zones):
            if suspicions := [each for each in held if each]:
                found.append(best := choose(suspicions))
                self.correct(best)
                held = [suspect(e.zone) if e and e.overlaps(best.hours) else e for e in held]
                is_stale = True
            elif is_stale:
                held, is_stale = [suspect(zone) for zone in zones], False
            else:
                break
        return found

    def with_prices(self, prices: Floats) -> "Market":
        """Return a market of other zones over the same hours."""
        other = copy(self)
        other.prices, other.is_taken = prices.astype(np.float32), np.zeros(prices.shape, dtype=bool)
        return other

    def middle(self) -> Floats:
        """Return for each hour the median of the zones' prices."""
        ranked, counts = np.sort(self.prices, axis=0), np.isfinite(self.prices).sum(axis=0)
        return np.asarray(ranked[counts // 2, np.arange(len(counts))])

    def usual_day(self, prices: Floats) -> Floats:
        """Return for each hour the median of the prices at that time of day."""
        known = np.isfinite(prices)
        by_clock = [median(prices[known & (self.clock == hour)]) for hour in range(24)]
        return np.asarray(np.array(by_clock)[self.clock])

    def is_whole_days(self, hours: slice) -> bool:
        return bool(self.starts_day[hours.start] and self.starts_day[hours.stop :][:1].all())

    def correct(self, found: Suspicion) -> None:
        zone, hours = found.zone, found.hours
        self.prices[zone, hours] = moved(self.prices[zone], -found.late_hours)[hours] / found.factor
        self.is_taken[zone, hours] = True
