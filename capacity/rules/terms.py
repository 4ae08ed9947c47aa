"""The market's set-up on one day."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from market.time import MARKET_TZ

Arc = tuple[str, str]  # a direction of a border: from a zone to its neighbour
BALTIC_COUNTRIES = ("EE", "LV", "LT")
# Art 12(2): an hour before the day-ahead market closes.
RESULTS_BY = time(11)


class ZoneTerms(NamedTuple):
    eic: str
    tso: str
    party: str
    country: str
    alpha_micro: int
    takes_part: bool  # has bids and demands; any other zone has only a day-ahead market


class ArcTerms(NamedTuple):
    base_limit_bp: int  # Art 5(1)(a)
    limit_bp: int  # the default limit, with the changes of Art 5(1)(c)
    raised_limit_bp: int  # Art 5(1)(b)
    share_bp: int  # of the border's congestion income, for the zone that the arc starts from


@dataclass(frozen=True)
class Terms:
    day: date
    zones: dict[str, ZoneTerms]
    arcs: dict[Arc, ArcTerms]  # both directions of each border
    price_limit_cents: int
    gate_time: time
    substitution: bool
    gap_percent: Decimal
    time_limit_s: int

    @property
    def members(self) -> list[str]:
        return [code for code, zone in self.zones.items() if zone.takes_part]

    @property
    def member_tsos(self) -> list[str]:
        return sorted({self.zones[code].tso for code in self.members})

    @property
    def borders(self) -> list[Arc]:
        return [arc for arc in self.arcs if arc[0] < arc[1]]

    @property
    def countries(self) -> list[str]:
        """Those whose public holidays count: the ones that take part (Art 6(6))."""
        return sorted({self.zones[code].country for code in self.members})

    @property
    def gate(self) -> datetime:
        """One for all, on the day before (Art 3(3))."""
        return datetime.combine(self.day - timedelta(days=1), self.gate_time, MARKET_TZ)

    @property
    def results_due(self) -> datetime:
        return datetime.combine(self.day - timedelta(days=1), RESULTS_BY, MARKET_TZ)

    def zones_of(self, tso: str) -> list[str]:
        return [code for code in self.members if self.zones[code].tso == tso]

    def as_json(self) -> dict[str, Any]:
        return {
            "day": str(self.day),
            "zones": [[code, *zone] for code, zone in self.zones.items()],
            "arcs": [[*arc, *each] for arc, each in self.arcs.items()],
            "price_limit_cents": self.price_limit_cents,
            "gate_time": f"{self.gate_time:%H:%M}",
            "substitution": self.substitution,
            "gap_percent": str(self.gap_percent),
            "time_limit_s": self.time_limit_s,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Terms:
        return cls(
            date.fromisoformat(data["day"]),
            {code: ZoneTerms(*rest) for code, *rest in data["zones"]},
            {(zone, other): ArcTerms(*rest) for zone, other, *rest in data["arcs"]},
            data["price_limit_cents"],
            time.fromisoformat(data["gate_time"]),
            data["substitution"],
            Decimal(data["gap_percent"]),
            data["time_limit_s"],
        )


def arc_name(arc: tuple[str, ...]) -> str:
    return "→".join(arc[:2])


def border_name(arc: Arc) -> str:
    return "–".join(sorted(arc))


def lawful_limits_percent(country: str, other: str) -> tuple[int, int]:
    """The default and the raised limit between zones of two countries (Art 5(1)(a), (b))."""
    return (50, 70) if {country, other} <= {*BALTIC_COUNTRIES} else (10, 20)
