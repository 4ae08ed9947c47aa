"""Put faults into true inputs, and score the findings against them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from formats import kinds
from formats.kinds import Kind
from market.fixed import MISSING
from market.series import Key, Series
from market.time import as_array, day_periods, days_touching
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.patches import Patch, patched
from settlement.fskar.rules.findings.finding import Cause, Fault

DAY = 96
BORDER_CAUSES = (Cause.RATIO, Cause.SIGN, Cause.FROZEN, Cause.SHIFT, Cause.SCHEDULE)
PRICE_CAUSES = (Cause.PRICE_SIGN, Cause.PRICE_SHIFT, Cause.PRICE_SCALE)
FREQUENCY_CAUSES = (Cause.FREQUENCY_SIGN, Cause.FREQUENCY_SHIFT, Cause.FREQUENCY_FROZEN)
_PRICE_FACTORS = (10, 0.1, 100, 4.3, 7.46, 1.95583)
# The shortest and the longest fault, in hours.
_HOURS = {
    Cause.RATIO: (72, 288),
    Cause.SIGN: (6, 24),
    Cause.FROZEN: (6, 24),
    Cause.SHIFT: (24, 72),
    Cause.SCHEDULE: (8, 24),
}


@dataclass(frozen=True)
class Planted:
    cause: Cause
    key: Key
    span: range
    size: float = 0  # a factor, a trade's MW, or the periods by which values are late

    @property
    def kind(self) -> Kind:
        if self.cause in PRICE_CAUSES:
            return kinds.DAY_AHEAD_PRICES
        if self.cause in FREQUENCY_CAUSES:
            return kinds.FREQUENCY
        return kinds.SCHEDULES if self.cause is Cause.SCHEDULE else kinds.METERS

    def overlaps(self, key: Key, span: range, gap: int = 0) -> bool:
        near = span.start < self.span.stop + gap and self.span.start < span.stop + gap
        return near and key == self.key


def with_faults(inputs: Inputs, faults: Sequence[Planted]) -> Inputs:
    for fault in faults:
        series, periods = inputs.of(fault.kind)[fault.key], as_array(fault.span)
        true = series.at(periods)[0]
        match fault.cause:
            case Cause.SIGN | Cause.PRICE_SIGN | Cause.FREQUENCY_SIGN:
                sent = -true
            case Cause.FROZEN | Cause.FREQUENCY_FROZEN:
                sent = np.full_like(true, true[0])
            case Cause.SHIFT | Cause.PRICE_SHIFT | Cause.FREQUENCY_SHIFT:
                sent = series.at(periods - int(fault.size))[0]
                sent = np.where(sent == MISSING, true, sent)
            case Cause.SCHEDULE:
                sent = true + round(fault.size * 10**6)
            case _:
                sent = np.rint(np.where(true == MISSING, 0, true) * fault.size).astype(np.int64)
        changed = Series.of(periods, np.where(true == MISSING, MISSING, sent))
        inputs = patched(inputs, [Patch({fault.kind.name: {fault.key: changed}})])
    return inputs


def random_faults(seed: int, inputs: Inputs, causes: Sequence[Cause]) -> list[Planted]:
    """Draw one fault for each cause. Two on the same series are at least a day apart."""
    random = np.random.default_rng([seed, 1])
    faults: list[Planted] = []
    for cause in causes:
        for _ in range(100):
            fault = _random_fault(random, inputs, cause)
            is_there = len(inputs.of(fault.kind)[fault.key].during(fault.span)) == len(fault.span)
            if is_there and not any(each.overlaps(fault.key, fault.span, DAY) for each in faults):
                faults.append(fault)
                break
    return faults


def _random_fault(random: np.random.Generator, inputs: Inputs, cause: Cause) -> Planted:
    periods = inputs.metered_periods()
    keys = sorted(inputs.of(Planted(cause, (), range(0)).kind))
    key, direction = keys[random.integers(len(keys))], int(random.choice([-1, 1]))
    if cause in BORDER_CAUSES:
        length = min(int(4 * random.uniform(*_HOURS[cause])), len(periods) // 2)
        start = int(periods[random.integers(len(periods) - length)])
        span = range(start, start + length)
    else:
        days = days_touching(range(periods[0], periods[-1] + 1))
        days = days[random.integers(len(days)) :][: random.integers(1, 4)]
        span = range(day_periods(days[0]).start, day_periods(days[-1]).stop)
    size = 4.0 * direction
    if cause is Cause.RATIO:
        size = 1 + direction * random.uniform(0.1, 0.25)
    elif cause is Cause.PRICE_SCALE:
        size = random.choice(_PRICE_FACTORS)
    elif cause is Cause.SCHEDULE:
        usual_mw = inputs.of(kinds.SCHEDULES)[key].values.std() / 10**6
        size = direction * round(usual_mw * random.uniform(0.4, 1.5))
    return Planted(cause, key, span, size)


@dataclass
class Score:
    """A fault is found by a finding on its series that overlaps it, under 4 times as long."""

    months: int = 0
    planted: list[Planted] = field(default_factory=list)
    found: list[Planted] = field(default_factory=list)
    named: list[Planted] = field(default_factory=list)  # found, and with its cause
    false: list[Fault] = field(default_factory=list)  # a second row for one fault counts too
    most_false: int = 0

    def add(self, faults: Sequence[Planted], findings: Sequence[Fault]) -> "Score":
        left = list(findings)
        for fault in faults:
            hits = [
                each
                for each in left
                if fault.overlaps(each.key, each.span) and len(each.span) < 4 * len(fault.span)
            ]
            if hits:
                left.remove(hit := max(hits, key=lambda each: each.cause is fault.cause))
                self.found.append(fault)
                self.named += [fault] * (hit.cause is fault.cause)
        self.months += 1
        self.planted += faults
        self.false += left
        self.most_false = max(self.most_false, len(left))
        return self
