"""Everything that a settlement rests on (Art 3(4), (7)), whether it comes from files or a run."""

from __future__ import annotations

from collections import defaultdict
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
from formats.records import (
    RECORDS,
    AreaRecord,
    KFactorRecord,
    LinkRecord,
    ParameterRecord,
    TieLineRecord,
    ZoneWeightRecord,
)
from market.fixed import MISSING, Bools, Ints
from market.parameters import Parameters
from market.schemes import declarations
from market.series import Key, Series, border_key, by_border
from market.time import day_of, day_periods, within

REGISTRY_FILES = (
    "areas",
    "k_factors",
    "borders",
    "hvdc",
    "parameters",
    "tie_lines",
    "zone_weights",
)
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
    tie_lines: list[TieLineRecord] = field(default_factory=list)
    zone_weights: list[ZoneWeightRecord] = field(default_factory=list)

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
        """Borders and tie-lines that are not listed exist for as long as both their areas do."""
        listed = {border_key(link.area, link.neighbour) for link in self.borders}
        listed |= {line.key for line in self.tie_lines}
        named = {*keys, *(line.key for line in self.tie_lines)}
        unlisted = sorted({*named, *(key[:2] for key in named)} - listed)
        borders = [LinkRecord(key[0], key[1]) for key in unlisted if len(key) == 2]
        lines = [TieLineRecord(key[0], key[1], key[2]) for key in unlisted if len(key) > 2]
        return replace(self, borders=[*self.borders, *borders], tie_lines=[*self.tie_lines, *lines])

    def areas_in_zone(self, zone: str) -> list[str]:
        """List the areas that have this zone, alone or among several."""
        own = {row.area for row in self.areas if row.bidding_zone == zone}
        return sorted(own | {row.area for row in self.zone_weights if row.bidding_zone == zone})


def service_of(lines: Iterable[TieLineRecord], periods: Ints) -> dict[Key, Bools]:
    """Tell for each tie-line in which of these periods it is in service."""
    service: dict[Key, Bools] = {}
    for line in lines:
        inside = within(periods, line.valid_from, line.valid_to)
        service[line.key] = service.get(line.key, inside) | inside
    return service


def _encode(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    return f"{value:f}" if isinstance(value, Decimal) else value


def _decode(column: str, value: Any) -> Any:
    if value and column in ("valid_from", "valid_to"):
        return datetime.fromisoformat(value)
    return Decimal(value) if column in ("k_mw_per_hz", "weight") else value


def series_of(reading: Reading) -> dict[Key, Series]:
    """A file's series under the keys that the rules use."""
    if KINDS[reading.kind].is_border:
        return by_border(reading.by_line or reading.series)
    return reading.series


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
        metered = [series.periods for series in self.of(kinds.METERS).values() if series]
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
            used |= self._lines_in_service() if kind is kinds.METERS else {}
            if used or kind.name in REQUIRED_FILES:
                files[kind.file_name] = series_csv(kind, used)
        return files

    def _lines_in_service(self) -> dict[Key, Series]:
        """Return the tie-lines' meter values that count. A run has checked that others are 0."""
        records, used = defaultdict(list), {}
        for line in self.registry.tie_lines:
            records[line.key].append(line)
        for key, series in self.of(kinds.METERS).items():
            if key in records:
                counts = service_of(records[key], series.periods)[key]
                used[key] = Series(series.periods[counts], series.values[:, counts])
        return used
