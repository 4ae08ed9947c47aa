"""What the rules report: a probable fault, with the values that would correct it."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

import numpy as np

from formats import kinds
from formats.kinds import Kind
from market.fixed import Ints, to_decimal
from market.series import Key, Series
from market.time import as_array
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.metering import in_totals
from reconciliation.rules.patches import Patch, patched

_CHART_MARGIN_PERIODS = 48


class Cause(StrEnum):
    RATIO = "ratio"
    SIGN = "sign"
    FROZEN = "frozen"
    SHIFT = "shift"
    SCHEDULE = "schedule"
    PRICE_SIGN = "price_sign"
    PRICE_SHIFT = "price_shift"
    PRICE_SCALE = "price_scale"
    FREQUENCY_SIGN = "frequency_sign"
    FREQUENCY_SHIFT = "frequency_shift"
    FREQUENCY_FROZEN = "frequency_frozen"

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    Cause.RATIO: "Meter reads too high or too low",
    Cause.SIGN: "Meter is reversed",
    Cause.FROZEN: "Meter is stuck",
    Cause.SHIFT: "Meter values are at the wrong time",
    Cause.SCHEDULE: "Flow does not match the schedule",
    Cause.PRICE_SIGN: "Prices have the wrong sign",
    Cause.PRICE_SHIFT: "Prices are at the wrong time",
    Cause.PRICE_SCALE: "Prices are in another unit or currency",
    Cause.FREQUENCY_SIGN: "Frequency deviation has the wrong sign",
    Cause.FREQUENCY_SHIFT: "Frequency values are at the wrong time",
    Cause.FREQUENCY_FROZEN: "Frequency is stuck",
}


@dataclass(frozen=True)
class Fault:
    """A stretch of one input series that is probably wrong."""

    cause: Cause
    kind: Kind
    key: Key  # a border in its own direction, a bidding zone, or () for the frequency
    expected: Series  # estimates, in the kind's scaled integers
    why: str

    @property
    def span(self) -> range:
        return range(int(self.expected.periods[0]), int(self.expected.periods[-1]) + 1)

    @property
    def area(self) -> str:
        return self.key[0] if self.kind.is_border else ""

    @property
    def neighbour(self) -> str:
        return self.key[1] if self.kind.is_border else ""

    @property
    def bidding_zone(self) -> str:
        return self.key[0] if self.kind == kinds.DAY_AHEAD_PRICES else ""

    def patch(self) -> Patch:
        """Return the expected values as a change to the inputs."""
        return Patch({self.kind.name: {self.key: self.expected}})


@dataclass(frozen=True)
class Finding(Fault):
    """A fault, with an estimate of what it does to the settlement."""

    energy_kwh: int  # the energy that is wrong, or wrongly priced, without regard to direction
    effects_cents: dict[str, int]  # what each party would gain by the correction; adds up to zero

    @property
    def mwh(self) -> Decimal:
        return to_decimal(self.energy_kwh, 3)

    @property
    def eur(self) -> Decimal:
        """Return the money that the correction would move between parties."""
        return to_decimal(sum(max(cents, 0) for cents in self.effects_cents.values()), 2)


def sent_and_expected(
    inputs: Inputs, fault: Fault, margin_periods: int = _CHART_MARGIN_PERIODS
) -> tuple[Series, Series]:
    """Return the series as it was sent and as it was expected, with a margin on both sides."""
    shown = range(fault.span.start - margin_periods, fault.span.stop + margin_periods)
    if fault.kind is kinds.METERS:
        inputs = in_totals(inputs, Layout(inputs.registry, as_array(shown)))
    sent = inputs.of(fault.kind)[fault.key].during(shown)
    return sent, sent.overlaid(fault.expected)


def corrected(inputs: Inputs, faults: list[Fault]) -> Inputs:
    """Return the inputs with each fault's expected values. A later fault overrides an earlier."""
    for fault in faults:
        inputs = patched(inputs, [fault.patch()])
    return inputs


def estimated_series(periods: Ints, scaled: np.ndarray) -> Series:
    """Round estimates to scaled integers, leaving out those that are not a number."""
    known = np.isfinite(scaled)
    return Series.of(periods[known], np.rint(scaled[known].clip(-(2**60), 2**60)).astype(np.int64))


def hours_off(late_periods: int) -> str:
    """Word a shift in time, such as "an hour late"."""
    hours = "an hour" if abs(late_periods) == 4 else f"{abs(late_periods) // 4} hours"
    return f"{hours} {'late' if late_periods > 0 else 'early'}"
