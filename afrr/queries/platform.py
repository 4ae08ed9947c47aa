"""The platform on one market day: its members and borders are those at the day's start."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from afrr.files.cells import Context
from afrr.files.pack import PARAMETERS
from afrr.models import Participation
from afrr.rules.model import Grid, Member
from grid import queries as registry
from grid.models import BorderTerm, Membership, User
from market.fixed import Bools
from market.parameters import Parameters
from market.time import EPOCH, market_date, midnight


@dataclass(frozen=True)
class Platform:
    grid: Grid
    members: dict[str, Membership]
    hvdc: set[tuple[str, str]]
    parameters: Parameters

    @classmethod
    def on(cls, day: date) -> "Platform":
        start = midnight(day)
        terms = {each.area_id: each for each in Participation.objects.at(start)}
        rows = Membership.objects.at(start).filter(area__in=list(terms))
        members = {e.area.code: e for e in rows.select_related("area", "tso", "block", "party")}
        ends = ("border__area__code", "border__neighbour__code", "is_hvdc")
        borders = BorderTerm.objects.at(start).values_list(*ends)
        links = {(a, b): is_hvdc for a, b, is_hvdc in borders if a in members and b in members}
        own = ((code, e.block.code, terms[e.area_id]) for code, e in members.items())
        grid = Grid.of(
            (
                Member(code, term.control_area, block, term.platforms, term.common_dimensioning)
                for code, block, term in own
            ),
            links,
        )
        hvdc = {arc for (a, b), is_hvdc in links.items() if is_hvdc for arc in ((a, b), (b, a))}
        dated, names = registry.parameters(), (*PARAMETERS, "afrr_silence_seconds")
        return cls(grid, members, hvdc, Parameters((n, EPOCH, dated.at(n, start)) for n in names))

    def whole(self, name: str) -> int:
        return int(self.parameters.at(name, EPOCH))

    @property
    def cycle_s(self) -> int:
        return self.whole("afrr_cycle_seconds")

    @cached_property
    def inside_a_zone(self) -> Bools:
        zones = {code: each.zone_id for code, each in self.members.items()}
        return np.array([bool(zones[a]) and zones[a] == zones[b] for a, b in self.grid.arcs], bool)

    @property
    def parties(self) -> dict[str, list[str]]:
        return {code: [each.party.code, each.tso.code] for code, each in self.members.items()}

    @property
    def tsos(self) -> set[str]:
        return {each.tso.code for each in self.members.values()}

    def speaks_for(self, user: User | None, area: str) -> bool:
        if user is None or user.is_operator:
            return True
        return user.is_analyst and area in self.members and self.members[area].tso == user.tso


def platforms_from(day: date) -> list[tuple[date, Platform]]:
    """Return the platform on this day, and on each later day on which an area joins it."""
    starts = (each.valid_from for each in Participation.objects.during(midnight(day), None))
    days = {day} | {max(market_date(start), day) for start in starts if start}
    return [(each, Platform.on(each)) for each in sorted(days)]


def arcs_from(day: date, user: User) -> list[tuple[str, str]]:
    """Return the directions of the user's borders on the platform, on this day or later."""
    arcs = (
        arc
        for _, platform in platforms_from(day)
        for arc in platform.grid.arcs
        if any(platform.speaks_for(user, area) for area in arc)
    )
    return list(dict.fromkeys(arcs))


def reading_context(area: str = "") -> Context:
    """Every area that ever takes part. Whether it does on a row's day is checked afterwards."""
    areas = Participation.objects.current().order_by("area__code")

    return Context(dict(areas.values_list("area__code", "area__eic")), registry.parameters(), area)
