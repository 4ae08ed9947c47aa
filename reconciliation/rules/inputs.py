"""Everything that a settlement rests on (Art 3(4), (7)), whether it comes from files or a run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from typing import Any, cast

import numpy as np

from formats import kinds
from formats.kinds import KINDS, Kind
from formats.output import records_csv, series_csv
from formats.reading import Reading
from formats.records import RECORDS, AreaRecord, KFactorRecord, LinkRecord, ParameterRecord
from market.fixed import MISSING, Ints
from market.parameters import Parameters
from market.schemes import declarations
from market.series import Key, Series, border_key, by_border
from market.time import day_of, day_periods

REGISTRY_FILES = ("areas", "k_factors", "borders", "hvdc", "parameters")
REQUIRED_FILES = ("areas", "k_factors", "frequency", "meters", "schedules", "day_ahead_prices")

# The scheme that these inputs are for. It lies above this package, so it is looked up by its code.
SCHEME_CODE = "fskar"

SeriesByKind = dict[str, dict[Key, Series]]


@dataclass(frozen=True)
class Registry:
    """Who settles with whom, and under which parameters. Each field is a file."""

    areas: list[AreaRecord] = field(default_factory=list)
    k_factors: list[KFactorRecord] = field(default_factory=list)
    borders: list[LinkRecord] = field(default_factory=list)
    hvdc: list[LinkRecord] = field(default_factory=list)
    parameters: list[ParameterRecord] = field(default_factory=list)

    @classmethod
    def from_readings(cls, readings: Mapping[str, Reading]) -> Registry:
        lists = {name: readings[name].records for name in REGISTRY_FILES if name in readings}
        return cls(**cast(Any, lists))

    @classmethod
    def from_json(cls, data: Mapping[str, list[dict[str, Any]]]) -> Registry:
        lists = {
            name: [RECORDS[name](**{k: _decode(k, v) for k, v in row.items()}) for row in rows]
            for name, rows in data.items()
        }
        return cls(**cast(Any, lists))

    def to_json(self) -> dict[str, list[dict[str, Any]]]:
        return {
            name: [
                {column: _encode(value) for column, value in asdict(record).items()}
                for record in getattr(self, name)
            ]
            for name in REGISTRY_FILES
        }

    def dated_parameters(self) -> Parameters:
        return Parameters((each.name, each.valid_from, each.value) for each in self.parameters)

    def with_own_parameters(self) -> Registry:
        """Return this registry without the parameters of other schemes and of invoicing."""
        scheme = declarations()[SCHEME_CODE]
        return replace(
            self, parameters=[e for e in self.parameters if scheme.has_parameter(e.name)]
        )

    def with_borders(self, keys: Iterable[Key]) -> Registry:
        """Borders that are not listed exist for as long as both their areas do."""
        listed = {border_key(link.area, link.neighbour) for link in self.borders}
        added = [LinkRecord(key[0], key[1]) for key in sorted(keys) if key not in listed]
        return replace(self, borders=[*self.borders, *added])


def _encode(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    return f"{value:f}" if isinstance(value, Decimal) else value


def _decode(column: str, value: Any) -> Any:
    if value and column in ("valid_from", "valid_to"):
        return datetime.fromisoformat(value)
    return Decimal(value) if column == "k_mw_per_hz" else value


def series_of(reading: Reading) -> dict[Key, Series]:
    """A file's series under the keys that the rules use."""
    return by_border(reading.series) if KINDS[reading.kind].is_border else reading.series


@dataclass(frozen=True)
class Inputs:
    registry: Registry
    series: SeriesByKind

    @classmethod
    def from_readings(cls, readings: Mapping[str, Reading]) -> Inputs:
        series = {name: series_of(readings[name]) for name in KINDS if name in readings}
        registry = Registry.from_readings(readings).with_borders(series.get("meters", ()))
        return cls(registry, series)

    def of(self, kind: Kind) -> dict[Key, Series]:
        return self.series.get(kind.name, {})

    def table(self, kind: Kind, keys: list[Key], periods: Ints) -> Ints:
        """Values by field, key and period; MISSING where there is none."""
        table = np.full((len(kind.fields), len(keys), len(periods)), MISSING, dtype=np.int64)
        for n, key in enumerate(keys):
            if key in self.of(kind):
                table[:, n] = self.of(kind)[key].at(periods)
        return table

    def metered_periods(self) -> Ints:
        """The periods to settle: each day's, from its first meter value to its last.

        So a quarter-hour that every border lacks is a gap, and is not passed over.
        """
        metered = [series.periods for series in self.of(kinds.METERS).values()]
        if not metered:
            return np.empty(0, dtype=np.int64)
        first = min(int(periods[0]) for periods in metered)
        seen = np.zeros(max(int(periods[-1]) for periods in metered) - first + 1, dtype=bool)
        for periods in metered:
            seen[periods - first] = True
        left, days = np.flatnonzero(seen) + first, []
        while len(left):
            count = np.searchsorted(left, day_periods(day_of(left[0])).stop)
            days.append(np.arange(left[0], left[count - 1] + 1))
            left = left[count:]
        return np.concatenate(days)

    def files(self) -> dict[str, bytes]:
        """As the folder that `tieline compute fskar` reads."""
        registry = self.registry.with_own_parameters()  # a run of 0.1.0 holds others too
        files = {
            f"{name}.csv": records_csv(RECORDS[name], getattr(registry, name))
            for name in REGISTRY_FILES
            if name in REQUIRED_FILES or getattr(registry, name)
        }
        borders = {border_key(link.area, link.neighbour) for link in self.registry.borders}
        for kind in KINDS.values():
            used = {k: v for k, v in self.of(kind).items() if k in borders or not kind.is_border}
            if used or kind.name in REQUIRED_FILES:
                files[kind.file_name] = series_csv(kind, used)
        return files
