"""Where tangents touch the α term. They lie below it, so the solver's bound stays a bound."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from capacity.rules.model import Auction

Place = tuple[int, str]  # period and zone
# Half-way between the closest tangents, the term is this many EUR per hour above them.
_ERROR_EUR = 0.25
_STEPS = (1, 2, 3.5, 5.5, 8, 12, 20, 40)
_SAME_MW = 5e-4
# The next result tends to lie a few whole MW from the last.
_AROUND_MW = (0, *(sign * mw for mw in (1, 2, 3, 4, 6, 9) for sign in (1, -1)))


class Tangents(defaultdict[Place, list[float]]):
    """Shifts of net position, in MW."""

    def __init__(self, auction: Auction, periods: Iterable[int]) -> None:
        super().__init__(list)
        self._steps_mw = {
            (period, zone): math.sqrt(8 * _ERROR_EUR * 10**6 / each.alpha_micro)
            for period in periods
            for zone, each in auction.slots[period].forecasts.items()
            if each.alpha_micro
        }
        self.centre(dict.fromkeys(self._steps_mw, 0))

    def centre(self, shifts_mw: Mapping[Place, float]) -> None:
        """Close together near these shifts, and further apart away from them."""
        offsets = (0, *_STEPS, *(-each for each in _STEPS))
        for place, step_mw in self._steps_mw.items():
            self[place] = [round(shifts_mw[place] + step_mw * each, 2) for each in offsets]

    def touch(self, shifts_mw: Mapping[Place, float]) -> bool:
        """Makes the term exact at these shifts. False if it already was."""
        new = [
            place
            for place in self._steps_mw
            if all(abs(shifts_mw[place] - at) > _SAME_MW for at in (0, *self[place]))
        ]
        for place in new:
            self[place] += [round(shifts_mw[place] + mw, 3) for mw in _AROUND_MW]
        return bool(new)
