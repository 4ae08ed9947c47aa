"""The exchanges after the FRCE adjustment (Art 3(8)(g)). The shape of the ramp is assumed."""

import numpy as np

from market.fixed import Ints, divide


class Ramp:
    """The mean flow of the last few minutes, so that a step becomes a straight ramp.

    Hand it cycles in order of time. A cycle that it never saw had no exchange.
    """

    def __init__(self, borders: int) -> None:
        self._times_s = np.zeros(0, dtype=np.int64)
        self._energies = np.zeros((0, borders), dtype=np.int64)

    def adjusted_kw(self, times_s: Ints, flows_kw: Ints, *, cycle_s: int, ramp_s: int) -> Ints:
        window_s = max(ramp_s // cycle_s, 1) * cycle_s
        known_s = np.append(self._times_s, times_s)
        energies = np.concatenate([self._energies, flows_kw * cycle_s])
        sums = np.zeros((len(energies) + 1, energies.shape[1]), dtype=np.int64)
        np.cumsum(energies, axis=0, out=sums[1:])
        firsts = np.searchsorted(known_s, times_s - window_s, side="right")
        self._times_s, self._energies = known_s[firsts[-1] :], energies[firsts[-1] :]
        return divide(sums[-len(times_s) :] - sums[firsts], window_s)
