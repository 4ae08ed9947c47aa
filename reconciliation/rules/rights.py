"""Who sends what (Art 3(4)): a TSO its own series, for the time in which they are its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from formats import kinds
from formats.kinds import Kind
from formats.records import AreaRecord, LinkRecord, TieLineRecord, ZoneWeightRecord
from market.fixed import Bools, Ints
from market.series import Key
from market.time import within
from reconciliation.rules.inputs import service_of

Validity = tuple[datetime | None, datetime | None]


def _inside(periods: Ints, validities: Sequence[Validity]) -> Bools:
    inside = np.zeros(len(periods), dtype=bool)
    for validity in validities:
        inside |= within(periods, *validity)
    return inside


def _reached(kind: Kind, periods: Ints, validities: Sequence[Validity]) -> Bools:
    """A ramp needs the schedules of the period before a validity and of the one after."""
    shifts = (-1, 0, 1) if kind is kinds.SCHEDULES else (0,)
    return np.asarray(np.any([_inside(periods + n, validities) for n in shifts], axis=0))


@dataclass(frozen=True)
class Rights:
    areas: Sequence[AreaRecord]
    borders: Sequence[LinkRecord]
    frequency_duties: Sequence[tuple[str, Validity]]
    tie_lines: Sequence[TieLineRecord] = ()
    zone_weights: Sequence[ZoneWeightRecord] = ()

    def _stints(self, field: str, code: str, tso: str | None = None) -> list[Validity]:
        return [
            (row.valid_from, row.valid_to)
            for row in self.areas
            if getattr(row, field) == code and tso in (None, row.tso)
        ]

    def border_exists(self, kind: Kind, key: Key, periods: Ints) -> Bools:
        links = [link for link in self.borders if (link.area, link.neighbour) == key[:2]]
        return _reached(kind, periods, [(link.valid_from, link.valid_to) for link in links])

    def lines_of(self, border: Key, periods: Ints) -> dict[Key, Bools]:
        """Tell for each tie-line of a border in which of these periods it is in service."""
        lines = [line for line in self.tie_lines if (line.area, line.neighbour) == border]
        may_have_lines = ~self._has_no_line(border, periods)
        return {key: on & may_have_lines for key, on in sorted(service_of(lines, periods).items())}

    def is_metered(self, key: Key, periods: Ints) -> Bools:
        """Tell when a tie-line is in service, or when a border has any line that is."""
        lines = [
            line
            for line in self.tie_lines
            if (line.area, line.neighbour, line.tie_line)[: len(key)] == key
        ]
        metered = _inside(periods, [(line.valid_from, line.valid_to) for line in lines])
        if not kinds.METERS.is_line(key):  # until its first line, a border needs none listed
            metered |= ~_inside(periods, [(line.valid_from, None) for line in lines])
        return metered & ~self._has_no_line(key[:2], periods)

    def _has_no_line(self, border: Key, periods: Ints) -> Bools:
        links = [e for e in self.borders if e.metered == "no" and (e.area, e.neighbour) == border]
        return _inside(periods, [(link.valid_from, link.valid_to) for link in links])

    def operates(self, tso: str, area: str, periods: Ints, kind: Kind = kinds.METERS) -> Bools:
        own = self._stints("area", area, tso)
        is_vacant = ~_inside(periods, self._stints("area", area))
        return _inside(periods, own) | (is_vacant & _reached(kind, periods, own))

    def may_send(self, tso: str, kind: Kind, key: Key, periods: Ints) -> Bools:
        if kind.is_border:
            first, second = (self.operates(tso, area, periods, kind) for area in key[:2])
            return first | second
        if not kind.keys:
            return _inside(periods, [on for code, on in self.frequency_duties if code == tso])
        own = _inside(periods, self._stints(kind.keys[0], key[0], tso))
        for row in self.zone_weights if kind.keys[0] == "bidding_zone" else ():
            if row.bidding_zone == key[0]:
                is_weighted = within(periods, row.valid_from, row.valid_to)
                own |= is_weighted & self.operates(tso, row.area, periods)
        return own

    def codes_of(self, tso: str | None, kind: Kind) -> set[str]:
        """The areas, zones or blocks that have ever been this TSO's; with none, anyone's."""
        rows = [row for row in self.areas if tso in (None, row.tso)]
        codes = {getattr(row, name) for row in rows for name in kind.keys[:1]}
        if kind.keys[:1] == ("bidding_zone",):
            areas = {row.area for row in rows}
            codes |= {row.bidding_zone for row in self.zone_weights if row.area in areas}
        return codes - {""}
