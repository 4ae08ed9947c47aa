"""The registry laid out over the periods to settle (Art 3(11))."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

import numpy as np

from formats.records import LinkRecord
from market.fixed import MISSING, Bools, Ints, Wide, to_scaled
from market.moved import warn_deprecated
from market.parameters import DEFINITIONS
from market.schemes import newest_edition
from market.series import Key, border_key
from market.time import EPOCH, first_period_from
from reconciliation.rules.inputs import SCHEME_CODE, Registry

K_DECIMALS = 6


@dataclass(frozen=True)
class Stint:
    """A stretch of periods in which an area keeps its block, party and zone. All are indexes."""

    area: int
    block: int
    party: int
    zone: int | None
    periods: slice


@dataclass(frozen=True)
class ZoneShare:
    """A zone's part in an area's price (Art 8(2)(a)(ii)). An area's only zone has the weight 1."""

    area: int
    zone: int
    weight: Decimal
    applies: Bools  # by period


class Layout:
    """Arrays are by area, block, border or tie-line, in the order of their codes, and period."""

    def __init__(self, registry: Registry, periods: Ints, edition: int | None = None) -> None:
        self.edition = edition or newest_edition(SCHEME_CODE)  # of the rules to apply
        self.registry = registry
        self.periods = periods
        self.parameters = registry.dated_parameters()
        self._lay_out_areas()
        self.k_w_per_hz = self._k_factors()
        known = [link for link in registry.borders if {link.area, link.neighbour} <= {*self.areas}]
        self.borders = sorted({border_key(link.area, link.neighbour) for link in known})
        self.ends = [(self.areas.index(a), self.areas.index(b)) for a, b in self.borders]
        self.border_exists = self._linked(registry.borders)
        for n, (area, neighbour) in enumerate(self.ends):
            self.border_exists[n] &= self.is_member[area] & self.is_member[neighbour]
        self._lay_out_lines()
        self._lay_out_zones()

    def stretch(self, valid_from: datetime | None, valid_to: datetime | None = None) -> slice:
        """The periods that start inside a validity period."""
        first, stop = (
            int(np.searchsorted(self.periods, first_period_from(moment))) if moment else default
            for moment, default in ((valid_from, 0), (valid_to, len(self.periods)))
        )
        return slice(first, stop)

    @property
    def lower_threshold_uhz(self) -> Ints:
        return self.parameters.over("lower_threshold_mhz", self.periods)

    @property
    def upper_threshold_uhz(self) -> Ints:
        return self.parameters.over("upper_threshold_mhz", self.periods)

    @property
    def slope_microeuros_per_mwh_per_uhz(self) -> Ints:
        return self.parameters.over("slope_eur_per_mwh_per_mhz", self.periods)

    @property
    def ramp_deciminutes(self) -> Ints:
        return self.parameters.over("ramp_minutes", self.periods)

    @property
    def uses_balancing_prices(self) -> Bools:
        balancing = DEFINITIONS["price_source"].scaled("balancing")
        return np.asarray(self.parameters.over("price_source", self.periods) == balancing)

    def parameter(self, name: str) -> Ints:
        """Give a parameter's scaled values. Deprecated: `name` does not say their unit."""
        warn_deprecated("Layout.parameter", "a property such as Layout.upper_threshold_uhz")
        return self.parameters.over(name, self.periods)

    def sum_by_block(self, by_area: Wide) -> Wide:
        sums = np.zeros((len(self.blocks), len(self.periods)), dtype=by_area.dtype)
        for stint in self.stints:
            sums[stint.block, stint.periods] += by_area[stint.area, stint.periods]
        return sums

    def sum_by_area(self, by_border: Ints) -> Ints:
        """What one end of a border exports, the other imports."""
        sums = np.zeros((len(self.areas), len(self.periods)), dtype=np.int64)
        for flow, (area, neighbour) in zip(by_border, self.ends, strict=True):
            sums[area] += flow
            sums[neighbour] -= flow
        return sums

    def sum_by_border(self, by_line: Ints) -> Ints:
        sums = np.zeros(self.border_exists.shape, dtype=by_line.dtype)
        for values, border in zip(by_line, self.line_borders, strict=True):
            sums[border] += values
        return sums

    def any_by_border(self, by_line: Bools) -> Bools:
        found = np.zeros_like(self.border_exists)
        for values, border in zip(by_line, self.line_borders, strict=True):
            found[border] |= values
        return found

    def has_zone(self) -> Bools:
        """Tell by area and period whether a zone's price would count."""
        found = np.zeros_like(self.is_member)
        for share in self.zone_shares:
            found[share.area] |= share.applies
        return found

    def party_index(self) -> Ints:
        """By area and period; -1 where the area is no member."""
        index = np.full(self.is_member.shape, -1, dtype=np.int64)
        for stint in self.stints:
            index[stint.area, stint.periods] = stint.party
        return index

    def areas_in(self, party: str) -> Bools:
        """By area and period: is it part of this party?"""
        if party not in self.parties:
            return np.zeros_like(self.is_member)
        return np.asarray(self.party_index() == self.parties.index(party))

    def block_exists(self) -> Bools:
        return np.asarray(self.sum_by_block(self.is_member), dtype=bool)

    def areas_of_block(self, block: int) -> list[str]:
        return sorted({self.areas[stint.area] for stint in self.stints if stint.block == block})

    def _lay_out_areas(self) -> None:
        dated = [(row, self.stretch(row.valid_from, row.valid_to)) for row in self.registry.areas]
        dated = [(row, periods) for row, periods in dated if periods.start < periods.stop]
        self.areas = sorted({row.area for row, _ in dated})
        self.blocks = sorted({row.block for row, _ in dated})
        self.parties = sorted({row.party for row, _ in dated})
        self._weights = self._dated_weights()
        zones = {row.bidding_zone for row, _ in dated} | {zone for _, zone, _, _ in self._weights}
        self.zones = sorted(zones - {""})
        self.stints = [
            Stint(
                area=self.areas.index(row.area),
                block=self.blocks.index(row.block),
                party=self.parties.index(row.party),
                zone=self.zones.index(row.bidding_zone) if row.bidding_zone else None,
                periods=periods,
            )
            for row, periods in dated
        ]
        self.stint_count = np.zeros((len(self.areas), len(self.periods)), dtype=np.int16)
        for stint in self.stints:
            self.stint_count[stint.area, stint.periods] += 1
        self.is_member: Bools = self.stint_count > 0

    def _dated_weights(self) -> list[tuple[str, str, Decimal, slice]]:
        """List area, zone, weight and periods. A row with no end stops at the zone's next one."""
        found, following = [], dict[Key, datetime | None]()
        rows = sorted(self.registry.zone_weights, key=lambda row: row.valid_from or EPOCH)
        for row in reversed(rows):
            end = row.valid_to or following.get((row.area, row.bidding_zone))
            following[row.area, row.bidding_zone] = row.valid_from
            periods = self.stretch(row.valid_from, end)
            if row.area in self.areas and periods.start < periods.stop:
                found.append((row.area, row.bidding_zone, row.weight, periods))
        return sorted(found, key=lambda each: each[:2])

    def _lay_out_zones(self) -> None:
        """Weights replace an area's own zone for as long as it has any."""

        def during(periods: slice) -> Bools:
            inside = np.zeros(len(self.periods), dtype=bool)
            inside[periods] = True
            return inside

        self.has_weights = np.zeros_like(self.is_member)
        shares = []
        for code, zone, weight, periods in self._weights:
            area = self.areas.index(code)
            applies = during(periods) & self.is_member[area]
            self.has_weights[area] |= applies
            shares.append(ZoneShare(area, self.zones.index(zone), weight, applies))
        for stint in self.stints:
            if stint.zone is not None:
                applies = during(stint.periods) & ~self.has_weights[stint.area]
                shares.append(ZoneShare(stint.area, stint.zone, Decimal(1), applies))
        self.zone_shares = [share for share in shares if share.weight and share.applies.any()]

    def _lay_out_lines(self) -> None:
        borders = {key: n for n, key in enumerate(self.borders)}
        records = [line for line in self.registry.tie_lines if line.key[:2] in borders]
        self.lines = sorted({line.key for line in records})
        self.line_borders = [borders[key[:2]] for key in self.lines]
        self.line_in_service = np.zeros((len(self.lines), len(self.periods)), dtype=bool)
        self.line_is_hvdc = np.zeros_like(self.line_in_service)
        # From its first line on, a border has only the lines that the registry lists.
        lists_lines = np.zeros_like(self.border_exists)
        index = {key: n for n, key in enumerate(self.lines)}
        for line in records:
            n, periods = index[line.key], self.stretch(line.valid_from, line.valid_to)
            self.line_in_service[n, periods] = True
            self.line_is_hvdc[n, periods] = line.is_hvdc
            lists_lines[self.line_borders[n], periods.start :] = True
        unmetered = [link for link in self.registry.borders if link.metered == "no"]
        may_have_lines = self.border_exists & ~self._linked(unmetered)
        self.line_in_service &= may_have_lines[self.line_borders]
        has_line = self.any_by_border(self.line_in_service)
        self.is_metered: Bools = may_have_lines & (has_line | ~lists_lines)
        # A schedule is for the whole border, so only a border with no AC line has an HVDC rest.
        has_ac_line = self.any_by_border(self.line_in_service & ~self.line_is_hvdc)
        is_listed = self._linked(self.registry.hvdc) & self.border_exists
        self.is_hvdc = is_listed | (has_line & ~has_ac_line)

    def _k_factors(self) -> Ints:
        """The value last notified at each period's start; 0 where the area is no member."""
        k_w_per_hz = np.full(self.is_member.shape, MISSING, dtype=np.int64)
        for row in sorted(self.registry.k_factors, key=lambda row: row.valid_from):
            if row.area in self.areas:
                scaled = to_scaled(row.k_mw_per_hz, K_DECIMALS)
                k_w_per_hz[self.areas.index(row.area), self.stretch(row.valid_from)] = scaled
        return np.where(self.is_member, k_w_per_hz, 0)

    def _linked(self, links: Iterable[LinkRecord]) -> Bools:
        index: dict[Key, int] = {key: n for n, key in enumerate(self.borders)}
        linked = np.zeros((len(self.borders), len(self.periods)), dtype=bool)
        for link in links:
            if (n := index.get(border_key(link.area, link.neighbour))) is not None:
                linked[n, self.stretch(link.valid_from, link.valid_to)] = True
        return linked
