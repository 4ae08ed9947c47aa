"""A quarter-hourly time series of scaled integers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from market.fixed import MISSING, Ints

# What a series is about: (), ("FR",), ("FR", "BE"), or with a tie-line ("FR", "BE", "Avelin").
Key = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Series:
    """`values[field, n]` belongs to `periods[n]`; periods are sorted and distinct.

    A period with no value is left out. Only an optional field can hold MISSING.
    """

    periods: Ints
    values: Ints

    @classmethod
    def of(cls, periods: Ints, values: Ints) -> Series:
        """From one or several fields, leaving out the periods whose first field is MISSING."""
        fields = np.atleast_2d(values)
        known = fields[0] != MISSING
        return cls(periods, fields) if known.all() else cls(periods[known], fields[:, known])

    def __len__(self) -> int:
        return len(self.periods)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Series)
            and np.array_equal(self.periods, other.periods)
            and np.array_equal(self.values, other.values)
        )

    def __neg__(self) -> Series:
        return Series(self.periods, -self.values)

    def at(self, periods: Ints) -> Ints:
        """Every field at the given sorted periods, MISSING where there is no value."""
        if not len(self):
            return np.full((len(self.values), len(periods)), MISSING, dtype=np.int64)
        if len(periods) and periods[-1] - periods[0] == len(periods) - 1:
            first = int(np.searchsorted(self.periods, periods[0]))
            last = first + len(periods) - 1
            if last < len(self) and self.periods[last] == periods[-1]:
                return self.values[:, first : last + 1].copy()
        index = np.minimum(np.searchsorted(self.periods, periods), len(self) - 1)
        return np.where(self.periods[index] == periods, self.values[:, index], MISSING)

    def during(self, periods: range) -> Series:
        first, stop = np.searchsorted(self.periods, [periods.start, periods.stop])
        return Series(self.periods[first:stop], self.values[:, first:stop])

    def overlaid(self, newer: Series) -> Series:
        """This series, with the newer one's values wherever that has any."""
        periods = np.union1d(self.periods, newer.periods)
        values = self.at(periods)
        values[:, np.searchsorted(periods, newer.periods)] = newer.values
        return Series(periods, values)


def border_key(area: str, neighbour: str, *line: str) -> Key:
    """A border's own direction is from the code that sorts first. Its tie-lines share it."""
    return (area, neighbour, *line) if area < neighbour else (neighbour, area, *line)


def turned_key(key: Key) -> Key:
    """Return the key of a border or a tie-line as its other end writes it."""
    return (key[1], key[0], *key[2:])


def by_border(series: Mapping[Key, Series]) -> dict[Key, Series]:
    """Border series, each turned into its border's own direction."""
    return {
        border_key(*key): values if key == border_key(*key) else -values
        for key, values in series.items()
    }
