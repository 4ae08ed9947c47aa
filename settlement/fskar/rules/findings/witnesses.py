"""The series in which a fault on a border shows, and the noise that is usual in each.

Loop flows cancel in an area's unintended exchange, so a border's first two witnesses are its two
areas. The third is the part of the border's own deviation that those two do not explain. Each is
*whitened*: what carries over from the period before is taken out, and the rest has a spread of 1.
Power is in MW throughout.
"""

from dataclasses import dataclass, replace

import numpy as np

from formats import kinds
from market.fixed import MISSING, Bools
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.volumes import border_volumes
from settlement.fskar.rules.findings.statistics import (
    Floats,
    follows_previous,
    median,
    previous,
    regress,
    spread,
    values_of,
)

KWH_PER_MW = 250  # in one period
W_PER_MW = 10**6
FEWEST_PERIODS = 48

_LEAST_NOISE_MW = 0.5
_DRIFT_BLOCK_PERIODS = 32
_SLOW_DRIFT_BLOCK_PERIODS = 192
_FEWEST_AREAS_FOR_SLOW_DRIFT = 8
_MOST_DRIFT = 6.0


@dataclass(frozen=True)
class Witnesses:
    """Arrays by witness and period. An error of 1 MW adds `now`, and `later` one period on."""

    noise: Floats
    now: Floats
    later: Floats
    weights: Floats  # by witness: below 1 where it drifts more than whitening can take out

    def response(self, error_mw: Floats) -> Floats:
        return self.now * error_mw + self.later * previous(error_mw)

    def only_where(self, visible: Bools) -> "Witnesses":
        return replace(self, now=self.now * visible, later=self.later * visible)

    def during(self, window: slice) -> "Witnesses":
        noise, now, later = (each[:, window] for each in (self.noise, self.now, self.later))
        return Witnesses(noise, now, later, self.weights)


@dataclass(frozen=True)
class _AreaNoise:
    carry: float  # the share of a period's value that is still there in the next
    fresh_mw: float  # the spread of what is new in a period
    drift: float  # how much more it can vary, at some pace, than white noise would
    slow_drift: float = 1.0  # the same over days, which one area has too few of to tell

    @property
    def size_mw(self) -> float:
        return float(self.fresh_mw / np.sqrt(1 - self.carry**2))


@dataclass(frozen=True)
class _BorderNoise:
    correlation: float  # between the two areas' whitened series
    shares: Floats  # of each area's unintended exchange, the part that crosses this border
    explained_mw: Floats  # the deviation that goes with schedules and frequency
    carry: float
    fresh_mw: float


class Grid:
    """The flows and areas of a month, which a search corrects step by step."""

    def __init__(self, inputs: Inputs, layout: Layout) -> None:
        self.layout = layout
        self.follows = follows_previous(layout.periods)
        meters, schedules = (
            values_of(inputs, kind, layout.borders, layout.periods)
            for kind in (kinds.METERS, kinds.SCHEDULES)
        )
        self.has_data: Bools = layout.border_exists & np.isfinite(meters + schedules)
        self.meter_mw = np.where(self.has_data, meters / KWH_PER_MW, 0)
        self.schedule_mw = np.where(self.has_data, schedules / W_PER_MW, 0)
        self.rest_mw = border_volumes(inputs, layout).rest_kwh * self.has_data / KWH_PER_MW
        self.deviation_hz = np.nan_to_num(
            values_of(inputs, kinds.FREQUENCY, [()], layout.periods)[0] / 10**6
        )
        self.is_known = self._known_areas()
        self.position_mw = self._sum_by_area(self.schedule_mw)
        self.unintended_mw = self._unintended_mw()
        self.flow_mw = self.meter_mw.copy()  # the meters, as corrected so far
        self.own_trouble_mw = np.zeros_like(self.unintended_mw)
        # Stretches in which a border's true flow cannot be derived from what was sent.
        self.blind: list[tuple[int, slice]] = []
        self._slow_drift = 1.0
        self.areas: list[_AreaNoise] = []
        self.borders: list[_BorderNoise] = []

    def correct(self, border: int, window: slice, error_mw: Floats, *, in_meter: bool) -> None:
        area, neighbour = self.layout.ends[border]
        self.rest_mw[border, window] -= error_mw
        if in_meter:
            self.flow_mw[border, window] -= error_mw
        self.unintended_mw[area, window] -= error_mw
        self.unintended_mw[neighbour, window] += error_mw

    def learn_noise(self) -> None:
        """Measure the usual noise, on the data as it is corrected so far."""
        usable = self.is_known.copy()
        for border, window in self.blind:
            usable[list(self.layout.ends[border]), window] = False
        usable = np.where(usable.sum(axis=1, keepdims=True) < FEWEST_PERIODS, self.is_known, usable)
        series = self.unintended_mw - self.own_trouble_mw
        own = [_area_noise(values[known]) for values, known in zip(series, usable, strict=True)]
        # A long fault looks like drift in its two areas, so the other areas have a say.
        usual = median(np.array([each.drift for each in own]))
        if len(own) >= _FEWEST_AREAS_FOR_SLOW_DRIFT:
            slow = median(np.array([each.slow_drift for each in own]))
            self._slow_drift = max(slow / max(usual, 1), 1)
        is_long = usable.sum(axis=1) >= 40 * _DRIFT_BLOCK_PERIODS
        self.areas = [
            replace(each, drift=max(1, usual, long * each.drift / 1.4))
            for each, long in zip(own, is_long, strict=True)
        ]
        self.borders = [self._border_noise(n, usable) for n in range(len(self.layout.borders))]

    def slow_drift(self, periods: int) -> float:
        """Return by how much areas that drift for days inflate the gain of a steady error."""
        lengths = [_DRIFT_BLOCK_PERIODS, _SLOW_DRIFT_BLOCK_PERIODS, 4 * _SLOW_DRIFT_BLOCK_PERIODS]
        return float(self._slow_drift ** np.interp(periods, lengths, [0, 1, 1.3]))

    def area_witness(self, area: int) -> Witnesses:
        usual = self.areas[area]
        series = self.unintended_mw[area] - self.own_trouble_mw[area]
        scale = self.is_known[area] / usual.fresh_mw
        for border, window in self.blind:
            # The sum of the two areas is free of the unknown flow, but it is noisier.
            if area in (ends := self.layout.ends[border]):
                other = sum(ends) - area
                series[window] += (self.unintended_mw - self.own_trouble_mw)[other, window]
                share = usual.fresh_mw / np.hypot(usual.fresh_mw, self.areas[other].fresh_mw)
                scale[window] *= share * self.is_known[other, window]
                scale[window.stop : window.stop + 1] = 0
        scale[1:] *= self.is_known[area, :-1]
        now = (scale * self.follows)[None].astype(np.float32)
        noise = now * (series - usual.carry * previous(series)).astype(np.float32)
        return Witnesses(noise, now, -usual.carry * now, np.array([1 / usual.drift], np.float32))

    def area_witnesses(self, border: int) -> Witnesses:
        """Return the border's two areas, the second without what it shares with the first."""
        here, there = map(self.area_witness, self.layout.ends[border])
        shared = self.borders[border].correlation
        # In a grid of two areas, the second may only mirror the first.
        scale = (1 - shared**2) ** -0.5 if abs(shared) < 0.97 else 0.0
        # One area alone cannot tell a fault on this border from one on another.
        visible = np.asarray(self.is_known[list(self.layout.ends[border])].all(axis=0))
        for window in (window for blind, window in self.blind if blind == border):
            visible[window] = False
        return Witnesses(
            np.vstack([here.noise, scale * (there.noise - shared * here.noise)]),
            np.vstack([here.now, scale * (-there.now - shared * here.now)]),
            np.vstack([here.later, scale * (-there.later - shared * here.later)]),
            np.concatenate([here.weights, there.weights]),
        ).only_where(visible)

    def loop_is_known(self, border: int) -> Bools:
        ends = list(self.layout.ends[border])
        known: Bools = self.has_data[border] & self.is_known[ends].all(axis=0)
        for other, window in self.blind:
            if {*self.layout.ends[other]} & {*ends}:
                known[window] = False
        return known

    def with_loop_witness(self, border: int, areas: Witnesses) -> Witnesses:
        usual, ends = self.borders[border], list(self.layout.ends[border])
        loop = self.rest_mw[border] - usual.shares @ self.unintended_mw[ends] - usual.explained_mw
        known = self.loop_is_known(border)
        known[1:] &= known[:-1].copy()
        scale = known * self.follows / usual.fresh_mw
        now = scale * (1 - usual.shares[0] + usual.shares[1])
        noise = scale * (loop - usual.carry * previous(loop))
        return Witnesses(
            np.vstack([areas.noise, noise], dtype=np.float32),
            np.vstack([areas.now, now], dtype=np.float32),
            np.vstack([areas.later, -usual.carry * now], dtype=np.float32),
            np.append(areas.weights, areas.weights.min()),
        )

    def steady_flow_mw(self, border: int) -> Floats:
        """Return the meter without the areas' own noise, with which it would always correlate."""
        ends = list(self.layout.ends[border])
        carried = self.borders[border].shares @ (self.unintended_mw[ends] * self.is_known[ends])
        return np.asarray((self.flow_mw[border] - carried) * self.has_data[border])

    def error_seen_by_areas_mw(self, border: int, window: slice) -> Floats:
        """Estimate a border's error from its areas alone. The quieter area counts for more."""
        ends = list(self.layout.ends[border])
        weights = self.is_known[ends, window] / [[self.areas[n].size_mw ** 2] for n in ends]
        seen = (self.unintended_mw[ends, window] - self.own_trouble_mw[ends, window]) * [[1], [-1]]
        return np.asarray((seen * weights).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-30))

    def quieter_area_mw(self, border: int) -> float:
        return min(self.areas[area].size_mw for area in self.layout.ends[border])

    def _sum_by_area(self, by_border: Floats) -> Floats:
        sums = np.zeros(self.layout.is_member.shape)
        for flow, (area, neighbour) in zip(by_border, self.layout.ends, strict=True):
            sums[area] += flow
            sums[neighbour] -= flow
        return sums

    def _known_areas(self) -> Bools:
        """Tell where an area has all its borders' data. Without one, loop flows do not cancel."""
        layout = self.layout
        known = layout.is_member.copy()
        for lacking, ends in zip(layout.border_exists & ~self.has_data, layout.ends, strict=True):
            known[list(ends)] &= ~lacking
        return np.asarray(known & (known.sum(axis=1, keepdims=True) >= FEWEST_PERIODS))

    def _unintended_mw(self) -> Floats:
        k_mw_per_hz = np.where(self.layout.k_w_per_hz == MISSING, 0, self.layout.k_w_per_hz) / 1e6
        unintended = self._sum_by_area(self.rest_mw) + k_mw_per_hz * self.deviation_hz
        unintended *= self.is_known
        # Areas that do not answer the frequency as their K says all move with it. Take that out.
        steps = np.diff(unintended)
        if spread(steps.sum(axis=0)) ** 2 > 1.3 * sum(spread(each) ** 2 for each in steps):
            for area, known in enumerate(self.is_known):
                deviation = self.deviation_hz * known
                slope = regress(steps[area, known[1:]], np.diff(deviation)[None, known[1:]])
                unintended[area] -= slope * deviation
        return np.asarray(unintended)

    def _border_noise(self, border: int, usable: Bools) -> _BorderNoise:
        ends = list(self.layout.ends[border])
        known = usable[ends].all(axis=0) & self.has_data[border]
        if known.sum() < FEWEST_PERIODS:
            return _BorderNoise(0.0, np.zeros(2), np.zeros(len(known)), 0.0, np.inf)
        others = np.vstack([self.schedule_mw[border], self.position_mw[ends], self.deviation_hz])
        features = np.vstack([self.unintended_mw[ends], others]).compress(known, axis=1)
        rest = self.rest_mw[border, known]
        coefficients = regress(np.diff(rest), np.diff(features))
        loop = rest - coefficients @ features
        level = median(loop)
        loop -= level
        carry = float(np.clip(loop[1:] @ loop[:-1] / (loop @ loop + 1e-9), 0, 1))
        # A border that is an area's only one has no loop flow, and so no noise of its own.
        fresh_mw = max(spread(loop[1:] - carry * loop[:-1]), 0.1 * self.quieter_area_mw(border))
        here, there = (
            (values[1:] - self.areas[area].carry * values[:-1]) / self.areas[area].fresh_mw
            for area, values in zip(ends, features, strict=False)
        )
        along, against = spread(np.diff(here + there)) ** 2, spread(np.diff(here - there)) ** 2
        correlation = (along - against) / (along + against + 1e-9)
        explained_mw = coefficients[2:] @ others + level
        return _BorderNoise(correlation, coefficients[:2], explained_mw, carry, fresh_mw)


def _area_noise(values: Floats) -> _AreaNoise:
    """Measure the noise from differences, which a fault that lasts for days hardly changes."""
    one, two = spread(np.diff(values)), spread(values[2:] - values[:-2])
    if len(values) < FEWEST_PERIODS or not one:
        return _AreaNoise(0.0, _LEAST_NOISE_MW, 1.0)
    # Few values give a rough estimate, and one that is too low would raise false alarms.
    carry = min((two / one) ** 2 - 1, values[1:] @ values[:-1] / (values @ values))
    carry = float(np.clip(carry + 1 / np.sqrt(len(values)), 0, 0.9))
    fresh_mw = max(one * ((1 + carry) / 2) ** 0.5, _LEAST_NOISE_MW)
    noise = np.clip((values[1:] - carry * values[:-1]) / fresh_mw, -3, 3)
    drift = max(_drift(noise, _DRIFT_BLOCK_PERIODS), _strongest_rhythm(noise))
    has_days = len(noise) >= 3 * _SLOW_DRIFT_BLOCK_PERIODS
    slow_drift = _drift(noise, _SLOW_DRIFT_BLOCK_PERIODS) if has_days else 1.0
    return _AreaNoise(carry, fresh_mw, min(drift, _MOST_DRIFT), min(slow_drift, _MOST_DRIFT))


def _drift(noise: Floats, block_periods: int) -> float:
    """Return the variance of sums over blocks, as a multiple of what white noise has."""
    blocks = noise[: len(noise) // block_periods * block_periods].reshape(-1, block_periods)
    return spread(blocks.sum(axis=1)) ** 2 / block_periods


def _strongest_rhythm(noise: Floats) -> float:
    """Return the peak of the noise's spectrum, less what chance adds. White noise gives 1."""
    lags = np.arange(1, 5)
    correlations = np.array([noise[lag:] @ noise[:-lag] for lag in lags]) / (noise @ noise + 1e-9)
    spectrum = 1 + 2 * np.cos(np.outer(np.linspace(0, np.pi, 9), lags)) @ correlations
    return float(spectrum.max() - 5 / np.sqrt(len(noise)))
