"""TSO-TSO settlement (Art 3(11), (12)). The rule is assumed: Art 1 leaves it to another text."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from afrr.rules.model import Grid, Outcome
from market.fixed import MISSING, Ints, Wide, apportion, divide, multiply, ratio

WHOLE_SHARE = 10_000  # a share is in hundredths of a percent
EQUAL_SHARE = WHOLE_SHARE // 2
KWS_PER_MWH = 3_600_000
# An exact amount is kW × seconds × cents/MWh × a share.
EXACT_PER_CENT = KWS_PER_MWH * WHOLE_SHARE


def exact_in_eur(exact: int, decimals: int = 2) -> Decimal:
    """Round an exact amount to euros with this many decimals."""
    return ratio(int(exact), 100 * EXACT_PER_CENT, decimals)


def border_values(grid: Grid, outcome: Outcome, cycle_s: int) -> Ints:
    """Each border's flow at its first and at its second area's price, over a quarter-hour.

    At the technical limits this is 10^8 kW × 10^7 cents × 900 s, which 64 bits hold.
    """
    prices_cents = np.where(outcome.prices_cents == MISSING, 0, outcome.prices_cents)
    return np.stack(
        [(outcome.flows_kw * prices_cents[:, side]).sum(axis=0) * cycle_s for side in grid.ends.T]
    )


@dataclass(frozen=True)
class Amounts:
    """Exact, by area, in unbounded integers. Positive is received."""

    energy: Wide
    congestion: Wide

    @classmethod
    def of(cls, grid: Grid, values: Wide, shares: Ints) -> "Amounts":
        """`shares` is the part of each border's congestion income that its first area gets."""
        energy, congestion = np.zeros((2, len(grid.members)), dtype=object)
        rows = zip(grid.ends.tolist(), *values.tolist(), shares.tolist(), strict=True)
        for (first, second), at_first, at_second, share in rows:
            energy[first] += at_first * WHOLE_SHARE
            energy[second] -= at_second * WHOLE_SHARE
            congestion[first] += (at_second - at_first) * share
            congestion[second] += (at_second - at_first) * (WHOLE_SHARE - share)
        assert energy.sum() + congestion.sum() == 0
        return cls(energy, congestion)

    @property
    def total(self) -> Wide:
        return np.asarray(self.energy + self.congestion)


def rounded_cents(exact: Mapping[str, int], target_cents: int = 0) -> dict[str, int]:
    return apportion(exact, target=target_cents, unit=EXACT_PER_CENT)


def kwh(energy_kws: Wide) -> Ints:
    return divide(multiply(energy_kws, 1000), KWS_PER_MWH)
